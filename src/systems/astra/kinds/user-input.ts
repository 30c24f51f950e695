import type { Io, Plan, Step } from '../../../reconcile/index.ts';
import type { Credential, User } from '../api/model.ts';
import type { CheckedBinding } from '../rules/last-binding.ts';
import type { UserFacts, UserSpec } from '../schemas/user.ts';
import type { AstraInput } from '../session.ts';

export type UserInput = AstraInput<UserSpec, UserFacts>;
export type UserPlan = Plan<UserInput>;
export type UserStep = Step<Io<UserInput>>;

/** A user. One that was just read comes with what a write to it rests on. */
export interface ObservedUser extends User {
  parked?: CheckedBinding;
  /** Read only while the user is being revived. */
  leftover?: CheckedBinding;
  /** Read only while `initialPassword` is pending. */
  password?: Credential;
}
