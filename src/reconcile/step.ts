import type { Outcome } from '../schema/outcome.ts';
import type { Caller } from './input.ts';

/** What a write does, for its Event, its audit line and `status.drift`. It holds no secret. */
export interface Change {
  /** A past participle, which is also the Event's reason: `Created`, `Updated`, `Deleted`, `Parked`. */
  action: string;
  /** Such as `user ada@example.com`. */
  what: string;
  id?: string;
  /** As the spec names them, and `owner` for the owner label. */
  fields?: string[];
  /** The old and new value of each of those that is no secret. */
  values?: Record<string, { from?: unknown; to?: unknown }>;
  /** What the remote system removes along with it. */
  sideEffects?: string[];
}

/**
 * A round runs the steps of one effect, in this order. A limit, such as a Deny or a second factor, takes access away,
 * and so does replacing a credential.
 */
export type Effect = 'revoke' | 'neutral' | 'grant';

/** One write. Steps with one effect must not depend on each other: see `Done.next`. */
export interface Step<C extends Caller = Caller> {
  effect: Effect;
  change: Change;
  /** Git cannot undo it, so it waits `handoverPeriod` for a renamed resource to turn up. */
  destroys?: boolean;
  /** It revokes a credential by making another, which no pause lets through. */
  replaces?: boolean;
  /** It writes a Secret, or only reads. Events and audit lines are for writes to the remote system. */
  isLocal?: boolean;
  /** After it the resource has no object. */
  ends?: boolean;
  /** Held from the guard until reads show the write, so that two steps cannot each count on what the other removes. */
  lock?: string;
  /** Says from fresh reads why the write must not happen. It never writes. */
  guard?(this: void, caller: C): Promise<Outcome | undefined>;
  /** Runs in its place if the guard answers `Protected`. */
  ifProtected?: Step<C>;
  /** Stored before the write, so that a crash cannot hide it. Taken back if the server refuses the write. */
  intent?(status: C['status']): Partial<C['status']>;
  run(caller: C): Promise<Done<C> | void>;
}

export interface Done<C extends Caller = Caller> {
  /** The id of the object that the step made for the resource. */
  created?: string;
  /** What only the reply or the guard's reads could tell. */
  change?: Partial<Change>;
  status?: Partial<C['status']>;
  /** A step that needs the reply, such as storing a new credential. It runs at once. */
  next?: Step<C>;
}

/** One step that goes on to each of the others as soon as the one before it has succeeded. */
export const inTurn = <C extends Caller>(first: Step<C>, [second, ...rest]: Step<C>[]): Step<C> =>
  second ? { ...first, run: async (caller) => ({ ...(await first.run(caller)), next: inTurn(second, rest) }) } : first;

/** Puts a guard ahead of the step's own. */
export const withGuard = <C extends Caller>(step: Step<C>, guard: NonNullable<Step<C>['guard']>): Step<C> => ({
  ...step,
  guard: async (caller) => (await guard(caller)) ?? step.guard?.(caller),
});
