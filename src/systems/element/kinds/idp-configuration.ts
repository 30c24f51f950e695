import { createHash } from 'node:crypto';
import type { Kind, RemoteObject } from '../../../reconcile/kind.ts';
import type { Blocked } from '../../../reconcile/outcome.ts';
import type { Write } from '../../../manager/recorder.ts';
import { isManaging, isTerminating } from '../../../schema/resource.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { expiryOf } from '../api/certificate.ts';
import type { ElementClient } from '../api/client.ts';
import type { IdpConfiguration } from '../api/wire.ts';
import { type ConfigurationFacts, type ConfigurationSpec, ElementIdpConfiguration } from '../definitions.ts';
import { clientOf, type ElementPass, refusal, requireAnAdministrator, SIGN_IN, wrote } from './lock-out.ts';
import { isSameMetadata, readMetadata, required } from './metadata.ts';

type ConfigurationPass = ElementPass<ConfigurationSpec, ConfigurationFacts>;

interface Configuration extends IdpConfiguration, RemoteObject {
  /** Read along with the object, so that `diff` stays pure. */
  wantedMetadata: string | Blocked;
}

/** When Element itself begins to warn. */
const EXPIRY_WARNING_MS = 30 * 86_400_000;

const toRemote = (configuration: IdpConfiguration, wantedMetadata: string | Blocked): Configuration => ({
  ...configuration,
  id: configuration.idpConfigurationID,
  wantedMetadata,
});

function within(list: IdpConfiguration[], { id, wantedMetadata }: Configuration): Configuration | undefined {
  const listed = list.find(({ idpConfigurationID }) => idpConfigurationID === id);
  return listed && toRemote(listed, wantedMetadata);
}

const holderOf = ({ link }: ConfigurationPass, id: string) =>
  [...link.resources(ElementIdpConfiguration)].find(({ status }) => status?.owned && status.id === id);

const fingerprint = ({ serviceProviderCertificate }: IdpConfiguration): string =>
  createHash('sha256').update(serviceProviderCertificate.replace(/\s/g, '')).digest('hex');

/** With no revision in status (a new, adopted or restored resource) there is no telling, and rotating breaks sign-in. */
const owesRotation = ({ spec, status, isObserving }: ConfigurationPass): boolean =>
  !isObserving && spec.certificateRevision > (status.certificateRevision ?? spec.certificateRevision);

function diff(pass: ConfigurationPass, { idpName, idpMetadata, wantedMetadata, enabled }: Configuration): string[] {
  const differences = {
    idpName: idpName !== pass.spec.idpName,
    metadata: typeof wantedMetadata === 'string' && !isSameMetadata(wantedMetadata, idpMetadata),
    certificateRevision: owesRotation(pass),
    enabled: enabled !== (pass.spec.enabled ?? enabled),
  };
  return Object.entries(differences).flatMap(([field, differs]) => (differs ? [field] : []));
}

/** Also done between writes: a person needs the metadata URL most while enabling is refused. */
function recordFacts(pass: ConfigurationPass, configuration: Configuration): void {
  const { status, spec } = pass;
  const expiresAt = expiryOf(configuration.serviceProviderCertificate);
  status.enabled = configuration.enabled;
  status.spMetadataURL = configuration.spMetadataUrl || undefined;
  status.certificateExpiresAt = expiresAt;
  if (!pass.isObserving) status.certificateRevision ??= spec.certificateRevision;
  // A raise that is only observed is for whoever manages the configuration.
  else if (status.certificateRevision !== undefined) {
    status.certificateRevision = Math.max(status.certificateRevision, spec.certificateRevision);
  }
  if (status.rotation && status.rotation.replaces !== fingerprint(configuration)) {
    status.certificateRevision = status.rotation.revision;
  }
  if (!owesRotation(pass) || status.rotation?.revision !== spec.certificateRevision) status.rotation = undefined;

  const isExpiring = expiresAt !== undefined && Date.parse(expiresAt) - Date.now() < EXPIRY_WARNING_MS;
  const message = `The service provider certificate ends at ${expiresAt}. Raise certificateRevision, then have the IdP load spMetadataURL again.`;
  pass.flag('CertificateExpiring', isExpiring ? { reason: 'CertificateExpiring', message, warn: true } : undefined);
}

/** Makes one write, and returns the list after it. */
async function write(
  pass: ConfigurationPass,
  { id, idpName }: Configuration,
  told: Pick<Write, 'action' | 'fields'>,
  call: (client: ElementClient) => Promise<unknown>,
): Promise<IdpConfiguration[]> {
  const { items } = await pass.session.configurations.change(clientOf(pass), async () => {
    await call(clientOf(pass));
    wrote(pass, { ...told, what: `IdP configuration ${idpName}`, id });
  });
  return items;
}

async function change(...[pass, before, told, call]: Parameters<typeof write>): Promise<Configuration> {
  const after = within(await write(pass, before, told, call), before);
  if (!after)
    throw new RemoteError('Unavailable', `Element accepted a change to ${before.idpName} but does not list it.`);
  recordFacts(pass, after);
  return after;
}

const disable = (pass: ConfigurationPass, configuration: Configuration) =>
  change(pass, configuration, { action: 'Disabled' }, (client) => client.disableIdpAuthentication());

/** Never over another configuration: two that each want to be enabled would sign everyone out at every resync. */
async function enable(pass: ConfigurationPass, configuration: Configuration): Promise<Configuration> {
  const other = pass.session.configurations.items.find(({ enabled }) => enabled);
  if (other) throw enabledElsewhere(pass, other);
  await requireAnAdministrator(pass);
  return change(pass, configuration, { action: 'Enabled' }, (client) =>
    client.enableIdpAuthentication(configuration.id),
  );
}

function enabledElsewhere(pass: ConfigurationPass, { idpConfigurationID, idpName }: IdpConfiguration): Blocked {
  const holder = holderOf(pass, idpConfigurationID);
  const fact = `Element uses one IdP at a time, and ${idpName} is enabled.`;
  if (!holder) return refusal(pass, 'Conflict', `${fact} Disable it there, or adopt it with enabled: false.`);
  const name = `ElementIdpConfiguration ${keyOf(holder.metadata)}`;
  return holder.spec.enabled === false
    ? refusal(pass, 'DependencyNotReady', `${fact} Waiting for ${name} to disable it.`)
    : refusal(pass, 'Conflict', `${fact} Set enabled: false on ${name}.`);
}

async function edit(pass: ConfigurationPass, configuration: Configuration, metadata: string): Promise<Configuration> {
  const fields = diff(pass, configuration).filter((field) => field !== 'enabled');
  if (fields.length === 0) return configuration;
  const { idpName, certificateRevision: revision } = pass.spec;
  if (fields.includes('idpName') && pass.session.configurations.items.some((other) => other.idpName === idpName)) {
    throw refusal(pass, 'Conflict', `Element has another IdP configuration named ${idpName}. Choose another idpName.`);
  }
  const rotates = fields.includes('certificateRevision');
  if (rotates) {
    // Should the reply be lost, a certificate other than this one shows that the call landed.
    pass.status.rotation = { revision, replaces: fingerprint(configuration) };
    await pass.saveStatus();
  }
  return change(pass, configuration, { action: 'Updated', fields }, async (client) => {
    await client.updateIdpConfiguration(configuration.id, {
      newIdpName: fields.includes('idpName') ? idpName : undefined,
      idpMetadata: fields.includes('metadata') ? metadata : undefined,
      generateNewCertificate: rotates || undefined,
    });
    if (rotates) pass.status.certificateRevision = revision;
  });
}

/** Deleting never turns single sign-on off by itself. Only `enabled: false` from a tenant does. */
async function requireDisabled(pass: ConfigurationPass, configuration: Configuration): Promise<void> {
  if (!configuration.enabled) return;
  if (pass.spec.enabled === false && isTerminating(pass.resource) && pass.link.tenantOf(pass.namespace)) {
    await disable(pass, configuration);
    return;
  }
  const remedy = 'To turn it off and delete the configuration, set enabled: false on this resource';
  throw refusal(pass, 'Protected', `Single sign-on uses ${configuration.idpName}. ${remedy}.`);
}

/** A configuration has no room for an owner mark, so it is owned through status alone. */
export const idpConfiguration: Kind<ConfigurationPass, Configuration> = {
  definition: ElementIdpConfiguration,
  polled: true,
  claim: ({ spec }) => spec.idpName,
  locks: () => [SIGN_IN],
  diff,

  /** Covers a holder that is being renamed, whose claim no longer says what it holds. */
  adoptionRefusal(pass, { id }) {
    const holder = holderOf(pass, id);
    if (!holder || !isManaging(holder)) return undefined;
    return refusal(pass, 'Conflict', `ElementIdpConfiguration ${keyOf(holder.metadata)} holds this object.`);
  },

  async find(pass) {
    const { spec, status } = pass;
    const found = await pass.session.configurations.find(clientOf(pass), (all) => {
      const held = all.filter(({ idpConfigurationID }) => status.owned && idpConfigurationID === status.id);
      return held.length > 0 ? held : all.filter(({ idpName }) => idpName === spec.idpName);
    });
    const metadata = found.length === 0 || isTerminating(pass.resource) ? '' : await readMetadata(pass);
    return found.map((configuration) => toRemote(configuration, metadata));
  },

  read: async (pass, configuration) => within(await pass.session.configurations.fresh(clientOf(pass)), configuration),

  conclude(pass, configuration) {
    recordFacts(pass, configuration);
    required(configuration.wantedMetadata);
  },

  async vet(pass, configuration) {
    if (!configuration) required(await readMetadata(pass));
  },

  async create(pass) {
    const metadata = required(await readMetadata(pass));
    const { idpName, certificateRevision } = pass.spec;
    Object.assign(pass.status, { certificateRevision, rotation: undefined });
    const { result } = await pass.session.configurations.change(clientOf(pass), async () => {
      const created = toRemote(await clientOf(pass).createIdpConfiguration(idpName, metadata), metadata);
      wrote(pass, { action: 'Created', what: `IdP configuration ${idpName}`, id: created.id });
      return created;
    });
    return result;
  },

  async update(pass, before) {
    recordFacts(pass, before);
    // First, since it is the way back from a broken IdP, and nothing else in the spec may stand in its way.
    const current = before.enabled && pass.spec.enabled === false ? await disable(pass, before) : before;
    const edited = await edit(pass, current, required(current.wantedMetadata));
    return pass.spec.enabled && !edited.enabled ? enable(pass, edited) : edited;
  },

  // The cluster's certificate goes with its last configuration, so a renamed resource gets time to claim it.
  suspend: requireDisabled,

  async remove(pass, configuration) {
    await requireDisabled(pass, configuration);
    await write(pass, configuration, { action: 'Deleted' }, (client) =>
      client.deleteIdpConfiguration(configuration.id),
    );
  },
};
