import { labelsOf, principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import {
  describe,
  flawInStatus,
  isDeleting,
  isForeign,
  manages,
  readyOf,
} from '../../../support/schedules/resources.ts';
import { PROBE_LABEL } from './cast.ts';
import { labelOn } from './changes.ts';
import {
  allOf,
  COLLECTIONS,
  constraintsFor,
  hasExpired,
  holderOf,
  isParked,
  isWithin,
  objectsOf,
  outranks,
  referentOf,
  standsFor,
} from './facts.ts';
import { JUSTIFICATIONS } from './reasons.ts';
import { isRecordedAsDeleted, unsettledDeletions } from './recovery.ts';

/** What keeps the world from being at rest, once faults have stopped. */
export async function unsettledIn(world): Promise<string[]> {
  const secrets = await world.secrets();
  const ofResources = world.history.resources().flatMap((resource) => {
    const isJustified = (reason) => JUSTIFICATIONS[resource.kind][reason]?.(world, resource, secrets);
    const flaw = flawInStatus(resource, isJustified) ?? flawInObjects(world, resource);
    return flaw ? [`${flaw}: ${describe(resource)}`] : [];
  });
  if (world.hasLeftModel) return [...ofResources, ...unsettledDeletions(world)];
  const leaks = Object.keys(COLLECTIONS).flatMap((kind) =>
    allOf(world, kind)
      .filter((object) => hasLeaked(world, kind, object))
      .map(({ id }) => `No ${kind} asks for an object that remains: ${id}`),
  );
  return [...ofResources, ...leaks, ...unsettledDeletions(world)];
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
  const isAskedFor =
    !hasExpired(world, resource) && isWithin(object, resource.spec.role, constraintsFor(world, resource));
  return isAskedFor ? undefined : 'A grant is wider than its resource asks';
}

function isForItsPrincipal(world, resource, object): boolean {
  const referent = referentOf(world, resource);
  // A missing referent ends nothing, since a restore may not have reached it yet.
  if (!referent || isDeleting(referent)) return true;
  return standsFor(world, referent, principalOf(object));
}

/** Nobody has its value, and nothing leads to it until its user is probed again. */
const isInterruptedProbe = (world, kind: string, object): boolean =>
  kind === 'AstraToken' && PROBE_LABEL in labelsOf(object) && world.hasInterruptions;

function hasLeaked(world, kind: string, object): boolean {
  const { changes, leftBehind } = world;
  const label = labelOn(object);
  if (isRecordedAsDeleted(object) || isInterruptedProbe(world, kind, object)) return false;
  if (isForeign(label) || holderOf(world, kind, object) || leftBehind.has(object.id)) return false;
  if (label) return !world.forgottenTokens.has(object.id);
  const isOurs = changes.madeByOperator.has(object.id) || changes.ownerLabels.has(object.id);
  if (!isOurs || changes.wasTouchedByHand(({ id }) => id === object.id)) return false;
  return !isParked(object) || !isWithin(object, 'viewer', []);
}
