import { currentReady, endOfStandby } from '../schema/conditions.ts';
import { type Notice, type Outcome, REASONS } from '../schema/outcome.ts';
import type { CommonStatus } from '../schema/resource.ts';
import type { Found, Kind, Plan, RemoteObject } from './contract.ts';
import type { Input } from './input.ts';
import { hasExpired, heldAmong, objectionTo, priorClaim, successorOf, wouldInherit } from './ownership.ts';

// Pure: chooses a resource's object and goal, and has its kind plan for them.

export interface Decision extends Plan {
  /** The objects that the steps rest on. */
  targets: RemoteObject[];
  successor?: Input;
  /** How it ends once there is nothing left to do. Unset: the resource may go. */
  done?: Outcome;
}

const PAST_EXPIRY: Notice = {
  reason: 'PastExpiry',
  message:
    'The grant has outlived expiresAt, and an observer ends nothing. End it by hand, or set managementPolicy: Manage.',
  warn: true,
};

const NO_OBJECT: CommonStatus = { id: undefined, owned: undefined, creating: undefined };
const owning = ({ id }: RemoteObject): CommonStatus => ({ id, owned: true, creating: undefined });

interface Findings extends Found {
  /** The server has just refused to make the object beside those that it has. */
  wasCreateRefused?: boolean;
}

export function decide(kind: Kind, input: Input, found: Findings): Decision {
  const { objects } = found;
  if (input.isObserving) return onlyObserve(kind, input, found);
  const [held, duplicate] = heldAmong(kind, input, objects);
  if (input.isTerminating) return held ? release(kind, input, held) : { targets: [] };
  const isStillThere = objects.some(({ id }) => id === input.status.id);
  const record = held ? owning(held) : isStillThere ? {} : NO_OBJECT;
  const decision = keep(kind, input, held, duplicate) ?? acquire(kind, input, found);
  const conditions = { ...decision.conditions, [PAST_EXPIRY.reason]: undefined };
  return { ...decision, conditions, status: { drift: undefined, ...record, ...decision.status } };
}

function onlyObserve(kind: Kind, input: Input, { objects: [object], obstacle }: Findings): Decision {
  const { title } = input.connection;
  const plan = kind.plan(input, object, 'present');
  const isOverdue = object !== undefined && hasExpired(kind, input.resource, input.now);
  const drift = [...(object ? driftOf(plan) : []), ...(isOverdue ? ['expiresAt'] : [])];
  const record = object?.id === input.status.id ? {} : { id: object?.id, owned: undefined };
  const missing = `${title} has no such object. Create it there, or set managementPolicy: Manage.`;
  const message = drift.length > 0 ? `${title} differs in ${drift.join(', ')}.` : `${title} matches the spec.`;
  return {
    ...plan,
    steps: [],
    targets: [],
    status: { ...plan.status, ...record, drift: drift.length > 0 ? drift : undefined },
    conditions: { ...plan.conditions, [PAST_EXPIRY.reason]: isOverdue ? PAST_EXPIRY : undefined },
    blocked:
      refusalOf(input) ?? plan.blocked ?? obstacle ?? (object ? undefined : { reason: 'NotFound', message: missing }),
    done: { reason: 'Observed', message },
  };
}

export const driftOf = ({ steps = [] }: Plan): string[] =>
  [...new Set(steps.flatMap(({ change }) => change.fields ?? []))].filter((field) => field !== 'owner');

/** A deleted resource hands its object to a successor, or else removes it. */
function release(kind: Kind, input: Input, held: RemoteObject): Decision {
  const successor = successorOf(kind, input, held);
  // Only status says that it is ours. Whoever labelled it since may have gone under Retain.
  if (!successor && held.owner && held.owner !== input.ownerLabel) return { targets: [] };
  const plan = kind.plan(input, held, successor ? { transferTo: successor } : 'absent');
  const status = { ...(input.status.id && input.status.owned ? {} : owning(held)), ...plan.status };
  const inherited = kind.ownership === 'status' ? { ...owning(held), ...plan.inherited } : plan.inherited;
  return { ...plan, status, inherited, successor, targets: [held] };
}

function synced({ connection }: Input, { conditions = {} }: Plan): Outcome {
  const warnings = Object.keys(conditions).filter((type) => conditions[type]?.warn);
  const but = warnings.length > 0 ? `, but see the condition ${warnings.join(' and ')}` : '';
  return { reason: 'Synced', message: `${connection.title} matches the spec${but}.` };
}

function refusalOf(input: Input): Outcome | undefined {
  const message = input.refusal();
  return message === undefined ? undefined : { reason: 'NotPermitted', message };
}

/** Undefined when the resource has yet to get an object. */
function keep(kind: Kind, input: Input, held?: RemoteObject, duplicate?: RemoteObject): Decision | undefined {
  if (hasExpired(kind, input.resource, input.now)) {
    const done: Outcome = { reason: 'Expired', message: 'The grant has ended, as expiresAt asks.' };
    if (held) return { ...kind.plan(input, held, 'absent'), targets: [held], done };
    return { status: { ...kind.plan(input, undefined, 'present').status, ...NO_OBJECT }, targets: [], done };
  }
  if (!held) return undefined;
  const plan = kind.plan(input, held, 'present');
  const decision: Decision = {
    ...plan,
    blocked: refusalOf(input) ?? plan.blocked,
    targets: [held],
    done: synced(input, plan),
  };
  if (!duplicate) return decision;
  const { steps: removal = [], blocked } = kind.plan(input, duplicate, 'absent');
  return {
    ...decision,
    steps: [...removal.map((step) => ({ ...step, destroys: false, ends: false })), ...(plan.steps ?? [])],
    blocked: decision.blocked ?? blocked,
    targets: [held, duplicate],
  };
}

/** Adopts an object or creates one. Neither is a revocation, so whatever blocks the plan stops all of it. */
function acquire(kind: Kind, input: Input, found: Findings): Decision {
  const refusal = refusalOf(input);
  const { object, objection = refusal } = refusal ? {} : choose(kind, input, found);
  const plan = kind.plan(input, object, 'present');
  const blocked = objection ?? plan.blocked ?? found.obstacle;
  if (blocked) return { ...plan, steps: [], targets: [], blocked: orStandby(kind, input, found, blocked) };
  const decision = { ...plan, targets: object ? [object] : [], done: synced(input, plan) };
  if (kind.ownership === 'label') return decision;

  // With no label to find it by, only the status tells our object from someone else's after a crash.
  const record = object ? owning(object) : { creating: kind.externalName(input.resource) };
  if (!plan.steps?.length) return { ...decision, status: { ...plan.status, ...record } };
  const steps = plan.steps.map((step): typeof step => ({
    ...step,
    intent: (status) => ({ ...record, ...step.intent?.(status) }),
  }));
  return { ...decision, steps };
}

/** A GitOps tool may apply a new name before it prunes the old one, and prunes only if that does not look like a failure. */
function orStandby(kind: Kind, input: Input, { objects }: Findings, blocked: Outcome): Outcome {
  if (blocked.awaitsDeletion || !['Conflict', 'DependencyNotReady'].includes(blocked.reason)) return blocked;
  const planFor = (object: RemoteObject) => kind.plan(input, object, 'present');
  const inheritable = objects.filter((it) => wouldInherit(kind, input, it));
  const alike = inheritable.find((it) => kind.matches?.(input, it) ?? driftOf(planFor(it)).length === 0);
  const object = alike ?? inheritable[0];
  if (!object) return blocked;
  // What would stop it even with the object.
  const next = planFor(object).blocked;
  if (next?.reason === 'DependencyNotReady' && !(alike && next.standbyUntil)) return next;
  if (alike) return { ...blocked, standbyUntil: Number.POSITIVE_INFINITY };
  const isHopeless = blocked.reason !== 'Conflict' || (next && REASONS[next.reason] === 'Stalled');
  return isHopeless ? blocked : { ...blocked, standbyUntil: endOfStandby(input.resource) };
}

function isReported({ resource }: Input, { reason, message }: Outcome): boolean {
  const ready = currentReady(resource);
  return ready?.reason === reason && ready.message === message;
}

/** With neither an object nor an objection, one is to be created. */
function choose(kind: Kind, input: Input, found: Findings): { object?: RemoteObject; objection?: Outcome } {
  const { objects, wasCreateRefused } = found;
  const [best] = objects;
  const objection = best && objectionTo(kind, input, best);
  if (!kind.shared) {
    const obstacle = objection ?? priorClaim(kind, input, best);
    return obstacle ? { objection: obstacle } : { object: best };
  }
  const object = objects.find((it) => !objectionTo(kind, input, it));
  // The status is the only record that the server refuses a second one, and asking at each resync would be a write.
  const wasRefusedBefore = objection && isReported(input, objection);
  const wasTaken = input.status.owned === true && best?.id === input.status.id;
  return !object && (wasCreateRefused || wasRefusedBefore || wasTaken) ? { objection } : { object };
}
