import { keyOf } from '../kube/cluster.ts';
import type { Outcome } from '../schema/outcome.ts';
import { isManaging, isTerminating, type Resource } from '../schema/resource.ts';
import type { Owner } from './connection.ts';
import type { Kind, RemoteObject } from './contract.ts';
import type { Input } from './input.ts';

// Whose an object is, and who may take it. All of it is pure.

export const hasExpired = (kind: Pick<Kind, 'expiresAt'>, resource: Resource, now: number): boolean =>
  (kind.expiresAt?.(resource) ?? Number.POSITIVE_INFINITY) <= now;

const recordsOwning = ({ status }: Input, { id }: RemoteObject): boolean => status.owned === true && status.id === id;

const ownerByLabel = (input: Input, object: RemoteObject): Owner =>
  input.connection.ownerOf(input.definition, object.owner);

/** The owner label decides. Status counts only where the label is missing, or names a resource that is gone. */
export const holdsByLabel = (input: Input, object: RemoteObject): boolean =>
  object.owner === input.ownerLabel ||
  (recordsOwning(input, object) && ['nobody', 'orphan'].includes(ownerByLabel(input, object).is));

/** A labelled object beats one that only status names, which an older backup may have brought back. */
export function heldByLabel<R extends RemoteObject>(input: Input, objects: R[]): R[] {
  const labelled = objects.filter(({ owner }) => owner === input.ownerLabel);
  return oldestFirst(labelled.length > 0 ? labelled : objects.filter((it) => holdsByLabel(input, it)), input.status.id);
}

/** A create that was announced may never have been sent, so a rival's record of the object comes first. */
const isOnRecord = (kind: Kind, input: Input, object: RemoteObject): boolean =>
  recordsOwning(input, object) ||
  (input.status.creating === kind.externalName(input.resource) &&
    !input.rivals().some((rival) => recordsOwning(rival, object)));

/** A restore in parts can leave two with a record of one object. They must not both write to it. */
function holdsByStatus(kind: Kind, input: Input, object: RemoteObject): boolean {
  const outranks = (rival: Input) =>
    isManaging(rival.resource) && (input.isTerminating || bySeniority(rival, input) < 0);
  return isOnRecord(kind, input, object) && !input.rivals().some((it) => recordsOwning(it, object) && outranks(it));
}

/** The resource's own, the oldest first. Any more than one are duplicates. */
export const heldAmong = <R extends RemoteObject>(kind: Kind, input: Input, objects: R[]): R[] =>
  kind.ownership === 'label'
    ? heldByLabel(input, objects)
    : oldestFirst(
        objects.filter((it) => holdsByStatus(kind, input, it)),
        input.status.id,
      );

export const oldestFirst = <R extends RemoteObject>(objects: R[], recordedID?: string): R[] =>
  objects.toSorted(
    (a, b) => (a.createdAt ?? 0) - (b.createdAt ?? 0) || Number(b.id === recordedID) - Number(a.id === recordedID),
  );

/** Where an external name cannot change, a label for a resource that has another is left from an earlier resource. */
const standsForAnother = (kind: Kind, named: Resource, input: Input, { id }: RemoteObject): boolean =>
  kind.refusesDuplicates === true &&
  named.status?.id !== id &&
  kind.externalName(named) !== kind.externalName(input.resource);

function ownerOf(kind: Kind, input: Input, object: RemoteObject): Owner {
  if (kind.ownership === 'label') {
    const owner = ownerByLabel(input, object);
    const isLeftOver = owner.is === 'resource' && standsForAnother(kind, owner.resource, input, object);
    return isLeftOver ? { is: 'orphan', namespace: owner.namespace } : owner;
  }
  const holder = input.rivals().find((rival) => holdsByStatus(kind, rival, object));
  return holder ? { is: 'resource', resource: holder.resource } : { is: 'nobody' };
}

/** Why the resource may not take an object that it does not hold. */
export function objectionTo(kind: Kind, input: Input, object: RemoteObject): Outcome | undefined {
  if (object.isSpare) return kind.adoptionRefusal?.(input, object);
  const owner = ownerOf(kind, input, object);
  const { spec, status, resource, connection } = input;
  if (owner.is === 'resource') return conflictWith(input, owner.resource, 'holds');
  // Taking back what another cluster just took would make the two trade it for ever.
  const wasTaken = recordsOwning(input, object) && status.observedGeneration === resource.metadata.generation;
  if (owner.is === 'foreign' && (spec.adoptionPolicy !== 'Always' || wasTaken)) {
    const remedy = wasTaken ? 'Edit this resource to claim it again' : 'Set adoptionPolicy: Always to take it';
    return {
      reason: 'Conflict',
      message: `In ${connection.title}, this object is owned by ${owner.label}. ${remedy}.`,
    };
  }
  if (spec.adoptionPolicy === 'Never') {
    const remedy = 'Set adoptionPolicy: IfUnowned to take it over, or managementPolicy: Observe to refer to it';
    const message = `${connection.title} already has this object, and no resource owns it. ${remedy}.`;
    return { reason: 'AlreadyExists', message };
  }
  return kind.adoptionRefusal?.(input, object);
}

function conflictWith(input: Input, rival: Resource, verb: string): Outcome {
  const key = keyOf(rival.metadata);
  input.dependsOn(key);
  const fact = `${input.definition.type.kind} ${key} ${verb} this object`;
  if (!isTerminating(rival))
    return { reason: 'Conflict', message: `${fact}. Delete one of the two, or set managementPolicy: Observe.` };
  const message = `${fact} and is being deleted. This resource goes on when it is gone.`;
  return { reason: 'Conflict', message, awaitsDeletion: true };
}

/** Whether another resource holds the object, and its deletion would leave the object to this one. */
export function wouldInherit(kind: Kind, input: Input, object: RemoteObject): boolean {
  const owner = ownerOf(kind, input, object);
  if (owner.is !== 'resource' || !isFreeFor(input, object)) return false;
  const { metadata, spec } = owner.resource;
  const isRetained = spec.deletionPolicy === 'Retain';
  // From one connection to another nothing is handed over: the object has to outlast its resource.
  const isLost = spec.accountRef.name !== input.spec.accountRef.name && !('recoveryWindow' in input.connection.spec);
  if (isRetained ? input.spec.adoptionPolicy === 'Never' : isLost) return false;
  input.dependsOn(keyOf(metadata));
  return metadata.namespace === input.namespace || !kind.adoptionRefusal?.(input, object);
}

function bySeniority({ resource: { metadata: a } }: Input, { resource: { metadata: b } }: Input): number {
  const fields = ['creationTimestamp', 'namespace', 'name'] as const;
  const field = fields.find((name) => a[name] !== b[name]);
  if (!field) return 0;
  return (a[field] ?? '') < (b[field] ?? '') ? -1 : 1;
}

/** Of these resources, the ones that want an object and may have it, the most senior first. */
export const contenders = <I extends Input>(kind: Pick<Kind<I>, 'expiresAt'>, inputs: I[]): I[] =>
  inputs
    .filter((it) => isManaging(it.resource) && !hasExpired(kind, it.resource, it.now) && it.refusal() === undefined)
    .sort(bySeniority);

/** A resource that has an object of its own never takes another. */
const isFreeFor = ({ status }: Input, object: RemoteObject): boolean => !status.owned || status.id === object.id;

/** Set if a senior resource wants the object too, be it one that nobody holds or one that does not exist yet. */
export function priorClaim(kind: Kind, input: Input, object?: RemoteObject): Outcome | undefined {
  const seniors = input.rivals().filter((rival) => bySeniority(rival, input) < 0);
  const winner = contenders(kind, seniors).find(
    (rival) => !object || (isFreeFor(rival, object) && !objectionTo(kind, rival, object)),
  );
  return winner && conflictWith(input, winner.resource, 'has the first claim to');
}

/** The waiting resource that gets the object of one that is being deleted. */
export function successorOf(kind: Kind, input: Input, object: RemoteObject): Input | undefined {
  // After a transfer that a crash cut short, the successor no longer waits. With no label, only its status shows that.
  const holders = object.owner === undefined ? input.rivals().filter((rival) => recordsOwning(rival, object)) : [];
  return contenders(kind, [...holders, ...(kind.successors?.(input, object) ?? input.rivals())])
    .filter((rival) => isFreeFor(rival, object))
    .find((rival) => rival.namespace === input.namespace || !kind.adoptionRefusal?.(rival, object));
}
