import type { Chore, Step } from '../../reconcile/index.ts';
import { isTerminating } from '../../schema/resource.ts';
import type { SettingsName } from './api/ram.ts';
import type { Settings } from './api/wire.ts';
import { type AlibabaCaller, type AlibabaSession, ramOf } from './session.ts';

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

async function merge(caller: AlibabaCaller, name: SettingsName, wanted: Wanted = {}): Promise<Step<AlibabaCaller>[]> {
  const entries = Object.entries(wanted).flatMap(([field, value]) =>
    value === undefined ? [] : [{ field, key: nameInRam(field), to: Array.isArray(value) ? value.join(';') : value }],
  );
  if (entries.length === 0) return [];
  const current = await ramOf(caller).getSettings(name);
  const changes = entries.filter(({ key, to }) => asSet(current[key]) !== asSet(to));
  if (changes.length === 0) return [];
  const what = name === 'PasswordPolicy' ? 'the password policy' : 'the security preference';
  const values = Object.fromEntries(changes.map(({ field, key, to }) => [field, { from: current[key], to }]));
  const merged = { ...current, ...Object.fromEntries(changes.map(({ key, to }) => [key, to])) };
  const change = { action: 'Updated', what, fields: Object.keys(values), values };
  return [{ effect: 'neutral', change, run: () => ramOf(caller).setSettings(name, merged) }];
}

async function setAlias(caller: AlibabaCaller, to?: string): Promise<Step<AlibabaCaller>[]> {
  if (to === undefined) return [];
  const from = await ramOf(caller).getAlias();
  const change = { action: 'Updated', what: 'the account', fields: ['alias'], values: { alias: { from, to } } };
  return from === to ? [] : [{ effect: 'neutral', change, run: () => ramOf(caller).setAlias(to) }];
}

/** They bring the account-wide settings that the spec names in line, and leave the rest as they are. */
export function settingsChores({ connection: { resource, spec } }: AlibabaSession): Chore<AlibabaSession>[] {
  if (isTerminating(resource)) return [];
  return [
    { subjects: ['password policy'], plan: (caller) => merge(caller, 'PasswordPolicy', spec.passwordPolicy) },
    { subjects: ['preference'], plan: (caller) => merge(caller, 'SecurityPreference', spec.securityPreference) },
    { subjects: ['alias'], plan: (caller) => setAlias(caller, spec.alias) },
  ];
}
