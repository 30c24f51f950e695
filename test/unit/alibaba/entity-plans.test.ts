import { describe, expect, it } from 'vitest';
import { groupKind } from '../../../src/systems/alibaba/kinds/group.ts';
import { policyKind } from '../../../src/systems/alibaba/kinds/policy.ts';
import { roleKind } from '../../../src/systems/alibaba/kinds/role.ts';
import { onlyNarrows } from '../../../src/systems/alibaba/kinds/statements.ts';
import { userKind } from '../../../src/systems/alibaba/kinds/user.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { allow, deny, trust } from '../../support/alibaba/clients.ts';
import { account, group, login, policy, role, user } from '../../support/alibaba/resources.ts';
import { inputsOf, readyWith } from '../../support/input.ts';

const inputs = (...documents) => inputsOf(system, account({ accountId: '42' }).spec, ...documents);
const source = (allows, denies) => ({ exists: true, allows, denies, lacksLimit: false });
const sources = new Map(
  Object.entries({
    'custom/allow': source(true, false),
    'custom/deny': source(false, true),
    'custom/both': source(true, true),
    'custom/both-too': source(true, true),
    'custom/unknown': { ...source(false, false), exists: false, lacksLimit: true },
  }),
);
const custom = (names) => names.map((name) => `Custom/${name}`);
const entity = (kind, more = {}) => ({
  kind,
  id: '1',
  name: 'x',
  owner: 'prod.identity.x',
  note: '',
  fields: {},
  grants: [],
  sources,
  ...more,
});
const shown = ({ steps }) =>
  steps.map(({ effect, change, destroys }) =>
    `${effect} ${change.action} ${change.what}${destroys ? ' (waits)' : ''}`.replace('custom policy ', ''),
  );

const KINDS = { User: userKind, Role: roleKind, Policy: policyKind };

function planOf(document, facts, object, goal = 'present') {
  const [input] = inputs({ ...document, status: readyWith('1', facts) });
  return KINDS[object.kind].plan(input, object, goal);
}

describe('grants', () => {
  it.each([
    [[], ['allow', 'deny'], ['grant Granted allow to x', 'revoke Granted deny to x'], true],
    [[], ['both', 'both-too'], ['neutral Granted both to x', 'grant Granted both-too to x'], true],
    [[], ['unknown'], ['revoke Granted unknown to x'], true],
    [['allow', 'deny'], [], ['revoke Revoked allow from x', 'grant Revoked deny from x'], false],
    [['allow', 'both'], [], ['revoke Revoked allow from x', 'grant Revoked both from x'], false],
    [['allow', 'both'], ['allow'], ['revoke Revoked both from x'], false],
    [['allow', 'both'], ['allow', 'deny'], ['grant Revoked both from x', 'revoke Granted deny to x'], true],
    [['both'], ['unknown'], ['revoke Revoked both from x', 'revoke Granted unknown to x'], true],
    [['allow', 'deny'], ['allow', 'deny'], [], false],
  ])('from %j to %j', (held, wanted, steps, isLimitMissing) => {
    const object = entity('User', { grants: custom(held) });
    const plan = planOf(user('x', { policies: { custom: wanted } }), { granted: custom(held) }, object);
    expect([shown(plan), plan.conditions.LimitMissing !== undefined]).toEqual([steps, isLimitMissing]);
  });

  it.each([
    [[], [], ['revoke Deleted user x (waits)']],
    [['both'], ['both'], ['revoke Revoked both from x']],
    [['allow', 'deny'], ['deny'], ['revoke Revoked allow from x (waits)', 'grant Revoked deny from x (waits)']],
    [['allow', 'deny'], ['allow'], ['revoke Revoked allow from x', 'grant Revoked deny from x (waits)']],
  ])('in the deletion of a user with %j, of which %j are its own', (all, own, steps) => {
    const object = entity('User', { grants: custom(all) });
    expect(shown(planOf(user('x'), { granted: custom(own) }, object, 'absent'))).toEqual(steps);
  });

  it('in a transfer, ends the Allows that the successor does not ask for', () => {
    const granted = custom(['allow', 'deny']);
    const [input, transferTo] = inputs(
      { ...group('x'), status: readyWith('1', { granted }) },
      group('y', { name: 'x' }),
    );
    const plan = groupKind.plan(input, entity('Group', { grants: granted }), { transferTo });
    expect([shown(plan), plan.inherited.granted]).toEqual([
      ['revoke Revoked allow from x', 'neutral HandedOver group x'],
      granted,
    ]);
  });

  it('does nothing to a user but label it until it is adopted', () => {
    const [input] = inputs(user('x', { policies: { custom: ['deny'] }, login: { enabled: false } }));
    const plan = userKind.plan(input, entity('User', { owner: undefined, login: {} }), 'present');
    expect([shown(plan), plan.status]).toEqual([['neutral Adopted user x'], undefined]);
  });
});

it.each([
  [{ login: login() }, {}, ['grant Set the login of x']],
  [{ login: login() }, { login: {} }, []],
  [{ login: login(2) }, { login: {} }, ['revoke Reset the login of x']],
  [{ login: { enabled: false } }, { login: {} }, ['revoke Revoked the login of x']],
  [
    { login: { ...login(), requireMFA: true } },
    { login: { MFABindRequired: false } },
    ['revoke Updated the login of x'],
  ],
  [
    { login: { ...login(), requireMFA: false } },
    { login: { MFABindRequired: true } },
    ['grant Updated the login of x'],
  ],
  [{ mfa: {} }, {}, ['revoke Bound an MFA device to x']],
  [{ mfa: { enabled: false } }, { device: 'acs:ram::42:mfa/astra-operator-1' }, ['grant Unbound the MFA device of x']],
  [{ mfa: { enabled: false } }, { device: 'acs:ram::42:mfa/phone' }, []],
  [{ displayName: 'X' }, {}, ['neutral Updated user x']],
])('a user with the spec %j, found with %j', (spec, found, steps) => {
  expect(shown(planOf(user('x', spec), { passwordRevision: 1 }, entity('User', found)))).toEqual(steps);
});

it.each([
  [policy('x', { document: deny('ram:*') }), 'Policy', { PolicyDocument: allow('*') }, 'revoke'],
  [policy('x', { document: allow('*') }), 'Policy', { PolicyDocument: deny('ram:*') }, 'grant'],
  [role('x'), 'Role', { AssumeRolePolicyDocument: trust('acs:ram::43:root') }, 'grant'],
])('a changed document (%#)', (document, type, found, effect) => {
  const fields = Object.fromEntries(Object.entries(found).map(([name, value]) => [name, JSON.stringify(value)]));
  expect(planOf(document, {}, entity(type, { fields })).steps).toMatchObject([{ effect }]);
});

const statement = (more) => ({ Statement: [{ Effect: 'Allow', Resource: '*', ...more }] });

it.each([
  [allow(['a', 'b']), allow('a'), true],
  [allow('a'), allow(['a', 'b']), false],
  [deny(['a', 'b']), deny('a'), false],
  [statement({ NotAction: ['a', 'b'] }), statement({ NotAction: 'a' }), false],
  [statement({ Action: 'a', Condition: { Bool: { x: 'true' } } }), statement({ Action: 'a' }), false],
  [trust(), trust('', { Principal: { Service: 'ecs' } }), false],
  ['no document', allow('a'), false],
])('whether %j to %j only narrows: %s', (before, after, expected) => {
  expect(onlyNarrows(JSON.stringify(before), JSON.stringify(after))).toBe(expected);
});
