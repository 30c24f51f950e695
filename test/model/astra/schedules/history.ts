import { type Change, labelsOf, NIL_ID } from '../../../../src/systems/astra/simulator/objects.ts';
import { OWNER_ID, OWNER_LABEL } from './cast.ts';

/** A pass works from what it read when it began, and retries can make it last this long. */
export const STALE_MS = 8000;

export const RESOURCE_KINDS = {
  user: 'AstraUser',
  group: 'AstraGroup',
  roleBinding: 'AstraRoleBinding',
  token: 'AstraToken',
};

export const markOf = ({ metadata }) => `${OWNER_ID}.${metadata.namespace}.${metadata.name}`;
export const labelOn = (object) => labelsOf(object)[OWNER_LABEL];
export const isDeleting = (resource) => resource.metadata.deletionTimestamp !== undefined;
export const manages = (resource) => resource.spec.managementPolicy === 'Manage';
export const describe = ({ kind, metadata }) => `${kind} ${metadata.namespace}/${metadata.name}`;

/** Everything that has happened on both sides, as seen from outside the operator. */
export class History {
  /** The last owner label of each object, which outlives the label's removal by hand. */
  readonly marks = new Map<string, string>();
  readonly madeByOperator = new Set<string>();
  readonly handChanges: { change: Change; at: number }[] = [];
  /** Until when Astra's lists may have left something out. */
  liedAt = Number.NEGATIVE_INFINITY;
  readonly #versions: { resource; from: number; until: number }[] = [];
  readonly #current = new Map();
  readonly #lines: string[] = [];
  readonly #start = Date.now();

  /** The resources that exist now, terminating ones included. */
  resources(kind?: string) {
    return [...this.#current.values()].map(({ resource }) => resource).filter((it) => !kind || it.kind === kind);
  }

  resource(kind: string, namespace: string, name: string) {
    return this.#current.get(describe({ kind, metadata: { namespace, name } }))?.resource;
  }

  /** Each form that a resource of the kind has had since a time. */
  since(time: number, kind: string) {
    return this.#versions.filter(({ resource, until }) => resource.kind === kind && until >= time);
  }

  /** The forms that a pass might still be working from. */
  recent(kind: string) {
    return this.since(Date.now() - STALE_MS, kind).map(({ resource }) => resource);
  }

  wasTouchedByHand(isMatch: (change: Change) => boolean, withinMs = Number.POSITIVE_INFINITY): boolean {
    return this.handChanges.some(({ change, at }) => Date.now() - at <= withinMs && isMatch(change));
  }

  noteResource(name, resource): void {
    const key = describe(name);
    const before = this.#current.get(key);
    if (before) before.until = Date.now();
    if (!resource) {
      if (this.#current.delete(key)) this.log(`    ${key} is gone`);
      return;
    }
    const version = { resource, from: Date.now(), until: Number.POSITIVE_INFINITY };
    this.#versions.push(version);
    this.#current.set(key, version);
    const [was, is] = [before?.resource, resource].map((it) => it?.status?.conditions?.find((c) => c.type === 'Ready'));
    if (is && is.message !== was?.message) this.log(`    ${key} is ${is.reason}: ${is.message}`);
  }

  noteChange(change: Change): void {
    const { kind, action, id, before, after, by, cause } = change;
    const object = after ?? before;
    if (labelOn(object)) this.marks.set(id, labelOn(object));
    if (by === NIL_ID) this.handChanges.push({ change, at: Date.now() });
    else if (action === 'create') this.madeByOperator.add(id);
    const { email, authID, isEnabled, role, roleConstraints, userID, groupID } = object;
    const facts = [email ?? authID, isEnabled, role, roleConstraints, userID === NIL_ID ? groupID : userID];
    const author = `${by === NIL_ID ? 'a person' : 'the operator'}${cause ? ' indirectly' : ''}`;
    this.log(`  ${author} ${action}s ${kind} ${id} ${JSON.stringify([...facts.filter(Boolean), labelsOf(object)])}`);
  }

  log(line: string): void {
    this.#lines.push(`${String(Date.now() - this.#start).padStart(6)} ${line}`);
  }

  /** The story of the schedule, with short ids. */
  toString(): string {
    return this.#lines.join('\n').replaceAll(/00000000-0000-4000-8000-0*/g, '#');
  }
}
