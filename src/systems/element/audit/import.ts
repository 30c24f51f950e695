import { OWNER_LABEL } from '../../../reconcile/index.ts';
import { ADOPT, type Candidate, type Candidates, type Declared } from '../../../schema/candidate.ts';
import type { ElementClient } from '../api/client.ts';
import { metadataFault } from '../api/saml.ts';
import type { ClusterAdmin, IdpConfiguration } from '../api/wire.ts';
import { ElementIdpClusterAdmin, ElementIdpConfiguration } from '../definitions.ts';

/** The IdP configurations and IdP admins of a cluster. Local and LDAP admins are never managed. */
export async function findCandidates(client: ElementClient): Promise<Candidates> {
  const configurations = await client.listIdpConfigurations();
  const admins = (await client.listClusterAdmins()).filter(({ authMethod }) => authMethod === 'Idp');
  const eula =
    "Each admin has acceptEula: true, as when it was added. Applying that accepts NetApp's license agreement.";
  return {
    candidates: [...configurations.map(ofConfiguration), ...admins.map(ofAdmin)],
    remarks: admins.length > 0 ? [eula] : [],
  };
}

function ofConfiguration({ idpConfigurationID: id, idpName, idpMetadata, enabled }: IdpConfiguration): Candidate {
  const what = `IdP configuration ${idpName}`;
  const declare = (): Declared => {
    const { fault, isIncomplete } = metadataFault(idpMetadata) ?? {};
    if (fault && (enabled || !isIncomplete)) return { remarks: [`Left out ${what}: its metadata ${fault}.`] };
    return { spec: { idpName, metadata: idpMetadata, enabled, ...ADOPT } };
  };
  return { definition: ElementIdpConfiguration, what, id, externalName: idpName, owner: null, declare };
}

function ofAdmin({ clusterAdminID, username, access, attributes }: ClusterAdmin): Candidate {
  const owner = attributes[OWNER_LABEL];
  return {
    definition: ElementIdpClusterAdmin,
    what: `IdP admin ${username}`,
    id: String(clusterAdminID),
    externalName: username,
    owner: typeof owner === 'string' ? owner : undefined,
    createdAt: clusterAdminID,
    declare: () => ({ spec: { username, access: [...new Set(access)].toSorted(), acceptEula: true, ...ADOPT } }),
  };
}
