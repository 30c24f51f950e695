import { timestamp } from '../kube/cluster.ts';
import { type Outcome, REASONS } from './outcome.ts';
import { type CommonStatus, type Condition, isTerminating, type Resource } from './resource.ts';

const LONGEST_MESSAGE = 1024;
const STANDBY_MS = 600_000;

export const conditionOf = (status: CommonStatus | undefined, type: string): Condition | undefined =>
  status?.conditions?.find((condition) => condition.type === type);

/** The Ready condition, unless it describes an earlier spec. */
export const currentReady = ({ metadata, status }: Resource<unknown>): Condition | undefined =>
  status?.observedGeneration === metadata.generation ? conditionOf(status, 'Ready') : undefined;

export const isReady = (resource: Resource<unknown>): boolean => currentReady(resource)?.status === 'True';

/** Nothing tells a rename from a duplicate but the prune, so a new name gets the benefit of the doubt for a while. */
export const endOfStandby = ({ metadata }: Resource<unknown>): number =>
  Date.parse(metadata.creationTimestamp) + STANDBY_MS;

export const isOnStandby = (resource?: Resource<unknown>): boolean =>
  !!resource && !!currentReady(resource) && !isTerminating(resource) && !!conditionOf(resource.status, 'Standby');

/** Whatever waits only for a resource that is on standby stands by with it. */
export const standbyWith = (awaited?: Resource<unknown>): Pick<Outcome, 'standbyUntil'> =>
  awaited && isOnStandby(awaited) ? { standbyUntil: endOfStandby(awaited) } : {};

type Statement = Pick<Condition, 'reason' | 'message'> & Partial<Pick<Condition, 'status'>>;

/** With no statement, it is without the condition. The transition time moves only when the status flips. */
export function withCondition(
  status: CommonStatus,
  type: string,
  statement: Statement | undefined,
  observedGeneration?: number,
): CommonStatus {
  const before = conditionOf(status, type);
  const conditions = status.conditions ?? [];
  if (!statement) return before ? { ...status, conditions: conditions.filter((it) => it !== before) } : status;
  const { status: truth = 'True', reason } = statement;
  const message = statement.message.slice(0, LONGEST_MESSAGE).toWellFormed();
  const after: Condition = {
    type,
    status: truth,
    reason,
    message: before && gist(before.message) === gist(message) ? before.message : message,
    observedGeneration,
    lastTransitionTime: before?.status === truth ? before.lastTransitionTime : timestamp(),
  };
  return {
    ...status,
    conditions: before ? conditions.map((it) => (it === before ? after : it)) : [...conditions, after],
  };
}

/** Each retry gets a new request id from the server, which alone is not worth a status write. */
const gist = (message: string): string => message.replace(/\b(correlation|request) ?id:? \S+/i, '');

/** With Ready, at most one of Reconciling and Stalled, and Standby in the middle of a rename. */
export function withOutcome(status: CommonStatus, outcome: Outcome, generation?: number): CommonStatus {
  const { reason, message, awaitsDeletion, standbyUntil = 0 } = outcome;
  const isStandby = standbyUntil > Date.now();
  const meaning = awaitsDeletion || isStandby ? 'Reconciling' : REASONS[reason];
  const holds = { Reconciling: meaning === 'Reconciling', Stalled: meaning === 'Stalled', Standby: isStandby };
  const ready: Statement = { status: meaning === 'Ready' ? 'True' : 'False', reason, message };
  return Object.entries(holds).reduce(
    (it, [type, isTrue]) => withCondition(it, type, isTrue ? { reason, message } : undefined, generation),
    withCondition({ ...status, observedGeneration: generation }, 'Ready', ready, generation),
  );
}
