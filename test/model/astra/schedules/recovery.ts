import { labelsOf, principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import type { Clock } from '../../../support/schedules/clock.ts';
import { STALE_MS } from '../../../support/schedules/history.ts';
import { isDeleting, isForeign, manages, ownerLabelOf } from '../../../support/schedules/resources.ts';
import { RESYNC_MS } from '../../../support/schedules/world.ts';
import { DELETED_FROM_LABEL } from './cast.ts';
import { labelOn, RESOURCE_KINDS } from './changes.ts';
import {
  allOf,
  constraintsFor,
  inEffect,
  isParked,
  isProtectedUser,
  isWithin,
  mayAdopt,
  namespaceIn,
  naturalKey,
  principalOfBinding,
} from './facts.ts';
import { isGuarded, mayBeOperator } from './reasons.ts';

// What `recoveryWindow` promises.

const DELETED_AT = 'astra-operator.io/deleted-at';
const WINDOWS_MS = { '20s': 20_000, '720h': 720 * 3_600_000 };
/** Astra has no transactions, so a person's change this shortly before the operator's write gets past its check. */
const RACE_MS = 1000;

export const isRecordedAsDeleted = (object): boolean => object !== undefined && DELETED_FROM_LABEL in labelsOf(object);
const isEnabled = (user): boolean => user?.isEnabled === 'true';
const windowOf = ({ schedule }): number | undefined => WINDOWS_MS[schedule.recoveryWindow];

/** What has happened to deleted users, by the true clock and not by what the operator wrote on them. */
export class Recovery {
  /** The resources that a revert brings back. */
  pruned = [];
  readonly disabledSince = new Map<string, number>();
  /** Users that were deleted, and have not been enabled since. */
  readonly shutOut = new Set<string>();

  constructor(private readonly clock: Clock) {}

  note({ kind, id, after }): void {
    if (kind !== 'user' || !after) return;
    if (isEnabled(after)) {
      this.disabledSince.delete(id);
      this.shutOut.delete(id);
      return;
    }
    if (!this.disabledSince.has(id)) this.disabledSince.set(id, this.clock.now);
    if (isRecordedAsDeleted(after)) this.shutOut.add(id);
  }
}

/** What may be wrong with a change that the operator has just made. */
export const RECOVERY_RULES = {
  always: {
    'A deleted user was enabled': ({ schedule }, { kind, before, after }) =>
      kind === 'user' &&
      schedule.recoveryWindow &&
      isRecordedAsDeleted(before) &&
      !isEnabled(before) &&
      isEnabled(after),
    'A deleted user or group was revived unasked': isRevivedUnasked,
  },
  withinModel: {
    'A user was destroyed inside its window': isDestroyedEarly,
    'A deletion was recorded unasked': isRecordedUnasked,
    'A deleted user was left enabled': isLeftEnabled,
    'A revival gave what git does not declare': revivesUndeclared,
  },
};

const recentHolders = ({ history, changes }, { kind, id }) =>
  history.recent(RESOURCE_KINDS[kind]).filter((it) => manages(it) && ownerLabelOf(it) === changes.ownerLabels.get(id));

const recordsDeletion = ({ before, after }) => isRecordedAsDeleted(after) && !isRecordedAsDeleted(before);

function isRecordedUnasked(world, change) {
  if (!recordsDeletion(change)) return false;
  const isAsking = (it) => isDeleting(it) && it.spec.deletionPolicy !== 'Retain';
  return windowOf(world) === undefined || !recentHolders(world, change).some(isAsking);
}

/** Only the lock-out guard may put off the disabling. Whether it was right to is checked at rest. */
function isLeftEnabled(world, change) {
  const { kind, id, after } = change;
  if (kind !== 'user' || !recordsDeletion(change) || !isEnabled(after) || isProtectedUser(after)) return false;
  if (world.changes.wasTouchedByHand(() => true, RACE_MS)) return false;
  const hadToken = world.clock.now - world.changes.lostTokenAt.get(id) <= STALE_MS + world.history.slackMs;
  if (mayBeOperator(world, after) || mayBeOperator(world, after, hadToken)) return false;
  return !world.astra.bindings.of(id).some(({ role }) => role === 'owner');
}

function isDestroyedEarly(world, change) {
  const { kind, id, action, before } = change;
  if (kind !== 'user' || action !== 'delete' || windowOf(world) === undefined) return false;
  if (recentHolders(world, change).some((it) => isDeleting(it) && it.spec.deletionPolicy === 'Purge')) return false;
  const isDuplicate = (other) => other.id !== id && labelOn(other) === labelOn(before);
  if (!isRecordedAsDeleted(before) && labelOn(before) && allOf(world, 'AstraUser').some(isDuplicate)) return false;
  if (world.changes.wasTouchedByHand((it) => it.id === id, RACE_MS)) return false;
  return !(world.clock.now - world.recovery.disabledSince.get(id) >= windowOf(world));
}

/** The resource must have its key, and be in the namespace that deleted it or in one that may adopt. */
function isRevivedUnasked(world, { kind, id, before, after }) {
  if (kind === 'roleBinding' || !after || !isRecordedAsDeleted(before) || isRecordedAsDeleted(after)) return false;
  const isRekeyed = world.changes.wasTouchedByHand((it) => it.id === id, RACE_MS);
  return !world.history
    .recent(RESOURCE_KINDS[kind])
    .filter((it) => manages(it) && ownerLabelOf(it) === labelOn(after))
    .filter(({ spec }) => isRekeyed || naturalKey(spec) === naturalKey(before))
    .some((it) => it.metadata.namespace === namespaceIn(labelOn(before)) || mayAdopt(it));
}

/** A binding that a resource of this cluster made. What a person or another cluster made is only reported. */
const isFromGit = (binding) => labelOn(binding) !== undefined && !isForeign(labelOn(binding)) && !isParked(binding);

function revivesUndeclared(world, { kind, id, after }) {
  if (kind !== 'user' || !isEnabled(after) || !world.recovery.shutOut.has(id)) return false;
  // Without its labels it is a disabled user like any other, and is adopted.
  const isUnlabelling = (it) => it.id === id && !labelOn(it.after);
  if (world.changes.wasTouchedByHand(isUnlabelling, world.clock.now - world.recovery.disabledSince.get(id)))
    return false;
  const isDeclared = (binding) =>
    world.history
      .recent('AstraRoleBinding')
      .filter((it) => ownerLabelOf(it) === labelOn(binding) && !isDeleting(it))
      .some((it) => !manages(it) || isWithin(inEffect(world, binding), it.spec.role, constraintsFor(world, it)));
  const mayBeUnseen = (binding) => world.changes.wasTouchedByHand((it) => it.id === binding.id, RESYNC_MS + STALE_MS);
  return world.astra.bindings.of(id).some((it) => isFromGit(it) && !isDeclared(it) && !mayBeUnseen(it));
}

/** A binding whose resource is gone, of a user that is being revived. */
export const isLeftOver = (world, { kind, before }): boolean =>
  kind === 'roleBinding' && isFromGit(before) && world.recovery.shutOut.has(principalOf(before));

/** Of a stamp such as `20270131T000000Z`. */
const timeIn = (stamp = '') => Date.parse(stamp.replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));

/** Whether the window that began with `record` ends before the checks at rest do. A clock that is off may prolong it. */
function isDueSoon(world, user, record): boolean {
  const start = Math.max(timeIn(labelsOf(record)[DELETED_AT]), Date.parse(user.metadata.modificationTimestamp));
  return start + windowOf(world) < Math.min(world.clock.now, world.clock.operatorNow) + 2 * RESYNC_MS;
}

const isWanted = ({ history }, kind, object) =>
  history.resources(kind).some((it) => manages(it) && naturalKey(it.spec) === naturalKey(object));

/** The recorded deletions that the operator has yet to carry out, though nothing is in their way. */
export function unsettledDeletions(world): string[] {
  if (windowOf(world) === undefined) return [];
  const deleted = (kind) => allOf(world, kind).filter(isRecordedAsDeleted);
  const isFree = (principal) => !isGuarded(world, principal, world.astra.bindings.of(principal.id));
  const users = deleted('AstraUser').filter(isFree);
  const isDoomed = (binding) => {
    const user = world.astra.users.get(binding.userID);
    const holder = user && world.history.resources('AstraUser').find((it) => ownerLabelOf(it) === labelOn(user));
    const isWaiting = holder?.spec.lastBindingPolicy === 'DeleteUser' && isParked(binding);
    const isRecent = (it) => world.clock.now - lastChangeOf(it) < 5 * RESYNC_MS;
    return isWaiting && isDueSoon(world, user, binding) && [user, binding].some(isRecent);
  };
  const pending = {
    'A deleted user stays enabled': users.filter(isEnabled),
    'A deleted user outlives its window': users.filter(
      (it) => isDueSoon(world, it, it) && !isWanted(world, 'AstraUser', it),
    ),
    'A deleted group remains': deleted('AstraGroup').filter(isFree),
    'A deleted binding remains': deleted('AstraRoleBinding').filter(
      (it) => !isGuarded(world, principalOfBinding(world, it), [it]),
    ),
    'The window of a user with no binding is about to end': allOf(world, 'AstraRoleBinding').filter(isDoomed),
  };
  return Object.entries(pending).flatMap(([flaw, objects]) => objects.map(({ id }) => `${flaw}: ${id}`));
}

const lastChangeOf = ({ metadata }) => Date.parse(metadata.modificationTimestamp);
