import { allow, trust } from './clients.ts';

export const LONG_ID = '203456789012345678';

/** An account as people leave one, with names and values that a careless import would trip over. */
export function fillByHand(sim) {
  const policy = (PolicyName, PolicyDocument) =>
    sim.call('CreatePolicy', { PolicyName, PolicyDocument, Description: 'no' });
  const attach = (kind, name, PolicyType, PolicyName) =>
    sim.call(`AttachPolicyTo${kind}`, { [`${kind}Name`]: name, PolicyType, PolicyName });
  const Condition = { StringEquals: { 'acs:PrincipalId': 'ID' }, Bool: { 'acs:MFAPresent': true } };
  const lone = { Version: '1', Statement: { Effect: 'Deny', Action: '*', Resource: '*', Condition } };
  policy('Deny-One', JSON.stringify(lone).replace('"ID"', LONG_ID));
  policy('for-robots', JSON.stringify(allow('oss:Get*')));
  for (const GroupName of ['Dev_Team', 'robots']) sim.call('CreateGroup', { GroupName });
  sim.call('CreateUser', { UserName: 'Ada.L', DisplayName: '艾达', Email: 'ada@example.com', Comments: '=1+1' });
  sim.call('CreateUser', { UserName: 'wordy', Comments: 'x'.repeat(120) });
  sim.call('CreateUser', { UserName: 'tight', Comments: 'x'.repeat(85) });
  sim.call('CreateLoginProfile', { UserName: 'Ada.L', Password: 'correct horse' });
  sim.call('AddUserToGroup', { UserName: 'Ada.L', GroupName: 'Dev_Team' });
  sim.call('AddUserToGroup', { UserName: sim.operator.userName, GroupName: 'robots' });
  const AssumeRolePolicyDocument = JSON.stringify(trust());
  sim.call('CreateRole', { RoleName: 'deploy', AssumeRolePolicyDocument, MaxSessionDuration: 5400 });
  sim.call('CreateRole', { RoleName: 'AliyunServiceRoleForEcs', AssumeRolePolicyDocument });
  attach('User', 'Ada.L', 'System', 'ReadOnlyAccess');
  attach('Group', 'Dev_Team', 'Custom', 'Deny-One');
  attach('Group', 'robots', 'Custom', 'for-robots');
  attach('Role', 'deploy', 'Custom', 'for-robots');
  return sim.call('CreateAccessKey', { UserName: 'Ada.L' }).AccessKey;
}
