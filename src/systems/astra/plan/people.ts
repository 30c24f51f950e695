import { type Access, comparePeople, type Holdings, hold, type Person, type Roles } from '../../../plan/people.ts';
import { type AstraObject, type Binding, canSignIn, type Group, rank, type User } from '../api/model.ts';
import { groupBy } from '../../../plan/order.ts';
import type { AccountContents } from '../audit/reader.ts';
import { ScopeNames } from '../audit/scope-names.ts';
import { EXPIRES_AT_LABEL } from '../kinds/labels.ts';
import { timeOn } from './times.ts';

/** Which groups a user is in is LDAP's to say, and changes with no commit. */
const THROUGH_GROUPS = 'the roles of their LDAP groups';

const ROLES: Roles = {
  includes: (held, other) => ([held, other].includes(THROUGH_GROUPS) ? held === other : rank(held) >= rank(other)),
  power: (role) => (role === THROUGH_GROUPS ? 0 : Math.max(rank(role) - rank('member'), 0)),
};

export interface Touched {
  principalID: string;
  id: string;
  /** Unset if it would be deleted. */
  after?: AstraObject;
}

/** Who gains and who loses, when these objects of the account change. */
export function peopleOf(contents: AccountContents, touched: Touched[]): Person[] {
  if (touched.length === 0) return [];
  const scopes = new ScopeNames(contents);
  const principals = new Map<string, User | Group>([...contents.users, ...contents.groups].map((it) => [it.id, it]));
  const bindings = groupBy(contents.bindings, ({ principalID }) => principalID);
  const [earlier, later]: [Holdings, Holdings] = [new Map(), new Map()];

  const accessOf = (binding: Binding): Access[] => {
    const scope = rank(binding.role) > rank('member') ? ['*'] : scopes.toWords(binding.constraints);
    return scope.length > 0 ? [{ role: binding.role, scope, until: timeOn(binding, EXPIRES_AT_LABEL) ?? null }] : [];
  };
  for (const [id, changes] of groupBy(touched, ({ principalID }) => principalID)) {
    const [before, own] = [principals.get(id), changes.find((it) => it.id === id)];
    const after = own ? (own.after as User | Group | undefined) : before;
    const held = bindings.get(id) ?? [];
    const changed = new Set(changes.map((it) => it.id));
    const written = changes.flatMap(({ after }) => (after && 'role' in after ? (after as Binding) : []));
    const note = (holdings: Holdings, principal: User | Group | undefined, all: Binding[]) => {
      if (!principal || ('email' in principal && !canSignIn(principal))) return;
      const isToggled = before && after && 'email' in before && canSignIn(before) !== canSignIn(after as User);
      const inherited =
        isToggled && before.authProvider === 'ldap' ? [{ role: THROUGH_GROUPS, scope: [], until: null }] : [];
      hold(holdings, nameOf(principal, before, after), [...all.flatMap(accessOf), ...inherited]);
    };
    note(earlier, before, held);
    note(later, after, [...held.filter((it) => !changed.has(it.id)), ...written]);
  }
  return comparePeople(earlier, later, ROLES);
}

/** Another email or DN is another person, who gets all that the first one had. */
function nameOf(principal: User | Group, before?: User | Group, after?: User | Group): string {
  if (!('email' in principal)) return `group ${principal.authID}`;
  const hasNewDN = principal.authProvider === 'ldap' && before && after && before.authID !== after.authID;
  return hasNewDN ? `${principal.email} as ${principal.authID}` : principal.email;
}
