import { isDeepStrictEqual } from 'node:util';
import type { Kind } from '../../../reconcile/kind.ts';
import { parseMark } from '../../../reconcile/owner-label.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { asPrincipal, keysOfUser, nameOf } from '../api/inventory.ts';
import { type Binding, canSignIn, type User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { AstraUser, type UserFacts, type UserSpec } from '../schemas/user.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { CREATED_IN_LABEL, isParked, labelsDiffer, noteLabels, wantedLabels } from './labels.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { findPrincipal, heldCopy, locate, requireKeysFree, waitingFor } from './lookup.ts';
import {
  applyLastBindingPolicy,
  parkedBindingOf,
  parkingNeedsRepair,
  repairParking,
  requireNotRemoved,
} from './parked-user.ts';
import { passwordIsPending, settlePassword } from './password.ts';
import { userLookup } from './principal.ts';
import { adoptionRefusal, requireWithinReach } from '../rules/tenancy.ts';
import { users } from './writes.ts';

type UserPass = AstraPass<UserSpec, UserFacts>;

const PROFILE = ['firstName', 'lastName', 'companyName', 'phone', 'postalAddress'] as const;

export const userKind: Kind<UserPass, User> = {
  definition: AstraUser,
  claim: ({ spec }) => emailKey(spec.email),
  locks(pass) {
    const lookup = userLookup(pass);
    const user = locate(pass, lookup);
    return user ? [...lookup.keys, user.id] : lookup.keys;
  },
  revokes(pass) {
    const user = heldCopy(pass, pass.session.inventory.users);
    return user !== undefined && ((user.isEnabled && !shouldBeEnabled(pass, user)) || parkingNeedsRepair(pass, user));
  },
  adoptionRefusal: (pass, user) => adoptionRefusal(pass, user) ?? providerMismatch(pass, user),

  find: (pass) => findPrincipal(pass, userLookup(pass)),

  async read(pass, { id }) {
    const { inventory } = pass.session;
    const user = await inventory.users.read(clientOf(pass), id);
    // Whether it is parked decides whether it is enabled, and must not rest on a copy.
    const mayBeParked = user && (!user.isEnabled || parkedBindingOf(pass, id));
    if (mayBeParked) await inventory.readBindingsOf(clientOf(pass), asPrincipal(user));
    return user;
  },

  diff: (pass, user) => [
    ...Object.keys(changesTo(pass, user)).map((field) => (field === 'isEnabled' ? 'enabled' : field)),
    ...(providerMismatch(pass, user) ? ['authProvider'] : []),
    ...(passwordIsPending(pass, user) ? ['initialPassword'] : []),
    ...(!pass.isObserving && parkingNeedsRepair(pass, user) ? ['parked binding'] : []),
  ],

  create(pass) {
    pass.flag('Parked');
    pass.status.state = undefined;
    requireNotRemoved(pass);
    noteLabels(pass, 'writing');
    const labels = [...wantedLabels(pass), { name: CREATED_IN_LABEL, value: pass.namespace }];
    return users(pass).create({ ...pass.spec, isEnabled: true, labels, owner: pass.mark });
  },

  async update(pass, user) {
    pass.isPlanned = (pass.status.state === 'parked') !== (parkedBindingOf(pass, user.id) !== undefined);
    const doubt = await repairParking(pass, user);
    const mismatch = providerMismatch(pass, user);
    if (mismatch) throw mismatch;
    await requireWithinReach(pass, user);
    const updated = await writeChanges(pass, user);
    await settlePassword(pass, updated);
    if (doubt) throw doubt;
    return updated;
  },

  async narrow(pass, user) {
    await repairParking(pass, user);
    if (!shouldBeEnabled(pass, user)) await disable(pass, user, 'disable');
  },

  async conclude(pass, user) {
    const isUserParked = parkedBindingOf(pass, user.id) !== undefined;
    const message = 'Its last role binding was removed. It is kept, without access, until it gets another.';
    pass.flag('Parked', isUserParked ? { reason: 'LastBindingRemoved', message } : undefined);
    pass.status.authProvider = user.authProvider;
    pass.status.state = isUserParked ? 'parked' : user.isEnabled ? user.state : 'disabled';
    noteLabels(pass, 'written');
    flagUndeclaredBindings(pass, user);
    if (!pass.isObserving) await applyLastBindingPolicy(pass, user);
  },

  heirs: (pass, { id, email }) => waitingFor(pass, { id, key: emailKey(email) }, userLookup),
  relabel: (pass, user, heir) => users(pass).change(user, { owner: heir.mark }, 'HandedOver'),
  suspend: (pass, user) => disable(pass, user, 'delete'),

  async remove(pass, user) {
    await requireWithinReach(pass, user);
    await guardPrincipal(pass, user, 'delete', () => users(pass).delete(user));
  },
};

const shouldBeEnabled = (pass: UserPass, user: User): boolean => pass.spec.enabled && !parkedBindingOf(pass, user.id);

function providerMismatch({ spec }: UserPass, user: User): Blocked | undefined {
  if (!spec.authProvider || spec.authProvider === user.authProvider) return undefined;
  const message = `In Astra, ${nameOf(user)} has authProvider ${user.authProvider}, which cannot change.`;
  return new Blocked('Rejected', `${message} Make the resource again with that value.`);
}

/** The fields of the spec that the user does not match. */
function changesTo(pass: UserPass, user: User): Partial<User> {
  const { spec } = pass;
  const differing = PROFILE.filter(
    (name) => spec[name] !== undefined && !isDeepStrictEqual(spec[name], user[name] ?? ''),
  );
  const changes: Partial<User> = Object.fromEntries(differing.map((name) => [name, spec[name]]));
  if (emailKey(spec.email) !== emailKey(user.email)) changes.email = spec.email;
  if (spec.authID && dnKey(spec.authID) !== dnKey(user.authID ?? '')) changes.authID = spec.authID;
  const isEnabled = shouldBeEnabled(pass, user);
  if (isEnabled ? !canSignIn(user) : user.isEnabled) changes.isEnabled = isEnabled;
  if (labelsDiffer(pass, user)) changes.labels = wantedLabels(pass, user.labels);
  return changes;
}

async function writeChanges(pass: UserPass, user: User): Promise<User> {
  const changes = changesTo(pass, user);
  if (Object.keys(changes).length === 0 && user.owner === pass.mark) return user;
  const isNewIdentity = changes.email !== undefined || changes.authID !== undefined;
  if (isNewIdentity) {
    const lookup = userLookup(pass);
    const keys = lookup.keys.filter((key) => !keysOfUser(user).includes(key));
    await requireKeysFree(pass, AstraUser, { ...lookup, keys });
  }
  // A local user signs in by an authID that is its email.
  if (changes.email && user.authProvider === 'local') changes.authID = changes.email;
  if (changes.isEnabled && user.state === 'suspended') changes.state = 'active';
  noteLabels(pass, 'writing');
  const action = user.owner === pass.mark ? 'Updated' : 'Adopted';
  const write = () => users(pass).change(user, { owner: pass.mark, ...changes }, action);
  if (changes.isEnabled === false) return guardPrincipal(pass, user, 'disable', write);
  return isNewIdentity ? guardPrincipal(pass, user, 'change the email or authID of', write) : write();
}

async function disable(pass: UserPass, user: User, change: string): Promise<void> {
  await requireWithinReach(pass, user);
  if (!user.isEnabled) return;
  await guardPrincipal(pass, user, change, () => users(pass).change(user, { isEnabled: false }, 'Disabled'));
}

function flagUndeclaredBindings(pass: UserPass, user: User): void {
  const referring = pass.claimants(AstraRoleBinding, pass.entry.key);
  // One that has yet to run may be about to adopt or observe a binding.
  if (referring.some(({ status }) => !status?.conditions)) return;
  const isDeclared = (binding: Binding) => {
    if (isParked(binding) || referring.some(({ status }) => status?.id === binding.id)) return true;
    // Its resource may come or go with no change in Astra.
    const { key } = parseMark(binding.owner ?? '');
    if (binding.owner && key) pass.dependsOn(key);
    return ['resource', 'foreign'].includes(pass.link.ownerOf(AstraRoleBinding, binding.owner).is);
  };
  const undeclared = pass.isObserving ? [] : pass.session.inventory.bindingsOf(user.id).filter((it) => !isDeclared(it));
  const list = undeclared.map(({ role, id }) => `${role} (${id})`).sort();
  const message = `It holds a binding that no resource declares: ${list.join(', ')}. Adopt it, or delete it in Astra.`;
  pass.flag('UndeclaredBinding', list.length > 0 ? { reason: 'UndeclaredBinding', message, warn: true } : undefined);
}
