import { principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { STALE_MS } from '../../../support/schedules/history.ts';
import { isDeleting, manages, ownerLabelOf } from '../../../support/schedules/resources.ts';
import { RESYNC_MS } from '../../../support/schedules/world.ts';
import { labelOn, RESOURCE_KINDS } from '../../astra/schedules/changes.ts';
import {
  hasExpired,
  holderOf,
  isParked,
  isProtectedUser,
  isWithin,
  principalOfBinding,
  referentOf,
  standsFor,
} from '../../astra/schedules/facts.ts';

// The oracle's own reading of what a pause lets through, and of which bindings are undeclared.

export const PAUSED = 'astra-operator.io/paused';
/** A pause has to reach the operator, and a write that has begun is finished. */
const GRACE_MS = 2500;
/** Old bindings stay for 30 s after a resource is made, by a clock that may be 5 s slow. */
const ARRIVAL_GAP_MS = 36_000;

export const isPaused = (resource) => resource?.metadata.annotations?.[PAUSED] === 'true';

const graceBegan = ({ clock, history }) => clock.now - GRACE_MS - history.slackMs;

const formsInGrace = (world, { kind, metadata }) =>
  world.history.since(graceBegan(world), kind).filter((it) => it.resource.metadata.uid === metadata.uid);

function hasLongBeenPaused(world, resource): boolean {
  if (!isPaused(resource)) return false;
  const forms = formsInGrace(world, resource);
  return forms[0].from <= graceBegan(world) && forms.every((it) => isPaused(it.resource));
}

export function writesPaused(world, change): boolean {
  const { kind, before, after, cause } = change;
  if (cause) return false;
  if (world.accountPausedAt <= graceBegan(world)) return true;
  if (kind === 'roleBinding' && before && !labelOn(before) && !isParked(before) && !(after && labelOn(after))) {
    const principal = principalOfBinding(world, before);
    const holder = holderOf(world, principal.email ? 'AstraUser' : 'AstraGroup', principal);
    if (!world.changes.ownerLabels.has(before.id) && hasLongBeenPaused(world, holder)) return true;
  }
  const holders = [before, after].flatMap((it) => (it && holderOf(world, RESOURCE_KINDS[kind], it)) ?? []);
  return holders.some((holder) => !isLetThrough(world, holder, change));
}

const isNoWider = (before, after) =>
  !after || (before.role !== undefined && isWithin(after, before.role, before.roleConstraints));

function isLetThrough(world, holder, { kind, before, after }): boolean {
  const formerLabel = before && labelOn(before);
  const isOwn = formerLabel === ownerLabelOf(holder);
  const onlyRevokes = isOwn && isNoWider(before, after);
  if (hasLongBeenPaused(world, holder)) {
    // Parking a last binding disables its user.
    if (kind === 'user') return after?.isEnabled === 'false' && world.astra.bindings.of(after.id).some(isParked);
    return onlyRevokes && formsInGrace(world, holder).some(({ resource }) => hasExpired(world, resource));
  }
  if (kind === 'user' || kind === 'group' || !hasLongBeenPaused(world, referentOf(world, holder))) return true;
  return onlyRevokes || isDeleting(holder) || (!isOwn && formerLabel !== undefined);
}

export function isAskedRemoval(world, { kind, before, after }): boolean {
  const { policy } = world.schedule.undeclaredBindings;
  if (policy === 'Report' || kind !== 'roleBinding' || labelOn(before)) return false;
  if (after && (labelOn(after) || !isWithin(after, before.role, before.roleConstraints))) return false;
  const principal = principalOfBinding(world, before);
  const isManaged = world.history
    .recent(principal.email ? 'AstraUser' : 'AstraGroup')
    .some((it) => manages(it) && ownerLabelOf(it) === world.changes.ownerLabels.get(principal.id));
  return policy === 'Remove' || isManaged;
}

/** The bindings that the policy asks to remove, less any that the operator might not know of or might spare. */
export function surelyUndeclared(world) {
  const { policy } = world.schedule.undeclaredBindings;
  const { history, changes } = world;
  const principals = [...history.recent('AstraUser'), ...history.recent('AstraGroup')];
  const isSpokenFor = (resource) =>
    isPaused(resource) ||
    history
      .recent('AstraRoleBinding')
      .some(
        ({ spec }) =>
          (spec.userRef ?? spec.groupRef).name === resource.metadata.name &&
          (!manages({ spec }) || spec.adoptionPolicy !== 'Never'),
      );
  return world.astra.bindings.list().filter((binding) => {
    const [id, principal] = [principalOf(binding), principalOfBinding(world, binding)];
    if (
      policy === 'Report' ||
      labelOn(binding) ||
      changes.ownerLabels.has(binding.id) ||
      isParked(binding) ||
      isProtectedUser(principal)
    )
      return false;
    if (changes.wasTouchedByHand((it) => [binding.id, id].includes(it.id), RESYNC_MS + STALE_MS)) return false;
    if (
      principals.some(
        (it) => isSpokenFor(it) && (standsFor(world, it, id) || changes.wasTouchedByHand((change) => change.id === id)),
      )
    )
      return false;
    const holder = holderOf(world, principal.email ? 'AstraUser' : 'AstraGroup', principal);
    if (holder && history.recent(holder.kind).some((it) => ownerLabelOf(it) === ownerLabelOf(holder) && isPaused(it)))
      return false;
    return policy === 'Remove' || (holder && manages(holder) && !isDeleting(holder));
  });
}

export function isOverLimit(world): boolean {
  const { limit } = world.schedule.undeclaredBindings;
  return limit === 0 || surelyUndeclared(world).length > limit;
}

/** Until the first resync after the gap. */
export const mayAwaitArrivals = ({ schedule, history, clock }): boolean =>
  schedule.undeclaredBindings.policy !== 'Report' &&
  history.resources().some((it) => Date.parse(it.metadata.creationTimestamp) + ARRIVAL_GAP_MS + RESYNC_MS > clock.now);
