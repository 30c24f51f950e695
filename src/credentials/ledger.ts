import * as z from 'zod';
import type { Secret } from '../kube/cluster.ts';

/** A stored format: fields may be added, never changed. */
export const LEDGER_ANNOTATION = 'astra-operator.io/credential';

const ledger = z.object({
  id: z.string(),
  /** Whom the credential is for, in the remote system's terms. */
  subject: z.string(),
  issuedAt: z.iso.datetime(),
  revision: z.number(),
  /** For a credential that ends by itself: when to replace it. */
  renewAt: z.iso.datetime().optional(),
  /** Earlier credentials that are still in their overlap, the oldest first. */
  retiring: z.array(z.object({ id: z.string(), since: z.iso.datetime() })).max(100),
});

/**
 * Which credential a Secret holds. It is written with the value in one call and travels with it through a backup.
 * A tenant can edit it, so it only ever chooses among credentials that are known to be the resource's own.
 */
export type Ledger = z.output<typeof ledger>;

export function ledgerOf(secret: Secret | undefined): Ledger | undefined {
  try {
    return ledger.parse(JSON.parse(secret?.metadata.annotations?.[LEDGER_ANNOTATION] ?? ''));
  } catch {
    return undefined;
  }
}
