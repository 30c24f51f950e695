import { type Access, type Holdings, hold, type Roles } from '../../../plan/people.ts';
import { exactJsonOf, stringifyExactly } from '../../../remote/exact-json.ts';
import type { Policy, Principal, State } from '../simulator/state.ts';

interface Statement {
  Effect?: string;
  Action?: string | string[];
  NotAction?: string | string[];
  Resource?: string | string[];
  NotResource?: string | string[];
  Principal?: Record<string, string | string[]>;
  Condition?: object;
}

export const ROLES: Roles = {
  power: (role) =>
    /^(AdministratorAccess$|\*( |$))/.test(role) ? 2 : Number(/^(AliyunRAMFullAccess$|ram:(?!Get|List))/.test(role)),
};

export const documentOf = ({ versions, defaultVersion }: Policy): string =>
  versions.find(({ id }) => id === defaultVersion)?.document ?? '';

const statementsOf = (body: string): Statement[] =>
  [(exactJsonOf({ body }) as { Statement?: Statement | Statement[] } | undefined)?.Statement ?? []].flat();

const selected = (some?: string | string[], allBut?: string | string[]): string[] =>
  allBut ? [`all but ${[allBut].flat().join(', ')}`] : [some ?? []].flat();

function accessOf({ Effect, Condition }: Statement, roles: string[], scope: string[]): Access[] {
  const proviso = Condition && Object.keys(Condition).length > 0 ? ` (if ${stringifyExactly(Condition)})` : '';
  const isLimit = Effect?.toLowerCase() === 'deny' ? ({ isLimit: true } as const) : {};
  return roles.map((role) => ({ role: role + proviso, scope, until: null, ...isLimit }));
}

/** A system policy by its name. A custom one by its actions, since an edit of it changes what its holders may do. */
const accessBy = (policy: Policy): Access[] =>
  policy.type === 'System'
    ? [{ role: policy.name, scope: [], until: null }]
    : statementsOf(documentOf(policy)).flatMap((it) =>
        accessOf(it, selected(it.Action, it.NotAction), selected(it.Resource, it.NotResource)),
      );

/** What each user, group and role may do, and who may assume each role. */
export function holdingsOf(state: State): Holdings {
  const byPolicy = new Map([...state.Policy].map(([id, policy]) => [id, accessBy(policy)]));
  const own = (principal?: Principal) =>
    [...(principal?.policies.keys() ?? [])].flatMap((id) => byPolicy.get(id) ?? []);
  const holdings: Holdings = new Map();
  for (const user of state.User.values()) {
    const holders = [user, ...[...user.groups.keys()].map((id) => state.Group.get(id))];
    hold(holdings, `user ${user.name}`, [...new Set(holders.flatMap(own))]);
  }
  for (const group of state.Group.values()) hold(holdings, `group ${group.name}`, own(group));
  for (const role of state.Role.values()) {
    hold(holdings, `role ${role.name}`, own(role));
    for (const statement of statementsOf(role.trustPolicy)) {
      const access = accessOf(statement, [`the use of role ${role.name}`], []);
      for (const trusted of Object.values(statement.Principal ?? {}).flat()) hold(holdings, trusted, access);
    }
  }
  return holdings;
}
