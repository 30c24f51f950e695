import { type Freshness, notYet, type Outcome } from '../../../reconcile/index.ts';
import { Contradiction } from '../api/collection.ts';
import type { Binding, Label, User } from '../api/model.ts';
import { isSameGrant, NO_ACCESS } from '../kinds/grant.ts';
import { DELETED_AT_LABEL, PARKED_LABEL, Parked, stampOf } from '../kinds/labels.ts';
import { type AstraStep, changeStep, deleteStep } from '../kinds/steps.ts';
import { AstraUser, type UserSpec } from '../schemas/user.ts';
import { type AccountView, type AstraCaller, clientOf } from '../session.ts';
import { guardGrant, guardPrincipal, protectionOf } from './lock-out.ts';
import { sparingOwnUser } from './own-user.ts';

// Astra deletes a user who is not from LDAP along with its last binding, so that one is parked instead of deleted.

/** A binding, and what fresh reads said about it under its principal's lock. */
export interface CheckedBinding extends Binding {
  /** Whether its user would go with it. Unset until that has been read, or while Astra cannot say. */
  isLast?: boolean;
  /** Why Astra cannot say. */
  doubt?: string;
}

function userAtRisk({ session }: AccountView, binding: Binding): User | undefined {
  const user = binding.principalType === 'user' ? session.inventory.users.get(binding.principalID) : undefined;
  return user?.authProvider === 'ldap' ? undefined : user;
}

/** A list may lag, so another binding counts only once it has been read by itself. */
export async function checkIfLast(
  caller: AstraCaller,
  binding: Binding,
  { showsUnanswered }: Pick<Freshness, 'showsUnanswered'>,
): Promise<CheckedBinding> {
  const { inventory } = caller.session;
  if (!inventory.principal(binding)) return binding;
  if (!userAtRisk(caller, binding)) return { ...binding, isLast: false };
  const client = clientOf(caller);
  let doubt: string | undefined;
  for (const { id } of await inventory.readBindingsOf(client, binding)) {
    try {
      if (id === binding.id || !(await inventory.bindings.read(client, id))) continue;
      if (showsUnanswered) return { ...binding, isLast: false };
      doubt = `Astra may not show yet whether a write that got no answer deleted the role binding ${id}.`;
    } catch (error) {
      if (!(error instanceof Contradiction)) throw error;
      doubt = error.message;
    }
  }
  return { ...binding, doubt, isLast: doubt === undefined || undefined };
}

export const unchecked = (): Promise<Outcome> =>
  Promise.resolve(notYet(0, 'The other bindings of its principal have yet to be read.'));

export const inDoubt = ({ doubt }: CheckedBinding): Outcome | undefined =>
  doubt === undefined ? undefined : { reason: 'Unavailable', message: doubt, poll: true };

/** Refuses to run unless reads have shown that its user stays. */
export const deleteUnlessLast = (view: AccountView, binding: CheckedBinding, ends = false): AstraStep =>
  guardGrant(view, binding, NO_ACCESS, {
    ...deleteStep(view, binding, 'revoke'),
    ends,
    guard: binding.isLast === false ? undefined : unchecked,
  });

/** The one way in which a binding goes. If it is parked, it is left with `keptLabels`. */
export function planRemoval(
  view: AccountView,
  binding: CheckedBinding,
  keptLabels: Label[],
): { steps: AstraStep[]; blocked?: Outcome } {
  const user = userAtRisk(view, binding);
  const blocked = inDoubt(binding);
  if (user && blocked) {
    // While Astra cannot say whether the binding is the last, its grant ends all the same, and the rest waits.
    const strip = changeStep<Binding>(view, binding, NO_ACCESS, { action: 'Narrowed', effect: 'revoke' });
    // Whether a protected user may lose it is just what is in doubt.
    const onlyWaits = isSameGrant(binding, NO_ACCESS) || protectionOf(view, user, 'park');
    return { blocked, steps: onlyWaits ? [] : [guardParking(view, binding, user, strip)] };
  }
  const step = user && binding.isLast ? park(view, binding, user, keptLabels) : deleteUnlessLast(view, binding, true);
  return { steps: [step] };
}

function guardParking(view: AccountView, binding: Binding, user: User, step: AstraStep): AstraStep {
  const guarded = guardGrant(view, binding, NO_ACCESS, step);
  const guard = async (caller: AstraCaller) => (await guarded.guard?.(caller)) ?? protectionOf(caller, user, 'park');
  return sparingOwnUser(view, { ...guarded, guard }, { object: binding, principal: user });
}

function managingSpecOf({ connection }: AccountView, user: User): UserSpec | undefined {
  const owner = connection.ownerOf(AstraUser, user.owner);
  return owner.is === 'resource' && owner.resource.spec.managementPolicy === 'Manage' ? owner.resource.spec : undefined;
}

function park(view: AccountView, binding: Binding, user: User, keptLabels: Label[]): AstraStep {
  const managing = managingSpecOf(view, user);
  // An AstraUser with Retain goes at once, and must leave its user as it would have had its binding gone first.
  const isOrphan = view.connection.ownerOf(AstraUser, user.owner).is === 'orphan';
  // The AstraUser does the deleting, once a rename has had its time.
  const value = managing?.lastBindingPolicy === 'DeleteUser' ? Parked.untilDeleted : Parked.kept;
  const since = value === Parked.kept ? [] : [{ name: DELETED_AT_LABEL, value: stampOf(view.connection.time.latest) }];
  const changes = { ...NO_ACCESS, labels: [...keptLabels, { name: PARKED_LABEL, value }, ...since], owner: undefined };
  const step = changeStep<Binding>(view, binding, changes, { action: 'Parked', effect: 'revoke' });
  return guardParking(view, binding, user, {
    ...step,
    ends: true,
    async run(caller) {
      await step.run(caller);
      return { next: managing || isOrphan ? await disabling(caller, user) : undefined };
    },
  });
}

/** It has a guard of its own: a binding that Astra denied a moment ago may make this user the last owner. */
async function disabling(caller: AstraCaller, { id, owner }: User): Promise<AstraStep | undefined> {
  // Should this read fail, the AstraUser disables the user.
  const user = await caller.session.inventory.users.read(clientOf(caller), id).catch(() => undefined);
  if (!user?.isEnabled || user.owner !== owner) return undefined;
  const step = changeStep(caller, user, { isEnabled: false }, { action: 'Disabled', effect: 'revoke' });
  return guardPrincipal(caller, user, 'disable', step);
}
