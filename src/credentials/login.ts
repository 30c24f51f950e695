import * as z from 'zod';
import { secretKey, secretLocation } from '../schema/fields.ts';
import { type Connection, requireValue } from '../reconcile/index.ts';

/** Names a Secret with a user name and a password. */
export const loginSecretRef = z.strictObject({
  ...secretLocation,
  usernameKey: secretKey.default('username').describe('The key of the user name.'),
  passwordKey: secretKey.default('password').describe('The key of the password.'),
});

export async function readLogin(
  connection: Pick<Connection, 'readSecret'>,
  { usernameKey, passwordKey, ...location }: z.output<typeof loginSecretRef>,
): Promise<{ username: string; password: string }> {
  const secret = await connection.readSecret(location, [usernameKey, passwordKey]);
  return {
    username: requireValue(secret, usernameKey).trim(),
    // A password may end in a space, but a line break comes from the file that the Secret was made of.
    password: requireValue(secret, passwordKey).replace(/\r?\n$/, ''),
  };
}
