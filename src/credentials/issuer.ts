import * as z from 'zod';
import type { Session } from '../reconcile/kind.ts';
import type { Pass } from '../reconcile/pass.ts';
import type { CommonSpec } from '../schema/resource.ts';
import { duration, objectName } from '../schema/fields.ts';
import type { Ledger } from './ledger.ts';

export const secretFields = {
  secretName: objectName
    .optional()
    .describe('The Secret to write, in the same namespace. Default: the name of this resource.'),
  revision: z.int().min(0).default(1).describe('Change it to rotate now.'),
};

export const rotationField = z
  .strictObject({
    every: duration.optional().describe('How often to rotate. Unset: only when revision changes.'),
    overlap: duration
      .optional()
      .describe('How long the old credential keeps working. Default: 1h, or every if shorter.'),
  })
  .optional()
  .describe('When to replace the credential.');

export const issuedFacts = {
  secretName: z.string().optional().describe('The Secret that holds the credential.'),
  issuedAt: z.iso.datetime().optional().describe('When the present credential was issued.'),
  rotatesAt: z.iso.datetime().optional().describe('When it will be replaced.'),
};

export interface IssuedSpec extends CommonSpec {
  secretName?: string;
  revision: number;
  rotation?: { every?: string; overlap?: string };
}

export type IssuedFacts = z.output<z.ZodObject<typeof issuedFacts>>;
export type IssuedPass = Pass<IssuedSpec, IssuedFacts, Session>;

/** A credential of the resource's that the remote system still accepts. */
export interface Credential {
  id: string;
  /** The spec no longer asks for such a credential, say because it names another user. It is revoked at once. */
  isUnwanted?: boolean;
  /** Fields that differ from the spec and that `amend` can put right. */
  drift?: string[];
}

export interface Issued {
  id: string;
  subject: string;
  /** The Secret's keys and their plain values. */
  data: Record<string, string>;
  renewAt?: number;
}

/** What a system supplies so that its credentials are issued, stored and rotated. */
export interface Issuer<P extends IssuedPass, C extends Credential = Credential> {
  /** How many credentials may be alive at once. */
  slots: number;
  /** The resource's own credentials, those whose value was lost included. Never one that someone else made. */
  live(pass: P, ledger: Ledger | undefined): Promise<C[]>;
  /** Whether the Secret's values are this credential, and work. */
  works(pass: P, credential: C, data: Record<string, string>): Promise<boolean>;
  /** Keys of the Secret that follow from its values and the connection, and are kept current. */
  derive?(pass: P, data: Record<string, string>): Record<string, string>;
  /** Throws `Blocked` when no credential may be issued now. Asked before anything makes room for one. */
  requireIssuable?(pass: P): void | Promise<void>;
  /** Throws `StartOver` if the subject is no longer that of `live`: the record names one subject, so they would be lost. */
  issue(pass: P, live: C[]): Promise<Issued>;
  /** Resolves as well when it is already gone. */
  revoke(pass: P, credential: C): Promise<void>;
  /** Puts its `drift` right, and gives it the mark where it can carry one. */
  amend?(pass: P, credential: C, mark: string): Promise<void>;
  /** For a spec that is refused or has to wait: applies only the part of `amend` that takes access away. */
  narrow?(pass: P, credential: C): Promise<void>;
  /** Prepares either side for a handover. `ledger` is that of the Secret that goes to the heir, if its value works. */
  bequeath?(pass: P, heir: P, live: C[], ledger?: Ledger): Promise<void>;
  /** Whether a connection signs in with it. Such a credential is never revoked. */
  isInUse?(pass: P, credential: C): boolean;
}
