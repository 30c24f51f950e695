import { isDeepStrictEqual } from 'node:util';
import { type Freshness, holdsByLabel, type Io, type Kind, type Outcome } from '../../../reconcile/index.ts';
import { asPrincipal, keysOfUser, nameOf } from '../api/inventory.ts';
import { canSignIn, mayHaveProvider, type User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { directoryCondition } from '../directory.ts';
import { deleteRecoverably, hasWindow, orRecorded } from '../recovery/record.ts';
import { awaitBindings, explainDeleted, leftoverOf, revive, wasDeletedBy } from '../recovery/revival.ts';
import { checkIfLast, inDoubt } from '../rules/last-binding.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { adoptionRefusal, checkReach, withinReach } from '../rules/tenancy.ts';
import { AstraUser } from '../schemas/user.ts';
import { clientOf } from '../session.ts';
import { CREATED_IN_LABEL, isDeleted, isParked, labelChanges, labelFacts, wantedLabels } from './labels.ts';
import {
  checkKeysFree,
  findPrincipal,
  heldCopy,
  highestRank,
  keyFacts,
  locate,
  observeCopies,
  waitingFor,
} from './lookup.ts';
import {
  isDoomed,
  isSuperseded,
  parkedBindingOf,
  planLastBindingPolicy,
  repairParking,
  stillRemoved,
} from './parked-user.ts';
import { passwordIsPending, planPassword, readPassword } from './password.ts';
import { userLookup } from './principal.ts';
import { type AstraStep, changeStep, createStep, deleteStep, handOverStep } from './steps.ts';
import { undeclaredCondition } from './undeclared.ts';
import type { ObservedUser, UserInput, UserPlan, UserStep } from './user-input.ts';

const PROFILE = ['firstName', 'lastName', 'companyName', 'phone', 'postalAddress'] as const;
const PARKED = {
  reason: 'LastBindingRemoved',
  message: 'Its last role binding was removed. It is kept, without access, until it gets another.',
};

export const userKind: Kind<UserInput, ObservedUser> = {
  definition: AstraUser,
  ownership: 'label',
  externalName: ({ spec }) => emailKey(spec.email),
  subjects(input) {
    const lookup = userLookup(input);
    const user = locate(input, lookup);
    return user ? [...lookup.keys, user.id] : lookup.keys;
  },
  revokes(input) {
    const user = heldCopy(input, input.session.inventory.users);
    if (!user) return false;
    return (
      (user.isEnabled && !shouldBeEnabled(input, user)) || repairParking(input, parkedBindingOf(input, user)).length > 0
    );
  },
  stake: (input) => highestRank(input, heldCopy(input, input.session.inventory.users)),
  adoptionRefusal: (input, user) =>
    explainDeleted(
      user,
      (wasDeletedBy(input, user) ? undefined : adoptionRefusal(input, user)) ?? providerMismatch(input, user),
    ),
  successors(input, user) {
    const waiting = waitingFor(input, { id: user.id, key: emailKey(user.email) }, userLookup);
    // Purge is how a user is made anew with another provider.
    return input.spec.deletionPolicy === 'Purge' ? waiting.filter((it) => !providerMismatch(it, user)) : waiting;
  },

  observe: (io, freshness) =>
    observeCopies(
      freshness,
      (id) => read(io, id, freshness),
      () => findPrincipal(io, userLookup(io), freshness),
    ),

  plan(input, user, goal) {
    if (!user) return planCreate(input);
    if (goal === 'present') return planRevival(input, user) ?? planUpdate(input, user);
    if (goal === 'absent') return { steps: removal(input, user).map((step) => orRecorded(input, user, step)) };
    return { steps: [handOverStep(input, user, goal.transferTo)] };
  },
};

async function read(io: Io<UserInput>, id: string, freshness: Freshness): Promise<ObservedUser | undefined> {
  const { inventory } = io.session;
  const user: ObservedUser | undefined = await inventory.users.read(clientOf(io), id);
  if (!user) return undefined;
  const parkedCopy = () => inventory.bindingsOf(id).find(isParked);
  // Whether it is parked decides whether it is enabled, and must not rest on a copy.
  if (!user.isEnabled || parkedCopy()) await inventory.readBindingsOf(clientOf(io), asPrincipal(user));
  const copy = parkedCopy();
  const parked = copy && (await inventory.bindings.read(clientOf(io), copy.id));
  if (parked && isParked(parked))
    user.parked = isDoomed(parked) || isSuperseded(io, parked) ? await checkIfLast(io, parked, freshness) : parked;
  const leftoverID = leftoverOf(io, user)?.id;
  const leftover = leftoverID === undefined ? undefined : await inventory.bindings.read(clientOf(io), leftoverID);
  user.leftover = leftover && (await checkIfLast(io, leftover, freshness));
  if (mayHaveProvider(user, 'local') && passwordIsPending(io, user)) user.password = await readPassword(io, user);
  return user;
}

function planCreate(input: UserInput): UserPlan {
  const labels = [...wantedLabels(input), { name: CREATED_IN_LABEL, value: input.namespace }];
  return {
    steps: [createStep<User>(input, { ...input.spec, isEnabled: true, labels, owner: input.ownerLabel })],
    status: { state: undefined, observedAs: undefined, managedAs: undefined, ...labelFacts(input) },
    conditions: { Parked: undefined },
    blocked: input.isObserving ? undefined : stillRemoved(input),
  };
}

function removal(input: UserInput, user: User): UserStep[] {
  const guarded = (step: AstraStep) => guardPrincipal(input, user, 'delete', withinReach(user, step));
  if (hasWindow(input) && input.spec.deletionPolicy !== 'Purge') return [guarded(deleteRecoverably(input, user))];
  return [
    ...disable(input, user, 'delete'),
    guarded({ ...deleteStep(input, user, 'neutral'), destroys: true, ends: true }),
  ];
}

/** Undefined unless the user was deleted, and is not yet fit to be enabled. */
function planRevival(input: UserInput, user: ObservedUser): UserPlan | undefined {
  if (input.isObserving) return undefined;
  return isDeleted(user) ? { steps: [revive(input, user, user)] } : awaitBindings(input, user, user.leftover);
}

function factsOf(input: UserInput, user: ObservedUser): UserPlan {
  const parked = parkedBindingOf(input, user);
  const state = parked ? 'parked' : user.isEnabled ? user.state : 'disabled';
  return {
    status: {
      authProvider: user.authProvider,
      state,
      ...labelFacts(input, user),
      ...keyFacts(input, userLookup(input), user),
    },
    conditions: {
      Parked: parked && PARKED,
      ...undeclaredCondition(input, user),
      ...(user.authProvider === 'ldap' && directoryCondition(input)),
    },
  };
}

function planUpdate(input: UserInput, user: ObservedUser): UserPlan {
  const parked = parkedBindingOf(input, user);
  const facts = factsOf(input, user);
  if (input.isObserving) return { ...facts, steps: update(input, user) };

  const [password, policy] = [planPassword(input, user), planLastBindingPolicy(input, user, parked)];
  const steps = [
    ...repairParking(input, parked),
    ...(holdsByLabel(input, user) && !shouldBeEnabled(input, user) ? disable(input, user, 'disable') : []),
    ...update(input, user),
    ...(password.steps ?? []),
  ];
  // What cannot be done holds up nothing that can.
  const last: UserPlan =
    steps.length > 0 ? {} : { ...policy, blocked: password.blocked ?? (parked && inDoubt(parked)) };
  return {
    steps: last.steps ?? steps,
    status: { ...facts.status, ...password.status, ...policy.status },
    conditions: facts.conditions,
    blocked: providerMismatch(input, user) ?? last.blocked,
    dueAt: policy.dueAt,
    isExpected: (input.resource.status?.state === 'parked') !== (parked !== undefined),
  };
}

const shouldBeEnabled = (input: UserInput, user: User): boolean => input.spec.enabled && !parkedBindingOf(input, user);

function providerMismatch({ spec }: UserInput, user: User): Outcome | undefined {
  if (!spec.authProvider || mayHaveProvider(user, spec.authProvider)) return undefined;
  const message = `In Astra, ${nameOf(user)} has authProvider ${user.authProvider}, which cannot change.`;
  return { reason: 'Rejected', message: `${message} Make the resource again with that value.` };
}

/** A write of its own, so that nothing else in the spec can hold it up. */
function disable(input: UserInput, user: User, change: 'disable' | 'delete'): UserStep[] {
  if (!user.isEnabled) return [];
  const action = change === 'delete' ? 'Disabled' : 'Updated';
  const step = changeStep(input, user, { isEnabled: false }, { action, effect: 'revoke' });
  return [guardPrincipal(input, user, change, withinReach(user, step))];
}

/** The fields of the spec that the user does not match. */
function changesTo(input: UserInput, user: User): Partial<User> {
  const { spec } = input;
  const differing = PROFILE.filter(
    (name) => spec[name] !== undefined && !isDeepStrictEqual(spec[name], user[name] ?? ''),
  );
  const changes: Partial<User> = Object.fromEntries(differing.map((name) => [name, spec[name]]));
  if (emailKey(spec.email) !== emailKey(user.email)) changes.email = spec.email;
  if (spec.authID && dnKey(spec.authID) !== dnKey(user.authID ?? '')) changes.authID = spec.authID;
  const isEnabled = shouldBeEnabled(input, user);
  if (isEnabled ? !canSignIn(user) : user.isEnabled) changes.isEnabled = isEnabled;
  Object.assign(changes, labelChanges(input, user));
  if (providerMismatch(input, user)) changes.authProvider = spec.authProvider;
  return changes;
}

function update(input: UserInput, user: User): UserStep[] {
  const changes = changesTo(input, user);
  const isOurs = user.owner === input.ownerLabel;
  if (isOurs && Object.keys(changes).length === 0) return [];
  const fields = Object.keys(changes).map((name) => (name === 'isEnabled' ? 'enabled' : name));
  const isNewIdentity = changes.email !== undefined || changes.authID !== undefined;
  // A local user signs in by an authID that is its email.
  if (changes.email && user.authProvider === 'local') changes.authID = changes.email;
  if (changes.isEnabled && user.state === 'suspended') changes.state = 'active';
  const how = { action: isOurs ? 'Updated' : 'Adopted', effect: changes.isEnabled ? 'grant' : 'neutral' } as const;
  const write = changeStep(input, user, { owner: input.ownerLabel, ...changes }, how);
  const step: UserStep = {
    ...write,
    change: { ...write.change, fields: isOurs ? fields : [...fields, 'owner'] },
    guard: async (io) => (await checkReach(io, user)) ?? (isNewIdentity ? checkNewKeysFree(io, user) : undefined),
  };
  if (changes.isEnabled === false) return [guardPrincipal(input, user, 'disable', step)];
  return [isNewIdentity ? guardPrincipal(input, user, 'change the email or authID of', step) : step];
}

function checkNewKeysFree(io: Io<UserInput>, user: User): Promise<Outcome | undefined> {
  const { collection, keys } = userLookup(io);
  return checkKeysFree(io, { collection, keys: keys.filter((key) => !keysOfUser(user).includes(key)) });
}
