import { createHash } from 'node:crypto';
import type { Io } from '../reconcile/index.ts';

/** By resource: the credential whose value last worked, and a digest of that value. */
const proven = new WeakMap<object, { id: string; digest: string }>();

const digestOf = (value: string): string => createHash('sha256').update(value).digest('base64');

export function noteProven({ lifetime }: Io, id: string, value: string): void {
  proven.set(lifetime, { id, digest: digestOf(value) });
}

/** Whether this is the value with which the credential has worked. Undefined if it has not been seen to work. */
export function isProven({ lifetime }: Io, id: string, value: string): boolean | undefined {
  const known = proven.get(lifetime);
  return known?.id === id ? known.digest === digestOf(value) : undefined;
}
