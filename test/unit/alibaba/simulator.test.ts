import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { bindingCodes } from '../../../src/systems/alibaba/api/totp.ts';
import { ACTIONS } from '../../../src/systems/alibaba/simulator/simulator.ts';
import { allow, clientsOf, credentialsOf, simulated, trust } from '../../support/alibaba/clients.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const [U, G, R] = [{ UserName: 'ada' }, { GroupName: 'devs' }, { RoleName: 'deploy' }];
const P = { PolicyName: 'logs', PolicyType: 'Custom' };
const PolicyDocument = JSON.stringify(allow('ram:List*'));
const AssumeRolePolicyDocument = JSON.stringify(trust());
const session = { RoleArn: 'acs:ram::1234567890123456:role/deploy', RoleSessionName: 'ci' };
const device = { SerialNumber: 'acs:ram::1234567890123456:mfa/phone' };

function populated(quirks = {}) {
  const world = simulated(quirks);
  world.sim.call('CreateUser', U);
  world.sim.call('CreateGroup', G);
  world.sim.call('CreateRole', { ...R, AssumeRolePolicyDocument });
  world.sim.call('CreatePolicy', { ...P, PolicyDocument });
  return world;
}

it('serves the 61 actions and two newer ones through the life of an account', async () => {
  const { sim, raw } = simulated();
  const expectReply = async (action, params = {}, result = {}, send = raw) => {
    const reply = await send(action, params);
    expect(reply, action).toMatchObject({ status: 200, ...result });
    return reply;
  };
  await expectReply('CreateUser', U, { User: U });
  await expectReply('UpdateUser', { ...U, NewEmail: 'a@example.com' });
  await expectReply('GetUser', U, { User: { Email: 'a@example.com' } });
  await expectReply('ListUsers', { MaxItems: 1 }, { IsTruncated: true });
  await expectReply('CreateLoginProfile', { ...U, Password: 'first-one' });
  await expectReply('UpdateLoginProfile', { ...U, MFABindRequired: true });
  await expectReply('GetLoginProfile', U, { LoginProfile: { MFABindRequired: true } });
  const { AccessKey } = await expectReply('CreateAccessKey', U);
  const asAda = clientsOf(sim, credentialsOf(AccessKey)).raw;
  await expectReply('ChangePassword', { OldPassword: 'first-one', NewPassword: 'second-one' }, {}, asAda);
  const key = { ...U, UserAccessKeyId: AccessKey.AccessKeyId };
  await expectReply('GetAccessKeyLastUsed', key, { AccessKeyLastUsed: {} });
  await expectReply('UpdateAccessKey', { ...key, Status: 'Inactive' });
  await expectReply('ListAccessKeys', U, { AccessKeys: { AccessKey: [{ Status: 'Inactive' }] } });
  const { VirtualMFADevice } = await expectReply('CreateVirtualMFADevice', { VirtualMFADeviceName: 'phone' });
  const [AuthenticationCode1, AuthenticationCode2] = bindingCodes(VirtualMFADevice.Base32StringSeed);
  await expectReply('BindMFADevice', { ...U, ...device, AuthenticationCode1, AuthenticationCode2 });
  await expectReply('GetUserMFAInfo', U, { MFADevice: device });
  await expectReply('ListVirtualMFADevices', {}, { VirtualMFADevices: { VirtualMFADevice: [{ User: U }] } });

  await expectReply('CreateGroup', G);
  await expectReply('UpdateGroup', { ...G, NewComments: 'x' });
  await expectReply('GetGroup', G, { Group: { Comments: 'x' } });
  await expectReply('ListGroups', {}, { Groups: { Group: [G] }, IsTruncated: false });
  await expectReply('AddUserToGroup', { ...U, ...G });
  await expectReply('ListGroupsForUser', U, { Groups: { Group: [G] } });
  await expectReply('ListUsersForGroup', G, { Users: { User: [U] } });
  await expectReply('CreateRole', { ...R, AssumeRolePolicyDocument });
  await expectReply('UpdateRole', { ...R, NewMaxSessionDuration: 7200 });
  await expectReply('GetRole', R, { Role: { MaxSessionDuration: 7200, Arn: session.RoleArn } });
  await expectReply('ListRoles', {}, { Roles: { Role: [R] } });
  await expectReply('AssumeRole', session, { AssumedRoleUser: { Arn: `${session.RoleArn}/ci` } });
  await expectReply('GetCallerIdentity', {}, { IdentityType: 'RAMUser', AccountId: sim.accountId });

  await expectReply('CreatePolicy', { ...P, PolicyDocument });
  await expectReply('UpdatePolicyDescription', { ...P, NewDescription: 'x' });
  await expectReply('CreatePolicyVersion', { ...P, PolicyDocument }, { PolicyVersion: { IsDefaultVersion: false } });
  await expectReply('SetDefaultPolicyVersion', { ...P, VersionId: 'v2' });
  await expectReply('GetPolicyVersion', { ...P, VersionId: 'v1' }, { PolicyVersion: { PolicyDocument } });
  await expectReply('DeletePolicyVersion', { ...P, VersionId: 'v1' });
  await expectReply('ListPolicyVersions', P, { PolicyVersions: { PolicyVersion: [{ VersionId: 'v2' }] } });
  await expectReply('ListPolicies', P, { Policies: { Policy: [{ ...P, Description: 'x' }] } });
  for (const [kind, name] of Object.entries({ User: U, Group: G, Role: R })) {
    await expectReply(`AttachPolicyTo${kind}`, { ...P, ...name });
    await expectReply(`ListPoliciesFor${kind}`, name, { Policies: { Policy: [P] } });
    await expectReply('ListEntitiesForPolicy', P, { [`${kind}s`]: { [kind]: [name] } });
    await expectReply('GetPolicy', P, { Policy: { AttachmentCount: 1 }, DefaultPolicyVersion: { PolicyDocument } });
    await expectReply(`DetachPolicyFrom${kind}`, { ...P, ...name });
  }

  await expectReply('SetAccountAlias', { AccountAlias: 'acme' });
  await expectReply('GetAccountAlias', {}, { AccountAlias: 'acme' });
  await expectReply('SetPasswordPolicy', { MinimumPasswordLength: 12 });
  await expectReply('GetPasswordPolicy', {}, { PasswordPolicy: { MinimumPasswordLength: 12, RequireNumbers: false } });
  await expectReply('SetSecurityPreference', { AllowUserToManageAccessKeys: true });
  const AccessKeyPreference = { AllowUserToManageAccessKeys: true };
  await expectReply('GetSecurityPreference', {}, { SecurityPreference: { AccessKeyPreference } });

  const { DefaultDomainName } = await expectReply('ims:GetDefaultDomain');
  const principal = { UserPrincipalName: `${key.UserName}@${DefaultDomainName}` };
  await expectReply('ims:UpdateLoginProfile', { ...principal, Status: 'Inactive' });
  await expectReply('ims:GetLoginProfile', principal, { LoginProfile: { Status: 'Inactive' } });

  const tearDown = `ClearAccountAlias DeleteAccessKey RemoveUserFromGroup DeleteLoginProfile UnbindMFADevice
    DeleteVirtualMFADevice DeleteUser DeleteGroup DeleteRole DeletePolicy`;
  for (const action of tearDown.split(/\s+/)) await expectReply(action, { ...key, ...G, ...R, ...P, ...device });
  expect(new Set(sim.requests.map(({ route }) => route))).toEqual(new Set(ACTIONS.keys()));
  expect(ACTIONS.size).toBe(67);
});

const times = (count, step) => Array.from({ length: count }, () => step);
const newVersion = ['CreatePolicyVersion', { ...P, PolicyDocument }];
const newDevice = ['CreateVirtualMFADevice', { VirtualMFADeviceName: 'phone' }];
const codes = { AuthenticationCode1: '000000', AuthenticationCode2: '000000' };

it.each([
  ['409 EntityAlreadyExists.User', ['CreateUser', U]],
  ['409 EntityAlreadyExists.Policy', ['CreatePolicy', { PolicyName: 'LOGS', PolicyDocument }]],
  ['409 EntityAlreadyExists.User.Group', ...times(2, ['AddUserToGroup', { ...U, ...G }])],
  ['409 EntityAlreadyExists.AccountAlias', ['SetAccountAlias', { AccountAlias: 'taken' }]],
  ['404 EntityNotExist.User', ['GetUser', { UserName: 'ADA' }]],
  ['404 EntityNotExist.Role.Policy', ['DetachPolicyFromRole', { ...R, ...P }]],
  ['404 EntityNotExist.User.AccessKey', ['DeleteAccessKey', { ...U, UserAccessKeyId: 'x' }]],
  ['400 InvalidParameter.UserName.InvalidChars', ['CreateUser', { UserName: 'a@b' }]],
  ['400 InvalidParameter.NewComments.Length', ['UpdateGroup', { ...G, NewComments: 'x'.repeat(129) }]],
  ['400 InvalidParameter.MaxItems', ['ListGroups', { MaxItems: 101 }]],
  ['400 InvalidParameter.Password.TooWeak', ['CreateLoginProfile', { ...U, Password: 'short' }]],
  ['400 InvalidParameter.MinimumPasswordLength.Range', ['SetPasswordPolicy', { MinimumPasswordLength: 7 }]],
  ['400 InvalidParameter.DurationSeconds', ['AssumeRole', { ...session, DurationSeconds: 3601 }]],
  ['400 InvalidParameter.PolicyGrammar', ['AssumeRole', { ...session, Policy: '{}' }]],
  ['400 MalformedPolicyDocument', ['CreatePolicyVersion', { ...P, PolicyDocument: AssumeRolePolicyDocument }]],
  ['400 MissingUserName', ['GetUser', {}]],
  ['403 CheckAuthenticationCodeFail', newDevice, ['BindMFADevice', { ...U, ...device, ...codes }]],
  ['409 LimitExceeded.User.AccessKey', ...times(3, ['CreateAccessKey', U])],
  ['409 LimitExceeded.Policy.Version', ...times(5, newVersion)],
  ['409 DeleteConflict.User.AccessKey', ['CreateAccessKey', U], ['DeleteUser', U]],
  ['409 DeleteConflict.Group.User', ['AddUserToGroup', { ...U, ...G }], ['DeleteGroup', G]],
  ['409 DeleteConflict.Role.Policy', ['AttachPolicyToRole', { ...R, ...P }], ['DeletePolicy', P]],
  ['409 DeleteConflict.Policy.Version', newVersion, ['DeletePolicy', P]],
  ['409 DeleteConflict.Policy.Version.Default', ['DeletePolicyVersion', { ...P, VersionId: 'v1' }]],
])('answers %s', async (expected, ...steps) => {
  const { sim, raw } = populated();
  for (const step of steps.slice(0, -1)) sim.call(...step);
  const { status, Code } = await raw(...steps.at(-1));
  expect(`${status} ${Code}`).toBe(expected);
});

describe('traps that it sets', () => {
  it('applies a key call without a user name to the caller', async () => {
    const { sim, raw } = simulated();
    await raw('DeleteAccessKey', { UserAccessKeyId: sim.operator.accessKeyId });
    expect(await raw('ListUsers')).toMatchObject({ Code: 'InvalidAccessKeyId.NotFound' });
  });

  it('resets a preference that a call leaves out', async () => {
    const { ram } = simulated();
    await ram.setSettings('SecurityPreference', { LoginSessionDuration: 2 });
    await ram.setSettings('SecurityPreference', { EnableSaveMFATicket: true });
    expect(await ram.getSettings('SecurityPreference')).toMatchObject({ LoginSessionDuration: 6 });
  });

  it('re-indents a trust policy', async () => {
    const returned = (await populated().ram.getRole('deploy')).AssumeRolePolicyDocument;
    expect(returned).not.toBe(AssumeRolePolicyDocument);
    expect(JSON.parse(returned)).toEqual(trust());
  });

  it('lets reads and new keys lag', async () => {
    const { sim, ram } = simulated({ lagMs: 3000 });
    await ram.createUser('ada', {});
    const { sts } = clientsOf(sim, credentialsOf(await ram.createKey('ada')));
    expect(await ram.getUser('ada')).toBeUndefined();
    await expect(sts.callerIdentity()).rejects.toMatchObject({ code: 'InvalidAccessKeyId.NotFound' });
    vi.advanceTimersByTime(3000);
    expect(await ram.getUser('ada')).toMatchObject(U);
    expect((await sts.callerIdentity()).Arn).toMatch(/user\/ada$/);
  });
});

describe('sessions', () => {
  it("get the role's permissions, narrowed by a policy, until they expire", async () => {
    const { sim, sts } = populated();
    sim.call('AttachPolicyToRole', { ...R, ...P });
    const Policy = JSON.stringify(allow(['ram:ListUsers', 'ram:GetUser']));
    const { raw } = clientsOf(sim, credentialsOf(await sts.assumeRole({ ...session, Policy, DurationSeconds: 900 })));
    const replies = [await raw('ListUsers'), await raw('ListGroups'), await raw('GetUser', U)];
    expect(replies.map(({ status }) => status)).toEqual([200, 403, 403]);
    vi.advanceTimersByTime(900_000);
    expect(await raw('ListUsers')).toMatchObject({ Code: 'InvalidSecurityToken.Expired' });
  });

  it("need the role's trust", async () => {
    const { sim, sts } = populated();
    const onlyAda = JSON.stringify(trust('acs:ram::1234567890123456:user/ada'));
    sim.call('UpdateRole', { ...R, NewAssumeRolePolicyDocument: onlyAda });
    await expect(sts.assumeRole(session)).rejects.toMatchObject({ reason: 'Unauthorized', code: 'NoPermission' });
  });
});
