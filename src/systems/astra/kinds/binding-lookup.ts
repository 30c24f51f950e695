import {
  contenders,
  type Freshness,
  hasExpired,
  holdsByLabel,
  type Io,
  type Kind,
  objectionTo,
  oldestFirst,
  type RemoteObject,
  type Seen,
} from '../../../reconcile/index.ts';
import { isOnStandby } from '../../../schema/conditions.ts';
import { Contradiction } from '../api/collection.ts';
import { asPrincipal } from '../api/inventory.ts';
import { type Binding, labelOf } from '../api/model.ts';
import { offerIfDeleted } from '../recovery/record.ts';
import { type CheckedBinding, checkIfLast } from '../rules/last-binding.ts';
import { AstraRoleBinding, type BindingFacts, type BindingSpec } from '../schemas/binding.ts';
import { type AstraInput, clientOf } from '../session.ts';
import { isSameGrant } from './grant.ts';
import { EXPIRES_AT_LABEL, isParked, timeIn } from './labels.ts';
import { findHeld, heldCopy, knownCopies, observeCopies } from './lookup.ts';
import { definitionOf, externalNameFor, hasMoved, obstacleFor, obstacleOf, resolve } from './principal.ts';
import { readUnlistedNamespaces, wantedGrant } from './scope.ts';

// Which binding is a resource's, and which resource is a binding's.

export type BindingInput = AstraInput<BindingSpec, BindingFacts>;
type BindingIo = Io<BindingInput>;

const isForAnother = (input: BindingInput, binding: Binding): boolean =>
  hasMoved(input, resolve(input), binding.principalID);

/** A refused spec may neither put off nor drop the end of a grant, so the end on its label holds. */
export function keptExpiry(input: BindingInput, binding: Binding): number | undefined {
  const time = timeIn(labelOf(binding, EXPIRES_AT_LABEL));
  return !Number.isNaN(time) && holdsByLabel(input, binding) && input.refusal() !== undefined ? time : undefined;
}

/** Whether the binding must go although its resource stays. */
export const isOver = (input: BindingInput, binding: Binding): boolean =>
  isForAnother(input, binding) || (keptExpiry(input, binding) ?? Number.POSITIVE_INFINITY) <= input.now;

export const observeBindings = (kind: Kind, io: BindingIo, freshness: Freshness): Promise<Seen<CheckedBinding>> =>
  observeCopies(
    freshness,
    (id) => read(kind, io, id, freshness),
    () => find(kind, io, freshness),
  );

/** With all else that a write to it rests on. */
async function read(kind: Kind, io: BindingIo, id: string, freshness: Freshness): Promise<CheckedBinding | undefined> {
  const { inventory } = io.session;
  const binding = await inventory.bindings.read(clientOf(io), id);
  if (!binding) return undefined;
  if (!inventory.principal(binding) && !(await inventory.readPrincipal(clientOf(io), binding))) {
    // A principal's bindings go with it, so one that can still be read shows the denial to be false.
    if (!(await inventory.bindings.read(clientOf(io), id))) return undefined;
    const { principalType, principalID } = binding;
    const message = `Astra has the role binding ${id}, but says that its ${principalType} ${principalID} is missing.`;
    throw new Contradiction('Unavailable', message);
  }
  const isEnding = io.isTerminating || hasExpired(kind, io.resource, io.now);
  const keepers = isEnding ? successorsOf(kind, io, binding) : [io];
  if (keepers.some(({ spec }) => spec.scope?.namespaces)) await readUnlistedNamespaces(io, binding);
  const mayGo = isEnding || isOver(io, binding) || inventory.bindings.labelled(io.ownerLabel).length > 1;
  return mayGo ? checkIfLast(io, binding, freshness) : binding;
}

/** The bindings that the resource holds, or else those of its principal that it might reuse, adopt or observe. */
async function find(kind: Kind, io: BindingIo, { since, unansweredShownAt }: Freshness): Promise<Binding[]> {
  const { inventory, lister } = io.session;
  const held = await findHeld(io, inventory.bindings);
  if (held.length > 0 && !io.isObserving) return held;

  // A create whose reply was lost may have been for a principal that the reference no longer leads to.
  await inventory.bindings.refreshTwice(lister, unansweredShownAt);
  const heldNow = () => knownCopies(io, inventory.bindings).filter((binding) => holdsByLabel(io, binding));
  const referent = resolve(io);
  const principal = obstacleFor(io, referent) ? undefined : referent.object;
  if (principal && heldNow().length === 0 && !inventory.bindings.isListedAfter(since)) {
    await inventory.readBindingsOf(clientOf(io), asPrincipal(principal));
  }
  if (heldNow().length > 0 && !io.isObserving) return heldNow();
  // Asked again: the principal may have turned Ready during the reads.
  const grantee = resolve(io);
  const isReady = !obstacleFor(io, grantee);
  if (!grantee.object || !(isReady || isOnStandby(grantee.resource))) return [];
  io.dependsOn(grantee.object.id);
  const all = inventory.bindingsOf(grantee.object.id);
  if (isReady) return candidatesAmong(kind, io, all);
  // In the middle of a rename of the principal it can take none, but one may be its predecessor's.
  return io.isObserving ? [] : all.filter((it) => io.connection.ownerOf(AstraRoleBinding, it.owner).is === 'resource');
}

function candidatesAmong(kind: Kind, input: BindingInput, all: Binding[]): (Binding & RemoteObject)[] {
  const parked = input.isObserving ? undefined : all.find(isParked);
  if (parked) return [{ ...parked, isSpare: true }];
  const wanted = wantedGrant(input);
  const likeness = (binding: Binding, grant = wanted) =>
    Number(binding.role === grant.role) + Number(isSameGrant(binding, grant));
  const granting = all
    .filter((binding) => !isParked(binding))
    .map((it): Binding & RemoteObject => offerIfDeleted(input, it));
  const scored = oldestFirst(granting, input.status.id).map((binding) => ({ binding, score: likeness(binding) }));
  const alike = scored.sort((a, b) => b.score - a.score).map(({ binding }) => binding);
  if (input.isObserving) return alike;
  // Of those that it cannot take, the best is enough to say why. A principal may have a thousand.
  const mayTake = input.spec.adoptionPolicy !== 'Never';
  const isFree = ({ owner }: Binding) => input.connection.ownerOf(AstraRoleBinding, owner).is !== 'resource';
  const ranked = alike.filter((it, index) => index === 0 || it.isSpare || (mayTake && isFree(it)));
  if (!mayTake) return ranked;
  // Whichever runs first must leave a binding to the resource that it fits better.
  const rivals = contenders(kind, input.rivals()).filter(isWaiting);
  const fitsBetter = (rival: BindingInput, binding: Binding) =>
    likeness(binding, wantedGrant(rival)) > likeness(binding) && !objectionTo(kind, rival, binding);
  return ranked.filter((binding) => !rivals.some((rival) => fitsBetter(rival, binding)));
}

const isWaiting = (input: BindingInput): boolean => !heldCopy(input, input.session.inventory.bindings);

/** The resources that wait for a binding of this one's principal, through any resource that stands for it. */
export function successorsOf(kind: Kind, input: BindingInput, binding: Binding): BindingInput[] {
  const { inventory } = input.session;
  const principal = inventory.principal(binding);
  if (!principal || isParked(binding)) return [];
  return input
    .named(definitionOf(principal), externalNameFor(principal))
    .flatMap(({ key }) => input.named(AstraRoleBinding, key))
    .filter((other) => {
      const referent = resolve(other);
      if (referent.object?.id !== principal.id || obstacleOf(referent) || !isWaiting(other)) return false;
      // Had it run first it would have adopted, and the outcome must not depend on that.
      const candidates = candidatesAmong(kind, other, inventory.bindingsOf(principal.id));
      return candidates.every((it) => it.id === binding.id || isParked(it) || objectionTo(kind, other, it));
    });
}
