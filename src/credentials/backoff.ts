import { monotonic } from '../remote/clock.ts';
import { keyOf, type Secret } from '../kube/cluster.ts';
import type { Io, Outcome } from '../reconcile/index.ts';
import { secretNameOf } from './fields.ts';
import type { IssuedInput } from './issuer.ts';
import { memoryOf, type Streak } from './memory.ts';

// Slows down a resource whose credentials do not last. An edit of its spec, or a restart, begins afresh.

const FREE_REPLACEMENTS = 3;
const FIRST_PAUSE_MS = 5000;
const LONGEST_PAUSE_MS = 5 * 60_000;
const PAUSE_AFTER_DISCARD_MS = 60 * 60_000;
/** A credential that has lasted this long ends the count. */
const LASTING_MS = 10 * 60_000;

function streakOf(io: Io): Streak | undefined {
  const { streak } = memoryOf(io);
  return streak?.generation === io.resource.metadata.generation ? streak : undefined;
}

export function noteStored(io: Io, rotatesAt: number): void {
  const { count = 0, at = 0, rotatesAt: turn = Number.POSITIVE_INFINITY } = streakOf(io) ?? {};
  const isFresh = turn <= io.now || monotonic() - at > LASTING_MS;
  const { generation } = io.resource.metadata;
  memoryOf(io).streak = { generation, count: isFresh ? 1 : count + 1, at: monotonic(), rotatesAt };
}

export function noteDiscarded(io: Io, cause: Outcome): void {
  memoryOf(io).streak = { generation: io.resource.metadata.generation, count: 0, at: monotonic(), cause };
}

/** Why no credential may be issued just now. */
export function backoffOf(io: Io<IssuedInput>, secret: Secret | undefined): Outcome | undefined {
  const { count = 0, at = 0, cause } = streakOf(io) ?? {};
  if (!cause && count < FREE_REPLACEMENTS) return undefined;
  const doubled = Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (count - FREE_REPLACEMENTS));
  const retryInMs = at + (cause ? PAUSE_AFTER_DISCARD_MS : doubled) - monotonic();
  return retryInMs > 0 ? { ...(cause ?? fight(io, secret)), retryInMs } : undefined;
}

function fight({ namespace, resource }: IssuedInput, secret: Secret | undefined): Outcome {
  const managers = new Set(secret?.metadata.managedFields?.flatMap(({ manager }) => manager ?? []));
  managers.delete('astra-operator');
  const name = keyOf({ namespace, name: secretNameOf(resource) });
  const fact = `Something keeps changing Secret ${name}, or revoking its credential, so issuing backs off.`;
  const suspects = managers.size > 0 ? ` The Secret is also written by ${[...managers].join(', ')}.` : '';
  return { reason: 'Conflict', message: `${fact}${suspects} Stop that, or choose another secretName.` };
}
