import type { Definition } from '../../../schema/definition.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { heldAmong, oldestFirst } from '../../../reconcile/ownership.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { nameOf, type WritableCollection } from '../api/inventory.ts';
import { type Group, ownedThenOldest, type User } from '../api/model.ts';
import { type AstraPass, clientOf } from '../session.ts';
import type { Managed } from './writes.ts';

/** From the inventory: the objects with the resource's recorded id or its mark. */
export function knownCopies<T extends Managed>(pass: AstraPass, collection: WritableCollection<T>): T[] {
  const marked = collection.marked(pass.mark);
  const recorded = collection.get(pass.status.id);
  return recorded && !marked.includes(recorded) ? [...marked, recorded] : marked;
}

export const heldCopy = <T extends Managed>(pass: AstraPass, collection: WritableCollection<T>): T | undefined =>
  oldestFirst(heldAmong(pass, knownCopies(pass, collection)), pass.status.id)[0];

/** The objects that the resource holds. Where the lists deny what it recorded, that object is asked for by id. */
export async function findHeld<T extends Managed>(pass: AstraPass, collection: WritableCollection<T>): Promise<T[]> {
  const { id, owned } = pass.status;
  const recorded = collection.get(id);
  if (id && (!recorded || (owned && recorded.owner !== pass.mark))) await collection.read(clientOf(pass), id);
  const copies = knownCopies(pass, collection);
  for (const copy of copies) pass.dependsOn(copy.id);
  const held = heldAmong(pass, copies);
  if (held.length === 0) pass.dependsOn(pass.mark);
  return held;
}

/** How a user or a group is found by its natural keys. */
export interface Lookup<T extends User | Group> {
  collection: WritableCollection<T>;
  keys: string[];
}

/** Where Astra has several, an owned one comes first, so that a resource never adopts around its holder. */
const byNaturalKey = <T extends User | Group>({ collection, keys }: Lookup<T>): T[] =>
  keys.flatMap((key) => collection.withKey(key).sort(ownedThenOldest));

/** The principal that a resource stands for, as far as the inventory knows, whether or not it may write to it. */
export function locate<T extends User | Group>(pass: AstraPass, lookup: Lookup<T>): T | undefined {
  if (!pass.isObserving) return heldCopy(pass, lookup.collection) ?? byNaturalKey(lookup)[0];
  // An observer follows its object through a change in Astra, but not past a change of its own spec.
  const isSameSpec = pass.status.observedGeneration === pass.resource.metadata.generation;
  return (isSameSpec ? lookup.collection.get(pass.status.id) : undefined) ?? byNaturalKey(lookup)[0];
}

export async function findPrincipal<T extends User | Group>(pass: AstraPass, lookup: Lookup<T>): Promise<T[]> {
  const { collection, keys } = lookup;
  const held = await findHeld(pass, collection);
  if (held.length > 0 && !pass.isObserving) return held;
  for (const key of keys) pass.dependsOn(key);
  await collection.refresh(pass.session.lister, pass.freshSince);
  if (!locate(pass, lookup)) await collection.requireTrueList(pass.session.lister);
  const found = locate(pass, lookup);
  if (found) pass.dependsOn(found.id);
  return found ? [found] : [];
}

/** Stops an edit that would give a principal the email or DN of another. */
export async function requireKeysFree<T extends User | Group>(
  pass: AstraPass,
  definition: Definition<CommonSpec>,
  lookup: Lookup<T>,
): Promise<void> {
  for (const key of lookup.keys) pass.dependsOn(key);
  await lookup.collection.refresh(pass.session.lister, pass.freshSince);
  await lookup.collection.requireTrueList(pass.session.lister);
  const [other] = byNaturalKey(lookup);
  if (!other) return;
  const owner = pass.link.ownerOf(definition, other.owner);
  const taken = `Astra has another ${nameOf(other)}`;
  const remedy = 'Write another value, or delete that one first.';
  if (owner.is === 'nobody' || owner.is === 'orphan') throw new Blocked('AlreadyExists', `${taken}. ${remedy}`);
  const name = owner.is === 'foreign' ? owner.mark : `${definition.type.kind} ${keyOf(owner.resource.metadata)}`;
  throw new Blocked('Conflict', `${taken}, owned by ${name}. ${remedy}`);
}

/**
 * The resources that wait for a principal. Its key in Astra and its holder's spec differ after a hand-made change or
 * a refused edit, so both count, but no resource whose own key leads to another object.
 */
export function waitingFor<P extends AstraPass, T extends User | Group>(
  pass: P,
  { id, key }: { id: string; key: string },
  lookupOf: (pass: P) => Lookup<T>,
): P['resource'][] {
  const { kind } = pass.entry.set;
  const claims = [...new Set([key, kind.claim(pass.resource)])];
  return (claims.flatMap((claim) => pass.claimants(kind.definition, claim)) as P['resource'][]).filter((resource) => {
    const peer = pass.peer(kind.definition, resource) as P;
    const lookup = lookupOf(peer);
    const matches = byNaturalKey(lookup);
    // Status alone would not tell whether it has an object, after a restore without it.
    return !heldCopy(peer, lookup.collection) && (matches.length === 0 || matches.some((match) => match.id === id));
  });
}
