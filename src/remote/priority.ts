/** Lower goes first. */
export const Priority = { revocation: 0, edit: 1, routine: 2 } as const;
export type Priority = (typeof Priority)[keyof typeof Priority];

/** The priority of work in progress. It rises when more urgent work has to wait for it. */
export interface Urgency {
  priority: Priority;
}

export const mostUrgent = (a: Priority, b: Priority): Priority => (a < b ? a : b);
