import type { Connection, Input, Notice } from '../../reconcile/index.ts';
import type { AstraClient } from './api/client.ts';
import type { Inventory } from './api/inventory.ts';
import { type LdapSetting, readLdapSetting } from './api/ldap-setting.ts';

const DEPENDENCY_KEY = 'directory';

interface Account {
  inventory: Inventory;
  lister: AstraClient;
  connection: Connection;
}

/** What is known of Astra's connection to LDAP, without which no LDAP user or group member can sign in. */
export class Directory {
  /** Unset until the setting has been read. */
  known?: { trouble?: Notice };
  #isReading = false;

  /** Nothing waits for this, and if the setting cannot be read, what was known stands. */
  async refresh({ inventory, lister, connection }: Account): Promise<void> {
    const isUsed =
      [...inventory.groups.values()].length > 0 ||
      [...inventory.users.values()].some((it) => it.authProvider === 'ldap');
    if (!isUsed || this.#isReading) return;
    this.#isReading = true;
    const setting = await readLdapSetting(lister).catch(() => undefined);
    this.#isReading = false;
    if (!setting) return;
    const before = this.known;
    this.known = { trouble: troubleOf(setting) };
    if (!before || before.trouble?.message !== this.known.trouble?.message) connection.notify(DEPENDENCY_KEY);
  }
}

function troubleOf({ isEnabled, errors }: LdapSetting): Notice | undefined {
  const notice = (reason: string, message: string): Notice => ({ reason, message, warn: true });
  if (errors)
    return notice('Error', `Astra's LDAP connection is in error, so signing in may fail. ${errors.join(' ')}`.trim());
  return isEnabled === false
    ? notice('Disabled', "Astra's LDAP connection is off, so nobody signs in through it. Turn it on in Astra.")
    : undefined;
}

/** For an LDAP user or a group. */
export function directoryCondition(
  input: Input & { session: { directory: Directory } },
): Record<string, Notice | undefined> {
  input.dependsOn(DEPENDENCY_KEY);
  const { known } = input.session.directory;
  return known ? { DirectoryUnavailable: known.trouble } : {};
}
