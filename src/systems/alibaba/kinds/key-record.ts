import { idsIn, type Listing, ownerOfSecret, recordOf, type Stored } from '../../../credentials/index.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { Blocked, decodeSecret, type Io, type Outcome } from '../../../reconcile/index.ts';
import { standbyWith } from '../../../schema/conditions.ts';
import type { Resource } from '../../../schema/resource.ts';
import { NETWORK_DENIED, tolerating } from '../api/errors.ts';
import type { AccessKey } from '../api/wire.ts';
import { type AccessKeyFacts, type AccessKeySpec, AlibabaAccessKey } from '../schemas/access-key.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { type AlibabaInput, ramOf } from '../session.ts';
import { fold, nameOf } from './entity.ts';
import { refusalCode } from './proof.ts';
import { limitsOf } from './tenancy.ts';

// A key can carry no owner label. This file decides which of a user's keys are a resource's own.

export type KeyInput = AlibabaInput<AccessKeySpec, AccessKeyFacts>;

export interface LiveKey {
  id: string;
  userName: string;
  isActive: boolean;
}

type KeyListing = Listing<KeyInput, LiveKey>;

/** How far a key's creation time may be from the time of the request: the deadline of a call, and some to spare. */
const ISSUE_WINDOW_MS = 60_000;

export const userOf = (input: KeyInput) => input.get(AlibabaUser, input.spec.userRef.name)?.resource;

export function referredName(input: KeyInput): string | undefined {
  const user = userOf(input);
  return user && nameOf(user);
}

/** Whether the resource stands for an entity in RAM, be that in sync or not. */
export const isFound = ({ spec, status }: Resource): boolean =>
  status?.owned === true || (spec.managementPolicy === 'Observe' && status?.id !== undefined);

export function notReady(kind: string, name: string | undefined, resource: Resource | undefined): Outcome {
  const state = resource ? 'is not ready. See its conditions' : 'does not exist. Create it';
  return { reason: 'DependencyNotReady', message: `${kind} ${name} ${state}.`, ...standbyWith(resource) };
}

export const keyIDsFact = (ids: string[]) => ({ keyIDs: ids.length > 0 ? [...new Set(ids)] : undefined });

const keysOf = async (io: Io<KeyInput>, userName?: string): Promise<AccessKey[]> =>
  (userName ? await tolerating(['EntityNotExist.User'], ramOf(io).listKeys(userName)) : undefined) ?? [];

const sizeOf = ({ live, others = [] }: KeyListing): number => live.length + others.length;

/** One list may wrongly lack a key. Ours would then be forgotten, and someone else's pass for that of a lost reply. */
export async function listKeys(io: Io<KeyInput>, stored: Stored, expected: string[]): Promise<KeyListing> {
  const first = await listOnce(io, stored);
  const isWhole = !first.isIncomplete && expected.every((id) => first.live.some((key) => key.id === id));
  if (isWhole && sizeOf(first) > 0) return first;
  const second = await listOnce(io, stored);
  return sizeOf(second) < sizeOf(first) ? first : second;
}

async function listOnce(io: Io<KeyInput>, stored: Stored): Promise<KeyListing> {
  const { keyIDs, issuing, userName = stored.record?.subject } = io.status;
  const referred = io.isObserving || io.isTerminating ? undefined : referredName(io);
  const keys = await keysOf(io, userName);
  const lost = issuing ? lostKey(io, keys, issuing) : [];
  const recorded = keyIDs ?? (await vouchedFor(io, keys, stored));
  const given = handedOver(io, stored);
  const own = keys.filter(({ AccessKeyId: id }) => [...recorded, ...lost].includes(id) && !given.includes(id));
  const ids = own.map((key) => key.AccessKeyId);
  const keysOfReferred = fold(referred ?? '') === fold(userName ?? '') ? keys : await keysOf(io, referred);
  return {
    live: own.map((key) => ({ id: key.AccessKeyId, userName: userName ?? '', isActive: key.Status === 'Active' })),
    others: keysOfReferred.map((key) => key.AccessKeyId).filter((id) => !ids.includes(id)),
    isIncomplete:
      (issuing !== undefined && lost.length === 0) || keyIDs?.some((id) => !ids.includes(id) && !given.includes(id)),
    status: { ...keyIDsFact(ids), issuing: undefined, ...(ids.length > 0 && { userName }) },
  };
}

/** The keys that went with the Secret. Anyone can relabel a Secret, so it counts only once a transfer has begun. */
function handedOver(input: KeyInput, { secret }: Stored): string[] {
  const { heir } = input.status;
  if (!heir) return [];
  // The successor may have handed it on already.
  const successors = [heir, ...input.rivals().map(({ ownerLabel }) => ownerLabel)];
  return successors.includes(ownerOfSecret(input, secret) ?? '') ? idsIn(recordOf(secret)) : [];
}

/**
 * The key that a request made although its reply was lost: new since then, made at that time, still active, and no
 * other resource's. Of two such keys one is someone else's, so neither is taken.
 */
function lostKey(input: KeyInput, keys: AccessKey[], issuing: NonNullable<AccessKeyFacts['issuing']>): string[] {
  const all = [...input.connection.resources(AlibabaAccessKey)];
  const others = all.filter(({ metadata }) => keyOf(metadata) !== input.key);
  const taken = new Set([...issuing.before, ...others.flatMap(({ status }) => status?.keyIDs ?? [])]);
  const candidates = keys
    .filter(({ CreateDate }) => Math.abs(Date.parse(CreateDate) - Date.parse(issuing.at)) <= ISSUE_WINDOW_MS)
    .filter(({ AccessKeyId, Status }) => Status === 'Active' && !taken.has(AccessKeyId));
  return candidates.length === 1 ? candidates.map((key) => key.AccessKeyId) : [];
}

/** With no status, as after a restore, the Secret tells. Anyone can edit its record, so its value must bear it out. */
async function vouchedFor(io: Io<KeyInput>, keys: AccessKey[], { secret, record }: Stored): Promise<string[]> {
  if (!secret || !record || !keys.some(({ AccessKeyId }) => AccessKeyId === record.id)) return [];
  const refusal = await refusalCode(io, record.id, decodeSecret(secret));
  if (refusal !== undefined && ![NETWORK_DENIED, 'InvalidAccessKeyId.Inactive'].includes(refusal)) return [];
  // A refused key proves nothing, nor does a key prove the one before it. Both count only for the resource's user.
  const user = userOf(io);
  if (!io.isTerminating && !(user && isFound(user))) {
    const { reason, message } = notReady('AlibabaUser', io.spec.userRef.name, user);
    throw new Blocked(reason, message);
  }
  const userName = io.status.userName ?? record.subject;
  if (user && fold(nameOf(user)) === fold(userName) && mayHaveKeys(io, user)) return idsIn(record);
  return refusal === undefined ? [record.id] : [];
}

/** A namespace with limits gets keys only for users that it manages. */
function mayHaveKeys(input: KeyInput, { spec, status }: Resource): boolean {
  if (!input.tenant) return false;
  return !limitsOf(input) || (spec.managementPolicy === 'Manage' && status?.owned === true);
}

/** Those of a user's keys that no resource has on record. Undefined if there are none. */
export function unmanagedKeys({ connection }: AlibabaInput, keys: AccessKey[] = []): string[] | undefined {
  const ids = new Set(keys.map((key) => key.AccessKeyId));
  for (const { status } of ids.size > 0 ? connection.resources(AlibabaAccessKey) : []) {
    for (const id of status?.keyIDs ?? []) ids.delete(id);
  }
  return ids.size > 0 ? [...ids].sort() : undefined;
}
