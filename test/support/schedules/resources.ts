export const OWNER_ID = 'prod';
export const OWNER_LABEL = 'astra-operator.io/owner';

export const ownerLabelOf = ({ metadata }) => `${OWNER_ID}.${metadata.namespace}.${metadata.name}`;
export const isForeign = (label) => label !== undefined && !label.startsWith(`${OWNER_ID}.`);
export const isDeleting = (resource) => resource.metadata.deletionTimestamp !== undefined;
export const manages = (resource) => resource.spec.managementPolicy === 'Manage';
export const describe = ({ kind, metadata }) => `${kind} ${metadata.namespace}/${metadata.name}`;
export const readyOf = (resource) => resource?.status?.conditions?.find(({ type }) => type === 'Ready');

const READY = ['Synced', 'Observed', 'Expired'];
const RECONCILING = ['Progressing', 'DependencyNotReady', 'NotFound', 'Unavailable'];

/** What is wrong with the status of a resource at rest. `isJustified` says whether its reason is true of the world. */
export function flawInStatus(resource, isJustified: (reason: string) => unknown): string | undefined {
  const { kind, metadata, status } = resource;
  const reason = readyOf(resource)?.reason;
  if (!reason || status.observedGeneration !== metadata.generation) return `The status of an ${kind} is out of date`;
  const isTrue = (type) => status.conditions.some((it) => it.type === type && it.status === 'True');
  const isSuccessor =
    reason === 'Conflict' && (isTrue('Standby') || /and is being deleted/.test(readyOf(resource).message));
  const isWaiting = RECONCILING.includes(reason) || isSuccessor;
  const expected = READY.includes(reason) ? 'Ready' : isWaiting ? 'Reconciling' : 'Stalled';
  if (['Ready', 'Reconciling', 'Stalled'].filter(isTrue).join() !== expected) return 'The conditions disagree';
  if (isDeleting(resource) && reason !== 'Protected') return `An ${kind} is stuck terminating as ${reason}`;
  return isJustified(reason) ? undefined : `An ${kind} is ${reason} without cause`;
}
