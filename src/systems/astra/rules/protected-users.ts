import { firstFew, type Notice } from '../../../reconcile/index.ts';
import type { Inventory } from '../api/inventory.ts';
import { emailKey } from '../api/natural-keys.ts';
import type { AccountSpec } from '../schemas/account.ts';

/** A misspelt entry of `protectedUsers` protects nobody, and nothing else would show it. */
export function missingProtectedUsers({ users }: Inventory, { protectedUsers = [] }: AccountSpec): Notice | undefined {
  const missing = protectedUsers.filter((email) => users.withKey(emailKey(email)).length === 0);
  const message = `Astra has no user ${firstFew(missing)}. Correct protectedUsers.`;
  return missing.length > 0 ? { reason: 'ProtectedUserMissing', message, warn: true } : undefined;
}
