import { keyOf } from '../kube/cluster.ts';
import type { Kind, RemoteObject } from './kind.ts';
import type { Owner } from './link.ts';
import { Blocked, StartOver } from './outcome.ts';
import type { Pass } from './pass.ts';
import { isManaging, isTerminating, type Resource } from '../schema/resource.ts';

const kindOf = (pass: Pass): Kind => pass.entry.set.kind;

export const carriesMarks = (kind: Kind): boolean => kind.relabel !== undefined;

export const hasExpired = (kind: Kind, resource: Resource): boolean =>
  (kind.expiresAt?.(resource) ?? Number.POSITIVE_INFINITY) <= Date.now();

const recordsOwning = ({ status }: Pick<Resource, 'status'>, { id }: RemoteObject): boolean =>
  status?.owned === true && status.id === id;

/** The other resources that make the same claim. */
export function rivalsOf(pass: Pass): Resource[] {
  const kind = kindOf(pass);
  const { uid } = pass.resource.metadata;
  return pass.claimants(kind.definition, kind.claim(pass.resource)).filter(({ metadata }) => metadata.uid !== uid);
}

function ownerOf(pass: Pass, remote: RemoteObject): Owner {
  const kind = kindOf(pass);
  if (carriesMarks(kind)) return pass.link.ownerOf(kind.definition, remote.owner);
  const claim = kind.claim(pass.resource);
  const resource = rivalsOf(pass).find((rival) => recordsOwning(rival, remote) || rival.status?.creating === claim);
  return resource ? { is: 'resource', resource } : { is: 'nobody' };
}

/** The mark decides. Status counts only where the mark is missing or names a resource that is gone. */
export function holds(pass: Pass, remote: RemoteObject): boolean {
  if (remote.owner === pass.mark) return true;
  const kind = kindOf(pass);
  if (!carriesMarks(kind)) return recordsOwning(pass, remote) || pass.status.creating === kind.claim(pass.resource);
  return recordsOwning(pass, remote) && ['nobody', 'orphan'].includes(ownerOf(pass, remote).is);
}

/** A marked object beats one that only status names, which an older backup may have brought back. */
export function heldAmong<T extends RemoteObject>(pass: Pass, objects: T[]): T[] {
  const marked = objects.filter(({ owner }) => owner === pass.mark);
  return marked.length > 0 ? marked : objects.filter((object) => holds(pass, object));
}

/** Why the resource's namespace may not have this spec. */
export function refusalOf(pass: Pass): string | undefined {
  if (pass.link.tenantOf(pass.namespace)) return kindOf(pass).refusal?.(pass);
  const connection = `${pass.connection.type.kind} ${pass.spec.accountRef.name}`;
  return `Namespace ${pass.namespace} is not among the tenants of ${connection}. Ask its administrator to add it.`;
}

/** The answer rests on other resources, so it holds only until the next `await`. */
export function requirePermitted(pass: Pass): void {
  const refusal = refusalOf(pass);
  if (refusal) throw new Blocked('NotPermitted', refusal);
}

/** Why the resource may not take an object that it does not hold. */
export function objectionTo(pass: Pass, remote: RemoteObject): Blocked | undefined {
  const owner = ownerOf(pass, remote);
  const { title } = pass.link.context.system;
  if (owner.is === 'resource') return conflictWith(pass, owner.resource, 'holds');
  // Taking back what another cluster just took would make the two trade it for ever.
  const wasTaken = recordsOwning(pass, remote) && pass.status.observedGeneration === pass.resource.metadata.generation;
  if (owner.is === 'foreign' && (pass.spec.adoptionPolicy !== 'Always' || wasTaken)) {
    const remedy = wasTaken ? 'Edit this resource to claim it again' : 'Set adoptionPolicy: Always to take it';
    return new Blocked('Conflict', `In ${title}, this object is owned by ${owner.mark}. ${remedy}.`);
  }
  if (pass.spec.adoptionPolicy === 'Never') {
    const remedy = 'Set adoptionPolicy: IfUnowned to take it over, or managementPolicy: Observe to refer to it';
    return new Blocked('AlreadyExists', `${title} already has this object, and no resource owns it. ${remedy}.`);
  }
  return kindOf(pass).adoptionRefusal?.(pass, remote);
}

function conflictWith(pass: Pass, rival: Resource, verb: string): Blocked {
  const key = keyOf(rival.metadata);
  pass.dependsOn(key);
  const name = `${pass.subject.type.kind} ${key}`;
  return isTerminating(rival)
    ? new Blocked(
        'Conflict',
        `${name} ${verb} this object and is being deleted. This resource goes on when it is gone.`,
      )
    : new Blocked('Conflict', `${name} ${verb} this object. Delete one of the two, or set managementPolicy: Observe.`);
}

function bySeniority({ metadata: a }: Resource, { metadata: b }: Resource): number {
  const fields = ['creationTimestamp', 'namespace', 'name'] as const;
  const field = fields.find((name) => a[name] !== b[name]);
  if (!field) return 0;
  return (a[field] ?? '') < (b[field] ?? '') ? -1 : 1;
}

/** Of these resources, the ones with a valid claim, the most senior first. */
export function contenders(pass: Pass, resources: Resource[]): Pass[] {
  const kind = kindOf(pass);
  return resources
    .filter((resource) => isManaging(resource) && !hasExpired(kind, resource))
    .sort(bySeniority)
    .map((resource) => pass.peer(kind.definition, resource))
    .filter((peer) => refusalOf(peer) === undefined);
}

/** A resource that has an object of its own never takes another. */
const isFreeFor = ({ status }: Pass, remote: RemoteObject): boolean => !status.owned || status.id === remote.id;

/** Stops unless this resource is the first in line for an object that nobody holds, or that does not exist yet. */
export function requireFirstInLine(pass: Pass, remote?: RemoteObject): void {
  const seniors = rivalsOf(pass).filter((rival) => bySeniority(rival, pass.resource) < 0);
  const winner = contenders(pass, seniors).find(
    (peer) => !remote || (isFreeFor(peer, remote) && !objectionTo(peer, remote)),
  );
  if (winner) throw conflictWith(pass, winner.resource, 'has the first claim to');
}

/** The waiting claimant that gets the object of a resource that is being deleted. */
export function heirOf(pass: Pass, remote: RemoteObject): Pass | undefined {
  const kind = kindOf(pass);
  return contenders(pass, kind.heirs?.(pass, remote) ?? rivalsOf(pass))
    .filter((peer) => isFreeFor(peer, remote))
    .find((peer) => peer.namespace === pass.namespace || !kind.adoptionRefusal?.(peer, remote));
}

/** The object as it is now. What was decided from a copy stands only if the object is still there and its owner's. */
export async function reread(pass: Pass, remote: RemoteObject): Promise<RemoteObject> {
  const kind = kindOf(pass);
  const fresh = kind.read ? await kind.read(pass, remote) : remote;
  if (!fresh || fresh.owner !== remote.owner) throw new StartOver();
  if (kind.read) pass.target = fresh;
  return fresh;
}

export const oldestFirst = <T extends RemoteObject>(objects: T[], recordedID?: string): T[] =>
  objects.toSorted(
    (a, b) => (a.createdAt ?? 0) - (b.createdAt ?? 0) || Number(b.id === recordedID) - Number(a.id === recordedID),
  );
