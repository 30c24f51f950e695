import { keyOf } from '../../../kube/cluster.ts';
import {
  Blocked,
  type Change,
  type Effect,
  type Io,
  type Kind,
  type Outcome,
  type Plan,
  type RemoteObject,
  type Step,
} from '../../../reconcile/index.ts';
import { isManaging } from '../../../schema/resource.ts';
import type { IdpConfiguration } from '../api/wire.ts';
import { type ConfigurationFacts, type ConfigurationSpec, ElementIdpConfiguration } from '../definitions.ts';
import type { Call } from '../listing.ts';
import { certificateOf, fingerprint } from './certificate.ts';
import { checkAnAdministrator, clientOf, type ElementInput, refusal, SIGN_IN, writeAndList } from './lock-out.ts';
import { isSameMetadata, readMetadata } from './metadata.ts';

type ConfigurationInput = ElementInput<ConfigurationSpec, ConfigurationFacts>;
type ConfigurationStep = Step<Io<ConfigurationInput>>;

interface Configuration extends IdpConfiguration, RemoteObject {
  /** What the spec gives, or why it gives none. */
  wantedMetadata: string | Outcome;
}

export const idpConfiguration: Kind<ConfigurationInput, Configuration> = {
  definition: ElementIdpConfiguration,
  ownership: 'status',
  polled: true,
  externalName: ({ spec }) => spec.idpName,
  subjects: () => [SIGN_IN],

  /** Covers a holder that is being renamed, whose spec no longer says what it holds. */
  adoptionRefusal(input, { id }) {
    const holder = holderOf(input, id);
    if (!holder) return undefined;
    return refusal(input, 'Conflict', `ElementIdpConfiguration ${keyOf(holder.metadata)} holds this object.`);
  },

  async observe(io, freshness) {
    const { spec, status } = io;
    const heldID = status.owned && !isOutranked(io) ? status.id : undefined;
    const isHeld = ({ idpConfigurationID }: IdpConfiguration) => idpConfigurationID === heldID;
    const pick = (all: IdpConfiguration[]) =>
      all.filter(all.some(isHeld) ? isHeld : ({ idpName }) => idpName === spec.idpName);
    const isOnRecord = (it: IdpConfiguration) => !status.owned || isHeld(it);
    const found = await io.session.configurations.find(clientOf(io), freshness, pick, isOnRecord);
    const isNeeded = !io.isTerminating && (found.length > 0 || !io.isObserving);
    const wantedMetadata = isNeeded ? await readMetadata(io) : '';
    const objects = found.map((it) => ({ ...it, id: it.idpConfigurationID, wantedMetadata }));
    return { objects, isCopy: true, obstacle: found.length > 0 ? undefined : missing(wantedMetadata) };
  },

  plan(input, configuration, goal) {
    if (!configuration) return { steps: [create(input)] };
    if (goal === 'present') return planUpdate(input, configuration);
    return goal === 'absent' ? planRemoval(input, configuration) : {};
  },
};

const holderOf = ({ connection }: ConfigurationInput, id: string) =>
  [...connection.resources(ElementIdpConfiguration)].find(({ status }) => status?.owned && status.id === id);

/** A restore in parts can leave two with different names and a record of one configuration. One must give it up. */
function isOutranked({ connection, status: { id }, key, isTerminating }: ConfigurationInput): boolean {
  return [...connection.resources(ElementIdpConfiguration)].some(
    (other) =>
      isManaging(other) &&
      other.status?.owned &&
      other.status.id === id &&
      (isTerminating || keyOf(other.metadata) < key),
  );
}

const missing = (metadata: string | Outcome): Outcome | undefined =>
  typeof metadata === 'string' ? undefined : metadata;

function planUpdate(input: ConfigurationInput, configuration: Configuration): Plan<ConfigurationInput> {
  const { enabled, spMetadataUrl, wantedMetadata } = configuration;
  const { facts, expiring, owesRotation } = certificateOf(input, configuration);
  const plan = {
    status: { enabled, spMetadataURL: spMetadataUrl || undefined, ...facts },
    conditions: { CertificateExpiring: expiring },
  };
  const disabling =
    enabled && input.spec.enabled === false && input.refusal() === undefined ? [disable(configuration)] : [];
  // It is the way back from a broken IdP, so nothing else in the spec may stand in its way.
  if (disabling.length > 0 && !input.isObserving) return { ...plan, steps: disabling };
  const enabling = input.spec.enabled && !enabled ? [enable(configuration)] : [];
  const steps = [...edit(input, configuration, owesRotation), ...disabling, ...enabling];
  return { ...plan, steps, blocked: missing(wantedMetadata) };
}

/** Deleting never turns single sign-on off by itself. Only `enabled: false` from a tenant does. */
function planRemoval(input: ConfigurationInput, configuration: Configuration): Plan<ConfigurationInput> {
  const remove = write(configuration, 'neutral', { action: 'Deleted' }, (it) =>
    it.deleteIdpConfiguration(configuration.id),
  );
  // The cluster's certificate goes with its last configuration, so a renamed resource gets time to claim it.
  const steps = [{ ...remove, destroys: true, ends: true }];
  if (!configuration.enabled) return { steps };
  if (input.spec.enabled === false && input.isTerminating && input.tenant)
    return { steps: [disable(configuration), ...steps] };
  const remedy = 'To turn it off and delete the configuration, set enabled: false on this resource';
  return { blocked: refusal(input, 'Protected', `Single sign-on uses ${configuration.idpName}. ${remedy}.`) };
}

function write(
  { id, idpName }: Configuration,
  effect: Effect,
  change: Omit<Change, 'what'>,
  call: Call<unknown>,
): ConfigurationStep {
  return {
    effect,
    change: { ...change, what: `IdP configuration ${idpName}`, id },
    async run(io) {
      await writeAndList(io, io.session.configurations, call);
    },
  };
}

function create({ spec: { idpName, certificateRevision } }: ConfigurationInput): ConfigurationStep {
  return {
    effect: 'neutral',
    change: { action: 'Created', what: `IdP configuration ${idpName}` },
    intent: () => ({ certificateRevision, rotation: undefined }),
    async run(io) {
      const metadata = await readMetadata(io);
      if (typeof metadata !== 'string') throw new Blocked(metadata.reason, metadata.message, { poll: true });
      const call: Call<IdpConfiguration> = (it) => it.createIdpConfiguration(idpName, metadata);
      const { result } = await writeAndList(io, io.session.configurations, call);
      return { created: result.idpConfigurationID };
    },
  };
}

const toggle = (to: boolean) => ({ fields: ['enabled'], values: { enabled: { from: !to, to } } });

const disable = (configuration: Configuration): ConfigurationStep =>
  write(configuration, 'revoke', { action: 'Disabled', ...toggle(false) }, (it) => it.disableIdpAuthentication());

const enable = (configuration: Configuration): ConfigurationStep => ({
  ...write(configuration, 'grant', { action: 'Enabled', ...toggle(true) }, (it) =>
    it.enableIdpAuthentication(configuration.id),
  ),
  guard: async (io) => (await inTwoLists(io, enabledElsewhere)) ?? checkAnAdministrator(io),
});

/** One list may wrongly lack the configuration that stands in the way. */
async function inTwoLists(io: Io<ConfigurationInput>, check: (input: ConfigurationInput) => Outcome | undefined) {
  return check(io) ?? io.session.configurations.fresh(clientOf(io)).then(() => check(io));
}

function nameTaken(input: ConfigurationInput): Outcome | undefined {
  const { idpName } = input.spec;
  if (!input.session.configurations.items.some((other) => other.idpName === idpName)) return undefined;
  return refusal(input, 'Conflict', `Element has another IdP configuration named ${idpName}. Choose another idpName.`);
}

/** Two configurations that each want to be enabled would sign everyone out at every resync. */
function enabledElsewhere(input: ConfigurationInput): Outcome | undefined {
  const other = input.session.configurations.items.find(({ enabled }) => enabled);
  if (!other) return undefined;
  const holder = holderOf(input, other.idpConfigurationID);
  const fact = `Element uses one IdP at a time, and ${other.idpName} is enabled.`;
  if (!holder) return refusal(input, 'Conflict', `${fact} Disable it there, or adopt it with enabled: false.`);
  const name = `ElementIdpConfiguration ${keyOf(holder.metadata)}`;
  return holder.spec.enabled === false
    ? refusal(input, 'DependencyNotReady', `${fact} Waiting for ${name} to disable it.`)
    : refusal(input, 'Conflict', `${fact} Set enabled: false on ${name}.`);
}

function edit(input: ConfigurationInput, configuration: Configuration, rotates: boolean): ConfigurationStep[] {
  const { idpName, certificateRevision: revision } = input.spec;
  const { wantedMetadata, idpMetadata } = configuration;
  const isNewMetadata = typeof wantedMetadata === 'string' && !isSameMetadata(wantedMetadata, idpMetadata);
  const update = {
    newIdpName: idpName === configuration.idpName ? undefined : idpName,
    idpMetadata: isNewMetadata ? wantedMetadata : undefined,
    generateNewCertificate: rotates || undefined,
  };
  const values = {
    ...(update.newIdpName && { idpName: { from: configuration.idpName, to: idpName } }),
    ...(isNewMetadata && { metadata: { from: idpMetadata, to: wantedMetadata } }),
    ...(rotates && { certificateRevision: { from: input.status.certificateRevision, to: revision } }),
  };
  const fields = Object.keys(values);
  if (fields.length === 0) return [];
  const step = write(configuration, 'neutral', { action: 'Updated', fields, values }, (client) =>
    client.updateIdpConfiguration(configuration.id, update),
  );
  return [
    {
      ...step,
      guard: update.newIdpName ? (io) => inTwoLists(io, nameTaken) : undefined,
      // Should the reply be lost, a certificate other than this one shows that the call landed.
      // Any intent stores the id too, without which a renamed configuration would not be known as ours.
      intent: () => (rotates ? { rotation: { revision, replaces: fingerprint(configuration) } } : {}),
      run: (io) => step.run(io).then(() => ({ status: rotates ? { certificateRevision: revision } : {} })),
    },
  ];
}
