import { createHash } from 'node:crypto';
import type { Io, Outcome } from '../reconcile/index.ts';

/** What this process has just done to a resource's credentials, which reads may not show yet. It holds no value. */
interface Memory {
  /** Until the Secret is written, nothing else names a new credential. */
  lastIssued?: string;
  revoked: string[];
  /** The credential whose value last worked, and a digest of that value. */
  proven?: { id: string; digest: string };
  streak?: Streak;
}

export interface Streak {
  generation?: number;
  /** How many credentials in a row were stored out of turn, and when the last one was. */
  count: number;
  at: number;
  /** When the last one is to be rotated, on the wall clock. */
  rotatesAt?: number;
  /** Why the last one was discarded. */
  cause?: Outcome;
}

const memories = new WeakMap<object, Memory>();

export function memoryOf({ lifetime }: Io): Memory {
  const memory = memories.get(lifetime) ?? { revoked: [] };
  memories.set(lifetime, memory);
  return memory;
}

const digestOf = (value: string): string => createHash('sha256').update(value).digest('base64');

export function noteProven(io: Io, id: string, value: string): void {
  memoryOf(io).proven = { id, digest: digestOf(value) };
}

/** Whether this is the value with which the credential has worked. Undefined if it has not been seen to work. */
export function isProven(io: Io, id: string, value: string): boolean | undefined {
  const { proven } = memoryOf(io);
  return proven?.id === id ? proven.digest === digestOf(value) : undefined;
}
