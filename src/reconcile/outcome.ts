import { RemoteError } from '../remote/remote-error.ts';
import { KubeError } from '../kube/cluster.ts';

/** Every reason of the Ready condition, and what it means for the resource. */
export const REASONS = {
  Synced: 'Ready',
  Observed: 'Ready',
  Expired: 'Ready',
  Progressing: 'Reconciling',
  DependencyNotReady: 'Reconciling',
  NotFound: 'Reconciling',
  Unavailable: 'Reconciling',
  AlreadyExists: 'Stalled',
  Conflict: 'Stalled',
  NotPermitted: 'Stalled',
  Protected: 'Stalled',
  RemovedWithLastBinding: 'Stalled',
  Rejected: 'Stalled',
  Unauthorized: 'Stalled',
} as const;

export type Reason = keyof typeof REASONS;

/** How a pass ended. */
export interface Outcome {
  reason: Reason;
  message: string;
}

/** Ends a pass that cannot go on for now. The resource runs again when something it read changes, and at each resync. */
export class Blocked extends Error {
  constructor(
    readonly reason: Reason,
    message: string,
    readonly options: {
      /** The wait is brief, and not worth a status write. */
      quiet?: boolean;
      /** It waits for something that is not watched, so it is looked at again every few seconds. */
      poll?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** For something that is not watched, such as a user's Secret or ConfigMap. */
export const waitFor = (message: string): Blocked => new Blocked('DependencyNotReady', message, { poll: true });

/** Starts the pass over, because what it had read is out of date. */
export class StartOver extends Error {
  constructor() {
    super('The object keeps changing while the operator works on it. It will try again.');
  }
}

export function outcomeOf(error: unknown): Outcome {
  if (error instanceof Blocked || error instanceof RemoteError) return { reason: error.reason, message: error.message };
  if (error instanceof StartOver) return { reason: 'Progressing', message: error.message };
  if (error instanceof KubeError) return { reason: 'Unavailable', message: `Kubernetes: ${error.message}` };
  return { reason: 'Unavailable', message: 'The operator met an error that it does not know. See its log.' };
}

export const isExpected = (error: unknown): boolean =>
  [Blocked, RemoteError, StartOver, KubeError].some((type) => error instanceof type);
