import type { Notice } from '../../../reconcile/index.ts';
import type { Inventory } from '../api/inventory.ts';
import { emailKey } from '../api/natural-keys.ts';
import type { AccountSpec } from '../schemas/account.ts';

const MOST_NAMED = 10;

/** A misspelt entry of `protectedUsers` protects nobody, and nothing else would show it. */
export function missingProtectedUsers(account: {
  inventory: Inventory;
  connection: { spec: AccountSpec };
}): Notice | undefined {
  const { protectedUsers = [] } = account.connection.spec;
  const missing = protectedUsers.filter((email) => account.inventory.users.withKey(emailKey(email)).length === 0);
  if (missing.length === 0) return undefined;
  const more = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : '';
  const message = `Astra has no user ${missing.slice(0, MOST_NAMED).join(', ')}${more}. Correct protectedUsers.`;
  return { reason: 'ProtectedUserMissing', message, warn: true };
}
