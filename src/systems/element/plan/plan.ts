import { CONFIG_MAP, keyOf } from '../../../kube/cluster.ts';
import type { MemoryStore } from '../../../kube/memory/store.ts';
import { planOn } from '../../../plan/copied.ts';
import type { Holdings } from '../../../plan/people.ts';
import { COPY_SECRET } from '../../../plan/rehearse.ts';
import { type Declared, ofKind, type PlanRequest } from '../../../plan/request.ts';
import type { Plan } from '../../../plan/result.ts';
import { OWNER_LABEL } from '../../../reconcile/index.ts';
import type { ElementClient } from '../api/client.ts';
import { type ClusterSpec, ElementCluster, ElementIdpClusterAdmin, ElementIdpConfiguration } from '../definitions.ts';
import { ElementSimulator } from '../simulator/simulator.ts';
import type { ClusterState } from '../simulator/state.ts';
import { system } from '../system.ts';

const credentialsSecretRef = { ...COPY_SECRET, usernameKey: 'username', passwordKey: 'password' };
const POWERFUL = ['clusterAdmins', 'administrator', 'supportAdmin'];

/** What the operator would do to a live cluster, which is only read. */
export async function plan(client: ElementClient, request: PlanRequest): Promise<Plan> {
  const { simulator, state } = await copyOf(client);
  const labelled = state.admins.flatMap((admin) => {
    const { username, access, attributes, clusterAdminID } = admin;
    const owner = attributes?.[OWNER_LABEL];
    if (typeof owner !== 'string') return [];
    return {
      definition: ElementIdpClusterAdmin,
      owner,
      id: String(clusterAdminID),
      declare: () => ({ username, access, acceptEula: true }),
      relabel: (label: string) => void (admin.attributes = { ...attributes, [OWNER_LABEL]: label }),
    };
  });
  const visible = new Set(request.configMaps?.map(({ metadata }) => keyOf(metadata)));
  const lacksMetadata = (resource: Declared) =>
    ofKind(ElementIdpConfiguration, [resource]).flatMap(({ manifest: { metadata, spec } }) => {
      const key = spec.metadataConfigMapRef && keyOf({ ...metadata, name: spec.metadataConfigMapRef.name });
      const isKnown = state.configurations.some(({ idpName }) => idpName === spec.idpName);
      return key && !visible.has(key) && !isKnown ? `ConfigMap ${key} is not among the manifests.` : [];
    })[0];

  return planOn<ClusterSpec>(
    {
      system,
      definition: ElementCluster,
      send: simulator.send,
      credentials: simulator.credentials,
      signIn: (spec) => ({ ...spec, credentialsSecretRef }),
      assumed: {
        spec: {
          url: 'https://element.invalid',
          credentialsSecretRef: { namespace: 'a', name: 'a' },
          tenants: [{ namespaces: ['*'] }],
        },
        words: 'that every namespace is a tenant',
      },
      labelled,
      ownerLabels: () => labelled.map(({ owner }) => owner),
      statusOf: (resource) => statusOf(state, resource, request.base !== undefined),
      whyUnplanned: lacksMetadata,
      assume: (store, resources) => assumeMetadata(state, store, resources),
      holdings: () => holdingsOf(state),
      roles: {
        includes: (held, other) => held === other || (held === 'administrator' && other !== 'supportAdmin'),
        power: (role) => POWERFUL.indexOf(role) + 1,
      },
      replyMarks: /Element refused /g,
    },
    request,
  );
}

async function copyOf(client: ElementClient) {
  const simulator = new ElementSimulator();
  const { state } = simulator;
  const { uuid, name } = await client.getClusterInfo();
  Object.assign(state, { uuid, name });
  const configurations = await client.listIdpConfigurations();
  state.configurations = configurations.map(({ idpConfigurationID, idpName, idpMetadata, enabled }) => ({
    idpConfigurationID,
    idpName,
    idpMetadata,
    enabled,
  }));
  state.certificate = configurations[0]?.serviceProviderCertificate;
  const admins = (await client.listClusterAdmins()).filter(({ authMethod }) => authMethod === 'Idp');
  for (const admin of admins) state.admins.push({ ...admin, authMethod: 'Idp' });
  // So that a new admin gets an id that no copied one has.
  state.behaviour.reusesAdminIDs = true;
  return { simulator, state };
}

function statusOf(state: ClusterState, resource: Declared, isFromBase: boolean) {
  for (const { manifest } of ofKind(ElementIdpConfiguration, [resource])) {
    const { idpName, certificateRevision } = manifest.spec;
    const id = state.configurations.find((it) => it.idpName === idpName)?.idpConfigurationID;
    return id === undefined ? undefined : { id, owned: true, certificateRevision };
  }
  // Element may add `read` by itself, which shows as access that the applied spec lacks.
  const [admin] = ofKind(ElementIdpClusterAdmin, [resource]).map(({ manifest }) => manifest.spec);
  const stored = state.admins.find(({ username }) => username === admin?.username);
  return isFromBase && stored?.access.includes('read') && !admin?.access.includes('read')
    ? { impliedRead: true }
    : undefined;
}

async function assumeMetadata(state: ClusterState, store: MemoryStore, resources: Declared[]): Promise<string[]> {
  const notes: string[] = [];
  const assumed = new Set<string>();
  for (const { manifest } of ofKind(ElementIdpConfiguration, resources)) {
    const { metadataConfigMapRef: reference, idpName } = manifest.spec;
    if (!reference) continue;
    const metadata = { namespace: manifest.metadata.namespace, name: reference.name };
    const data = { [reference.key]: state.configurations.find((it) => it.idpName === idpName)?.idpMetadata ?? '' };
    if (assumed.has(keyOf(metadata))) await store.patch(CONFIG_MAP, metadata, { data });
    else if (await store.get(CONFIG_MAP, metadata)) continue;
    else await store.create(CONFIG_MAP, { metadata, data });
    assumed.add(keyOf(metadata));
    notes.push(`Assuming that ConfigMap ${keyOf(metadata)} holds the metadata that Element has for ${idpName}.`);
  }
  return notes;
}

function holdingsOf({ admins }: ClusterState): Holdings {
  const mapped = admins.filter(({ authMethod }) => authMethod === 'Idp');
  return new Map(
    mapped.map(({ username, access }) => [username, access.map((role) => ({ role, scope: [], until: null }))]),
  );
}
