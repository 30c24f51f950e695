import { Blocked, StartOver } from '../../../reconcile/outcome.ts';
import { hasExpired, refusalOf, rivalsOf } from '../../../reconcile/ownership.ts';
import { isManaging } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { Contradiction } from '../api/collection.ts';
import { nameOf } from '../api/inventory.ts';
import { type Binding, labelOf, type User } from '../api/model.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import type { UserFacts, UserSpec } from '../schemas/user.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { isSameGrant, NO_ACCESS } from './grant.ts';
import { isParked, PARKED_LABEL, Parked } from './labels.ts';
import { isLastBinding } from '../rules/last-binding.ts';
import { guardGrant, guardPrincipal } from '../rules/lock-out.ts';
import { requireWithinReach } from '../rules/tenancy.ts';
import { bindings, users } from './writes.ts';

type UserPass = AstraPass<UserSpec, UserFacts>;

export const parkedBindingOf = (pass: AstraPass, userID: string): Binding | undefined =>
  pass.session.inventory.bindingsOf(userID).find(isParked);

/** A resource's binding has come to stand beside the parked one, as when two clusters write at once. */
const isSuperseded = (pass: AstraPass, parked: Binding): boolean =>
  pass.session.inventory.bindingsOf(parked.principalID).some((other) => other.owner && !isParked(other));

const isLastOrInDoubt = (pass: AstraPass, parked: Binding): Promise<boolean | Contradiction> =>
  isLastBinding(pass, parked).catch((error: unknown) => {
    if (error instanceof Contradiction) return error;
    throw error;
  });

export function parkingNeedsRepair(pass: AstraPass, user: User): boolean {
  const parked = parkedBindingOf(pass, user.id);
  return parked !== undefined && (!isSameGrant(parked, NO_ACCESS) || isSuperseded(pass, parked));
}

/** What kept the parking from ending is returned and not thrown, so that it holds up no other change to the user. */
export async function repairParking(pass: UserPass, user: User): Promise<Contradiction | undefined> {
  const copy = parkedBindingOf(pass, user.id);
  if (!copy || !parkingNeedsRepair(pass, user)) return undefined;
  const parked = await bindings(pass).read(copy.id);
  if (!isParked(parked)) throw new StartOver();
  return guardGrant(pass, parked, NO_ACCESS, async () => {
    const stays = !isSuperseded(pass, parked) || (await isLastOrInDoubt(pass, parked));
    if (!stays) await bindings(pass).delete(parked);
    else if (!isSameGrant(parked, NO_ACCESS)) await bindings(pass).change(parked, NO_ACCESS, 'Parked');
    return stays instanceof Contradiction ? stays : undefined;
  });
}

/** Whether a binding resource wants this user, also through a resource that waits to inherit it. */
function isWanted(pass: UserPass): boolean {
  const { kind } = pass.link.context.setOf(AstraRoleBinding);
  const wanting = [pass.resource, ...rivalsOf(pass).filter(isManaging)]
    .flatMap(({ metadata }) => pass.claimants(AstraRoleBinding, keyOf(metadata)))
    .filter((binding) => binding.spec.userRef && isManaging(binding) && !hasExpired(kind, binding))
    .find((binding) => refusalOf(pass.peer(AstraRoleBinding, binding)) === undefined);
  // A binding that never got its object expires with no change in Astra, so nothing else would wake the user.
  if (wanting?.spec.expiresAt) pass.wakeAt(Date.parse(wanting.spec.expiresAt));
  return wanting !== undefined;
}

const removed = () =>
  new Blocked(
    'RemovedWithLastBinding',
    'Astra deleted the user with its last role binding, as lastBindingPolicy allows. Add a binding to make it again.',
  );

export function requireNotRemoved(pass: UserPass): void {
  // A restore sets the generation back, so it alone does not show that the policy still stands.
  if (pass.spec.lastBindingPolicy !== 'DeleteUser') return;
  if (pass.status.removedAtGeneration === pass.resource.metadata.generation && !isWanted(pass)) throw removed();
}

const isDoomed = (parked: Binding): boolean => labelOf(parked, PARKED_LABEL) === Parked.untilDeleted;

/** Under `DeleteUser`, lets the user go with its parked binding once no claimant has come for `handoverPeriod`. */
export async function applyLastBindingPolicy(pass: UserPass, user: User): Promise<void> {
  const copy = parkedBindingOf(pass, user.id);
  if (!copy || !isDoomed(copy) || pass.spec.lastBindingPolicy !== 'DeleteUser' || isWanted(pass)) {
    pass.status.removedAtGeneration = undefined;
    pass.entry.handoverUntil = undefined;
    return;
  }
  if (!pass.hasWaitedForHandover()) return;
  await pass.entry.set.store.confirm(pass.resource);
  await requireWithinReach(pass, user);
  await guardPrincipal(pass, await users(pass).read(user.id), 'delete', async () => {
    if (!(await isLastBinding(pass, copy))) return;
    pass.status.removedAtGeneration = pass.resource.metadata.generation;
    await pass.saveStatus();
    const parked = await bindings(pass).read(copy.id);
    if (!isDoomed(parked)) throw new StartOver();
    await clientOf(pass).delete(pass.session.inventory.bindings.wire, parked.id);
    pass.wrote({ action: 'Deleted', what: `${nameOf(user)} with its last binding`, id: user.id });
    pass.session.inventory.users.record(user.id, undefined);
    throw new StartOver();
  });
}
