import type { Declared } from '../../../plan/request.ts';
import type { CommonSpec } from '../../../schema/resource.ts';
import { type Binding, type Credential, type Group, labelOf, type User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { DELETED_FROM_LABEL } from '../kinds/labels.ts';
import type { UserToken } from './live.ts';
import type { Scene } from './scene.ts';

/** The fields that tie a resource to others, of whichever kinds have them. */
export interface Ties extends CommonSpec {
  email?: string;
  authID?: string;
  authProvider?: string;
  role?: string;
  userRef?: { name: string };
  groupRef?: { name: string };
}

export type LiveObject = User | Group | Binding | Credential | UserToken;

/** A user or a group with all that is tied to it: by an id, an owner label, a reference, an email or a DN. */
export interface Circle {
  resources: Declared<Ties>[];
  objects: LiveObject[];
}

export const isUser = (object: LiveObject): object is User => 'email' in object;
export const isGroup = (object: LiveObject): object is Group => 'authID' in object && !isUser(object);
export const isBinding = (object: LiveObject): object is Binding => 'role' in object;
export const isPassword = (object: LiveObject): object is Credential => 'keyType' in object;
export const isToken = (object: LiveObject): object is UserToken => 'userID' in object;

type Keys = (string | undefined)[];

/** Each resource and each object is in exactly one. */
export function circlesOf({ settings, live, standIns }: Scene): Circle[] {
  const keysOfResource = ({ manifest: { metadata, spec } }: Declared<Ties>): Keys => {
    const reference = spec.userRef ?? spec.groupRef;
    const referred = reference && standIns.markOf({ namespace: metadata.namespace, name: reference.name });
    return [standIns.markOf(metadata), referred, ...naturalKeys(spec)];
  };
  const keysOfObject = (object: LiveObject): Keys => {
    const mark = labelOf(object, DELETED_FROM_LABEL) ?? object.owner;
    const owner = mark && (standIns.substituteMarks.get(mark) ?? mark);
    if (isBinding(object)) return [object.principalID, owner];
    if (isToken(object)) return [object.userID, owner];
    return isPassword(object) ? [object.name, owner] : [object.id, owner, ...naturalKeys(object)];
  };

  const { users, groups, bindings } = live.contents;
  const resources = [...settings.resources, ...settings.deleted, ...standIns.resources];
  const objects = [...users, ...groups, ...bindings, ...live.passwords, ...live.tokens];
  const sets = new DisjointSets();
  const ofResources = resources.map((it) => sets.join(keysOfResource(it)));
  const ofObjects = objects.map((it) => sets.join(keysOfObject(it)));

  const circles = new Map<number, Circle>();
  const circleAt = (set = 0): Circle => {
    const circle = circles.get(sets.rootOf(set)) ?? { resources: [], objects: [] };
    circles.set(sets.rootOf(set), circle);
    return circle;
  };
  for (const [index, resource] of resources.entries()) circleAt(ofResources[index]).resources.push(resource);
  for (const [index, object] of objects.entries()) circleAt(ofObjects[index]).objects.push(object);
  return [...circles.values()];
}

const naturalKeys = ({ email, authID }: Pick<Ties, 'email' | 'authID'>): Keys => [
  email && emailKey(email),
  authID && authID !== email ? dnKey(authID) : undefined,
];

/** Numbered sets of keys. */
class DisjointSets {
  readonly #parents: number[] = [];
  readonly #byKey = new Map<string, number>();

  /** Makes one set of these keys, and of every set that has any of them. */
  join(keys: Keys): number {
    const set = this.#parents.length;
    this.#parents.push(set);
    for (const key of keys) {
      if (key === undefined) continue;
      const other = this.#byKey.get(key);
      if (other !== undefined) this.#parents[this.rootOf(other)] = set;
      this.#byKey.set(key, set);
    }
    return set;
  }

  rootOf(set: number): number {
    const parents = this.#parents;
    let at = set;
    // Each step halves the path, so that a user with a thousand bindings costs no thousand steps for each.
    while (parents[at] !== at) at = parents[at] = parents[parents[at] ?? at] ?? at;
    return at;
  }
}
