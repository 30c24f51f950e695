import { principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import {
  allOf,
  COLLECTIONS,
  constraintsFor,
  hasExpired,
  holderOf,
  isForeign,
  isParked,
  isWithin,
  objectsOf,
  outranks,
  readyOf,
  referentOf,
  standsFor,
} from './facts.ts';
import { describe, isDeleting, labelOn, manages } from './history.ts';
import { JUSTIFICATIONS } from './reasons.ts';

const READY = ['Synced', 'Observed', 'Expired'];
const RECONCILING = ['Progressing', 'DependencyNotReady', 'NotFound', 'Unavailable'];

/** What keeps the world from being at rest, once faults have stopped. */
export async function unsettledIn(world): Promise<string[]> {
  const secrets = await world.secrets();
  const ofResources = world.history.resources().flatMap((resource) => {
    const flaw = flawInStatus(world, resource, secrets) ?? flawInObjects(world, resource);
    return flaw ? [`${flaw}: ${describe(resource)}`] : [];
  });
  const leaks = Object.keys(COLLECTIONS).flatMap((kind) =>
    allOf(world, kind)
      .filter((object) => hasLeaked(world, kind, object))
      .map(({ id }) => `No ${kind} asks for an object that remains: ${id}`),
  );
  return [...ofResources, ...leaks];
}

function flawInStatus(world, resource, secrets): string | undefined {
  const { kind, metadata, status } = resource;
  const reason = readyOf(resource)?.reason;
  if (!reason || status.observedGeneration !== metadata.generation) return `The status of an ${kind} is out of date`;
  const isTrue = (type) => status.conditions.some((it) => it.type === type && it.status === 'True');
  const expected = READY.includes(reason) ? 'Ready' : RECONCILING.includes(reason) ? 'Reconciling' : 'Stalled';
  if (['Ready', 'Reconciling', 'Stalled'].filter(isTrue).join() !== expected) return 'The conditions disagree';
  if (isDeleting(resource) && reason !== 'Protected') return `An ${kind} is stuck terminating as ${reason}`;
  return JUSTIFICATIONS[kind][reason]?.(world, resource, secrets) ? undefined : `An ${kind} is ${reason} without cause`;
}

/** Whatever holds a resource up, short of a lock-out, what it no longer asks for must have ended. */
function flawInObjects(world, resource): string | undefined {
  if (!manages(resource) || readyOf(resource).reason === 'Protected') return undefined;
  const objects = objectsOf(world, resource);
  if (objects.length > 1) return `An ${resource.kind} has two objects`;
  const [object] = objects;
  if (!object || resource.kind === 'AstraGroup') return undefined;
  if (resource.kind === 'AstraUser') {
    const isShutOut = resource.spec.enabled || object.isEnabled === 'false';
    return isShutOut || outranks(world, object, resource.metadata.namespace) ? undefined : 'A user stays enabled';
  }
  if (!isForItsPrincipal(world, resource, object)) return `An ${resource.kind} keeps an object of another principal`;
  if (resource.kind === 'AstraToken') return undefined;
  const isAskedFor = !hasExpired(resource) && isWithin(object, resource.spec.role, constraintsFor(world, resource));
  return isAskedFor ? undefined : 'A grant is wider than its resource asks';
}

function isForItsPrincipal(world, resource, object): boolean {
  const referent = referentOf(world, resource);
  // A missing referent ends nothing, since a restore may not have reached it yet.
  if (!referent || isDeleting(referent)) return true;
  return standsFor(world, referent, principalOf(object));
}

function hasLeaked(world, kind: string, object): boolean {
  const { history, leftBehind } = world;
  const mark = labelOn(object);
  if (isForeign(mark) || holderOf(world, kind, object) || leftBehind.has(object.id)) return false;
  if (mark) return !world.forgottenTokens.has(object.id);
  const isOurs = history.madeByOperator.has(object.id) || history.marks.has(object.id);
  if (!isOurs || history.wasTouchedByHand(({ id }) => id === object.id)) return false;
  return !isParked(object) || !isWithin(object, 'viewer', []);
}
