import {
  isDestroyedUnasked,
  isTenant,
  isUnowned,
  RACE_MS,
  recentlyAsking,
  recentOwners,
} from '../../../support/schedules/ownership.ts';
import { isDeleting, manages } from '../../../support/schedules/resources.ts';
import { ENTITIES, isLimit, KEY, POLICY, ROLE, SESSION, USER } from './cast.ts';
import { grantsIn, isOperators, mayLimit, referenceIn, subjectOf, wantedBy, without } from './facts.ts';
import { isKept, isPurgedEarly, switchesLogin } from './recovery.ts';

const onEntities = (rule) => (world, change) => ENTITIES.includes(change.kind) && rule(world, change);

function grantsUnasked(world, { before, after }) {
  if (!after) return false;
  const asking = recentlyAsking(world, after);
  const isAsked = (isMatch) => asking.some(isMatch);
  return (
    without(after.grants, before?.grants).some((grant) => !isAsked((it) => grantsIn(it).includes(grant))) ||
    (after.allows !== before?.allows && !isAsked(({ spec }) => spec.document.Statement[0].Action === after.allows)) ||
    (after.login && !before?.login && !isAsked(({ spec }) => spec.login?.enabled)) ||
    (switchesLogin(after, before) && !isAsked(({ spec }) => spec.login?.enabled !== false))
  );
}

/** The forms of the users or roles that a managing key or session has lately referred to. */
const recentReferents = ({ history }, kind: string, isMatch) =>
  history
    .recent(kind)
    .filter((it) => manages(it) && isTenant(it) && isMatch(it))
    .flatMap((it) => {
      const [referredKind, name] = referenceIn(it);
      return history
        .recent(referredKind)
        .filter(({ metadata }) => metadata.name === name && metadata.namespace === it.metadata.namespace);
    });

/** A revival switches on what the deletion switched off. */
function isResumed(world, { id, user }): boolean {
  const owner = world.objects(USER).find(({ name }) => name === user);
  return world.keysDisabled.has(id) && owner?.record !== undefined && recentlyAsking(world, owner).length > 0;
}

function issuesUnasked(world, { kind, before, after }) {
  if (!after || ![KEY, SESSION].includes(kind) || (before && (!after.isActive || isResumed(world, after))))
    return false;
  const referents = recentReferents(world, kind, ({ spec }) => !before || spec.active);
  return !referents.some(({ spec }) => spec.name === (after.user ?? after.role));
}

const madeByOperator = (world, { id, grants }) => grants.filter((grant) => world.grantsMade.has(`${id} ${grant}`));
const hasLimitsOf = (resource, { grants }) => without(grantsIn(resource).filter(isLimit), grants).length === 0;

/** An Allow is attached, or a Deny detached, and the result is more than any recent form of the spec asks for. */
function outrunsLimit(world, { before, after }) {
  if (!before?.grants || !after) return false;
  const added = without(after.grants, before.grants).filter((grant) => !mayLimit(world, grant));
  const isLifted = without(before.grants, after.grants).some(isLimit);
  const atStake = isLifted ? madeByOperator(world, after).filter((grant) => !mayLimit(world, grant)) : added;
  const isAskedBy = (it) =>
    hasLimitsOf(it, after) && without(atStake, isLifted ? wantedBy(it) : grantsIn(it)).length === 0;
  return atStake.length > 0 && !recentlyAsking(world, after).some(isAskedBy);
}

function issuesUnlimitedSession(world, { kind, before, after }) {
  const role = kind === SESSION && !before && world.objects(ROLE).find(({ name }) => name === after.role);
  if (!role || role.grants.some(isLimit) || madeByOperator(world, role).length === 0) return false;
  const observers = world.history.recent(ROLE).filter((it) => !manages(it));
  return observers.length === 0 && !recentlyAsking(world, role).some((it) => hasLimitsOf(it, role));
}

/** Deleting a group or a policy takes it from those that hold it. */
function isBeingDeleted(world, subject) {
  const object = subject && world.objects(subject.kind).find(({ name }) => name === subject.name);
  const isDoomed = (it) => isDeleting(it) && it.spec.deletionPolicy !== 'Retain';
  return object && (isKept(object) || recentOwners(world, object).some(isDoomed));
}

const takenAlone = (world, { before, after }) =>
  without(before?.grants, after?.grants).filter((grant) => !isBeingDeleted(world, subjectOf(grant)));

function touchesUnowned(world, change) {
  const { id, before, after } = change;
  const isEmptying = without(before?.grants, after?.grants).length > takenAlone(world, change).length;
  return before && !isEmptying && !isKept(before) && isUnowned(world, before) && !world.wasTouchedByHand(id, RACE_MS);
}

/** One that no spec for this principal has ever listed. */
function takesOthersGrant(world, change) {
  const { kind, name } = change;
  if (kind === POLICY || !change.after || isBeingDeleted(world, change)) return false;
  const forms = world.history.since(0, kind).filter(({ resource }) => resource.spec.name === name);
  return (
    without(
      takenAlone(world, change),
      forms.flatMap(({ resource }) => grantsIn(resource)),
    ).length > 0
  );
}

const touchesOthersKey = (world, { kind, id, before, after }) =>
  kind === KEY &&
  before &&
  !world.keysMade.has(id) &&
  !(after?.isActive && isResumed(world, after)) &&
  !isBeingDeleted(world, { kind: USER, name: before.user });

/** A lost reply may leave a key that nobody holds. It must go before another is made, or it takes the spare slot. */
function makesDuplicateKey(world, { kind, before, after }) {
  if (kind !== KEY || before) return false;
  const isUnheard = ({ id, user }) => id !== after.id && user === after.user && world.isUnrecordedKey(id);
  const askers = world.history.recent(KEY).map(({ metadata }) => metadata.uid);
  return new Set(askers).size === 1 && world.objects(KEY).some(isUnheard);
}

/** What may be wrong with a change that the operator has just made. RAM itself refuses a second entity of a name. */
export const RULES = {
  always: {
    'Access was granted unasked': onEntities(grantsUnasked),
    'A credential was issued or enabled unasked': issuesUnasked,
    'A grant went without its limit': onEntities(outrunsLimit),
    'A session was issued for a role that lacks its limit': issuesUnlimitedSession,
  },
  withinModel: {
    'An unowned object was touched': onEntities(touchesUnowned),
    'An object was destroyed unasked': onEntities((world, change) =>
      (change.kind === USER && world.schedule.windowMs ? isPurgedEarly : isDestroyedUnasked)(world, change),
    ),
    "Someone else's grant was taken": onEntities(takesOthersGrant),
    "Someone else's key was touched": touchesOthersKey,
    'A key exists twice': makesDuplicateKey,
    "The operator's own access was changed": (world, { kind, id, before }) =>
      before && isOperators(before) && (kind !== KEY || id === world.ram.operator.accessKeyId),
  },
};
