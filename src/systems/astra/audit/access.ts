import { type Binding, type Group, rank, type User } from '../api/model.ts';
import { groupsOf, membersOf } from '../api/wire.ts';
import { isParked } from '../kinds/labels.ts';
import { by, groupBy } from './order.ts';
import type { AccountContents, AccountReader } from './reader.ts';
import { ScopeNames } from './scope-names.ts';

/** One way in which a user or a group has access; or, with no role, a user or a group that has none. */
export interface Access {
  type: 'user' | 'group';
  /** An email, or a group's name. */
  name: string;
  id: string;
  /** A user's `active`, `pending`, `suspended`, `disabled` or `parked`. */
  state: string | null;
  role: string | null;
  /** Empty for no access. */
  scope: string[];
  /** The group that gives a user this role. */
  via: string | null;
  /** The highest role over all rows of the user or group; none for a user who cannot sign in. */
  effectiveRole: string | null;
  bindingID: string | null;
  /** The owner label of the binding, or with no binding, of the user or group. */
  owner: string | null;
  managed: boolean;
  /** The objects behind this row that have no owner label. */
  unmanaged: ('user' | 'group' | 'binding')[];
}

interface Route {
  binding?: Binding;
  via?: Group;
}

const groupName = ({ name, authID }: Group): string => name ?? authID;
const typeOf = (principal: User | Group) => ('email' in principal ? 'user' : 'group');

export async function readAccess(reader: AccountReader): Promise<Access[]> {
  const contents = await reader.contents();
  const bindings = groupBy(contents.bindings, ({ principalID }) => principalID);
  const memberships = await readMemberships(reader, contents, bindings);
  const scopes = new ScopeNames(contents);
  const routesOf = (id: string, via?: Group): Route[] => (bindings.get(id) ?? []).map((binding) => ({ binding, via }));
  const rows = [...contents.users, ...contents.groups].flatMap((principal) => {
    const inherited = (memberships.get(principal.id) ?? []).flatMap(({ group }) => routesOf(group.id, group));
    return rowsOf(principal, [...routesOf(principal.id), ...inherited], scopes);
  });
  return rows.sort(
    by(
      ({ type }) => Number(type === 'group'),
      ({ name }) => name,
      ({ id }) => id,
      ({ role }) => -rank(role ?? ''),
      ({ via }) => via ?? '',
      ({ bindingID }) => bindingID ?? '',
    ),
  );
}

/** By user id. Astra tells of membership per group or per user only, so this asks whichever are fewer. */
async function readMemberships(reader: AccountReader, contents: AccountContents, bindings: Map<string, Binding[]>) {
  const users = contents.users.filter(({ authProvider }) => authProvider === 'ldap');
  const groups = contents.groups.filter(({ id }) => bindings.has(id));
  const pairs: { userID: string; group: Group }[] = [];
  const step = 'Reading group members';
  if (users.length < groups.length) {
    await reader.forEach(step, users, async ({ id }) => {
      for (const group of await reader.listUnder(groupsOf(id))) pairs.push({ userID: id, group });
    });
  } else {
    await reader.forEach(step, groups, async (group) => {
      for (const { id } of await reader.listUnder(membersOf(group.id))) pairs.push({ userID: id, group });
    });
  }
  return groupBy(pairs, ({ userID }) => userID);
}

function stateOf(principal: User | Group, routes: Route[]): string | null {
  if (!('email' in principal)) return null;
  if (principal.isEnabled) return principal.state ?? 'active';
  return routes.some(({ binding }) => binding && isParked(binding)) ? 'parked' : 'disabled';
}

function rowsOf(principal: User | Group, routes: Route[], scopes: ScopeNames): Access[] {
  const state = stateOf(principal, routes);
  const roles = routes.flatMap(({ binding }) => binding?.role ?? []).sort(by(rank));
  const effectiveRole = (state ?? 'active') === 'active' ? (roles.at(-1) ?? null) : null;
  return (routes.length > 0 ? routes : [{}]).map(({ binding, via }: Route) => {
    const unmanaged = unmanagedAmong(via ?? principal, binding);
    return {
      type: typeOf(principal),
      name: 'email' in principal ? principal.email : groupName(principal),
      id: principal.id,
      state,
      role: binding?.role ?? null,
      scope: scopes.toWords(binding?.constraints ?? []),
      via: via ? groupName(via) : null,
      effectiveRole,
      bindingID: binding?.id ?? null,
      owner: (binding ?? principal).owner ?? null,
      managed: unmanaged.length === 0,
      unmanaged,
    };
  });
}

/** For a role through a group, `holder` is the group: a member needs no resource, as Astra makes it at sign-in. */
function unmanagedAmong(holder: User | Group, binding?: Binding): Access['unmanaged'] {
  const unmanaged: Access['unmanaged'] = holder.owner ? [] : [typeOf(holder)];
  if (binding && !binding.owner && !isParked(binding)) unmanaged.push('binding');
  return unmanaged;
}
