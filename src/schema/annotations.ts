import type { KubeObject, Metadata } from '../kube/cluster.ts';

export const PAUSED = 'astra-operator.io/paused';
export const RECONCILE_AT = 'astra-operator.io/reconcile-at';
/** Client-side `kubectl apply` keeps the manifest here. */
export const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

export const isPaused = ({ metadata }: { metadata: Pick<Metadata, 'annotations'> }): boolean =>
  metadata.annotations?.[PAUSED]?.toLowerCase() === 'true';

export const reconcileRequestOf = ({ metadata }: KubeObject): string | undefined =>
  metadata.annotations?.[RECONCILE_AT];

/** Whether a person has asked for something new. Annotations do not move the generation. */
export const wasEdited = (before: KubeObject, after: KubeObject): boolean =>
  before.metadata.generation !== after.metadata.generation ||
  isPaused(before) !== isPaused(after) ||
  before.metadata.annotations?.[LAST_APPLIED] !== after.metadata.annotations?.[LAST_APPLIED] ||
  reconcileRequestOf(before) !== reconcileRequestOf(after);
