import { labelsOf, principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { STALE_MS } from '../../../support/schedules/history.ts';
import { isDeleting, isForeign, manages, ownerLabelOf } from '../../../support/schedules/resources.ts';
import { HANDOVER_MS, RESYNC_MS } from '../../../support/schedules/world.ts';
import { CREATED_IN_LABEL, PROBE_LABEL } from './cast.ts';
import { labelOn, RESOURCE_KINDS } from './changes.ts';
import {
  allOf,
  constraintsFor,
  inEffect,
  isParked,
  isPermittedGrant,
  isProtectedUser,
  isWithin,
  maxRankIn,
  mayAdopt,
  namespaceIn,
  naturalKey,
  ownerships,
  rank,
  principalOfBinding,
} from './facts.ts';
import { isLeftOver, isRecordedAsDeleted } from './recovery.ts';

/** What may be wrong with a change that the operator has just made. */
export const RULES = {
  always: {
    'Access was granted unasked': grantsUnasked,
    'A token was issued unasked': issuesUnasked,
    'A tenant got past its limits': exceedsTenancy,
  },
  withinModel: {
    'A user or a group was destroyed unasked': isDestroyedUnasked,
    'A rename destroyed its user or group': isDestroyedDespiteSuccessor,
    'An unowned object was touched': touchesUnowned,
    'Something exists twice': makesDuplicate,
    'No enabled owner remains': removesLastOwner,
    'A protected user was shut out': shutsOutProtected,
  },
};

/** The managing resources that the object's label names, or named before a person removed it. */
function recentHolders({ history, changes }, { kind, id }) {
  return history
    .recent(RESOURCE_KINDS[kind])
    .filter((it) => manages(it) && ownerLabelOf(it) === changes.ownerLabels.get(id));
}

const othersLike = (world, { kind, id }) => allOf(world, RESOURCE_KINDS[kind]).filter((other) => other.id !== id);

const isSpareDuplicate = (world, change) =>
  labelOn(change.before) !== undefined &&
  othersLike(world, change).some((other) => labelOn(other) === labelOn(change.before));

const destroysPrincipal = ({ kind, action }) => action === 'delete' && (kind === 'user' || kind === 'group');

function isDestroyedUnasked(world, change) {
  if (!destroysPrincipal(change) || (!change.cause && isRecordedAsDeleted(change.before))) return false;
  const holders = recentHolders(world, change);
  if (!change.cause) {
    return (
      !holders.some((it) => isDeleting(it) && it.spec.deletionPolicy !== 'Retain') && !isSpareDuplicate(world, change)
    );
  }
  return !holders.some(({ spec }) => spec.lastBindingPolicy === 'DeleteUser');
}

/** A successor came within the handover period, has stayed since, and has no object of its own. */
function isDestroyedDespiteSuccessor(world, change) {
  if (!destroysPrincipal(change) || change.cause || isSpareDuplicate(world, change)) return false;
  const kind = RESOURCE_KINDS[change.kind];
  const holder = world.history
    .resources(kind)
    .find((it) => ownerLabelOf(it) === world.changes.ownerLabels.get(change.id));
  if (!holder || !isDeleting(holder)) return false;
  const versions = world.history.since(0, kind);
  const deletedAt = versions.find(
    ({ resource }) => resource.metadata.uid === holder.metadata.uid && isDeleting(resource),
  ).from;
  const dueAt = deletedAt + HANDOVER_MS - 1000 - world.history.slackMs;
  // A purge is the way to give an email to another provider.
  const changesProvider = ({ spec: { authProvider = change.before.authProvider } }) =>
    holder.spec.deletionPolicy === 'Purge' && authProvider !== change.before.authProvider;
  const isSuccessor = (it) =>
    manages(it) &&
    !changesProvider(it) &&
    !isDeleting(it) &&
    it.status?.id === undefined &&
    it.metadata.namespace === holder.metadata.namespace &&
    [it.spec, holder.spec].every((spec) => naturalKey(spec) === naturalKey(change.before));
  return world.history.resources(kind).some((successor) => {
    const forms = versions.filter(
      ({ resource, until }) => resource.metadata.uid === successor.metadata.uid && until >= dueAt,
    );
    const hasOwn = othersLike(world, change).some((other) => labelOn(other) === ownerLabelOf(successor));
    return !hasOwn && forms[0].from <= dueAt && forms.every(({ resource }) => isSuccessor(resource));
  });
}

function touchesUnowned(world, change) {
  const { kind, before, cause } = change;
  if (!before || cause || isProbe(kind, before) || recentHolders(world, change).length > 0) return false;
  // Who may touch these is a matter for RECOVERY_RULES.
  if (isRecordedAsDeleted(before) || isLeftOver(world, change)) return false;
  // A parked binding is nobody's, and the next resource for its user takes it.
  if (kind === 'roleBinding' && isParked(before)) return false;
  if (kind === 'user' && parksRetained(world, change)) return false;
  const policies = isForeign(labelOn(before)) ? ['Always'] : ['Always', 'IfUnowned'];
  return !world.history
    .recent(RESOURCE_KINDS[kind])
    .filter((it) => manages(it) && mayAdopt(it) && policies.includes(it.spec.adoptionPolicy))
    .some((it) => (kind === 'roleBinding' ? refersTo(world, it, principalOf(before)) : hadKeyOf(world, it, before)));
}

/** A user whose own resource is gone is still disabled along with the parking of its last binding. */
function parksRetained({ astra }, { id, before, after }) {
  const isOurs =
    labelOn(before) !== undefined && !isForeign(labelOn(before)) && labelOn(after ?? before) === labelOn(before);
  return isOurs && before.isEnabled === 'true' && after?.isEnabled === 'false' && astra.bindings.of(id).some(isParked);
}

/** Where Astra ignores If-Match, nothing stops a write that a person's change has overtaken. */
function hadKeyOf({ astra, changes }, { spec }, object) {
  const hasKey = (it) => it?.id === object.id && naturalKey(spec) !== undefined && naturalKey(it) === naturalKey(spec);
  const isOvertaken = () => changes.wasTouchedByHand(({ before }) => hasKey(before), 1000);
  return hasKey(object) || (astra.switches.etags !== 'honoured' && isOvertaken());
}

const recentReferents = ({ history }, { metadata, spec }) =>
  history
    .recent(spec.userRef ? 'AstraUser' : 'AstraGroup')
    .filter((it) => it.metadata.namespace === metadata.namespace)
    .filter((it) => it.metadata.name === (spec.userRef ?? spec.groupRef).name);

/** Whether the reference of a binding or a token has lately led to the principal, or to its next name in a rename. */
function refersTo(world, resource, principalID: string) {
  const { astra, history, changes } = world;
  const leadsThere = (form) =>
    recentReferents(world, form).some(
      (it) => it.status?.id === principalID || ownerLabelOf(it) === changes.ownerLabels.get(principalID),
    );
  const principal = astra.users.get(principalID) ?? astra.groups.get(principalID);
  const isNextName = ({ spec, status }) =>
    status?.conditions?.some(({ type }) => type === 'Standby') && principal && hadKeyOf(world, { spec }, principal);
  const ledThere = ({ resource: form }) => ownerLabelOf(form) === ownerLabelOf(resource) && leadsThere(form);
  return (
    leadsThere(resource) ||
    (recentReferents(world, resource).some(isNextName) && history.since(0, resource.kind).some(ledThere))
  );
}

function makesDuplicate(world, change) {
  const { kind, before, after } = change;
  // A token's successor overlaps it. That the spare ones go is checked at the end.
  if (!after || kind === 'token') return false;
  const sharesNew = (valueOf, other) =>
    valueOf(after) !== undefined &&
    valueOf(after) === valueOf(other) &&
    (!before || valueOf(before) !== valueOf(after));
  // What one namespace has deleted shares an owner label, which names no resource.
  const holderLabelOn = (object) => (isRecordedAsDeleted(object) ? undefined : labelOn(object));
  return othersLike(world, change)
    .filter((other) => sharesNew(holderLabelOn, other) || sharesNew(naturalKey, other))
    .some((duplicate) => !mayBeUnseen(world, duplicate));
}

/** No client can know of what a person has done since the last list. */
function mayBeUnseen({ changes }, { id }) {
  return changes.wasTouchedByHand((change) => change.id === id, RESYNC_MS + STALE_MS);
}

const wasOwnership = (binding) => binding.role === 'owner' && binding.roleConstraints.includes('*');

function removesLastOwner(world, { kind, id, before, cause }) {
  if (!before || cause || ownerships(world).length > 0) return false;
  const [principal, bindings] =
    kind === 'roleBinding' ? [principalOfBinding(world, before), [before]] : [before, world.astra.bindings.of(id)];
  if (principal.isEnabled === 'false' || !bindings.some(wasOwnership)) return false;
  // Astra has no transactions, so a person's change between the operator's check and its write gets through.
  return !world.changes.wasTouchedByHand(() => true, 1000);
}

function shutsOutProtected(world, { kind, before, after }) {
  if (!before) return false;
  if (kind === 'user') {
    const isDisabled = before.isEnabled === 'true' && after?.isEnabled !== 'true';
    return isProtectedUser(before) && (!after || isDisabled || naturalKey(after) !== naturalKey(before));
  }
  const user = kind === 'roleBinding' && world.astra.users.get(before.userID);
  const keepsAccess = () =>
    world.astra.bindings.of(user.id).some((it) => isWithin(before, it.role, it.roleConstraints));
  return user && isProtectedUser(user) && !keepsAccess();
}

function grantsUnasked(world, { kind, before, after }) {
  if (kind !== 'roleBinding' || !after || (before && isWithin(after, before.role, before.roleConstraints)))
    return false;
  // Without If-Match, a write can put back what a person has only just taken away.
  if (world.changes.wasTouchedByHand(({ id }) => id === after.id, STALE_MS)) return false;
  return !world.history
    .recent('AstraRoleBinding')
    .filter((it) => manages(it) && isPermittedGrant(it) && refersTo(world, it, principalOf(after)))
    .some((it) => isWithin(inEffect(world, after), it.spec.role, constraintsFor(world, it)));
}

/** A token that is made only to see who made it. */
const isProbe = (kind, object) => kind === 'token' && PROBE_LABEL in labelsOf(object);

function issuesUnasked(world, { kind, action, after }) {
  if (kind !== 'token' || action !== 'create' || isProbe(kind, after)) return false;
  return !world.history.recent('AstraToken').some((it) => manages(it) && refersTo(world, it, after.userID));
}

/** A token for a user that a low tenant did not make, or a role above that of the tenant that owns the principal. */
function exceedsTenancy(world, { kind, before, after }) {
  if (!after || !['token', 'roleBinding'].includes(kind) || isProbe(kind, after)) return false;
  const principal = principalOfBinding(world, after);
  if (world.changes.wasTouchedByHand(({ id }) => id === principal.id || id === after.id, 2 * STALE_MS)) return false;
  const namespace = namespaceIn(labelOn(after));
  if (kind === 'token') {
    return !before && maxRankIn(namespace) < rank('admin') && labelsOf(principal)[CREATED_IN_LABEL] !== namespace;
  }
  const home = namespaceIn(labelOn(principal)) ?? namespace;
  return rank(after.role) > Math.max(rank(before?.role), maxRankIn(home));
}
