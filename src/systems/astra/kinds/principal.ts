import { currentReady } from '../../../schema/conditions.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { requirePermitted } from '../../../reconcile/ownership.ts';
import { type CommonSpec, isTerminating, type Resource } from '../../../schema/resource.ts';
import { keysOfUser } from '../api/inventory.ts';
import type { Group, User } from '../api/model.ts';
import { dnKey } from '../api/natural-keys.ts';
import { AstraGroup, type GroupSpec } from '../schemas/group.ts';
import { AstraUser, type UserSpec } from '../schemas/user.ts';
import type { AstraPass } from '../session.ts';
import { type Lookup, locate } from './lookup.ts';

interface References {
  userRef?: { name: string };
  groupRef?: { name: string };
}

type ReferringPass = AstraPass<CommonSpec & References, { principal?: string }>;

/** What a `userRef` or `groupRef` leads to. */
export interface Referent {
  /** Such as `AstraUser/ada`. */
  reference: string;
  resource?: Resource;
  object?: User | Group;
}

export const userLookup = (pass: AstraPass<UserSpec>): Lookup<User> => ({
  collection: pass.session.inventory.users,
  keys: keysOfUser(pass.spec),
});

export const groupLookup = (pass: AstraPass<GroupSpec>): Lookup<Group> => ({
  collection: pass.session.inventory.groups,
  keys: [dnKey(pass.spec.authID)],
});

export function resolve(pass: ReferringPass): Referent {
  const { userRef, groupRef } = pass.spec;
  if (userRef) {
    const resource = pass.get(AstraUser, userRef.name);
    const peer = resource && pass.peer(AstraUser, resource);
    return { reference: `AstraUser/${userRef.name}`, resource, object: peer && locate(peer, userLookup(peer)) };
  }
  const resource = pass.get(AstraGroup, groupRef?.name ?? '');
  const peer = resource && pass.peer(AstraGroup, resource);
  return { reference: `AstraGroup/${groupRef?.name}`, resource, object: peer && locate(peer, groupLookup(peer)) };
}

/** Set when the resource that is referred to is not there to stand for the principal. */
export function absenceOf({ reference, resource }: Referent): Blocked | undefined {
  if (!resource)
    return new Blocked('DependencyNotReady', `${reference} does not exist here, on this account. Create it.`);
  return isTerminating(resource) ? new Blocked('DependencyNotReady', `${reference} is being deleted.`) : undefined;
}

/** Why nothing new may be granted to the principal yet. */
export function obstacleOf(referent: Referent): Blocked | undefined {
  const { reference, resource, object } = referent;
  const absence = absenceOf(referent);
  if (absence || !resource) return absence;
  const ready = currentReady(resource);
  if (ready?.status === 'True' && object && resource.status?.id === object.id) return undefined;
  const reason = ready?.status === 'False' ? ` (${ready.reason})` : '';
  return new Blocked('DependencyNotReady', `${reference} is not ready${reason}.`, { quiet: ready === undefined });
}

/** Whom to grant to. The reference may lead elsewhere than when the pass began, so tenancy is asked again. */
export function requireGrantee(pass: ReferringPass): User | Group {
  requirePermitted(pass);
  const referent = resolve(pass);
  const obstacle = obstacleOf(referent);
  if (obstacle || !referent.object) throw obstacle;
  return referent.object;
}

/** Whether the reference no longer means the principal that the resource's object was made for. */
export function hasMoved(pass: ReferringPass, { reference, resource, object }: Referent, principalID: string): boolean {
  if (object) return object.id !== principalID;
  if (resource && !isTerminating(resource)) return true;
  // The resource may be missing only because a restore has not reached it yet. That must end no grant.
  const recorded = pass.status.principal;
  return recorded === undefined ? pass.resource.metadata.generation !== 1 : recorded !== reference;
}

/** A new reference is recorded only once it has held, so that one that never does still counts as a move. */
export function noteReference(pass: ReferringPass, referent: Referent): void {
  if (pass.status.principal === undefined || !obstacleOf(referent)) pass.status.principal = referent.reference;
}
