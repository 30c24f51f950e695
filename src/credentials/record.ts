import * as z from 'zod';
import type { Secret } from '../kube/cluster.ts';

/** A stored format: fields may be added, never changed. */
export const RECORD_ANNOTATION = 'astra-operator.io/credential';

const record = z.object({
  id: z.string(),
  /** Whom the credential is for, in the remote system's terms. */
  subject: z.string(),
  issuedAt: z.iso.datetime(),
  revision: z.number(),
  /** For a credential that ends by itself: when to replace it. */
  renewAt: z.iso.datetime().optional(),
  /** Earlier credentials that are still in their overlap, the oldest first. */
  retiring: z.array(z.object({ id: z.string(), since: z.iso.datetime() })).max(100),
  /** A credential that is to replace this one once it has worked. Its values are under keys that start with `next.`. */
  next: z.object({ id: z.string(), revision: z.number() }).optional(),
});

/**
 * Which credential a Secret holds. It is written with the value in one call and travels with it through a backup.
 * A tenant can edit it, so it only ever chooses among credentials that are known to be the resource's own.
 */
export type CredentialRecord = z.output<typeof record>;

export function recordOf(secret: Secret | undefined): CredentialRecord | undefined {
  try {
    return record.parse(JSON.parse(secret?.metadata.annotations?.[RECORD_ANNOTATION] ?? ''));
  } catch {
    return undefined;
  }
}

export const idsIn = (it?: CredentialRecord): string[] =>
  it ? [it, ...it.retiring, ...(it.next ? [it.next] : [])].map(({ id }) => id) : [];

const NEXT = 'next.';

export const underNextKeys = <T>(values: Record<string, T>): Record<string, T> =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [NEXT + key, value]));

export const nextValuesIn = (values: Record<string, string>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(values).flatMap(([key, value]) => (key.startsWith(NEXT) ? [[key.slice(NEXT.length), value]] : [])),
  );
