import { keyOf } from '../../../kube/cluster.ts';
import { type Freshness, heldByLabel, type Outcome, type Io, type Seen } from '../../../reconcile/index.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { Contradiction } from '../api/collection.ts';
import { nameOf, type WritableCollection } from '../api/inventory.ts';
import { type Group, ownedThenOldest, rank, type User } from '../api/model.ts';
import { HOW_TO_PURGE, offerIfDeleted } from '../recovery/record.ts';
import { type AstraInput, clientOf } from '../session.ts';
import { isDeleted } from './labels.ts';
import type { Managed } from './steps.ts';

/** From the inventory: the objects with the resource's recorded id or its owner label. */
export function knownCopies<T extends Managed>(input: AstraInput, collection: WritableCollection<T>): T[] {
  const labelled = collection.labelled(input.ownerLabel);
  const recorded = collection.get(input.status.id);
  return recorded && !labelled.includes(recorded) ? [...labelled, recorded] : labelled;
}

export const heldCopy = <T extends Managed>(input: AstraInput, collection: WritableCollection<T>): T | undefined =>
  heldByLabel(input, knownCopies(input, collection))[0];

/** The objects that the resource holds. Where the lists deny what it recorded, that object is asked for by id. */
export async function findHeld<T extends Managed>(io: Io<AstraInput>, collection: WritableCollection<T>): Promise<T[]> {
  const { id, owned } = io.status;
  const recorded = collection.get(id);
  if (id && (!recorded || (owned && recorded.owner !== io.ownerLabel))) await collection.read(clientOf(io), id);
  for (const copy of knownCopies(io, collection))
    if (collection.isUnconfirmed(copy.id)) await collection.read(clientOf(io), copy.id);
  const copies = knownCopies(io, collection);
  for (const copy of copies) io.dependsOn(copy.id);
  const held = heldByLabel(io, copies);
  if (held.length === 0) io.dependsOn(io.ownerLabel);
  return held;
}

/** Finds objects in the inventory, after `read` has brought those that are to be written up to date. */
export async function observeCopies<R extends Managed>(
  { reread }: Freshness,
  read: (id: string) => Promise<R | undefined>,
  find: () => Promise<R[]>,
): Promise<Seen<R>> {
  try {
    const fresh = new Map<string, R | undefined>();
    for (const id of reread) fresh.set(id, await read(id));
    const copies = await find();
    if (fresh.size === 0) return { objects: copies, isCopy: true };
    const changed = copies.find(({ id, owner }) => fresh.has(id) && (!fresh.get(id) || fresh.get(id)?.owner !== owner));
    if (changed) return { unsure: `Astra gave two different answers about ${changed.id}.` };
    return { objects: copies.map((copy) => ({ ...copy, ...fresh.get(copy.id) })), isCopy: true };
  } catch (error) {
    if (error instanceof Contradiction) return { unsure: error.message };
    throw error;
  }
}

interface KeyFacts {
  observedAs?: string[];
  managedAs?: string[];
}

type PrincipalInput = AstraInput<CommonSpec, KeyFacts>;

export const highestRank = ({ session }: AstraInput, principal?: User | Group): number =>
  session.inventory.bindingsOf(principal?.id ?? '').reduce((highest, { role }) => Math.max(highest, rank(role)), 0);

/** How a user or a group is found by its natural keys. */
export interface Lookup<T extends User | Group> {
  collection: WritableCollection<T>;
  keys: string[];
}

/** Where Astra has several, an owned one comes first, so that a resource never adopts around its holder. */
const byNaturalKey = <T extends User | Group>({ collection, keys }: Lookup<T>): T[] =>
  keys.flatMap((key) => collection.withKey(key).sort(ownedThenOldest));

/** The principal that a resource stands for, as far as the inventory knows, whether or not it may write to it. */
export function locate<T extends User | Group>(input: AstraInput, lookup: Lookup<T>): T | undefined {
  const held = input.isObserving ? undefined : heldCopy(input, lookup.collection);
  return (
    held ??
    (namesTheSame(input, lookup) ? lookup.collection.get(input.status.id) : undefined) ??
    byNaturalKey(lookup)[0]
  );
}

/** A resource follows what it has observed through a change in Astra, until its spec names another email or DN. */
function namesTheSame(
  { status, resource, isObserving }: PrincipalInput,
  { keys }: Pick<Lookup<User>, 'keys'>,
): boolean {
  const recorded = status.observedAs ?? (isObserving ? status.managedAs : undefined);
  if (recorded) return recorded.every((key, index) => key === (keys[index] ?? key));
  return isObserving && status.observedGeneration === resource.metadata.generation;
}

/** The keys that led to the principal, so that a change of managementPolicy alone never leads to another. */
export function keyFacts<T extends User | Group>(input: PrincipalInput, lookup: Lookup<T>, found: T): KeyFacts {
  const { collection, keys } = lookup;
  if (input.isObserving) return { observedAs: keys, managedAs: undefined };
  // A resource that has stopped observing has yet to take over what it observed.
  if (found.owner !== input.ownerLabel) return namesTheSame(input, lookup) ? {} : { observedAs: undefined };
  const hasKeys = keys.every((key) => collection.withKey(key).some(({ id }) => id === found.id));
  return { observedAs: undefined, ...(hasKeys && { managedAs: keys }) };
}

export async function findPrincipal<T extends User | Group>(
  io: Io<AstraInput>,
  lookup: Lookup<T>,
  { since, unansweredShownAt }: Freshness,
): Promise<T[]> {
  const { collection, keys } = lookup;
  const held = await findHeld(io, collection);
  if (held.length > 0 && !io.isObserving) return held;
  for (const key of keys) io.dependsOn(key);
  await collection.refresh(io.session.lister, since);
  if (!locate(io, lookup)) await collection.refreshTwice(io.session.lister, unansweredShownAt);
  if (!locate(io, lookup)) await collection.requireTrueList(io.session.lister);
  const found = locate(io, lookup);
  if (found) io.dependsOn(found.id);
  return found ? [offerIfDeleted(io, found)] : [];
}

/** Why a principal may not be given these keys: another has that email or DN. */
export async function checkKeysFree<T extends User | Group>(
  io: Io<AstraInput>,
  lookup: Lookup<T>,
): Promise<Outcome | undefined> {
  const { collection, keys } = lookup;
  for (const key of keys) io.dependsOn(key);
  if (byNaturalKey(lookup).length === 0) await collection.refresh(io.session.lister);
  await collection.requireTrueList(io.session.lister);
  const [other] = byNaturalKey(lookup);
  if (!other) return undefined;
  const owner = io.connection.ownerOf(io.definition, other.owner);
  const taken = `Astra has another ${nameOf(other)}`;
  const remedy = isDeleted(other)
    ? `Write another value. ${HOW_TO_PURGE}`
    : 'Write another value, or delete that one first.';
  if (owner.is === 'nobody' || owner.is === 'orphan')
    return { reason: 'AlreadyExists', message: `${taken}. ${remedy}` };
  const name = owner.is === 'foreign' ? owner.label : `${io.definition.type.kind} ${keyOf(owner.resource.metadata)}`;
  return { reason: 'Conflict', message: `${taken}, owned by ${name}. ${remedy}` };
}

/**
 * The resources that wait for a principal. Its key in Astra and its holder's spec differ after a hand-made change or
 * a refused edit, so both count, but no resource whose own key leads to another object.
 */
export function waitingFor<I extends AstraInput, T extends User | Group>(
  input: I,
  { id, key }: { id: string; key: string },
  lookupOf: (input: I) => Lookup<T>,
): I[] {
  const namesakes = input.named(input.definition, key) as I[];
  return [...(input.rivals() as I[]), ...namesakes].filter((other) => {
    const lookup = lookupOf(other);
    const matches = byNaturalKey(lookup);
    // Status alone would not tell whether it has an object, after a restore without it.
    return !heldCopy(other, lookup.collection) && (matches.length === 0 || matches.some((match) => match.id === id));
  });
}
