import { monotonic } from '../../../remote/clock.ts';
import { notYet, type Outcome, type Step } from '../../../reconcile/index.ts';
import { asPrincipal, nameOf, OWNER_BINDINGS } from '../api/inventory.ts';
import { type Binding, canSignIn, type Grant, type Group, type User } from '../api/model.ts';
import { emailKey } from '../api/natural-keys.ts';
import { groupsOf } from '../api/wire.ts';
import { covers, NO_ACCESS } from '../kinds/grant.ts';
import type { Managed } from '../kinds/steps.ts';
import { type AccountView, type AstraCaller, clientOf, identities } from '../session.ts';
import { readEffectiveBindings } from './effective.ts';
import { sparingOwnUser } from './own-user.ts';

type Refusal = Promise<Outcome | undefined>;

interface Loss {
  principal: User | Group;
  lost: Binding[];
  /** Completes "Refused to". */
  change: string;
}

/** Steps that might lock someone out take turns, so that two cannot each count on what the other removes. */
const LOCK = 'lock-out';

/** Guards a step that may shut a user or a group out, so that it locks nobody out of the account. */
export function guardPrincipal<C extends AstraCaller>(
  view: AccountView,
  principal: User | Group,
  change: string,
  step: Step<C>,
): Step<C> {
  const lossNow = () => ({ principal, change, lost: view.session.inventory.bindingsOf(principal.id) });
  return guarded(view, { step, object: principal, loss: lossNow() }, async (caller, check) => {
    await caller.session.inventory.readBindingsOf(clientOf(caller), asPrincipal(principal));
    const refusal = (await checkVanishedOwner(caller)) ?? protectionOf(caller, principal, change);
    return refusal ?? check(lossNow());
  });
}

/** Guards a step that leaves `after` of a binding's grant, on the same terms. */
export function guardGrant<C extends AstraCaller>(view: AccountView, binding: Binding, after: Grant, step: Step<C>) {
  const principal = view.session.inventory.principal(binding);
  if (covers(after, binding) || !principal) return step;
  const loss = { principal, lost: [binding], change: after === NO_ACCESS ? 'remove this binding of' : 'demote' };
  return guarded(view, { step, object: binding, loss }, (_, check) => check(loss));
}

function guarded<C extends AstraCaller>(
  view: AccountView,
  { step, object, loss }: { step: Step<C>; object: Managed; loss: Loss },
  guard: (caller: C, check: (loss: Loss) => Refusal) => Refusal,
): Step<C> {
  const lock = isRisky(view, loss) ? LOCK : undefined;
  const check = async (caller: C, fresh: Loss): Refusal => {
    if (!isRisky(caller, fresh)) return undefined;
    return lock ? checkLoss(caller, fresh) : notYet(0, 'More is at stake than was planned for.');
  };
  const judge = async (caller: C) => (await step.guard?.(caller)) ?? guard(caller, (it) => check(caller, it));
  return sparingOwnUser(view, { ...step, lock, guard: judge }, { object, principal: loss.principal });
}

const costsAnOwner = ({ lost }: Loss): boolean => lost.some(({ role }) => role === 'owner');

const isRisky = (view: AccountView, loss: Loss): boolean =>
  costsAnOwner(loss) || protectedBehind(view, loss.principal).length > 0;

async function checkLoss(caller: AstraCaller, loss: Loss): Refusal {
  for (const user of protectedBehind(caller, loss.principal)) {
    const refusal = await checkAccessKept(caller, user, loss);
    if (refusal) return refusal;
  }
  return costsAnOwner(loss) ? checkAnOwnerKept(caller, loss) : undefined;
}

/** That the last owner has vanished is more likely a false answer than true, so a later and whole list must agree. */
async function checkVanishedOwner(caller: AstraCaller): Refusal {
  const { inventory, lister } = caller.session;
  const gone = inventory.goneOwnership;
  const isInSight = (binding: Binding) => isOwnership(binding) && canActAsOwner(inventory.principal(binding));
  if (!gone || inventory.bindings.withKey(OWNER_BINDINGS).some(isInSight)) return undefined;
  const settledAt = gone.at + caller.connection.lagMs;
  if (settledAt > monotonic()) return notYet(settledAt - monotonic(), 'Astra shows no owner. Waiting to ask again.');
  await inventory.bindings.refresh(lister, settledAt);
  // A refresh lets a read overrule the list. This read fails if the two disagree.
  if (!inventory.bindings.get(gone.id)) await inventory.bindings.read(clientOf(caller), gone.id);
  return undefined;
}

/** Set if the principal is the operator's own user, or one of `protectedUsers`. */
export function protectionOf(view: AccountView, user: User | Group, change: string): Outcome | undefined {
  if (!('email' in user)) return undefined;
  const refuse = (what: string): Outcome => ({
    reason: 'Protected',
    message: `Refused to ${change} ${nameOf(user)}: it is ${what} first.`,
  });
  if (identities(view).some(({ userID }) => userID === user.id))
    return refuse("the operator's own user. Give the AstraAccount another user's token");
  const isListed = view.connection.spec.protectedUsers?.some((email) => emailKey(email) === emailKey(user.email));
  return isListed ? refuse("one of the AstraAccount's protectedUsers. Take it off that list") : undefined;
}

/** The protected users whose access may rest on the principal's bindings: the principal itself, or a group's members. */
function protectedBehind(view: AccountView, principal: User | Group): User[] {
  if ('email' in principal) return protectionOf(view, principal, '') ? [principal] : [];
  const { users } = view.session.inventory;
  const listed = (view.connection.spec.protectedUsers ?? []).flatMap((email) => users.withKey(emailKey(email)));
  const own = identities(view).map(({ userID }) => users.get(userID));
  return [...own, ...listed].filter((user): user is User => user?.authProvider === 'ldap');
}

/** The user's other bindings, or its groups', must grant all that the lost ones do. */
async function checkAccessKept(caller: AstraCaller, user: User, { principal, lost, change }: Loss): Refusal {
  const isDirect = user.id === principal.id;
  const isMember = async () => (await clientOf(caller).list(groupsOf(user.id))).some(({ id }) => id === principal.id);
  if (!isDirect && !(await isMember())) return undefined;
  const others = (await readEffectiveBindings(caller, user)).filter((it) => !lost.some(({ id }) => id === it.id));
  if (lost.every((binding) => others.some((other) => covers(other, binding)))) return undefined;
  return protectionOf(caller, user, isDirect ? change : `${change} ${nameOf(principal)}, which gives a role to`);
}

async function checkAnOwnerKept(caller: AstraCaller, { principal, lost, change }: Loss): Refusal {
  const user = 'email' in principal && (await caller.session.inventory.users.read(clientOf(caller), principal.id));
  if (user === undefined) return notYet(0, 'The user has gone.');
  if ((user && !canSignIn(user)) || (await hasAnotherOwner(caller, lost))) return undefined;
  const message = `Refused to ${change} ${nameOf(principal)}: it is the account's last enabled owner.`;
  return { reason: 'Protected', message: `${message} Make another owner first.` };
}

const isOwnership = (grant: Grant): boolean => covers(grant, { role: 'owner', constraints: ['*'] });

const canActAsOwner = (principal?: User | Group): boolean =>
  principal !== undefined && (!('email' in principal) || (canSignIn(principal) && principal.state !== 'pending'));

async function hasAnotherOwner(caller: AstraCaller, lost: Binding[]): Promise<boolean> {
  const { inventory } = caller.session;
  const client = clientOf(caller);
  caller.dependsOn(OWNER_BINDINGS);
  for (const { id, principalID } of inventory.bindings.withKey(OWNER_BINDINGS)) {
    if (lost.some((binding) => binding.id === id)) continue;
    caller.dependsOn(principalID);
    const binding = await inventory.bindings.read(client, id);
    if (binding && isOwnership(binding) && canActAsOwner(await inventory.readPrincipal(client, binding))) return true;
  }
  return false;
}
