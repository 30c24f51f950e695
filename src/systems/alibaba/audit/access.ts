import * as z from 'zod';
import { timestamp } from '../../../kube/cluster.ts';
import { exactJsonOf } from '../../../remote/exact-json.ts';
import type { RamClient } from '../api/ram.ts';
import type { PolicyName } from '../api/wire.ts';
import { parseNote } from '../kinds/entity.ts';
import { suspensionOf } from '../kinds/suspension.ts';
import { type RoleEntry, readPrincipals, type UserEntry } from './principals.ts';
import type { Reader } from './reader.ts';

export interface HeldPolicy {
  name: string;
  type: PolicyName['PolicyType'];
  /** The group that it comes through. Null: it is attached directly. */
  via: string | null;
}

export interface HeldKey {
  id: string;
  active: boolean;
  createdAt: string;
  /** Null: RAM has no record of a use. */
  lastUsedAt: string | null;
}

/** What one user or role can do, and how to get in as it. */
export interface Access {
  type: 'user' | 'role';
  name: string;
  id: string;
  groups: string[];
  policies: HeldPolicy[];
  keys: HeldKey[];
  /** Whether it has a password for the console. */
  login: boolean;
  /** Whom a role's trust policy allows, before its conditions and Deny statements. */
  trusts: string[];
  /** Whether it and all its groups have an owner label. */
  managed: boolean;
  /** Those that have none: `user`, `role` or `group/NAME`. */
  unmanaged: string[];
  owner: string | null;
  state: 'active' | 'deleted';
  deletedAt: string | null;
  /** The end of the recovery window as it was at the deletion. */
  purgeAt: string | null;
}

export async function readAccess(reader: Reader): Promise<Access[]> {
  const { users, roles } = await readPrincipals(reader);
  return [...(await reader.each(users, ofUser)), ...roles.map(ofRole)];
}

const held = (policies: PolicyName[], via: string | null = null): HeldPolicy[] =>
  policies.map(({ PolicyName: name, PolicyType: type }) => ({ name, type, via }));

function ownership(type: Access['type'], text: string, groups: UserEntry['groups'] = []) {
  const { owner = null, record } = parseNote(text);
  const { isDeleted, since, purgeAt } = suspensionOf({ record }) ?? {};
  const deletion = {
    state: isDeleted ? 'deleted' : 'active',
    deletedAt: since ? timestamp(since) : null,
    purgeAt: purgeAt ? timestamp(purgeAt) : null,
  } as const;
  const unowned = groups.filter(({ Comments }) => !parseNote(Comments).owner);
  const unmanaged = [...(owner ? [] : [type]), ...unowned.map(({ GroupName }) => `group/${GroupName}`)];
  return { managed: unmanaged.length === 0, unmanaged, owner, ...deletion };
}

async function ofUser(ram: RamClient, { UserName: name, UserId: id, groups, ...user }: UserEntry): Promise<Access> {
  const keys: HeldKey[] = [];
  for (const { AccessKeyId, Status, CreateDate } of await ram.listKeys(name)) {
    const lastUsedAt = (await ram.keyLastUsed(name, AccessKeyId)) ?? null;
    keys.push({ id: AccessKeyId, active: Status !== 'Inactive', createdAt: CreateDate, lastUsedAt });
  }
  return {
    type: 'user',
    name,
    id,
    groups: groups.map(({ GroupName }) => GroupName),
    policies: [...held(user.policies), ...groups.flatMap((group) => held(group.policies, group.GroupName))],
    keys,
    login: (await ram.getLogin(name)) !== undefined,
    trusts: [],
    ...ownership('user', user.Comments, groups),
  };
}

const ofRole = (role: RoleEntry): Access => ({
  type: 'role',
  name: role.RoleName,
  id: role.RoleId,
  groups: [],
  policies: held(role.policies),
  keys: [],
  login: false,
  trusts: trustedBy(role.AssumeRolePolicyDocument),
  ...ownership('role', role.Description),
});

const oneOrMore = <T>(item: z.ZodType<T>) => z.preprocess((value) => [value].flat(), z.array(item));
const names = oneOrMore(z.string());
const principal = z.union([names, z.record(z.string(), names).transform((byType) => Object.values(byType).flat())]);
const trustPolicy = z.object({ Statement: oneOrMore(z.object({ Effect: z.string(), Principal: principal })) });

function trustedBy(body: string): string[] {
  const statements = trustPolicy.safeParse(exactJsonOf({ body })).data?.Statement;
  if (!statements) return ['(unreadable)'];
  return [...new Set(statements.filter(({ Effect }) => Effect !== 'Deny').flatMap(({ Principal }) => Principal))];
}
