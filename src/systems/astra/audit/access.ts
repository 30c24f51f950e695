import { timestamp } from '../../../kube/cluster.ts';
import { type AstraObject, type Binding, type Group, labelOf, rank, type User } from '../api/model.ts';
import { groupsOf, membersOf } from '../api/wire.ts';
import { EXPIRES_AT_LABEL, isDeleted, isParked, PURGE_AT_LABEL, timeIn } from '../kinds/labels.ts';
import { isReservedLabel } from '../schemas/common.ts';
import { hasOwnerLabel, type IsManaged } from './declarations.ts';
import { Details } from './details.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { needingConnector } from './reach.ts';
import type { AccountContents, AccountReader } from './reader.ts';
import { ScopeNames } from './scope-names.ts';

/** One way in which a user or a group has access; or, with no role, a user or a group that has none. */
export interface Access {
  type: 'user' | 'group';
  /** An email, or a group's name. */
  name: string;
  id: string;
  /** A user's `active`, `pending`, `suspended`, `disabled`, `parked` or `deleted`. */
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
  /** The objects behind this row that no resource manages. */
  unmanaged: ('user' | 'group' | 'binding')[];
  /** Unset only in an earlier review that did not record it. */
  expiresAt?: string | null;
  /** A user's; none for one who has never been active. */
  lastActivity: string | null;
  /** Who made the binding, or with no binding, the user or group. */
  creator: string | null;
  /** Those of the user or group and of the binding, without the operator's and Astra's own. */
  labels: Record<string, string>;
  /** The role adds to a higher one only on clusters with Astra Connector. */
  needsConnector: boolean;
  /** When a deleted user's recovery window ends, as it was set at the deletion. */
  purgeAt?: string | null;
}

export interface SurveyOptions {
  isManaged?: IsManaged;
  /** Which users to list, by email. Leaving users out saves calls. */
  isWanted?: (email: string) => boolean;
}

/** An account as a review reads it. */
export interface Survey {
  reader: AccountReader;
  contents: AccountContents;
  details: Details;
  isManaged: IsManaged;
  rows: Access[];
}

/** An invitation counts, since its holder can accept it alone. A group has no state. */
export const works = ({ role, state }: Access): boolean =>
  role !== null && !['disabled', 'suspended', 'parked', 'deleted'].includes(state ?? '');

interface Route {
  binding?: Binding;
  via?: Group;
}

interface RowContext {
  scopes: ScopeNames;
  details: Details;
  isManaged: IsManaged;
}

const groupName = ({ name, authID }: Group): string => name ?? authID;
const typeOf = (principal: User | Group) => ('email' in principal ? 'user' : 'group');

export async function surveyAccess(reader: AccountReader, options: SurveyOptions = {}): Promise<Survey> {
  const { isManaged = hasOwnerLabel, isWanted } = options;
  const details = new Details();
  const contents = await reader.contents(details.noting);
  details.nameCreators(contents.users);
  const users = contents.users.filter(({ email }) => isWanted?.(email) ?? true);
  const bindings = groupBy(contents.bindings, ({ principalID }) => principalID);
  const memberships = await readMemberships(reader, { ...contents, users }, bindings);
  const context = { scopes: new ScopeNames(contents), details, isManaged };
  const routesOf = (id: string, via?: Group): Route[] => (bindings.get(id) ?? []).map((binding) => ({ binding, via }));
  const rows = [...users, ...contents.groups].flatMap((principal) => {
    const inherited = (memberships.get(principal.id) ?? []).flatMap(({ group }) => routesOf(group.id, group));
    return rowsOf(principal, [...routesOf(principal.id), ...inherited], context);
  });
  rows.sort(
    by(
      ({ type }) => Number(type === 'group'),
      ({ name }) => name,
      ({ id }) => id,
      ({ role }) => -rank(role ?? ''),
      ({ via }) => via ?? '',
      ({ bindingID }) => bindingID ?? '',
    ),
  );
  return { reader, contents, details, isManaged, rows };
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
  if (isDeleted(principal)) return 'deleted';
  return routes.some(({ binding }) => binding && isParked(binding)) ? 'parked' : 'disabled';
}

function rowsOf(principal: User | Group, routes: Route[], { scopes, details, isManaged }: RowContext): Access[] {
  const state = stateOf(principal, routes);
  const roles = routes.flatMap(({ binding }) => binding?.role ?? []).sort(by(rank));
  const effectiveRole = (state ?? 'active') === 'active' ? (roles.at(-1) ?? null) : null;
  const rows = (routes.length > 0 ? routes : [{}]).map(({ binding, via }: Route): Access => {
    const unmanaged = unmanagedAmong(isManaged, via ?? principal, binding);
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
      expiresAt: timeOn(binding, EXPIRES_AT_LABEL),
      lastActivity: details.lastActivityOf(principal),
      creator: details.creatorOf(binding ?? principal),
      labels: labelsOf(principal, binding),
      needsConnector: false,
      purgeAt: timeOn(principal, PURGE_AT_LABEL),
    };
  });
  const needsConnector = needingConnector(rows);
  for (const row of rows) row.needsConnector = needsConnector(row);
  return rows;
}

function timeOn(object: AstraObject | undefined, label: string): string | null {
  const value = object && labelOf(object, label);
  const time = timeIn(value);
  return Number.isNaN(time) ? value || null : timestamp(time);
}

function labelsOf(principal: User | Group, binding?: Binding): Record<string, string> {
  const labels = [...principal.labels, ...(binding?.labels ?? [])].filter(({ name }) => !isReservedLabel(name));
  return Object.fromEntries(labels.sort(by(({ name }) => name)).map(({ name, value }) => [name, value]));
}

/** For a role through a group, `holder` is the group: a member needs no resource, as Astra makes it at sign-in. */
function unmanagedAmong(isManaged: IsManaged, holder: User | Group, binding?: Binding): Access['unmanaged'] {
  const unmanaged: Access['unmanaged'] = isManaged(typeOf(holder), holder) ? [] : [typeOf(holder)];
  if (binding && !isManaged('binding', binding) && !isParked(binding)) unmanaged.push('binding');
  return unmanaged;
}
