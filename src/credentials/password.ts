import * as z from 'zod';
import { redact } from '../remote/redact.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { Blocked } from '../reconcile/outcome.ts';
import type { Pass } from '../reconcile/pass.ts';
import { objectName, secretKey } from '../schema/fields.ts';
import { requireSecret, requireValue, versionOf } from '../reconcile/secrets.ts';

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

/** Reads a password from its Secret and has `set` send it. A refusal is reported without the password. */
export async function offerPassword(
  pass: Pass,
  { secretRef: { name, key } }: z.output<typeof initialPassword>,
  set: (password: string) => Promise<unknown>,
): Promise<void> {
  const secret = await requireSecret(pass.cluster, { namespace: pass.namespace, name }, [key]);
  // The Secret is polled, but the same password is offered again only now and then, in case the policy has changed.
  const attempt = `${versionOf(secret)} ${key} ${Math.floor(Date.now() / OFFER_AGAIN_MS)}`;
  const refusal = pass.memory.get(attempt);
  if (refusal) throw new Blocked('Rejected', refusal, { poll: true });

  const password = requireValue(secret, key).replace(/\r?\n$/, '');
  try {
    await set(password);
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    // A server may quote what it refuses.
    const quotesIt = redact(error.message, [password]) !== error.message;
    const why = quotesIt ? `${pass.link.context.system.title} refused this password.` : error.message;
    if (error.reason !== 'Rejected')
      throw quotesIt ? new RemoteError(error.reason, why, { status: error.status }) : error;
    const message = `Put a password that meets the account's policy in Secret ${name}. ${why}`;
    pass.memory.clear();
    pass.memory.set(attempt, message);
    throw new Blocked('Rejected', message, { poll: true });
  }
}
