import { by } from '../../../plan/order.ts';
import type { Principal } from '../api/ram.ts';
import type { Group, PolicyName, Role, User } from '../api/wire.ts';
import type { Reader } from './reader.ts';

type WithPolicies<T> = T & { policies: PolicyName[] };
export type GroupEntry = WithPolicies<Group>;
export type UserEntry = WithPolicies<User> & { groups: GroupEntry[] };
export type RoleEntry = WithPolicies<Role>;

/** Everyone who can hold a policy, in the order of their names. */
export interface Principals {
  users: UserEntry[];
  groups: GroupEntry[];
  roles: RoleEntry[];
}

export async function readPrincipals(reader: Reader): Promise<Principals> {
  const withPolicies = <T>(kind: Principal['kind'], items: T[], nameOf: (item: T) => string) =>
    reader.each(items.toSorted(by(nameOf)), async (ram, item) => {
      const attached = await ram.listAttached({ kind, name: nameOf(item) });
      return { ...item, policies: attached.toSorted(by(({ PolicyName }) => PolicyName)) };
    });

  const groups = await withPolicies('Group', await reader.read((ram) => ram.listGroups()), (it) => it.GroupName);
  const members = await reader.each(groups, async (ram, { GroupName }) => new Set(await ram.listMembers(GroupName)));
  const users = await withPolicies('User', await reader.read((ram) => ram.listUsers()), (it) => it.UserName);
  // A list of roles lacks their trust policies.
  const roles = await reader.each(await reader.read((ram) => ram.listRoleNames()), (ram, name) => ram.getRole(name));
  return {
    users: users.map((user) => ({ ...user, groups: groups.filter((_, index) => members[index]?.has(user.UserName)) })),
    groups,
    roles: await withPolicies(
      'Role',
      roles.filter((role) => role !== undefined),
      (it) => it.RoleName,
    ),
  };
}
