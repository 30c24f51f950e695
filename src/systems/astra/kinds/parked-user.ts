import { contenders, type Outcome } from '../../../reconcile/index.ts';
import { isManaging } from '../../../schema/resource.ts';
import { nameOf } from '../api/inventory.ts';
import { type Binding, labelOf, type User } from '../api/model.ts';
import { endOfWindow, hasWindow } from '../recovery/record.ts';
import { type CheckedBinding, deleteUnlessLast, inDoubt, unchecked } from '../rules/last-binding.ts';
import { guardGrant, guardPrincipal } from '../rules/lock-out.ts';
import { checkReach } from '../rules/tenancy.ts';
import { AstraRoleBinding, expiryOf } from '../schemas/binding.ts';
import type { AccountView } from '../session.ts';
import { isSameGrant, NO_ACCESS } from './grant.ts';
import { isParked, PARKED_LABEL, Parked } from './labels.ts';
import { type AstraStep, changeStep, deleteStep } from './steps.ts';
import type { ObservedUser, UserInput, UserPlan, UserStep } from './user-input.ts';

// What becomes of a user whose last binding was parked.

export const parkedBindingOf = ({ session }: AccountView, user: ObservedUser): CheckedBinding | undefined =>
  user.fresh ? user.parked : session.inventory.bindingsOf(user.id).find(isParked);

/** A resource's binding has come to stand beside the parked one, as when two clusters write at once. */
export const isSuperseded = ({ session }: AccountView, parked: Binding): boolean =>
  session.inventory.bindingsOf(parked.principalID).some((other) => other.owner && !isParked(other));

export const isDoomed = (parked: Binding): boolean => labelOf(parked, PARKED_LABEL) === Parked.untilDeleted;

/** A parked binding grants nothing, and goes when it is superseded. */
export function repairParking(view: AccountView, parked: CheckedBinding | undefined): AstraStep[] {
  if (!parked) return [];
  if (isSuperseded(view, parked) && !parked.isLast && !parked.doubt) return [deleteUnlessLast(view, parked)];
  if (isSameGrant(parked, NO_ACCESS)) return [];
  const step = changeStep<Binding>(view, parked, NO_ACCESS, { action: 'Parked', effect: 'revoke' });
  return [guardGrant(view, parked, NO_ACCESS, step)];
}

/** A binding resource that wants this user, also through a resource that waits to take it over. */
function wantingBinding(input: UserInput) {
  const standIns = [input, ...input.rivals().filter(({ resource }) => isManaging(resource))];
  const referring = standIns.flatMap(({ key }) => input.named(AstraRoleBinding, key));
  return contenders({ expiresAt: expiryOf }, referring).find(({ spec }) => spec.userRef);
}

/** Set while a user that went with its last binding is not to be made again. */
export function stillRemoved(input: UserInput): Outcome | undefined {
  // A restore sets the generation back, so it alone does not show that the policy still stands.
  if (input.spec.lastBindingPolicy !== 'DeleteUser') return undefined;
  if (input.status.removedAtGeneration !== input.resource.metadata.generation || wantingBinding(input))
    return undefined;
  const message = 'Astra deleted the user with its last role binding, as lastBindingPolicy allows.';
  return { reason: 'RemovedWithLastBinding', message: `${message} Add a binding to make it again.` };
}

/** Under `DeleteUser`, the user goes with its parked binding unless another binding is declared in time. */
export function planLastBindingPolicy(input: UserInput, user: User, parked: CheckedBinding | undefined): UserPlan {
  const stays = { status: { removedAtGeneration: undefined } };
  if (!parked || !isDoomed(parked) || input.spec.lastBindingPolicy !== 'DeleteUser') return stays;
  const wanting = wantingBinding(input);
  // A binding that never got its object expires with no change in Astra, so nothing else would wake the user.
  if (wanting) return { ...stays, dueAt: expiryOf(wanting.resource) };
  const waitMs = hasWindow(input) ? endOfWindow(input, user, parked) - input.connection.time.earliest : 0;
  if (waitMs > 0) return { dueAt: Number.isFinite(waitMs) ? input.now + waitMs : undefined };
  if (parked.isLast === false || inDoubt(parked)) return {};
  return { steps: [guardPrincipal(input, user, 'delete', deleteWithBinding(input, user, parked))] };
}

function deleteWithBinding(input: UserInput, user: User, parked: CheckedBinding): UserStep {
  const step = deleteStep(input, parked, 'neutral');
  return {
    effect: 'neutral',
    change: { action: 'Deleted', what: `${nameOf(user)} with its last binding`, id: user.id },
    destroys: true,
    ends: true,
    guard: (io) => (parked.isLast ? checkReach(io, user) : unchecked()),
    intent: () => ({ removedAtGeneration: input.resource.metadata.generation }),
    async run(io) {
      await step.run(io);
      io.session.inventory.users.recordWrite(user.id, undefined);
    },
  };
}
