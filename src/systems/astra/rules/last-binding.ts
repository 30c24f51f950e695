import { StartOver } from '../../../reconcile/outcome.ts';
import { Contradiction } from '../api/collection.ts';
import type { Binding, User } from '../api/model.ts';
import type { BindingFacts, BindingSpec } from '../schemas/binding.ts';
import { AstraUser, type UserSpec } from '../schemas/user.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { isSameGrant, NO_ACCESS } from '../kinds/grant.ts';
import { isParked, othersLabels, PARKED_LABEL, Parked } from '../kinds/labels.ts';
import { guardGrant, guardPrincipal, learnOwnUser, requireUnprotected } from './lock-out.ts';
import { bindings, users } from '../kinds/writes.ts';

type BindingPass = AstraPass<BindingSpec, BindingFacts>;

/**
 * The one way in which a resource's binding goes. Astra deletes a user who is not from LDAP along with its last
 * binding, so that one is parked instead. The pass must hold the principal's lock.
 */
export async function removeBinding(pass: BindingPass, binding: Binding): Promise<void> {
  const parkedUser = await guardGrant(pass, binding, NO_ACCESS, async () => {
    const user = await userAtRisk(pass, binding);
    const isLast = user !== undefined && (await isLastOrStrip(pass, binding, user));
    await (isLast ? park(pass, binding, user) : bindings(pass).delete(binding));
    return isLast ? user : undefined;
  });
  if (parkedUser && managingSpecOf(pass, parkedUser)) await disable(pass, parkedUser);
}

async function userAtRisk(pass: AstraPass, binding: Binding): Promise<User | undefined> {
  if (binding.principalType !== 'user') return undefined;
  const user = pass.session.inventory.users.get(binding.principalID) ?? (await users(pass).read(binding.principalID));
  return user.authProvider === 'ldap' ? undefined : user;
}

/** A list may lag, so another binding counts only once it has been read by itself. */
export async function isLastBinding(pass: AstraPass, binding: Binding): Promise<boolean> {
  const { inventory } = pass.session;
  const client = clientOf(pass);
  let doubt: Contradiction | undefined;
  for (const { id } of await inventory.readBindingsOf(client, binding)) {
    try {
      if (id !== binding.id && (await inventory.bindings.read(client, id))) return false;
    } catch (error) {
      if (!(error instanceof Contradiction)) throw error;
      doubt = error;
    }
  }
  if (doubt) throw doubt;
  if (!inventory.bindings.get(binding.id)) throw new StartOver();
  return true;
}

/** While Astra cannot say whether the binding is the last, its grant ends all the same, and the rest waits. */
async function isLastOrStrip(pass: BindingPass, binding: Binding, user: User): Promise<boolean> {
  try {
    return await isLastBinding(pass, binding);
  } catch (error) {
    if (!(error instanceof Contradiction) || isSameGrant(binding, NO_ACCESS)) throw error;
    requireUnprotected(pass, user, 'park');
    await bindings(pass).change(binding, NO_ACCESS, 'Narrowed');
    throw error;
  }
}

function managingSpecOf(pass: BindingPass, user: User): UserSpec | undefined {
  const owner = pass.link.ownerOf(AstraUser, user.owner);
  return owner.is === 'resource' && owner.resource.spec.managementPolicy === 'Manage' ? owner.resource.spec : undefined;
}

async function park(pass: BindingPass, binding: Binding, user: User): Promise<void> {
  await learnOwnUser(pass, bindings(pass), binding);
  requireUnprotected(pass, user, 'park');
  if (isParked(binding) && isSameGrant(binding, NO_ACCESS)) return;
  // The AstraUser does the deleting, once a rename has had its time.
  const value = managingSpecOf(pass, user)?.lastBindingPolicy === 'DeleteUser' ? Parked.untilDeleted : Parked.kept;
  const labels = [...othersLabels(pass, binding.labels), { name: PARKED_LABEL, value }];
  await bindings(pass).change(binding, { ...NO_ACCESS, labels, owner: undefined }, 'Parked');
}

/** It has a guard of its own: a binding that Astra denied a moment ago may make this user the last owner. */
async function disable(pass: BindingPass, user: User): Promise<void> {
  const fresh = await users(pass).read(user.id);
  if (!fresh.isEnabled || fresh.owner !== user.owner) return;
  await guardPrincipal(pass, fresh, 'disable', () => users(pass).change(fresh, { isEnabled: false }, 'Disabled'));
}
