import { Blocked, type Effect, notYet, type Outcome } from '../../../reconcile/index.ts';
import { hasRemoteCode } from '../../../remote/remote-error.ts';
import type { Principal } from '../api/ram.ts';
import { ramOf } from '../session.ts';
import { type Entity, type EntityFacts, type EntityInput, type EntityStep, heldUp, limiting } from './entity.ts';
import {
  describeGrant,
  distinct,
  droppedGrants,
  heldGrants,
  includesGrant,
  parseGrant,
  sendGrant,
  wantedGrants,
  without,
} from './grant.ts';
import { declarersOf, sourceOf } from './sources.ts';
import { joinRefusal } from './tenancy.ts';

// Plans memberships and attachments. A Deny turns the effect round: to add it revokes, and to remove it grants.

const fieldOf = (grant: string): string => (parseGrant(grant)[0] === 'Group' ? 'groups' : 'policies');
const isLimit = (entity: Entity, grant: string): boolean => sourceOf(entity, grant).denies;

function removal(entity: Entity, grant: string, effect: Effect): EntityStep {
  const [what, field] = [`${describeGrant(grant)} from ${entity.name}`, fieldOf(grant)];
  return {
    effect,
    change: { action: 'Revoked', what, id: entity.id, fields: [field], values: { [field]: { from: grant } } },
    async run(io) {
      await sendGrant(ramOf(io), entity as Principal, grant, 'remove');
      return { status: { granted: io.status.granted && without(io.status.granted, [grant]) } };
    },
  };
}

const absent = (grant: string) => `RAM has no ${describeGrant(grant)}. Create it, or remove it from ${fieldOf(grant)}.`;

function addition(entity: Entity, grant: string, effect: Effect): EntityStep {
  const [what, field] = [`${describeGrant(grant)} to ${entity.name}`, fieldOf(grant)];
  return {
    effect,
    change: { action: 'Granted', what, id: entity.id, fields: [field], values: { [field]: { to: grant } } },
    intent: ({ granted = [] }) => ({ granted: distinct([...granted, grant]) }),
    run: (io) =>
      sendGrant(ramOf(io), entity as Principal, grant, 'add').catch((error: unknown) => {
        if (!hasRemoteCode(error, 'EntityNotExist.Group', 'EntityNotExist.Policy')) throw error;
        throw new Blocked('DependencyNotReady', absent(grant), { poll: true });
      }),
  };
}

/** Why a grant cannot be added, or cannot be relied on, for now. */
function obstacleTo(input: EntityInput, entity: Entity, grant: string): Outcome | undefined {
  const [[type, name], source] = [parseGrant(grant), sourceOf(entity, grant)];
  const owners = declarersOf(input, grant).filter(({ status }) => status.owned);
  const wait = (message: string): Outcome => ({ reason: 'DependencyNotReady', message, poll: owners.length > 0 });
  if (!includesGrant(entity.grants, grant)) {
    if (owners.length > 0 && owners.every((it) => it.isTerminating))
      return wait(`The ${describeGrant(grant)} is being deleted. Remove it from ${fieldOf(grant)}.`);
    const refusal = type === 'Group' && joinRefusal(input, name, source.exists ? source : undefined);
    if (refusal) return refusal;
  } else if (source.denies && entity.mayLag && !includesGrant(heldGrants(input, entity), grant))
    return notYet(1000, `Waiting for RAM to show whether the ${describeGrant(grant)} is still there.`);
  if (!source.exists) return wait(absent(grant));
  return source.lacksLimit ? wait(`The ${describeGrant(grant)} lacks a Deny that its resource declares.`) : undefined;
}

function additions(input: EntityInput, entity: Entity): EntityStep[] {
  const steps = wantedGrants(input).flatMap((grant): EntityStep[] => {
    const { allows, denies, lacksLimit } = sourceOf(entity, grant);
    const obstacle = entity.sources && obstacleTo(input, entity, grant);
    if (!obstacle && includesGrant(entity.grants, grant)) return [];
    if (!denies && !lacksLimit) return [heldUp(addition(entity, grant, 'grant'), obstacle)];
    // What both allows and denies comes after the plain limits, and before the plain grants.
    const effect = allows && !obstacle ? 'neutral' : limiting(input);
    return [
      {
        ...heldUp(addition(entity, grant, effect), obstacle),
        limit: describeGrant(grant),
        mayBeThere: obstacle?.quiet,
      },
    ];
  });
  // Each of those lacks the Deny of the others, so they go one at a time.
  const [, ...later] = steps.filter(({ effect }) => effect === 'neutral');
  return steps.map((step) => (later.includes(step) ? { ...step, effect: 'grant' } : step));
}

/** Whether a Deny of the entity's would limit nothing without these. A group's also limits what its members have. */
const isLeftBare = (entity: Entity, going: string[]): boolean =>
  entity.kind !== 'Group' && without(entity.grants, going).length === 0;

/** What both allows and denies goes as a revocation, as soon as it can uncover nothing that is to be denied. */
export function grantRemovals(entity: Entity, grants: string[], isLimitMissing = false): EntityStep[] {
  const mayUncover = grants.some((it) => !isLimit(entity, it)) || (isLimitMissing && !isLeftBare(entity, grants));
  return grants.map((grant) => {
    const { allows, denies } = sourceOf(entity, grant);
    return removal(entity, grant, !denies || (allows && !mayUncover) ? 'revoke' : 'grant');
  });
}

export function grantSteps(input: EntityInput, entity: Entity): EntityStep[] {
  const added = additions(input, entity);
  const isLimitMissing = added.some(({ limit }) => limit);
  return [...grantRemovals(entity, droppedGrants(input), isLimitMissing), ...added];
}

/** In a transfer. The successor sees to the limits, since it alone can add their replacements. */
export function unwantedGrantSteps(input: EntityInput, entity: Entity, successor: EntityInput): EntityStep[] {
  const unwanted = without(heldGrants(input, entity), wantedGrants(successor)).filter((it) => !isLimit(entity, it));
  return grantRemovals(entity, unwanted);
}

/** Removes every grant, policies before groups. Git can make the resource's own again, so those need not wait. */
export function allGrantRemovals(entity: Entity, own: string[]): EntityStep[] {
  const all = distinct([...entity.grants, ...own]).toSorted((a, b) => fieldOf(b).localeCompare(fieldOf(a)));
  const goesAtOnce = (grant = '') => includesGrant(own, grant) && (!isLimit(entity, grant) || isLeftBare(entity, own));
  return grantRemovals(entity, all).map((step, index) => ({ ...step, destroys: !goesAtOnce(all[index]) }));
}

export function grantFacts(input: EntityInput, entity: Entity): EntityFacts {
  const granted = input.isObserving ? input.status.granted : heldGrants(input, entity);
  const unmanaged = distinct(without(entity.grants, granted));
  return { granted, unmanaged: unmanaged.length > 0 ? unmanaged : undefined };
}
