import { timestamp } from '../../../kube/cluster.ts';
import { isKnownError, type Outcome, outcomeOf, purgeTime, type Step } from '../../../reconcile/index.ts';
import { milliseconds } from '../../../schema/duration.ts';
import type { Login } from '../api/ims.ts';
import type { RamClient } from '../api/ram.ts';
import type { AccessKey } from '../api/wire.ts';
import { type AlibabaCaller, ramOf } from '../session.ts';
import { type Entity, labelledNote, noteField } from './entity.ts';
import { parseGrant, readGrants } from './grant.ts';
import { allows } from './statements.ts';

// Switches a user's login and keys off and on, and records on the user which were on.

/** What lets a user in. */
export interface Access {
  login?: Login;
  keys: AccessKey[];
  /** Its grants, but for those that only deny. */
  grants: string[];
  /** Why the login could not be read. */
  unread?: Outcome;
}

/**
 * After the owner label: `[deleted 2030-01-01T00:00:00Z login ab12 +720h]`, or `[paused login ab12]` while a resource
 * is switching the user off or on. A stored format: never change it.
 */
interface Suspension {
  isDeleted: boolean;
  /** Since when it has had no access. Unset if that cannot be read. */
  since?: number;
  /** The end of the window as it was then, for display. Unset where there was no room for it. */
  purgeAt?: number;
  /** `login`, and the end of each key's id. There is no room for more. */
  wasOn: string[];
}

const WINDOW = /^\+(\d{1,6}h|\d{1,9}s)$/;

export const LOGIN = 'login';
export const endOf = ({ AccessKeyId }: AccessKey): string => AccessKeyId.slice(-4);

export function suspensionOf({ record }: Pick<Entity, 'record'>): Suspension | undefined {
  if (record === undefined) return undefined;
  const [state, ...words] = record.split(' ');
  if (state === 'paused') return { isDeleted: false, wasOn: words };
  const [time = '', ...rest] = words;
  const [since, wasOn] = [Date.parse(time), rest.filter((word) => !WINDOW.test(word))];
  if (Number.isNaN(since) || timestamp(since) !== time) return { isDeleted: true, wasOn };
  const window = rest.find((word) => WINDOW.test(word))?.slice(1);
  return { isDeleted: true, since, purgeAt: window ? since + milliseconds(window) : undefined, wasOn };
}

export const paused = (wasOn: string[]): string => ['paused', ...wasOn].join(' ');

/** The record of a user that has no access from now on. The time is rounded up, so that no window is cut short. */
export function deleted({ connection }: AlibabaCaller, label: string, wasOn: string[]): string {
  const record = ['deleted', timestamp(Math.ceil(connection.time.latest / 1000) * 1000), ...wasOn].join(' ');
  const seconds = purgeTime(connection, 0) / 1000;
  const window = seconds % 3600 === 0 ? `+${seconds / 3600}h` : `+${seconds}s`;
  const fits = labelledNote('', label, `${record} ${window}`).length <= noteField('User').longest;
  return fits && WINDOW.test(window) ? `${record} ${window}` : record;
}

export const writeRecord = (caller: AlibabaCaller, user: Entity, label: string, record?: string): Promise<void> =>
  ramOf(caller).update('User', user.name, { Comments: labelledNote(user.note, label, record) });

async function onlyDenies(ram: RamClient, grant: string): Promise<boolean> {
  const [type, name] = parseGrant(grant);
  if (type !== 'Group') {
    const policy = await ram.getPolicy(name, type);
    return policy !== undefined && !allows(policy.document);
  }
  const policies = await readGrants(ram, { kind: 'Group', name });
  for (const policy of policies) if (!(await onlyDenies(ram, policy))) return false;
  return policies.length > 0;
}

/** `isGoing`: an outage of IMS must not keep its keys and grants from being taken away. */
export async function readAccess(
  caller: AlibabaCaller,
  { name, grants: all }: Entity,
  isGoing = false,
): Promise<Access> {
  const ram = ramOf(caller);
  const grants: string[] = [];
  for (const grant of all) if (!(await onlyDenies(ram, grant))) grants.push(grant);
  return { grants, keys: await ram.listKeys(name), ...(await readLogin(caller, name, isGoing)) };
}

export async function readLogin(caller: AlibabaCaller, name: string, mayFail: boolean): Promise<Partial<Access>> {
  try {
    return { login: await caller.session.ims(caller.urgency).getLogin(name) };
  } catch (error) {
    if (!mayFail || !isKnownError(error)) throw error;
    return { unread: { ...outcomeOf(error), poll: true } };
  }
}

export const switchedOn = ({ login, keys }: Access): string[] => [
  ...(login?.Status === 'Active' ? [LOGIN] : []),
  ...keys.filter(({ Status }) => Status === 'Active').map(endOf),
];

/** For the login and each key that is not yet so. */
export function switchSteps({ id, name }: Entity, { login, keys }: Omit<Access, 'grants'>, Status: Login['Status']) {
  const isOn = Status === 'Active';
  const step = (what: string, run: Step<AlibabaCaller>['run']): Step<AlibabaCaller> => ({
    effect: isOn ? 'grant' : 'revoke',
    change: { action: isOn ? 'Enabled' : 'Disabled', what: `${what} of ${name}`, id },
    run,
  });
  const steps = keys
    .filter((key) => key.Status !== Status)
    .map(({ AccessKeyId }) => step(`key ${AccessKeyId}`, (io) => ramOf(io).setKeyActive(name, AccessKeyId, isOn)));
  if (!login || login.Status === Status) return steps;
  return [...steps, step('the login', (io) => io.session.ims(io.urgency).updateLogin(name, { ...login, Status }))];
}
