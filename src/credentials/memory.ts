import type { Io } from '../reconcile/index.ts';

/** What this process has just done to a resource's credentials, which reads may not show yet. It holds no value. */
export interface Memory {
  /** Until the Secret is written, nothing else names a new credential. */
  lastIssued?: string;
  revoked: string[];
}

const memories = new WeakMap<object, Memory>();

export function memoryOf({ lifetime }: Io): Memory {
  const memory = memories.get(lifetime) ?? { revoked: [] };
  memories.set(lifetime, memory);
  return memory;
}
