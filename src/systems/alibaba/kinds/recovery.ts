import { timestamp } from '../../../kube/cluster.ts';
import { type Io, inTurn, notShownYet, type Outcome, type Plan, purgeTime } from '../../../reconcile/index.ts';
import { isManaging } from '../../../schema/resource.ts';
import { AlibabaAccessKey } from '../schemas/access-key.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { describe, fold, nameOf } from './entity.ts';
import { distinct, heldGrants } from './grant.ts';
import { grantRemovals } from './grants.ts';
import type { UserEntity, UserInput, UserStep } from './login.ts';
import { guarded, isCaller } from './protection.ts';
import {
  type Access,
  deleted,
  endOf,
  LOGIN,
  paused,
  readLogin,
  suspensionOf,
  switchedOn,
  switchSteps,
  writeRecord,
} from './suspension.ts';
import { adoptionRefusal } from './tenancy.ts';

// A user's deletion and revival under `recoveryWindow`. The account purges it: see purge.ts.

export const isRecoverable = ({ connection, spec }: UserInput): boolean =>
  connection.spec.recoveryWindow !== undefined && spec.deletionPolicy !== 'Purge';

/** Whether it is deleted, and its last resource is gone or stands for another user by now. */
export function isRevivable(input: UserInput, user: UserEntity): boolean {
  if (!suspensionOf(user)?.isDeleted) return false;
  const owner = input.connection.ownerOf(AlibabaUser, user.owner);
  return owner.is === 'orphan' || (owner.is === 'resource' && fold(nameOf(owner.resource)) !== fold(user.name));
}

export function revivalRefusal(input: UserInput, user: UserEntity): Outcome | undefined {
  const refusal = adoptionRefusal(input, user);
  if (!refusal || !suspensionOf(user)?.isDeleted) return refusal;
  const how =
    'To free the name before that, declare it where it was, with no groups or policies and deletionPolicy: Purge, and delete it again';
  return { ...refusal, message: `${refusal.message} The user is deleted, and is kept for recoveryWindow. ${how}.` };
}

/** The record is written whole, so a write that rests on an old one would lose what was switched off since. */
export const recordMayLag = (input: UserInput, user?: UserEntity): Outcome | undefined =>
  user?.mayLag && input.connection.spec.recoveryWindow ? notShownYet(input, 5000) : undefined;

function recordStep(user: UserEntity, action: string, record?: string): UserStep {
  return {
    effect: 'neutral',
    change: { action, what: describe(user), id: user.id },
    run: (io) => writeRecord(io, user, io.ownerLabel, record),
  };
}

const startWindow = (user: UserEntity, wasOn: string[]): UserStep => ({
  ...recordStep(user, 'Deleted'),
  async run(io) {
    await writeRecord(io, user, io.ownerLabel, deleted(io, io.ownerLabel, wasOn));
    const end = new Date(purgeTime(io.connection, io.connection.time.latest)).getTime();
    const until = Number.isNaN(end) ? '' : ` until ${timestamp(end)}`;
    return { change: { what: `${describe(user)} (recoverable${until})` } };
  },
});

/** The window starts only once a read shows that the user has no access. */
export function suspend(input: UserInput, user: UserEntity, access: Access): Plan<UserInput> {
  const suspension = suspensionOf(user);
  const [recorded, on] = [suspension?.wasOn ?? [], switchedOn(access)];
  const wasOn = [LOGIN, ...access.keys.map(endOf)].filter((it) => recorded.includes(it) || on.includes(it));
  const deletion = suspension?.isDeleted ? [] : [startWindow(user, wasOn)];
  // The account takes its access away once no connection depends on it.
  if (isCaller(input, user)) return { steps: deletion, blocked: access.unread };

  const removals = grantRemovals(user, distinct([...access.grants, ...heldGrants(input, user)]));
  const switches = switchSteps(user, access, 'Inactive');
  if (removals.length === 0 && switches.length === 0)
    return { steps: deletion, blocked: access.unread ?? recordMayLag(input, user) };
  // What was on is recorded before it is switched off.
  const isRecorded = suspension ? !suspension.isDeleted && on.every((it) => recorded.includes(it)) : on.length === 0;
  const pause: UserStep = { ...recordStep(user, 'Suspended', paused(wasOn)), effect: 'revoke' };
  const steps = guarded(user, [...(isRecorded ? switches : [inTurn(pause, switches)]), ...removals]);
  return { steps, blocked: access.unread };
}

/** Calls the deletion off. The user stays switched off until it has its limits: see `resumeSteps`. */
export const revive = (user: UserEntity, wasOn: string[]): UserStep => recordStep(user, 'Revived', paused(wasOn));

/** A login that the spec declares comes back even if the record is lost. An outage of IMS must hold nothing else up. */
export async function readDeclaredLogin(io: Io<UserInput>, user: UserEntity): Promise<Access | undefined> {
  if (!io.connection.spec.recoveryWindow || !io.spec.login?.enabled || !isManaging(io.resource)) return undefined;
  const { login } = await readLogin(io, user.name, true);
  return login && { login, keys: [], grants: [] };
}

/** Switches on what was on, and then drops the record. The key of an AlibabaAccessKey is left to that. */
export function resumeSteps(input: UserInput, user: UserEntity): UserStep[] {
  const { access } = user;
  const wasOn = suspensionOf(user)?.wasOn;
  if (!access || input.isObserving) return [];
  if (!wasOn) return switchSteps(user, access, 'Active');
  const managed = new Set([...input.connection.resources(AlibabaAccessKey)].flatMap((it) => it.status?.keyIDs ?? []));
  const keys = access.keys.filter((key) => wasOn.includes(endOf(key)) && !managed.has(key.AccessKeyId));
  const login = wasOn.includes(LOGIN) && input.spec.login?.enabled !== false ? access.login : undefined;
  const steps = switchSteps(user, { keys, login }, 'Active');
  return steps.length > 0 ? steps : [recordStep(user, 'Resumed')];
}
