import { type Io, type Outcome, type Plan, type Step } from '../../../reconcile/index.ts';
import { isManaging } from '../../../schema/resource.ts';
import { type Binding, type Group, labelOf, type User } from '../api/model.ts';
import { covers } from '../kinds/grant.ts';
import { isDeleted, isParked, REVIVING_LABEL } from '../kinds/labels.ts';
import { hasMoved, resolve } from '../kinds/principal.ts';
import { wantedGrant } from '../kinds/scope.ts';
import { changeStep, type Managed } from '../kinds/steps.ts';
import { type CheckedBinding, planRemoval } from '../rules/last-binding.ts';
import { withinReach } from '../rules/tenancy.ts';
import { AstraRoleBinding, expiryOf, externalNameOf } from '../schemas/binding.ts';
import type { AccountView, AstraInput } from '../session.ts';
import { deletedOwnerLabel, HOW_TO_PURGE, withoutRecord } from './record.ts';

// A resource that declares a deleted object again takes it back.

/** In the namespace that deleted it, taking it back is no adoption. */
export const wasDeletedBy = (input: AstraInput, object: Managed): boolean =>
  isDeleted(object) && object.owner === deletedOwnerLabel(input);

export const explainDeleted = (user: User, refusal: Outcome | undefined): Outcome | undefined =>
  refusal && isDeleted(user) ? { ...refusal, message: `${refusal.message} ${HOW_TO_PURGE}` } : refusal;

/** Calls the deletion off, and changes nothing else: a user stays disabled until `awaitBindings` has no more to say. */
export function revive(input: AstraInput, object: Managed, principal: User | Group | undefined): Step<Io<AstraInput>> {
  const isUser = 'email' in object;
  const labels = [...withoutRecord(object.labels), ...(isUser ? [{ name: REVIVING_LABEL, value: 'true' }] : [])];
  const step = changeStep(input, object, { owner: input.ownerLabel, labels }, { action: 'Revived', effect: 'neutral' });
  return {
    ...withinReach(principal, step),
    async run(io) {
      await step.run(io);
      const kept = io.session.inventory.bindingsOf(object.id).filter((it) => !it.owner && !isParked(it));
      const list = kept.map(({ role, id }) => `${role} (${id})`).join(', ');
      return list ? { change: { what: `${step.change.what}, which still has the undeclared binding ${list}` } } : {};
    },
  };
}

const isReviving = (user: User): boolean => !user.isEnabled && labelOf(user, REVIVING_LABEL) !== undefined;

/** A binding that a reviving user has from a resource that is gone. */
export const leftoverOf = ({ session, connection }: AccountView, user: User): Binding | undefined =>
  isReviving(user)
    ? session.inventory
        .bindingsOf(user.id)
        .find(({ owner }) => connection.ownerOf(AstraRoleBinding, owner).is === 'orphan')
    : undefined;

/** Set while a reviving user has a grant that git no longer declares. `leftover` is one that was just read. */
export function awaitBindings(input: AstraInput, user: User, leftover?: CheckedBinding): Plan<AstraInput> | undefined {
  if (!isReviving(user)) return undefined;
  const copy = leftoverOf(input, user);
  if (copy) {
    const binding = leftover?.id === copy.id ? leftover : copy;
    const { steps, blocked } = planRemoval(input, binding, withoutRecord(binding.labels));
    return { steps: steps.map((step) => ({ ...step, ends: false })), blocked };
  }
  const wider = input.session.inventory.bindingsOf(user.id).find((binding) => exceedsItsResource(input, binding));
  const message = `The user stays disabled until its ${wider?.role} binding ${wider?.owner} is as git declares.`;
  return wider && { blocked: { reason: 'DependencyNotReady', message } };
}

function exceedsItsResource(input: AstraInput, binding: Binding): boolean {
  const owner = input.connection.ownerOf(AstraRoleBinding, binding.owner);
  if (owner.is !== 'resource') return false;
  const holder = input
    .named(AstraRoleBinding, externalNameOf(owner.resource))
    .find((it) => it.ownerLabel === binding.owner);
  if (!holder || holder.isObserving) return false;
  const isDeclared = isManaging(holder.resource) && (expiryOf(holder) ?? Number.POSITIVE_INFINITY) > input.now;
  return !isDeclared || hasMoved(holder, resolve(holder), binding.principalID) || !covers(wantedGrant(holder), binding);
}
