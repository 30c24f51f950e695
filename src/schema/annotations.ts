import type { KubeObject } from '../kube/cluster.ts';

export const PAUSED = 'astra-operator.io/paused';
export const RECONCILE_AT = 'astra-operator.io/reconcile-at';

export const isPaused = ({ metadata }: KubeObject): boolean => metadata.annotations?.[PAUSED]?.toLowerCase() === 'true';

export const reconcileRequestOf = ({ metadata }: KubeObject): string | undefined =>
  metadata.annotations?.[RECONCILE_AT];

/** Annotations do not move the generation, so a change of these has to be looked for. */
export const hasNewOrders = (before: KubeObject, after: KubeObject): boolean =>
  isPaused(before) !== isPaused(after) || reconcileRequestOf(before) !== reconcileRequestOf(after);
