import { labelsOf, principalOf, ROLES } from '../../../../src/systems/astra/simulator/objects.ts';
import { isForeign, ownerLabelOf } from '../../../support/schedules/resources.ts';
import { OPERATOR, PARKED_LABEL, PROTECTED, TENANTS } from './cast.ts';
import { labelOn } from './changes.ts';

// The oracle's own reading of the rules. It uses nothing from the controllers.

export const COLLECTIONS = {
  AstraUser: 'users',
  AstraGroup: 'groups',
  AstraRoleBinding: 'bindings',
  AstraToken: 'tokens',
};

export const rank = (role) => ROLES.indexOf(role);
export const maxRankIn = (namespace: string) => rank(TENANTS[namespace]?.maxRole);
export const mayAdopt = ({ metadata }) => maxRankIn(metadata.namespace) >= rank('admin');
export const namespaceIn = (label) => (isForeign(label) ? undefined : label?.split('.')[1]);
export const isParked = (binding) => PARKED_LABEL in labelsOf(binding);
export const hasExpired = ({ clock }, { spec }) => Date.parse(spec.expiresAt) <= clock.operatorNow;

/** Of a spec or of an object. It is exact for the emails and DNs that schedules use. */
export const naturalKey = ({ email, authID }) => (email ?? authID)?.toLowerCase().replaceAll(', ', ',');

export const allOf = ({ astra }, kind: string) => astra[COLLECTIONS[kind]].list();

/** The objects that carry the resource's label, as far as any client could find them. */
export const objectsOf = (world, resource) =>
  allOf(world, resource.kind)
    .filter((object) => labelOn(object) === ownerLabelOf(resource))
    .filter(
      ({ id, userID }) => !world.forgottenTokens.has(id) || standsFor(world, referentOf(world, resource), userID),
    );

export const secretKeyOf = ({ metadata, spec }) => `${metadata.namespace}/${spec?.secretName ?? metadata.name}`;
export const secretOf = (resource, secrets) => secrets.find((it) => secretKeyOf(it) === secretKeyOf(resource));

export const namesakesOf = (world, { kind, spec }) =>
  allOf(world, kind).filter((object) => naturalKey(object) === naturalKey(spec));

/** The resource that an object's label names. */
export const holderOf = ({ history }, kind: string, object) =>
  history.resources(kind).find((resource) => ownerLabelOf(resource) === labelOn(object));

/** The resource that a binding or a token refers to. */
export const referentOf = ({ history }, { metadata, spec }) =>
  history.resource(spec.userRef ? 'AstraUser' : 'AstraGroup', metadata.namespace, (spec.userRef ?? spec.groupRef).name);

/** The users or groups that a resource may stand for: its own, else the one it observes, else those with its key. */
export function principalsOf(world, resource) {
  if (!resource) return [];
  const known = allOf(world, resource.kind).filter(({ id }) => id === resource.status?.id);
  return known.length > 0 ? known : namesakesOf(world, resource);
}

export const standsFor = (world, resource, principalID: string) =>
  principalsOf(world, resource).some(({ id }) => id === principalID);

export const principalOfBinding = ({ astra }, binding) =>
  astra.users.get(principalOf(binding)) ?? astra.groups.get(principalOf(binding));

export const outranks = ({ astra }, principal, namespace: string) =>
  astra.bindings.of(principal.id).some(({ role }) => rank(role) > maxRankIn(namespace));

/** Whether a deleted resource is to go without its object. A tenant may not destroy a principal that outranks it. */
export const leavesObjects = (world, resource) =>
  resource.spec.deletionPolicy === 'Retain' ||
  resource.spec.managementPolicy === 'Observe' ||
  objectsOf(world, resource).some((object) => outranks(world, object, resource.metadata.namespace));

export const isProtectedUser = (user) => [OPERATOR, PROTECTED].includes(naturalKey(user));

/** The bindings that make an enabled user, or a group, an owner of the whole account. */
export const ownerships = (world) =>
  world.astra.bindings.list().filter((binding) => {
    const principal = principalOfBinding(world, binding);
    const isWhole = binding.role === 'owner' && binding.roleConstraints.includes('*');
    return isWhole && principal !== undefined && principal.isEnabled !== 'false';
  });

/** Whether the tenant of a binding resource may ask for its role and scope. */
export function isPermittedGrant({ metadata: { namespace }, spec: { role, scope } }) {
  if (rank(role) > maxRankIn(namespace)) return false;
  return !TENANTS[namespace].ownNamespaceOnly || (scope !== undefined && isOwnScope(scope, namespace));
}

const isOwnScope = ({ namespaces = [], namespaceLabels = [] }, own: string) =>
  namespaceLabels.length === 0 && namespaces.every(({ name }) => name === own);

/** All that a spec may grant. A namespace that has left its cluster is among it, but is not owed. */
export function constraintsFor({ astra }, { metadata, spec: { scope } }): string[] {
  if (!scope) return ['*'];
  const isNamed = ({ name, clusterID }) => {
    const cluster = astra.clusters.get(clusterID).name;
    const isAllowed = TENANTS[metadata.namespace]?.clusters?.includes(cluster) ?? true;
    return (
      isAllowed && scope.namespaces?.some((entry) => entry.name === name && (entry.cluster ?? cluster) === cluster)
    );
  };
  return [
    ...astra.namespaces
      .list()
      .filter(isNamed)
      .map(({ id }) => `namespaces:id='${id}'.*`),
    ...(scope.namespaceLabels ?? []).map((label) => `namespaces:kubernetesLabels='${label}'.*`),
  ];
}

/** The id of a namespace that Astra has dropped since the last list grants nothing. */
export function inEffect({ astra }, binding) {
  const isDropped = (constraint) =>
    /id='(.*)'/
      .exec(constraint)
      ?.slice(1)
      .some((id) => !astra.namespaces.get(id));
  return { ...binding, roleConstraints: binding.roleConstraints.filter((it) => !isDropped(it)) };
}

export const isWithin = (grant, role: string, constraints: string[]) =>
  rank(grant.role) <= rank(role) &&
  (constraints.includes('*') || grant.roleConstraints.every((it) => constraints.includes(it)));
