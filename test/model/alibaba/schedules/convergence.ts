import { isTenant, OWNERSHIP_REASONS, recordsOwnership } from '../../../support/schedules/ownership.ts';
import { isDeleting, manages, readyOf } from '../../../support/schedules/resources.ts';
import { ENTITIES, GROUP, isLimit, KEY, POLICY, ROLE, SESSION, USER } from './cast.ts';
import { grantsIn, isOperators, keyIDIn, mayLimit, referentOf, secretOf, subjectOf, without } from './facts.ts';

/** A label that was removed by hand is put back only once the limits are in place. */
const heldBy = (world, resource) =>
  world.labelledFor(resource)[0] ?? world.namesakesOf(resource).find((it) => recordsOwnership(resource, it));

const missingGrants = (world, resource) => without(grantsIn(resource), heldBy(world, resource)?.grants);

/** Its group or policy does not exist, or is on its way out. */
function lacksSubject(world, grant: string): boolean {
  const subject = subjectOf(grant);
  if (!subject) return false;
  const isLeaving = world.history.resources(subject.kind).some((it) => it.spec.name === subject.name && isDeleting(it));
  return isLeaving || !world.objects(subject.kind).some(({ name }) => name === subject.name);
}

/** A group or a role is no use until it has each Deny that its resource declares, or may declare through a missing policy. */
function isUnlimited(world, kind: string, name?: string): boolean {
  const authors = world.history.resources(kind).filter((it) => manages(it) && it.spec.name === name);
  return authors.some((it) => missingGrants(world, it).some((own) => isLimit(own) || lacksSubject(world, own)));
}

const lacksLimit = (world, grant: string) =>
  grant.startsWith('Group/') && isUnlimited(world, GROUP, subjectOf(grant).name);

function isOverQuota(world, resource, grant: string): boolean {
  const [type] = grant.split('/');
  const held = heldBy(world, resource)?.grants.filter((it) => it.startsWith(type)) ?? [];
  return held.length >= world.ram.quotas[type];
}

const entityReasons = {
  ...OWNERSHIP_REASONS,

  Synced(world, resource) {
    const { spec } = resource;
    const [entity] = world.labelledFor(resource);
    return (
      entity &&
      manages(resource) &&
      missingGrants(world, resource).length === 0 &&
      entity.displayName === (spec.displayName ?? entity.displayName) &&
      entity.record === undefined &&
      (!spec.login?.enabled || entity.login?.isActive)
    );
  },

  DependencyNotReady: (world, resource) =>
    missingGrants(world, resource).some((grant) => lacksSubject(world, grant)) ||
    grantsIn(resource).some((grant) => lacksLimit(world, grant)),
  Rejected: (world, resource) => missingGrants(world, resource).some((grant) => isOverQuota(world, resource, grant)),
  Protected: (_, { kind, spec }) => isOperators({ kind, name: spec.name }),
};

const isUsable = (referent) => readyOf(referent)?.status === 'True' && !isDeleting(referent);
const keysOf = (world, referent) => world.objects(KEY).filter(({ user }) => user === referent?.spec.name);

const credentialReasons = {
  Observed: (_, resource) => !manages(resource),
  NotFound: (_, resource) => !manages(resource),
  NotPermitted: (_, resource) => !isTenant(resource),
  DependencyNotReady: (world, resource) => {
    const referent = referentOf(world, resource);
    return !isUsable(referent) || world.namesakesOf(referent).some(({ record }) => record);
  },
  AlreadyExists: (_, resource, secrets) => secretOf(resource, secrets) && !resource.status.owned,
};

export const JUSTIFICATIONS = {
  [USER]: entityReasons,
  [GROUP]: entityReasons,
  [ROLE]: entityReasons,
  [POLICY]: entityReasons,

  [KEY]: {
    ...credentialReasons,

    Synced(world, resource, secrets) {
      const key = world.objects(KEY).find(({ id }) => id === keyIDIn(secretOf(resource, secrets)));
      const referent = referentOf(world, resource);
      return key?.isActive === resource.spec.active && key.user === (referent?.spec.name ?? key.user);
    },

    Conflict: (world, resource, secrets) =>
      keysOf(world, referentOf(world, resource)).length === 2 ||
      credentialReasons.AlreadyExists(world, resource, secrets),
  },

  [SESSION]: {
    ...credentialReasons,
    Synced: (world, resource, secrets) => world.ram.state.sessions.has(keyIDIn(secretOf(resource, secrets))),
    DependencyNotReady: (world, resource) =>
      credentialReasons.DependencyNotReady(world, resource) ||
      isUnlimited(world, ROLE, referentOf(world, resource).spec.name),
    Conflict: credentialReasons.AlreadyExists,
  },
};

/** A policy that someone else has attached is not deleted. */
export const isAttached = (world, { kind, spec }) =>
  kind === POLICY && world.objects().some(({ grants }) => grants?.includes(`Custom/${spec.name}`));

/** A group with a Deny is not taken from a user whose resource has it. */
export const stillLimits = (world, { kind, spec }) =>
  kind === GROUP &&
  mayLimit(world, `Group/${spec.name}`) &&
  world.history.resources(USER).some(({ status }) => status?.granted?.includes(`Group/${spec.name}`));

/** Whatever holds a resource up, what it no longer asks for must have ended, and what can be done must be done. */
export function flawInObjects(world, resource, secrets): string | undefined {
  if (resource.kind === KEY) return flawInKey(world, resource, secrets);
  const [entity] = ENTITIES.includes(resource.kind) ? world.labelledFor(resource) : [];
  if (!entity || isOperators(entity)) return undefined;
  if (resource.kind === POLICY) {
    return entity.allows === resource.spec.document.Statement[0].Action ? undefined : 'A policy is not as declared';
  }
  const flawInKind = resource.kind === GROUP ? flawInMembers : flawInLogin;
  return flawInGrants(world, resource, entity) ?? flawInKind(world, resource, entity);
}

function flawInMembers(world, resource, { name }): string | undefined {
  const grant = `Group/${name}`;
  const declares = (it) => it.status?.id && [...grantsIn(it), ...(it.status.granted ?? [])].includes(grant);
  const declared = world.history.resources(USER).flatMap((it) => (declares(it) ? it.spec.name : []));
  const members = world.objects(USER).flatMap((it) => (it.grants.includes(grant) ? it.name : []));
  const report = resource.status.conditions.find(({ type }) => type === 'UndeclaredMember')?.message ?? '';
  const isUnreported = without(members, declared).some((member) => !report.includes(`user ${member}`));
  return isUnreported && !isDeleting(resource) ? 'An undeclared member is not reported' : undefined;
}

function flawInGrants(world, resource, entity): string | undefined {
  const missing = missingGrants(world, resource);
  const isOwn = (grant) => world.grantsMade.get(`${entity.id} ${grant}`) === resource.metadata.uid;
  const dropped = without(entity.grants, grantsIn(resource)).filter(isOwn);
  const isPossible = (grant) => !lacksSubject(world, grant) && !isOverQuota(world, resource, grant);
  // Nobody can tell whether a group or a custom policy that is missing would hold a Deny.
  const mayLackLimit =
    missing.some((grant) => subjectOf(grant) && !isPossible(grant)) ||
    grantsIn(resource).some((grant) => lacksLimit(world, grant));
  // A Deny may stay, and an Allow may wait, while a declared Deny is missing.
  if (dropped.some((grant) => !(mayLackLimit && mayLimit(world, grant))))
    return 'A grant outlives its place in the spec';
  const due = missing.filter((grant) => isPossible(grant) && (isLimit(grant) || !mayLackLimit));
  return due.length > 0 ? 'A grant waits for another' : undefined;
}

function flawInLogin(world, resource, { id, login }): string | undefined {
  const wanted = resource.spec.login;
  if (!login || !wanted) return undefined;
  if (!wanted.enabled) return 'A login stays open';
  if (wanted.requireMFA && !login.mustBindMfa) return 'A login goes without the MFA that it requires';
  const isOwed = world.resetsOwed.get(id) === resource.metadata.uid;
  return isOwed ? 'A password is not reset' : undefined;
}

function flawInKey(world, resource, secrets): string | undefined {
  const key = world.objects(KEY).find(({ id }) => id === keyIDIn(secretOf(resource, secrets)));
  if (!key?.isActive || !resource.status.owned) return undefined;
  if (!resource.spec.active) return 'A key stays active';
  const user = referentOf(world, resource);
  const [entity] = user && manages(user) && !isDeleting(user) ? world.labelledFor(user) : [];
  const canRotate = entity?.name === key.user && keysOf(world, user).length < 2;
  const { uid, revision } = world.keysToRotate.get(key.id) ?? {};
  const isOwed = uid === resource.metadata.uid && revision !== resource.spec.revision;
  return canRotate && isOwed ? 'A key is not rotated' : undefined;
}
