import { keyOf } from '../../../kube/cluster.ts';
import type { Outcome } from '../../../reconcile/index.ts';
import { currentReady, isOnStandby, standbyWith } from '../../../schema/conditions.ts';
import type { Definition } from '../../../schema/definition.ts';
import { type CommonSpec, isTerminating, type Resource } from '../../../schema/resource.ts';
import { keysOfUser } from '../api/inventory.ts';
import type { Group, User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { AstraGroup, type GroupSpec } from '../schemas/group.ts';
import { AstraUser, type UserSpec } from '../schemas/user.ts';
import type { AstraInput } from '../session.ts';
import { type Lookup, locate } from './lookup.ts';

interface References {
  userRef?: { name: string };
  groupRef?: { name: string };
}

type ReferringInput = AstraInput<CommonSpec & References, { principal?: string }>;

/** What a `userRef` or `groupRef` leads to. */
export interface Referent {
  /** Such as `AstraUser/ada`. */
  reference: string;
  resource?: Resource;
  object?: User | Group;
}

export const userLookup = ({ session, spec }: AstraInput<UserSpec>): Lookup<User> => ({
  collection: session.inventory.users,
  keys: keysOfUser(spec),
});

export const groupLookup = ({ session, spec }: AstraInput<GroupSpec>): Lookup<Group> => ({
  collection: session.inventory.groups,
  keys: [dnKey(spec.authID)],
});

export const definitionOf = (principal: User | Group): Definition<CommonSpec> =>
  'email' in principal ? AstraUser : AstraGroup;

/** That of the resources which stand for the principal. */
export const externalNameFor = (principal: User | Group): string =>
  'email' in principal ? emailKey(principal.email) : dnKey(principal.authID);

const referenceTo = ({ userRef, groupRef }: References): string =>
  userRef ? `AstraUser/${userRef.name}` : `AstraGroup/${groupRef?.name}`;

export function resolve(input: ReferringInput, references: References = input.spec): Referent {
  const [{ userRef, groupRef }, reference] = [references, referenceTo(references)];
  if (userRef) {
    const user = input.get(AstraUser, userRef.name);
    const object = user && locate(user, userLookup(user));
    return { reference, resource: user?.resource, object };
  }
  const group = input.get(AstraGroup, groupRef?.name ?? '');
  const object = group && locate(group, groupLookup(group));
  return { reference, resource: group?.resource, object };
}

/** The resource that is referred to, and the one that manages the same principal, which may be in another namespace. */
export function principalResources(input: ReferringInput): Pick<AstraInput, 'definition' | 'resource'>[] {
  const definition: Definition<CommonSpec> = input.spec.userRef ? AstraUser : AstraGroup;
  const { resource, object } = resolve(input);
  if (!resource) return [];
  const holder = resource.status?.owned ? undefined : input.connection.ownerOf(definition, object?.owner);
  if (holder?.is !== 'resource') return [{ definition, resource }];
  input.dependsOn(keyOf(holder.resource.metadata));
  return [resource, holder.resource].map((it) => ({ definition, resource: it }));
}

const notReady = (message: string, quiet?: boolean): Outcome => ({ reason: 'DependencyNotReady', message, quiet });

/** Set when the resource that is referred to is not there to stand for the principal. */
export function absenceOf({ reference, resource }: Referent): Outcome | undefined {
  if (!resource) return notReady(`${reference} does not exist here, on this account. Create it.`);
  return isTerminating(resource) ? notReady(`${reference} is being deleted.`) : undefined;
}

/** Why nothing new may be granted to the principal yet. */
export function obstacleOf(referent: Referent): Outcome | undefined {
  const { reference, resource, object } = referent;
  const absence = absenceOf(referent);
  if (absence || !resource) return absence;
  const ready = currentReady(resource);
  if (ready?.status === 'True' && object && resource.status?.id === object.id) return undefined;
  const reason = ready?.status === 'False' ? ` (${ready.reason})` : '';
  return { ...notReady(`${reference} is not ready${reason}.`, ready === undefined), ...standbyWith(resource) };
}

/** In the middle of a rename, the old name vouches for the new one to a resource that referred to the old. */
export function obstacleFor(input: ReferringInput, referent: Referent): Outcome | undefined {
  const obstacle = obstacleOf(referent);
  if (!obstacle || !isOnStandby(referent.resource)) return obstacle;
  const [kind, name = ''] = input.status.principal?.split('/') ?? [];
  const former = resolve(input, kind === 'AstraUser' ? { userRef: { name } } : { groupRef: { name } });
  return !obstacleOf(former) && former.object?.id === referent.object?.id ? undefined : obstacle;
}

/** Whether the reference no longer means the principal that the resource's object was made for. */
export function hasMoved(
  input: ReferringInput,
  { reference, resource, object }: Referent,
  principalID: string,
): boolean {
  if (object) return object.id !== principalID;
  if (resource && !isTerminating(resource)) return true;
  // The resource may be missing only because a restore has not reached it yet. That must end no grant.
  const recorded = input.status.principal;
  return recorded === undefined ? input.resource.metadata.generation !== 1 : recorded !== reference;
}

/** A spec that was never edited cannot have moved, so its reference needs no look at Astra to be recorded. */
export const firstReference = ({ metadata, spec, status }: ReferringInput['resource']): { principal?: string } =>
  metadata.generation === 1 && status?.principal === undefined ? { principal: referenceTo(spec) } : {};

/** A new reference is recorded only once it has held, so that one that never does still counts as a move. */
export const referenceFact = ({ status }: ReferringInput, referent: Referent): { principal?: string } =>
  status.principal === undefined || !obstacleOf(referent) ? { principal: referent.reference } : {};
