import { timestamp } from '../kube/cluster.ts';
import { type Outcome, REASONS } from '../reconcile/outcome.ts';
import type { CommonStatus, Condition, Resource } from './resource.ts';

const LONGEST_MESSAGE = 1024;

export const conditionOf = (status: CommonStatus | undefined, type: string): Condition | undefined =>
  status?.conditions?.find((condition) => condition.type === type);

/** The Ready condition, unless it describes an earlier spec. */
export const currentReady = ({ metadata, status }: Resource<unknown>): Condition | undefined =>
  status?.observedGeneration === metadata.generation ? conditionOf(status, 'Ready') : undefined;

export const isReady = (resource: Resource<unknown>): boolean => currentReady(resource)?.status === 'True';

type Statement = Omit<Condition, 'lastTransitionTime'>;

/** Sets a condition, or with no statement removes it. The transition time moves only when the status flips. */
export function setCondition(status: CommonStatus, type: string, statement?: Omit<Statement, 'type'>): void {
  const before = conditionOf(status, type);
  if (!statement) {
    if (before) status.conditions = status.conditions?.filter((condition) => condition !== before);
    return;
  }
  const message = statement.message.slice(0, LONGEST_MESSAGE).toWellFormed();
  const after: Condition = {
    type,
    ...statement,
    message: before && gist(before.message) === gist(message) ? before.message : message,
    lastTransitionTime: before?.status === statement.status ? before.lastTransitionTime : timestamp(),
  };
  const conditions = status.conditions ?? [];
  status.conditions = before ? conditions.map((it) => (it === before ? after : it)) : [...conditions, after];
}

/** Each retry gets a new request id from the server, which alone is not worth a status write. */
const gist = (message: string): string => message.replace(/(correlationID|RequestId):? \S+/, '');

/** Sets Ready, and at most one of Reconciling and Stalled. */
export function setOutcome(status: CommonStatus, { reason, message }: Outcome, generation?: number): void {
  const meaning = REASONS[reason];
  const statement = { reason, message, observedGeneration: generation };
  status.observedGeneration = generation;
  setCondition(status, 'Ready', { status: meaning === 'Ready' ? 'True' : 'False', ...statement });
  for (const type of ['Reconciling', 'Stalled']) {
    setCondition(status, type, meaning === type ? { status: 'True', ...statement } : undefined);
  }
}
