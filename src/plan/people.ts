import { isDeepStrictEqual } from 'node:util';
import { by } from './order.ts';

/** Something that a person may do. */
export interface Access {
  role: string;
  /** Where it holds. `*` is everywhere. */
  scope: string[];
  until: string | null;
  /** It denies, so to lose it is a gain. */
  isLimit?: true;
}

/** A user, group or role whose access would change. */
export interface Person {
  name: string;
  /** They gain a high role, or more than they already had. */
  isEscalation: boolean;
  gains: Access[];
  loses: Access[];
  before: Access[];
  after: Access[];
}

/** By the name of who holds it. */
export type Holdings = Map<string, Access[]>;

export interface Roles {
  /** Whether whoever has `held` can do all that `other` allows, in the same place. By default, only if they are equal. */
  includes?(held: string, other: string): boolean;
  /** Above 0 for a role that can grant to others, or a holder that is everyone. The higher, the graver. */
  power(role: string, holder: string): number;
}

const endOf = ({ until }: Access): number => Date.parse(until ?? '') || Number.POSITIVE_INFINITY;

function covers(roles: Roles, held: Access, other: Access): boolean {
  if (held.isLimit || other.isLimit) return isDeepStrictEqual(held, other);
  const hasRole = roles.includes?.(held.role, other.role) ?? held.role === other.role;
  const hasScope = held.scope.includes('*') || other.scope.every((place) => held.scope.includes(place));
  return hasRole && hasScope && endOf(held) >= endOf(other);
}

/** Escalations first, the highest role at the top; then who loses; then the other gains. */
export function comparePeople(earlier: Holdings, later: Holdings, roles: Roles): Person[] {
  const beyond = (some: Access[], others: Access[]) =>
    some.filter((access) => !others.some((held) => covers(roles, held, access)));
  const power = ({ name, gains }: Pick<Person, 'name' | 'gains'>) =>
    gains.reduce((most, { role, isLimit }) => (isLimit ? most : Math.max(most, roles.power(role, name))), 0);
  const people: Person[] = [];
  for (const name of new Set([...earlier.keys(), ...later.keys()])) {
    const [before, after] = [earlier.get(name) ?? [], later.get(name) ?? []];
    const [added, removed] = [beyond(after, before), beyond(before, after)];
    // A limit that goes with all that it limited frees nobody.
    const lifted = after.some(isGrant) ? removed.filter(({ isLimit }) => isLimit) : [];
    const gains = [...added.filter(isGrant), ...lifted];
    const loses = [...removed.filter(isGrant), ...added.filter(({ isLimit }) => isLimit)];
    const isEscalation = gains.length > 0 && (before.length > 0 || power({ name, gains }) > 0);
    if (gains.length + loses.length > 0) people.push({ name, isEscalation, gains, loses, before, after });
  }
  return people.sort(
    by(
      ({ isEscalation, loses }) => (isEscalation ? 0 : loses.length > 0 ? 1 : 2),
      (person) => -power(person),
      ({ name }) => name,
    ),
  );
}

const isGrant = ({ isLimit }: Access): boolean => !isLimit;

export function hold(holdings: Holdings, name: string, access: Access[]): void {
  holdings.set(name, [...(holdings.get(name) ?? []), ...access]);
}
