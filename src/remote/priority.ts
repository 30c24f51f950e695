/** Lower is more urgent. A revocation goes one below 0 for each step of its kind's `stake`. */
export const Priority = { revocation: 0, edit: 2, routine: 4 } as const;

/** The priority of work in progress. It rises when more urgent work has to wait for it. */
export interface Urgency {
  priority: number;
  /** Unset for a connection's own work. */
  readonly namespace?: string;
  /** Within a line the oldest work goes first, so that it ends and frees its worker. */
  readonly order?: number;
}

export const isRevocation = (priority: number): boolean => priority <= Priority.revocation;

/** As in metrics. */
export const nameOfPriority = (priority: number): string =>
  Object.entries(Priority).find(([, value]) => priority <= value)?.[0] ?? 'routine';
