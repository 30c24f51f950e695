import * as z from 'zod';
import { redact } from '../remote/redact.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { monotonic } from '../remote/clock.ts';
import { objectName, secretKey } from '../schema/fields.ts';
import { Blocked, type Io, requireSecret, requireValue, versionOf } from '../reconcile/index.ts';

export const initialPassword = z.strictObject({
  secretRef: z
    .strictObject({
      name: objectName.describe('The name of the Secret, in the same namespace.'),
      key: secretKey.default('password').describe('The key that holds the password. One final line break is dropped.'),
    })
    .describe('Where the password is.'),
  mustChange: z.boolean().default(true).describe('Whether the person must choose another at the first sign-in.'),
  revision: z.int().min(0).default(1).describe('Raise it to set the password again.'),
});

const OFFER_AGAIN_MS = 30 * 60_000;

/** By resource: the version of its Secret that was last refused, and why. */
const refusals = new WeakMap<object, { version: string; message: string; at: number }>();

/** Reads a password from its Secret and has `set` send it. A refusal is reported without the password. */
export async function offerPassword(
  io: Io,
  { secretRef: { name, key } }: z.output<typeof initialPassword>,
  set: (password: string) => Promise<unknown>,
): Promise<void> {
  const secret = await requireSecret(io.cluster, { namespace: io.namespace, name }, [key]);
  // The Secret is polled, but the same password is offered again only now and then, in case the policy has changed.
  const version = `${versionOf(secret)} ${key}`;
  const refusal = refusals.get(io.lifetime);
  if (refusal?.version === version && refusal.at + OFFER_AGAIN_MS > monotonic())
    throw new Blocked('Rejected', refusal.message, { poll: true });

  const password = requireValue(secret, key).replace(/\r?\n$/, '');
  try {
    await set(password);
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    // A server may quote what it refuses.
    const quotesIt = redact(error.message, [password]) !== error.message;
    const why = quotesIt ? `${io.connection.title} refused this password.` : error.message;
    if (error.reason !== 'Rejected')
      throw quotesIt ? new RemoteError(error.reason, why, { status: error.status }) : error;
    const message = `Put a password that meets the account's policy in Secret ${name}. ${why}`;
    refusals.set(io.lifetime, { version, message, at: monotonic() });
    throw new Blocked('Rejected', message, { poll: true });
  }
}
