/** Every reason of the Ready condition, and what it means for the resource. */
export const REASONS = {
  Synced: 'Ready',
  Observed: 'Ready',
  Expired: 'Ready',
  Progressing: 'Reconciling',
  DependencyNotReady: 'Reconciling',
  NotFound: 'Reconciling',
  Unavailable: 'Reconciling',
  Paused: 'Suspended',
  AlreadyExists: 'Stalled',
  Conflict: 'Stalled',
  NotPermitted: 'Stalled',
  Protected: 'Stalled',
  RemovedWithLastBinding: 'Stalled',
  Rejected: 'Stalled',
  Unauthorized: 'Stalled',
} as const;

export type Reason = keyof typeof REASONS;

/** How a reconcile ends. Whatever it says, the resource runs again when something that it read changes. */
export interface Outcome {
  reason: Reason;
  message: string;
  /** The wait is brief, and not worth a status write. */
  quiet?: boolean;
  /** It waits for something that is not watched, so it is looked at again every few seconds. */
  poll?: boolean;
  /** It waits for this much time to pass. */
  retryInMs?: number;
  /** It waits for a resource that is being deleted, and so needs no person. */
  awaitsDeletion?: true;
  /** Until this time on the wall clock, it is taken for part of a rename that lacks only the prune of the old name. */
  standbyUntil?: number;
}

/** A condition of a kind's own. */
export interface Notice {
  /** Unset: True. */
  status?: 'False';
  reason: string;
  message: string;
  /** Its appearance is a Warning Event. */
  warn?: true;
}

/** For a message: the first few names, and how many more there are. */
export const firstFew = (names: string[], most = 10, separator = ', '): string =>
  names.slice(0, most).join(separator) + (names.length > most ? ` and ${names.length - most} more` : '');
