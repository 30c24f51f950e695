import { keyOf } from '../kube/cluster.ts';
import { isPaused, PAUSED } from '../schema/annotations.ts';
import { conditionOf, currentReady } from '../schema/conditions.ts';
import type { Notice, Outcome } from '../schema/outcome.ts';
import type { Resource } from '../schema/resource.ts';
import type { Kind } from './contract.ts';
import { type Decision, driftOf } from './decide.ts';
import type { Input } from './input.ts';
import { hasExpired } from './ownership.ts';
import type { Change, Step } from './step.ts';

// Pure: what is left of a decision under a pause.

/** The condition of a resource whose pause holds back a revocation. */
const REVOCATION_WAITING = 'RevocationWaiting';
const MOST_NAMED = 3;

export interface Pause {
  /** Where the annotation is, the strictest first. */
  on: 'connection' | 'itself' | 'principal';
  /** Such as `AstraUser identity/ada`. */
  name: string;
}

/** `resource` may be newer than the input's. */
export function pauseOf(kind: Kind, input: Input, resource: Resource<unknown> = input.resource): Pause | undefined {
  const { connection } = input;
  if (isPaused(connection.resource))
    return { on: 'connection', name: `${connection.kind} ${connection.resource.metadata.name}` };
  if (isPaused(resource)) return { on: 'itself', name: 'this resource' };
  return principalPause(kind, input);
}

function principalPause(kind: Kind, input: Input): Pause | undefined {
  const paused = kind.pausedWith?.(input).find(({ resource }) => isPaused(resource));
  return paused && { on: 'principal', name: `${paused.definition.type.kind} ${keyOf(paused.resource.metadata)}` };
}

/** Keeps the steps that the pause lets through, and turns the rest into drift. */
export function holdBack(kind: Kind, input: Input, decision: Decision): Decision {
  const pause = pauseOf(kind, input);
  const { steps = [] } = decision;
  if (!pause || !isAffected(kind, input, pause, steps)) {
    if (!owesRevocation(input)) return decision;
    return { ...decision, conditions: { ...decision.conditions, [REVOCATION_WAITING]: undefined } };
  }
  const mayRevoke = letsRevoke(kind, input, pause);
  const revocations = steps.filter(onlyRevokes);
  const isOwed = revocations.length > 0 && (mayRevoke || pause.on !== 'principal');
  const drift = decision.status?.drift ?? driftOf(decision);
  return {
    ...decision,
    steps: mayRevoke ? revocations : [],
    successor: undefined,
    status: { ...decision.status, drift: drift.length > 0 ? drift : undefined },
    conditions: { ...decision.conditions, [REVOCATION_WAITING]: isOwed ? waiting(revocations) : undefined },
    blocked: paused(pause.name, steps.length > 0 ? `Held back: ${listOf(steps)}.` : undefined),
  };
}

/** A replacement takes access from whoever has the old credential, but it also makes a new one. */
export const onlyRevokes = ({ effect, replaces }: Pick<Step, 'effect' | 'replaces'>): boolean =>
  effect === 'revoke' && !replaces;

export const owesRevocation = ({ status }: Pick<Resource<unknown>, 'status'>): boolean =>
  conditionOf(status, REVOCATION_WAITING) !== undefined;

export const paused = (name: string, detail?: string): Outcome => ({
  reason: 'Paused',
  message: [`Paused by the annotation ${PAUSED} on ${name}. Remove it to go on.`, detail].filter(Boolean).join(' '),
});

/** A connection's pause shows on the connection, not as a status write to every resource that has nothing to do. */
function isAffected(kind: Kind, input: Input, { on }: Pause, steps: unknown[]): boolean {
  if (input.isTerminating) return on !== 'principal' && steps.length > 0;
  return on !== 'connection' || steps.length > 0 || isPaused(input.resource) || !!principalPause(kind, input);
}

function letsRevoke(kind: Kind, input: Input, { on }: Pause): boolean {
  if (on === 'connection') return false;
  return hasExpired(kind, input.resource, input.now) || (on === 'principal' && followsEdit(input));
}

/** Whether what differs may come from the spec. Once that has been carried out, a difference is someone's handiwork. */
function followsEdit(input: Input): boolean {
  const ready = currentReady(input.resource);
  const isSettled = ready?.status === 'True' || ready?.reason === 'Paused';
  return !isSettled || owesRevocation(input);
}

const waiting = (revocations: { change: Change }[]): Notice => ({
  reason: REVOCATION_WAITING,
  message: `Access that should end goes on until the pause does. Held back: ${listOf(revocations)}.`,
  warn: true,
});

function listOf(steps: { change: Change }[]): string {
  const named = steps.slice(0, MOST_NAMED).map(({ change }) => `${change.action} ${change.what}`);
  return [...new Set(named), ...(steps.length > MOST_NAMED ? [`${steps.length - MOST_NAMED} more`] : [])].join('; ');
}
