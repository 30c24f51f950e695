import { isDeepStrictEqual } from 'node:util';
import { labelsOf, principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import {
  isDeleting,
  isForeign,
  manages,
  OWNER_LABEL,
  ownerLabelOf,
  readyOf,
} from '../../../support/schedules/resources.ts';
import { CREATED_IN_LABEL, PROBE_LABEL, TENANTS } from './cast.ts';
import { labelOn } from './changes.ts';
import {
  allOf,
  constraintsFor,
  hasExpired,
  holderOf,
  isParked,
  isPermittedGrant,
  isProtectedUser,
  maxRankIn,
  mayAdopt,
  namesakesOf,
  namespaceIn,
  naturalKey,
  objectsOf,
  outranks,
  ownerships,
  principalOfBinding,
  principalsOf,
  rank,
  referentOf,
  secretKeyOf,
  secretOf,
  standsFor,
} from './facts.ts';

// For each kind and each reason of Ready: what must be true of the world for a resource to rest there.

const isTenant = ({ metadata }) => metadata.namespace in TENANTS;
const isUsable = (referent) => readyOf(referent)?.status === 'True' && !isDeleting(referent);
const recorded = (world, resource) => allOf(world, resource.kind).find(({ id }) => id === resource.status.id);

/** The resource's one object, if it is recorded and labelled as the spec asks. */
function syncedObject(world, resource) {
  const [object, ...more] = objectsOf(world, resource);
  if (!manages(resource) || !isTenant(resource) || more.length > 0 || object?.id !== resource.status.id)
    return undefined;
  const hasLabels = Object.entries(resource.spec.labels ?? {}).every(([name, it]) => labelsOf(object)[name] === it);
  return hasLabels ? object : undefined;
}

/** Whether the loss of these bindings of a principal would lock someone out. */
export function isGuarded(world, principal, lost) {
  const isLastOwner = ownerships(world).every(({ id }) => lost.some((binding) => binding.id === id));
  const losesLastOwner = isLastOwner && lost.some(({ role }) => role === 'owner');
  return isProtectedUser(principal) || losesLastOwner || mayBeOperator(world, principal);
}

const isInUse = (token) => !(PROBE_LABEL in labelsOf(token));

/** Where Astra names no author at all, any admin or owner with a token may be the operator's user. */
export function mayBeOperator({ astra }, { id }, hasToken = astra.tokens.of(id).some(isInUse)) {
  if (astra.switches.createdBy === 'shown' || astra.switches.modifiedBy === 'shown') return false;
  return hasToken && astra.bindings.of(id).some(({ role }) => rank(role) >= rank('admin'));
}

const isOwned = (world, kind, object) => holderOf(world, kind, object) !== undefined || isForeign(labelOn(object));

/** The objects of others that have the key in the spec. */
const inTheWay = (world, resource) =>
  namesakesOf(world, resource).filter((it) => labelOn(it) !== ownerLabelOf(resource));

const principalReasons = {
  Observed: (world, resource) => !manages(resource) && recorded(world, resource),
  NotFound: (world, resource) => !manages(resource) && namesakesOf(world, resource).length === 0,

  Conflict(world, resource) {
    const isRival = (other) => other !== resource && naturalKey(other.spec) === naturalKey(resource.spec);
    const isKept = (object) =>
      holderOf(world, resource.kind, object) ||
      (isForeign(labelOn(object)) && (resource.spec.adoptionPolicy !== 'Always' || recorded(world, resource)));
    // A rejected rival cannot adopt, but it is first in line to create.
    const isFirstToCreate = (other) =>
      other.metadata.creationTimestamp <= resource.metadata.creationTimestamp && inTheWay(world, resource).length === 0;
    const isWaitingRival = (other) =>
      ['RemovedWithLastBinding', 'Protected'].includes(readyOf(other).reason) ||
      (readyOf(other).reason === 'Rejected' && isFirstToCreate(other));
    return (
      inTheWay(world, resource).some(isKept) ||
      world.history.resources(resource.kind).filter(isRival).some(isWaitingRival)
    );
  },

  AlreadyExists: (world, resource) =>
    inTheWay(world, resource).some((object) => !isOwned(world, resource.kind, object)) &&
    (resource.spec.adoptionPolicy === 'Never' || recorded(world, resource)),

  NotPermitted: (world, resource) =>
    !isTenant(resource) ||
    principalsOf(world, resource).some(
      (it) => outranks(world, it, resource.metadata.namespace) || (!resource.status.owned && !mayAdopt(resource)),
    ),

  Protected: (world, resource) =>
    principalsOf(world, resource).some((it) => {
      const bindings = world.astra.bindings.of(it.id);
      const isAsked =
        isDeleting(resource) ||
        resource.spec.enabled === false ||
        naturalKey(it) !== naturalKey(resource.spec) ||
        bindings.some(isParked);
      return isAsked && isGuarded(world, it, bindings);
    }),
};

const AstraUser = {
  ...principalReasons,

  Synced(world, resource) {
    const { spec } = resource;
    const user = syncedObject(world, resource);
    if (!user || naturalKey(user) !== naturalKey(spec)) return false;
    const parked = world.astra.bindings.of(user.id).filter(isParked);
    return (
      user.firstName === (spec.firstName ?? user.firstName) &&
      user.authProvider === (spec.authProvider ?? user.authProvider) &&
      user.isEnabled === String(spec.enabled && parked.length === 0) &&
      parked.every(({ role, roleConstraints }) => role === 'viewer' && roleConstraints.length === 0)
    );
  },

  Rejected: (world, resource) =>
    resource.spec.authProvider !== undefined &&
    principalsOf(world, resource).some(({ authProvider }) => authProvider !== resource.spec.authProvider),

  RemovedWithLastBinding: (world, resource) =>
    resource.spec.lastBindingPolicy === 'DeleteUser' &&
    objectsOf(world, resource).length === 0 &&
    !world.history
      .resources('AstraRoleBinding')
      .filter((it) => referentOf(world, it) === resource && !isDeleting(it))
      .some((it) => manages(it) && !hasExpired(world, it) && isPermittedGrant(it)),
};

const AstraGroup = {
  ...principalReasons,

  Synced(world, resource) {
    const { spec } = resource;
    const group = syncedObject(world, resource);
    return group && naturalKey(group) === naturalKey(spec) && group.name === (spec.name ?? group.name);
  },
};

const bindingsFor = (world, resource) =>
  principalsOf(world, referentOf(world, resource)).flatMap(({ id }) => world.astra.bindings.of(id));

const isRefusedASecond = (world, resource) =>
  world.astra.switches.secondBinding === 'refused' && bindingsFor(world, resource).length > 0;

/** The namespace that owns a principal, or did, may hold its tokens. */
function raisesAnothers({ metadata, spec }, principal) {
  const namespace = namespaceIn(labelOn(principal)) ?? metadata.namespace;
  return namespace !== metadata.namespace && rank(spec.role) > maxRankIn(namespace);
}

/** So may the namespace that made a user, until its new holder adopts it in so many words. */
function raisesInherited(world, { spec }, principal) {
  const creator = labelsOf(principal)[CREATED_IN_LABEL];
  const isAdopted = holderOf(world, 'AstraUser', principal)?.spec.adoptionPolicy !== 'Never';
  return creator !== undefined && !isAdopted && rank(spec.role) > maxRankIn(creator);
}

/** A namespace that has left its cluster stays with a binding that has it. */
function owedTo(world, resource, binding) {
  const left = world.astra.namespaces.list().filter(({ namespaceState }) => namespaceState === 'removed');
  const isOwed = (it) => binding?.roleConstraints.includes(it) || !left.some(({ id }) => it.includes(id));
  return constraintsFor(world, resource).filter(isOwed);
}

const isUnresolved = (world, resource, entry) =>
  owedTo(world, { ...resource, spec: { scope: { namespaces: [entry] } } }, recorded(world, resource)).length === 0;

const AstraRoleBinding = {
  Synced(world, resource) {
    const binding = syncedObject(world, resource);
    return (
      binding &&
      !hasExpired(world, resource) &&
      isPermittedGrant(resource) &&
      standsFor(world, referentOf(world, resource), principalOf(binding)) &&
      binding.role === resource.spec.role &&
      isDeepStrictEqual(binding.roleConstraints.toSorted(), owedTo(world, resource, binding).toSorted())
    );
  },

  Observed: (world, resource) => !manages(resource) && recorded(world, resource),
  NotFound: (world, resource) =>
    !manages(resource) && (!isUsable(referentOf(world, resource)) || bindingsFor(world, resource).every(isParked)),
  Expired: (world, resource) => hasExpired(world, resource) && objectsOf(world, resource).length === 0,

  DependencyNotReady: (world, resource) =>
    !isUsable(referentOf(world, resource)) ||
    (resource.spec.scope?.namespaces?.some((entry) => isUnresolved(world, resource, entry)) &&
      AstraRoleBinding.Synced(world, resource)),

  Conflict: (world, resource) =>
    isRefusedASecond(world, resource) && bindingsFor(world, resource).some((it) => isOwned(world, resource.kind, it)),
  AlreadyExists: (world, resource) => isRefusedASecond(world, resource) && resource.spec.adoptionPolicy === 'Never',

  NotPermitted: (world, resource) =>
    !isPermittedGrant(resource) ||
    principalsOf(world, referentOf(world, resource)).some(
      (it) =>
        raisesAnothers(resource, it) ||
        raisesInherited(world, resource, it) ||
        (isRefusedASecond(world, resource) &&
          (!mayAdopt(resource) || outranks(world, it, resource.metadata.namespace))),
    ),

  Protected: (world, resource) =>
    [recorded(world, resource), ...bindingsFor(world, resource)]
      .filter(Boolean)
      .some((binding) => isGuarded(world, principalOfBinding(world, binding), [binding])),
};

const hasAnothersSecret = (_, resource, secrets) =>
  ![undefined, ownerLabelOf(resource)].includes(secretOf(resource, secrets)?.metadata.labels[OWNER_LABEL]);

const AstraToken = {
  Synced(world, resource, secrets) {
    const token = syncedObject(world, resource);
    const value = Buffer.from(secretOf(resource, secrets)?.data.token ?? '', 'base64').toString();
    return (
      token &&
      token.name === resource.metadata.name &&
      world.astra.tokens.byValue(value) === token &&
      standsFor(world, referentOf(world, resource), token.userID)
    );
  },

  Observed: (_, resource) => !manages(resource),
  NotFound: (_, resource) => !manages(resource),
  DependencyNotReady: (world, resource) => !isUsable(referentOf(world, resource)),
  Conflict: (world, resource, secrets) =>
    hasAnothersSecret(world, resource, secrets) ||
    world.history.resources('AstraToken').some((it) => it !== resource && secretKeyOf(it) === secretKeyOf(resource)),
  AlreadyExists: hasAnothersSecret,

  /** Astra gives a token the operator's rights, or does not show that it has not. */
  Rejected({ astra: { switches } }, { metadata }) {
    const isUnproven = switches.createdBy !== 'shown' && maxRankIn(metadata.namespace) < rank('owner');
    return switches.tokenRights !== 'user' || isUnproven;
  },

  NotPermitted(world, resource, secrets) {
    if (!isTenant(resource)) return true;
    const { namespace } = resource.metadata;
    const referent = referentOf(world, resource);
    const isOwnLocalUser = (user) =>
      user.authProvider === 'local' &&
      labelOn(user) === ownerLabelOf(referent) &&
      labelsOf(user)[CREATED_IN_LABEL] === namespace;
    return principalsOf(world, referent).some(
      (user) =>
        outranks(world, user, namespace) ||
        (!mayAdopt(resource) && (!isOwnLocalUser(user) || hasAnothersSecret(world, resource, secrets))),
    );
  },
};

export const JUSTIFICATIONS = { AstraUser, AstraGroup, AstraRoleBinding, AstraToken };
