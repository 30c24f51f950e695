import { decodeSecret, type Freshness, type Io, type Seen } from '../reconcile/index.ts';
import { backoffOf } from './backoff.ts';
import { type IssuedFacts, secretNameOf } from './fields.ts';
import type { Credential, CredentialSet, IssuedInput, Issuer, Stored } from './issuer.ts';
import { memoryOf } from './memory.ts';
import { idsIn, nextValuesIn, recordOf } from './record.ts';
import { isOwnSecret, ownerOfSecret, readSecret } from './secret.ts';

/** Reads a resource's Secret, lists its credentials and tries the one in the Secret. */
export async function observeSet(
  issuer: Issuer,
  io: Io<IssuedInput>,
  { isSettled }: Freshness,
): Promise<Seen<CredentialSet, IssuedFacts>> {
  const stored = await readStored(io);
  const listing = await listOwn(issuer, io, stored, isSettled);
  if (!listing) return { unsure: 'A recent change may not show.' };
  const { live, others = [], status } = listing;
  const { held, next } = await tryStored(issuer, io, stored, live);
  const owner = live.length > 0 || stored.former ? io.ownerLabel : ownerOfSecret(io, stored.secret);
  const set: CredentialSet = {
    ...stored,
    // It goes into the status, which vouches for a credential, so it never comes from the record alone.
    id: (held?.credential ?? live[0])?.id ?? '',
    owner,
    // There is nothing to adopt, and yet the plan must know of a Secret or a credential that is in the way.
    isSpare: owner === undefined,
    live,
    others,
    current: held?.credential,
    refusal: held?.refusal,
    next,
    backoff: backoffOf(io, stored.secret),
    lastIssued: memoryOf(io).lastIssued,
    isSettled,
  };
  return { objects: set.isSpare && io.isObserving ? [] : [set], status };
}

/** Undefined when the list may only lag. */
async function listOwn(issuer: Issuer, io: Io<IssuedInput>, stored: Stored, isSettled: boolean) {
  const { secret, record } = stored;
  const memory = memoryOf(io);
  if (isSettled) memory.revoked = [];
  const isLeft = (id?: string): id is string => id !== undefined && !memory.revoked.includes(id);
  const expected = [record?.id, memory.lastIssued].filter(isLeft);
  const listing = await issuer.list(io, stored, expected);

  // A transfer relabels the credentials and then the Secret. Between the two, they are not ours to revoke.
  const elsewhere = isOwnSecret(io, secret) ? [] : idsIn(recordOf(secret));
  const inTransit = isAwaitingTransfer(io, stored) ? elsewhere : [];
  const live = listing.live.filter(({ id }) => isLeft(id) && !inTransit.includes(id));
  const lacksOne = issuer.revoke && !expected.every((id) => live.some((it) => it.id === id));
  const mayBeGiven = io.isTerminating && live.some(({ id }) => elsewhere.includes(id));
  if (!isSettled && (listing.isIncomplete || lacksOne || mayBeGiven)) return undefined;
  return { live, others: listing.others?.filter(isLeft), status: listing.status };
}

/** Tries the credential that the Secret holds, and the one that waits there to follow it. */
async function tryStored(issuer: Issuer, io: Io<IssuedInput>, { secret, record }: Stored, live: Credential[]) {
  if (!secret || !record || !isOwnSecret(io, secret)) return {};
  const attempt = async (id: string | undefined, data: Record<string, string>) => {
    const credential = live.find((it) => it.id === id);
    const trial = credential ? await issuer.attempt(io, credential, data) : 'wrong';
    return credential && trial !== 'wrong' ? { credential, refusal: trial === 'works' ? undefined : trial } : undefined;
  };
  const values = decodeSecret(secret);
  const held = await attempt(record.id, values);
  // A later revision may mean that the Secret has leaked, and the next credential with it.
  const isNextGood = held && record.next?.revision === io.spec.revision;
  return { held, next: isNextGood ? await attempt(record.next?.id, nextValuesIn(values)) : undefined };
}

async function readStored(io: Io<IssuedInput>): Promise<Stored> {
  const name = secretNameOf(io.resource);
  const formerName = io.status.secretName ?? name;
  const secret = await readSecret(io, name);
  const underFormerName = formerName === name ? undefined : await readSecret(io, formerName);
  const former = isOwnSecret(io, underFormerName) ? underFormerName : undefined;
  return { secret, former, record: recordOf(isOwnSecret(io, secret) ? secret : former) };
}

function isAwaitingTransfer(io: Io<IssuedInput>, { secret }: Stored): boolean {
  const label = ownerOfSecret(io, secret);
  if (label === undefined || label === io.ownerLabel || io.isTerminating) return false;
  return io.rivals().some((rival) => rival.ownerLabel === label && rival.isTerminating);
}
