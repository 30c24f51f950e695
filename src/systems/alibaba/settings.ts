import type { Link } from '../../reconcile/link.ts';
import { isTerminating } from '../../schema/resource.ts';
import type { RamClient, SettingsName } from './api/ram.ts';
import type { Settings } from './api/wire.ts';
import type { AccountFacts, AccountSpec } from './schemas/account.ts';

type AccountLink = Link<AccountSpec, AccountFacts>;
type Wanted = Record<string, Settings[string] | string[] | undefined>;

// The misspelling is RAM's.
const nameInRam = (field: string): string =>
  field === 'maxLoginAttempts' ? 'MaxLoginAttemps' : field.charAt(0).toUpperCase() + field.slice(1);

/** RAM keeps a list as one text, with semicolons. */
const asSet = (value: Settings[string] | undefined): string =>
  String(value ?? '')
    .split(';')
    .toSorted()
    .join(';');

async function merge(link: AccountLink, ram: RamClient, name: SettingsName, wanted: Wanted = {}): Promise<void> {
  const entries = Object.entries(wanted).flatMap(([field, value]) =>
    value === undefined ? [] : [{ field, value: Array.isArray(value) ? value.join(';') : value }],
  );
  if (entries.length === 0) return;
  const current = await ram.getSettings(name);
  const changes = entries.filter(({ field, value }) => asSet(current[nameInRam(field)]) !== asSet(value));
  if (changes.length === 0) return;
  const changed = Object.fromEntries(changes.map(({ field, value }) => [nameInRam(field), value]));
  await ram.setSettings(name, { ...current, ...changed });
  const what = name === 'PasswordPolicy' ? 'the password policy' : 'the security preference';
  link.wrote({ action: 'Updated', what, fields: changes.map(({ field }) => field) });
}

/** Brings the account-wide settings that the spec names in line, and leaves the rest as they are. */
export async function applySettings(link: AccountLink, ram: RamClient): Promise<void> {
  if (isTerminating(link.resource)) return;
  const { alias, passwordPolicy, securityPreference } = link.spec;
  await merge(link, ram, 'PasswordPolicy', passwordPolicy);
  await merge(link, ram, 'SecurityPreference', securityPreference);
  if (alias === undefined || alias === (await ram.getAlias())) return;
  await ram.setAlias(alias);
  link.wrote({ action: 'Updated', what: 'the account', fields: ['alias'] });
}
