import { randomUUID } from 'node:crypto';
import { Blocked, StartOver } from '../../../reconcile/outcome.ts';
import { LIST_LAG_MS } from '../../../manager/resource-set.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { sleep } from '../../../remote/retry.ts';
import { asPrincipal, nameOf, OWNER_BINDINGS } from '../api/inventory.ts';
import { type Binding, canSignIn, type Grant, type Group, labelOf, type User } from '../api/model.ts';
import { emailKey } from '../api/natural-keys.ts';
import { groupsOf } from '../api/wire.ts';
import { type AstraPass, clientOf, identities } from '../session.ts';
import { covers, NO_ACCESS } from '../kinds/grant.ts';
import { readEffectiveBindings } from '../kinds/effective.ts';
import { PROBE_LABEL, without } from '../kinds/labels.ts';
import { bindings, groups, type Managed, users, type Writes } from '../kinds/writes.ts';

/** Runs a write that may shut a user or a group out, unless that would lock someone out of the account. */
export async function guardPrincipal<T>(
  pass: AstraPass,
  principal: User | Group,
  change: string,
  write: () => Promise<T>,
): Promise<T> {
  await ('email' in principal
    ? learnOwnUser(pass, users(pass), principal)
    : learnOwnUser(pass, groups(pass), principal));
  const { inventory } = pass.session;
  await inventory.readBindingsOf(clientOf(pass), asPrincipal(principal));
  await lookForVanishedOwner(pass);
  const lost = inventory.bindingsOf(principal.id);
  if ('email' in principal) requireUnprotected(pass, principal, change);
  return guard(pass, { principal, lost, change }, write);
}

/** That the last owner has vanished is more likely a false answer than true, so a later and whole list must agree. */
async function lookForVanishedOwner(pass: AstraPass): Promise<void> {
  const { inventory, lister } = pass.session;
  const gone = inventory.goneOwnership;
  const isInSight = (binding: Binding) => isOwnership(binding) && canActAsOwner(inventory.principal(binding));
  if (!gone || inventory.bindings.withKey(OWNER_BINDINGS).some(isInSight)) return;
  const settledAt = gone.at + LIST_LAG_MS;
  if (settledAt > Date.now()) await sleep(settledAt - Date.now());
  await inventory.bindings.refresh(lister, settledAt);
  // A refresh lets a read overrule the list. This read fails if the two disagree.
  if (!inventory.bindings.get(gone.id)) await inventory.bindings.read(clientOf(pass), gone.id);
}

/** Runs a write that leaves `after` of a binding's grant, on the same terms. */
export async function guardGrant<T>(
  pass: AstraPass,
  binding: Binding,
  after: Grant,
  write: () => Promise<T>,
): Promise<T> {
  if (covers(after, binding)) return write();
  await learnOwnUser(pass, bindings(pass), binding);
  const { inventory } = pass.session;
  const principal = inventory.principal(binding) ?? (await inventory.readPrincipal(clientOf(pass), binding));
  if (!principal) return write();
  const change = after === NO_ACCESS ? 'remove this binding of' : 'demote';
  return guard(pass, { principal, lost: [binding], change }, write);
}

/** Learns the operator's own user from the author of a labels-only write to `object`, then starts the pass over. */
export async function learnOwnUser<T extends Managed>(pass: AstraPass, writes: Writes<T>, object: T): Promise<void> {
  const { session } = pass;
  if (session.identity.userID) return;
  const client = clientOf(pass);
  const labels = without(object.labels, PROBE_LABEL);
  // A new value each time: a write that changes nothing might leave the last author in place.
  const probe = { name: PROBE_LABEL, value: randomUUID() };
  const probed = await writes.change(
    object,
    { labels: [...labels, probe] } as Partial<Managed> as Partial<T>,
    'Probed',
  );
  if (labelOf(probed, PROBE_LABEL) === probe.value) session.learnUser(client, probed.fresh?.modifiedBy);
  await writes.change(probed, { labels } as Partial<Managed> as Partial<T>, 'Probed');
  if (session.identity.userID) throw new StartOver();
  throw new RemoteError('Unavailable', 'Astra did not show who the operator is, so a lock-out cannot be ruled out.');
}

function protectionOf(pass: AstraPass, user: User): string | undefined {
  if (identities(pass).some(({ userID }) => userID === user.id))
    return "the operator's own user. Give the AstraAccount another user's token";
  const isListed = pass.link.spec.protectedUsers?.some((email) => emailKey(email) === emailKey(user.email));
  return isListed ? "one of the AstraAccount's protectedUsers. Take it off that list" : undefined;
}

export function requireUnprotected(pass: AstraPass, user: User, change: string): void {
  const protection = protectionOf(pass, user);
  if (protection) throw new Blocked('Protected', `Refused to ${change} ${nameOf(user)}: it is ${protection} first.`);
}

/** Whether the user's other bindings, or its groups', grant all that the lost ones do. */
async function keepsAccess(pass: AstraPass, user: User, lost: Binding[]): Promise<boolean> {
  const all = await readEffectiveBindings(pass, user);
  const others = all.filter((binding) => !lost.some(({ id }) => id === binding.id));
  return lost.every((binding) => others.some((other) => covers(other, binding)));
}

/** The protected users whose access may rest on the principal's bindings: the principal itself, or a group's members. */
function protectedBehind(pass: AstraPass, principal: User | Group): User[] {
  if ('email' in principal) return protectionOf(pass, principal) ? [principal] : [];
  const { inventory } = pass.session;
  const listed = (pass.link.spec.protectedUsers ?? []).flatMap((email) => inventory.users.withKey(emailKey(email)));
  const own = identities(pass).map(({ userID }) => inventory.users.get(userID));
  return [...own, ...listed].filter((user): user is User => user?.authProvider === 'ldap');
}

interface Loss {
  principal: User | Group;
  lost: Binding[];
  change: string;
}

/** Changes that might lock someone out take turns, so that two cannot each count on what the other removes. */
function guard<T>(pass: AstraPass, loss: Loss, write: () => Promise<T>): Promise<T> {
  const atRisk = protectedBehind(pass, loss.principal);
  const costsAnOwner = loss.lost.some(({ role }) => role === 'owner');
  if (atRisk.length === 0 && !costsAnOwner) return write();
  const checkThenWrite = async () => {
    for (const user of atRisk) await requireAccessKept(pass, user, loss);
    if (costsAnOwner) await requireAnOwnerKept(pass, loss);
    return write();
  };
  return pass.link.locks.run(() => ['lock-out'], pass.urgency, checkThenWrite);
}

async function requireAccessKept(pass: AstraPass, user: User, { principal, lost, change }: Loss): Promise<void> {
  const isMember = async () => (await clientOf(pass).list(groupsOf(user.id))).some(({ id }) => id === principal.id);
  const isDirect = user.id === principal.id;
  if (!(isDirect || (await isMember())) || (await keepsAccess(pass, user, lost))) return;
  requireUnprotected(pass, user, isDirect ? change : `${change} ${nameOf(principal)}, which gives a role to`);
}

async function requireAnOwnerKept(pass: AstraPass, { principal, lost, change }: Loss): Promise<void> {
  const isEnabled = !('email' in principal) || canSignIn(await users(pass).read(principal.id));
  if (!isEnabled || (await hasAnotherOwner(pass, lost))) return;
  const message = `Refused to ${change} ${nameOf(principal)}: it is the account's last enabled owner.`;
  throw new Blocked('Protected', `${message} Make another owner first.`);
}

const isOwnership = (grant: Grant): boolean => covers(grant, { role: 'owner', constraints: ['*'] });

const canActAsOwner = (principal?: User | Group): boolean =>
  principal !== undefined && (!('email' in principal) || (canSignIn(principal) && principal.state !== 'pending'));

async function hasAnotherOwner(pass: AstraPass, lost: Binding[]): Promise<boolean> {
  const { inventory } = pass.session;
  const client = clientOf(pass);
  pass.dependsOn(OWNER_BINDINGS);
  for (const { id, principalID } of inventory.bindings.withKey(OWNER_BINDINGS)) {
    if (lost.some((binding) => binding.id === id)) continue;
    pass.dependsOn(principalID);
    const binding = await inventory.bindings.read(client, id);
    if (binding && isOwnership(binding) && canActAsOwner(await inventory.readPrincipal(client, binding))) return true;
  }
  return false;
}
