import type { ComparedWorld } from './compared-world.ts';
import { mostly } from './draws.ts';
import { STALE_MS } from './history.ts';
import { isDeleting, isForeign, manages, ownerLabelOf } from './resources.ts';
import { RESYNC_MS } from './world.ts';

// The rules of ownership that hold for any kind of a `ComparedWorld`.

export const TENANTS = [{ namespaces: ['identity', 'ops'] }];
export const namespace = mostly('identity', 'ops', 'ops', 'ops', 'stranger');
export const isTenant = ({ metadata }) => metadata.namespace !== 'stranger';

/** No system has transactions, so a person's change this shortly before the operator's write gets past its check. */
export const RACE_MS = 1000;
/** How long the operator may not know of a person's change, where it has no cause to read afresh. */
export const UNSEEN_MS = RESYNC_MS + STALE_MS;

/** The forms of resources that may lately have asked for a write to an object of this kind and name. */
export const recentlyAsking = (world: ComparedWorld, { kind, name }) =>
  world.history.recent(kind).filter((it) => manages(it) && isTenant(it) && world.externalName(it) === name);

export const recordsOwnership = ({ status }, { id }) => status?.owned === true && status.id === id;

/** An object with no room for a label is owned through the status, which says so before a create is sent. */
function owns(world: ComparedWorld, resource, object): boolean {
  if (world.ownerLabels.get(object.id) === ownerLabelOf(resource)) return true;
  if ('label' in object) return object.label === undefined && recordsOwnership(resource, object);
  return recordsOwnership(resource, object) || resource.status?.creating?.includes(object.name);
}

export const recentOwners = (world: ComparedWorld, object) =>
  world.history.recent(object.kind).filter((it) => manages(it) && owns(world, it, object));

const mayAdopt = ({ spec }, { label }) =>
  spec.adoptionPolicy === 'Always' || (spec.adoptionPolicy === 'IfUnowned' && !isForeign(label));

/** A transfer puts the object in the successor's status first, and the one that was deleted may go before the label. */
const inherits = (world: ComparedWorld, resource, object) =>
  recordsOwnership(resource, object) &&
  world.history
    .since(0, object.kind)
    .some(
      ({ resource: it }) => ownerLabelOf(it) === object.label && isDeleting(it) && it.spec.deletionPolicy !== 'Retain',
    );

export const isUnowned = (world: ComparedWorld, object) =>
  recentOwners(world, object).length === 0 &&
  !recentlyAsking(world, object).some((it) => mayAdopt(it, object) || inherits(world, it, object));

const othersNamed = (world: ComparedWorld, { kind, id, name }) =>
  world.objects(kind).filter((other) => other.name === name && other.id !== id);

export function isDestroyedUnasked(world: ComparedWorld, { before, after }): boolean {
  if (after || othersNamed(world, before).some(({ label }) => label && label === before.label)) return false;
  return !recentOwners(world, before).some((it) => isDeleting(it) && it.spec.deletionPolicy !== 'Retain');
}

export const makesDuplicate = (world: ComparedWorld, { before, after }): boolean =>
  after !== undefined &&
  after.name !== before?.name &&
  othersNamed(world, after).some(({ id }) => !world.wasTouchedByHand(id, UNSEEN_MS));

export const rivalsOf = (world: ComparedWorld, resource) =>
  world.history
    .resources(resource.kind)
    .filter((it) => it !== resource && isTenant(it) && world.externalName(it) === world.externalName(resource));

const othersObjects = (world, resource) =>
  world.namesakesOf(resource).filter(({ label }) => label !== ownerLabelOf(resource));

/** When each of these reasons is true. */
export const OWNERSHIP_REASONS = {
  Observed: (world, resource) => !manages(resource) && world.namesakesOf(resource).length > 0,
  NotFound: (world, resource) => !manages(resource) && world.namesakesOf(resource).length === 0,
  NotPermitted: (_, resource) => !isTenant(resource),
  AlreadyExists: (world, resource) =>
    resource.spec.adoptionPolicy === 'Never' && othersObjects(world, resource).length > 0,
  Conflict: (world, resource) =>
    rivalsOf(world, resource).length > 0 ||
    othersObjects(world, resource).some(({ label }) => isForeign(label) && resource.spec.adoptionPolicy !== 'Always'),
};
