import * as z from 'zod';
import { RemoteError } from '../../../remote/remote-error.ts';
import { badNameCodes, tolerating } from './errors.ts';
import { type Route, Rpc } from './rpc.ts';
import type { Params } from './sign.ts';
import * as wire from './wire.ts';

/** What a policy can be attached to. */
export interface Principal {
  kind: 'User' | 'Group' | 'Role';
  name: string;
}

export type EntityKind = Principal['kind'] | 'Policy';
export type SettingsName = 'PasswordPolicy' | 'SecurityPreference';
export type PolicyWithDocument = wire.Policy & { document: string };

const { field, list, page } = wire;
const named = (key: string) => field(key, z.string());

const replies = {
  user: field('User', wire.User),
  group: field('Group', wire.Group),
  role: field('Role', wire.Role),
  createdPolicy: field('Policy', wire.Policy),
  policy: z
    .object({ Policy: wire.Policy, DefaultPolicyVersion: wire.PolicyVersion })
    .transform((reply) => ({ ...reply.Policy, document: reply.DefaultPolicyVersion.PolicyDocument })),
  users: page('Users', 'User', wire.User),
  groups: page('Groups', 'Group', wire.Group),
  roleNames: page('Roles', 'Role', named('RoleName')),
  policyNames: page('Policies', 'Policy', named('PolicyName')),
  members: page('Users', 'User', named('UserName')),
  memberships: list('Groups', 'Group', named('GroupName')),
  attached: list('Policies', 'Policy', wire.PolicyName),
  holders: z.object({
    Users: field('User', z.array(named('UserName')).default([])).default([]),
    Groups: field('Group', z.array(named('GroupName')).default([])).default([]),
    Roles: field('Role', z.array(named('RoleName')).default([])).default([]),
  }),
  versions: list('PolicyVersions', 'PolicyVersion', wire.PolicyVersion),
  login: field('LoginProfile', wire.LoginProfile),
  keys: list('AccessKeys', 'AccessKey', wire.AccessKey),
  createdKey: field('AccessKey', wire.AccessKey.extend({ AccessKeySecret: z.string().min(1) })),
  keyUse: z.object({ AccessKeyLastUsed: z.object({ LastUsedDate: z.string().nullish() }) }),
  boundDevice: field('MFADevice', field('SerialNumber', z.string())),
  createdDevice: field('VirtualMFADevice', wire.MfaSeed),
  alias: field('AccountAlias', z.string().default('')),
  PasswordPolicy: field('PasswordPolicy', wire.Settings),
  SecurityPreference: field('SecurityPreference', wire.Settings),
};

/** Nothing has a name that RAM does not allow, so a resource with such a name can be deleted. */
const absent = (...entities: string[]): string[] =>
  entities.flatMap((entity) => [`EntityNotExist.${entity}`, ...badNameCodes(entity)]);

/** Without a user name, RAM applies a key call to the caller: the operator's own keys. */
function keysOf(UserName: string): Params {
  if (!UserName) throw new RemoteError('Rejected', 'An access key call must name its user');
  return { UserName };
}

/**
 * The RAM actions that the operator uses. A `get` of something absent gives undefined. Adding what is already there
 * and removing what is already gone both succeed, so a sequence of them can be resumed from any step.
 */
export class RamClient {
  private readonly rpc: Rpc;

  constructor(route: Route) {
    this.rpc = new Rpc(route, '2015-05-01');
  }

  listUsers(): Promise<wire.User[]> {
    return this.rpc.readAll('ListUsers', { MaxItems: 1000 }, replies.users);
  }

  getUser(UserName: string): Promise<wire.User | undefined> {
    return tolerating(absent('User'), this.rpc.read('GetUser', { UserName }, replies.user));
  }

  createUser(UserName: string, profile: Params): Promise<wire.User> {
    return this.rpc.write('CreateUser', { ...profile, UserName }, replies.user);
  }

  listGroups(): Promise<wire.Group[]> {
    return this.rpc.readAll('ListGroups', { MaxItems: 100 }, replies.groups);
  }

  getGroup(GroupName: string): Promise<wire.Group | undefined> {
    return tolerating(absent('Group'), this.rpc.read('GetGroup', { GroupName }, replies.group));
  }

  createGroup(GroupName: string, Comments: string): Promise<wire.Group> {
    return this.rpc.write('CreateGroup', { GroupName, Comments }, replies.group);
  }

  listRoleNames(): Promise<string[]> {
    return this.rpc.readAll('ListRoles', { MaxItems: 1000 }, replies.roleNames);
  }

  getRole(RoleName: string): Promise<wire.Role | undefined> {
    return tolerating(absent('Role'), this.rpc.read('GetRole', { RoleName }, replies.role));
  }

  createRole(RoleName: string, fields: Params): Promise<wire.Role> {
    return this.rpc.write('CreateRole', { ...fields, RoleName }, replies.role);
  }

  /** `fields` are named as they are read; RAM wants each prefixed with `New`. */
  update(kind: EntityKind, name: string, fields: Params): Promise<void> {
    const changes = Object.fromEntries(Object.entries(fields).map(([key, value]) => [`New${key}`, value]));
    const action = kind === 'Policy' ? 'UpdatePolicyDescription' : `Update${kind}`;
    return this.change(action, { ...changes, [`${kind}Name`]: name });
  }

  delete(kind: EntityKind, name: string): Promise<void> {
    return this.change(`Delete${kind}`, { [`${kind}Name`]: name }, absent(kind));
  }

  listCustomPolicyNames(): Promise<string[]> {
    return this.rpc.readAll('ListPolicies', { PolicyType: 'Custom', MaxItems: 1000 }, replies.policyNames);
  }

  getPolicy(PolicyName: string, PolicyType = 'Custom'): Promise<PolicyWithDocument | undefined> {
    const params = { PolicyName, PolicyType };
    return tolerating(absent('Policy'), this.rpc.read('GetPolicy', params, replies.policy));
  }

  createPolicy(PolicyName: string, PolicyDocument: string, Description: string): Promise<wire.Policy> {
    return this.rpc.write('CreatePolicy', { PolicyName, PolicyDocument, Description }, replies.createdPolicy);
  }

  /** Makes a new default version. With five versions there, RAM drops the oldest that is not the default. */
  setPolicyDocument(PolicyName: string, PolicyDocument: string): Promise<void> {
    const RotateStrategy = 'DeleteOldestNonDefaultVersionWhenLimitExceeded';
    return this.change('CreatePolicyVersion', { PolicyName, PolicyDocument, SetAsDefault: true, RotateStrategy });
  }

  listPolicyVersions(PolicyName: string): Promise<wire.PolicyVersion[]> {
    return this.rpc.read('ListPolicyVersions', { PolicyName, PolicyType: 'Custom' }, replies.versions);
  }

  deletePolicyVersion(PolicyName: string, VersionId: string): Promise<void> {
    return this.change('DeletePolicyVersion', { PolicyName, VersionId }, absent('Policy', 'Policy.Version'));
  }

  /** Who holds a custom policy. The answer can be stale. */
  async listHolders(PolicyName: string): Promise<Principal[]> {
    const reply = await this.rpc.read('ListEntitiesForPolicy', { PolicyName, PolicyType: 'Custom' }, replies.holders);
    return (['User', 'Group', 'Role'] as const).flatMap((kind) => reply[`${kind}s`].map((name) => ({ kind, name })));
  }

  listAttached({ kind, name }: Principal): Promise<wire.PolicyName[]> {
    return this.rpc.read(`ListPoliciesFor${kind}`, { [`${kind}Name`]: name }, replies.attached);
  }

  attach({ kind, name }: Principal, policy: wire.PolicyName): Promise<void> {
    const params = { ...policy, [`${kind}Name`]: name };
    return this.change(`AttachPolicyTo${kind}`, params, [`EntityAlreadyExists.${kind}.Policy`]);
  }

  detach({ kind, name }: Principal, policy: wire.PolicyName): Promise<void> {
    const params = { ...policy, [`${kind}Name`]: name };
    return this.change(`DetachPolicyFrom${kind}`, params, absent(`${kind}.Policy`, kind, 'Policy'));
  }

  listGroupsOf(UserName: string): Promise<string[]> {
    return this.rpc.read('ListGroupsForUser', { UserName }, replies.memberships);
  }

  listMembers(GroupName: string): Promise<string[]> {
    return this.rpc.readAll('ListUsersForGroup', { GroupName, MaxItems: 1000 }, replies.members);
  }

  addToGroup(UserName: string, GroupName: string): Promise<void> {
    return this.change('AddUserToGroup', { UserName, GroupName }, ['EntityAlreadyExists.User.Group']);
  }

  removeFromGroup(UserName: string, GroupName: string): Promise<void> {
    return this.change('RemoveUserFromGroup', { UserName, GroupName }, absent('User.Group', 'User', 'Group'));
  }

  getLogin(UserName: string): Promise<wire.LoginProfile | undefined> {
    return tolerating(absent('User.LoginProfile'), this.rpc.read('GetLoginProfile', { UserName }, replies.login));
  }

  createLogin(UserName: string, login: wire.LoginProfile & { Password: string }): Promise<void> {
    return this.change('CreateLoginProfile', { ...login, UserName });
  }

  updateLogin(UserName: string, login: wire.LoginProfile & { Password?: string }): Promise<void> {
    return this.change('UpdateLoginProfile', { ...login, UserName });
  }

  deleteLogin(UserName: string): Promise<void> {
    return this.change('DeleteLoginProfile', { UserName }, absent('User.LoginProfile', 'User'));
  }

  async listKeys(user: string): Promise<wire.AccessKey[]> {
    return this.rpc.read('ListAccessKeys', keysOf(user), replies.keys);
  }

  /** Undefined for a key that was never used. How RAM says so is not documented, so whatever is no time counts. */
  async keyLastUsed(user: string, UserAccessKeyId: string): Promise<string | undefined> {
    const reply = await this.rpc.read('GetAccessKeyLastUsed', { ...keysOf(user), UserAccessKeyId }, replies.keyUse);
    const time = reply.AccessKeyLastUsed.LastUsedDate ?? '';
    return Date.parse(time) > 0 ? time : undefined;
  }

  async createKey(user: string): Promise<wire.AccessKey & { AccessKeySecret: string }> {
    return this.rpc.write('CreateAccessKey', keysOf(user), replies.createdKey);
  }

  async setKeyActive(user: string, UserAccessKeyId: string, active: boolean): Promise<void> {
    return this.change('UpdateAccessKey', { ...keysOf(user), UserAccessKeyId, Status: active ? 'Active' : 'Inactive' });
  }

  async deleteKey(user: string, UserAccessKeyId: string): Promise<void> {
    return this.change('DeleteAccessKey', { ...keysOf(user), UserAccessKeyId }, absent('User.AccessKey', 'User'));
  }

  /** The serial number of the device that is bound to a user. */
  getMfaDevice(UserName: string): Promise<string | undefined> {
    return tolerating(absent('User.MFADevice'), this.rpc.read('GetUserMFAInfo', { UserName }, replies.boundDevice));
  }

  createMfaDevice(VirtualMFADeviceName: string): Promise<wire.MfaSeed> {
    return this.rpc.write('CreateVirtualMFADevice', { VirtualMFADeviceName }, replies.createdDevice);
  }

  bindMfaDevice(UserName: string, SerialNumber: string, codes: [string, string]): Promise<void> {
    const [AuthenticationCode1, AuthenticationCode2] = codes;
    return this.change('BindMFADevice', { UserName, SerialNumber, AuthenticationCode1, AuthenticationCode2 });
  }

  unbindMfaDevice(UserName: string): Promise<void> {
    return this.change('UnbindMFADevice', { UserName }, absent('User.MFADevice', 'User'));
  }

  deleteMfaDevice(SerialNumber: string): Promise<void> {
    return this.change('DeleteVirtualMFADevice', { SerialNumber }, absent('VirtualMFADevice'));
  }

  /** Empty when there is none. How RAM says so is not documented. */
  async getAlias(): Promise<string> {
    return (await tolerating(absent('AccountAlias'), this.rpc.read('GetAccountAlias', {}, replies.alias))) ?? '';
  }

  setAlias(AccountAlias: string): Promise<void> {
    return AccountAlias ? this.change('SetAccountAlias', { AccountAlias }) : this.change('ClearAccountAlias', {});
  }

  getSettings(name: SettingsName): Promise<wire.Settings> {
    return this.rpc.read(`Get${name}`, {}, replies[name]);
  }

  /** RAM resets whatever is left out, so `settings` must be complete. */
  setSettings(name: SettingsName, settings: wire.Settings): Promise<void> {
    return this.change(`Set${name}`, settings);
  }

  private async change(action: string, params: Params, harmless: string[] = []): Promise<void> {
    await tolerating(harmless, this.rpc.write(action, params, wire.Done));
  }
}
