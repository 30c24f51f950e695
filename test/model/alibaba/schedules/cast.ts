// The pools are small, so that resources often meet on one name or one object.

export const USER = 'AlibabaUser';
export const GROUP = 'AlibabaGroup';
export const ROLE = 'AlibabaRole';
export const POLICY = 'AlibabaPolicy';
export const KEY = 'AlibabaAccessKey';
export const SESSION = 'AlibabaRoleSession';
export const ENTITIES = [USER, GROUP, ROLE, POLICY];
export const LAG_MS = 10_000;

export const NAMES = {
  [USER]: ['u1', 'u2'],
  [GROUP]: ['g1', 'g2'],
  [ROLE]: ['r1'],
  [POLICY]: ['p1', 'p2'],
  [KEY]: ['k1', 'k2'],
  [SESSION]: ['s1'],
};

export const OPERATOR = 'astra-operator';
export const OPERATOR_GROUP = 'operators';
export const PASSWORD_SECRET = 'password';

export const RAM_NAMES = {
  [USER]: ['ann', 'bob', 'ann', 'hand', 'far', OPERATOR],
  [GROUP]: ['dev', 'dev', 'staff', OPERATOR_GROUP],
  [ROLE]: ['deploy'],
  [POLICY]: ['logs', 'shared'],
};

/** The policies whose names start so hold a Deny. They are made by hand, and stay. */
export const isLimit = (grant: string) => grant.startsWith('Custom/limit');

export const documentOf = (Effect: string, Action: string) => ({
  Version: '1',
  Statement: [{ Effect, Action, Resource: '*' }],
});

export const TRUST_POLICY = {
  Version: '1',
  Statement: [{ Effect: 'Allow', Action: 'sts:AssumeRole', Principal: { RAM: ['acs:ram::1234567890123456:root'] } }],
};

/** What the account holds before the operator first runs. */
export function populate(ram): void {
  const addPolicy = (PolicyName, ...statement) =>
    ram.call('CreatePolicy', { PolicyName, PolicyDocument: JSON.stringify(documentOf(...statement)) });
  addPolicy('shared', 'Allow', 'ecs:Describe*');
  addPolicy('limit-a', 'Deny', 'oss:Delete*');
  addPolicy('limit-b', 'Deny', 'ecs:Delete*');
  ram.call('CreateUser', { UserName: 'hand' });
  ram.call('CreateAccessKey', { UserName: 'hand' });
  ram.call('CreateUser', { UserName: 'far', Comments: '[astra-operator:staging.identity.u1]' });
  ram.call('CreateGroup', { GroupName: 'staff' });
  ram.call('CreateGroup', { GroupName: OPERATOR_GROUP });
  ram.call('AddUserToGroup', { UserName: OPERATOR, GroupName: OPERATOR_GROUP });
}
