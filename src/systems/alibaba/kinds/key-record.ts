import { isReady } from '../../../schema/conditions.ts';
import { type Ledger, ledgerOf } from '../../../credentials/ledger.ts';
import { markOn, readSecret, secretNameOf } from '../../../credentials/secret.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { requirePermitted, rivalsOf } from '../../../reconcile/ownership.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { decodeSecret } from '../../../reconcile/secrets.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { tolerating } from '../api/errors.ts';
import type { AccessKey } from '../api/wire.ts';
import { type AccessKeyFacts, type AccessKeySpec, AlibabaAccessKey } from '../schemas/access-key.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { fold, nameOf } from './entity.ts';
import { tryCredentials } from './proof.ts';
import { limitsOf } from './tenancy.ts';

// A key can carry no mark. This file decides which of a user's keys are a resource's own.

export type KeyPass = AlibabaPass<AccessKeySpec, AccessKeyFacts>;

/** How far a key's creation time may be from the time of the request: the deadline of a call, and some clock skew. */
const ISSUE_WINDOW_MS = 60_000;

export const userOf = (pass: KeyPass) => pass.get(AlibabaUser, pass.spec.userRef.name);

function requireReadyUser(pass: KeyPass): string {
  const user = userOf(pass);
  if (user && isReady(user) && !isTerminating(user)) return nameOf(user);
  const state = user ? 'is not ready. See its conditions' : 'does not exist. Create it';
  throw new Blocked('DependencyNotReady', `AlibabaUser ${pass.spec.userRef.name} ${state}.`);
}

/** The RAM name of the user who is to get a working key. The user may have changed since the pass began. */
export function requireUser(pass: KeyPass): string {
  requirePermitted(pass);
  return requireReadyUser(pass);
}

/** A namespace with limits gets keys only for users that it manages. */
function mayHaveKeys(pass: KeyPass): boolean {
  const user = userOf(pass);
  if (!pass.link.tenantOf(pass.namespace)) return false;
  return !limitsOf(pass) || (user?.spec.managementPolicy === 'Manage' && user.status?.owned === true);
}

export const keysSubject = (userName: string): string => `keys of ${fold(userName)}`;

export const listKeys = async (pass: KeyPass, userName: string): Promise<AccessKey[]> =>
  (await tolerating(['EntityNotExist.User'], ramOf(pass).listKeys(userName))) ?? [];

export const idsIn = ({ id, retiring }: Ledger): string[] => [id, ...retiring.map((key) => key.id)];

export function record(pass: KeyPass, ids: string[]): void {
  pass.status.keyIDs = ids.length > 0 ? [...new Set(ids)] : undefined;
}

/** The resource's own keys among those of the user. It brings the record in status up to date. */
export async function ownKeys(pass: KeyPass, userName: string, ledger?: Ledger): Promise<AccessKey[]> {
  const readAt = Date.now();
  const keys = await listKeys(pass, userName);
  const { keyIDs = [], issuing } = pass.status;
  const lost = issuing ? lostKey(pass, keys, issuing) : [];
  const isListed = (id: string) => keys.some((key) => key.AccessKeyId === id);
  const isRestored = ledger !== undefined && pass.status.keyIDs === undefined;
  const expected = isRestored ? [ledger.id] : keyIDs;
  if ((issuing && lost.length === 0) || !expected.every(isListed)) {
    pass.session.lag.requireCaughtUp(pass, keysSubject(userName), readAt);
  }
  const recovered = isRestored ? await vouchedFor(pass, userName, keys, ledger) : [];
  const given = await handedOver(pass);
  const own = [...keyIDs, ...lost, ...recovered].filter((id) => isListed(id) && !given.includes(id));
  record(pass, own);
  pass.status.issuing = undefined;
  return keys.filter((key) => pass.status.keyIDs?.includes(key.AccessKeyId));
}

/** The keys that went with the Secret. Anyone can relabel a Secret, so it counts only once a handover has begun. */
async function handedOver(pass: KeyPass): Promise<string[]> {
  const { heir } = pass.status;
  if (!heir) return [];
  const secret = await readSecret(pass, secretNameOf(pass.resource));
  // The heir may have handed it on already.
  const heirs = [
    heir,
    ...rivalsOf(pass).map((rival) => pass.peer(AlibabaAccessKey, rival as KeyPass['resource']).mark),
  ];
  const ledger = heirs.includes(markOn(pass, secret) ?? '') ? ledgerOf(secret) : undefined;
  return ledger ? idsIn(ledger) : [];
}

/**
 * The key that a request made although its reply was lost: new since then, made at that time, still active, and no
 * other resource's. Of two such keys one is someone else's, so neither is taken.
 */
function lostKey(pass: KeyPass, keys: AccessKey[], issuing: NonNullable<AccessKeyFacts['issuing']>): string[] {
  const others = [...pass.link.resources(AlibabaAccessKey)].filter(
    ({ metadata }) => keyOf(metadata) !== pass.entry.key,
  );
  const taken = new Set([...issuing.before, ...others.flatMap(({ status }) => status?.keyIDs ?? [])]);
  const candidates = keys
    .filter(({ CreateDate }) => Math.abs(Date.parse(CreateDate) - Date.parse(issuing.at)) <= ISSUE_WINDOW_MS)
    .filter(({ AccessKeyId, Status }) => Status === 'Active' && !taken.has(AccessKeyId));
  return candidates.length === 1 ? candidates.map((key) => key.AccessKeyId) : [];
}

/** With no record, as after a restore, the Secret tells. Anyone can edit its ledger, so its value must bear it out. */
async function vouchedFor(pass: KeyPass, userName: string, keys: AccessKey[], ledger: Ledger): Promise<string[]> {
  const key = keys.find(({ AccessKeyId }) => AccessKeyId === ledger.id);
  const secret = key && (await readSecret(pass, secretNameOf(pass.resource)));
  if (!key || !secret) return [];
  const { arn, refusal } = await tryCredentials(pass, ledger.id, decodeSecret(secret));
  if (arn === undefined && refusal !== 'InvalidAccessKeyId.Inactive') return [];
  // A disabled key proves nothing, nor does a key prove the one before it. Both count only for the resource's user.
  if (!isTerminating(pass.resource)) requireReadyUser(pass);
  const user = userOf(pass);
  const isOwnUser = user !== undefined && fold(nameOf(user)) === fold(userName) && mayHaveKeys(pass);
  if (isOwnUser) return idsIn(ledger);
  return arn === undefined ? [] : [ledger.id];
}
