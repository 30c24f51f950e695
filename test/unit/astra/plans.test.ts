import { describe, expect, test } from 'vitest';
import { bindingKind } from '../../../src/systems/astra/kinds/binding.ts';
import { groupKind } from '../../../src/systems/astra/kinds/group.ts';
import { Parked, stampOf } from '../../../src/systems/astra/kinds/labels.ts';
import { userKind } from '../../../src/systems/astra/kinds/user.ts';
import { system } from '../../../src/systems/astra/system.ts';
import { inputsOf, readyWith } from '../../support/input.ts';
import { resource } from '../../support/rig.ts';

const ACCOUNT = {
  url: 'https://astra.invalid',
  accountID: '9fd87309-067f-48c9-a331-527796c14cf3',
  ownerID: 'prod',
  tokenSecretRef: { namespace: 'identity', name: 'credentials' },
  tenants: [{ namespaces: ['identity'], maxRole: 'owner' }],
};
const WINDOW = { recoveryWindow: '1h' };
const DN = 'CN=SREs,DC=example';

const labels = (values) =>
  Object.entries(values).map(([name, value]) => ({ name: `astra-operator.io/${name}`, value }));
const recordOf = (name) => ({
  owner: 'prod.identity.-deleted',
  labels: labels({ 'deleted-from': `prod.identity.${name}` }),
});
const ada = {
  id: 'u',
  owner: 'prod.identity.ada',
  labels: [],
  email: 'ada@example.com',
  authProvider: 'local',
  isEnabled: true,
};
const sres = { id: 'g', owner: 'prod.identity.sres', labels: [], authID: DN, name: 'SREs' };
const member = {
  id: 'b',
  owner: 'prod.identity.grant',
  labels: [],
  principalType: 'user',
  principalID: 'u',
  role: 'member',
  constraints: ['*'],
};
const parked = (value, more = {}) => ({
  ...member,
  owner: undefined,
  role: 'viewer',
  constraints: [],
  labels: labels({ parked: value, ...more }),
});

const user = (spec = {}, name = 'ada') => ({
  ...resource('AstraUser', name, { email: ada.email, ...spec }),
  status: readyWith('u'),
});
const group = (spec = {}, name = 'sres') => ({
  ...resource('AstraGroup', name, { authID: DN, ...spec }),
  status: readyWith('g'),
});
const grant = (spec = {}, name = 'grant') => ({
  ...resource('AstraRoleBinding', name, { userRef: { name: 'ada' }, role: 'member', ...spec }),
  status: readyWith('b'),
});

/** The plan for the first document, in words. The goal `transfer` is to the second. */
function planOf(kind, documents, object, { goal = 'present', account = {}, users = [ada], bindings = [] } = {}) {
  const [input, successor] = inputsOf(system, { ...ACCOUNT, ...account }, ...documents);
  const { inventory, identity } = input.session;
  identity.userID = 'operator';
  for (const it of users) inventory.users.record(it.id, it);
  for (const it of bindings) inventory.bindings.record(it.id, it);
  const { steps = [], blocked } = kind.plan(input, object, goal === 'transfer' ? { transferTo: successor } : goal);
  const words = steps.map(({ effect, change: { action, fields }, destroys }) =>
    [effect, action, fields?.toSorted().join(), destroys && '(destroys)'].filter(Boolean).join(' '),
  );
  return [...words, ...(blocked ? [`blocked: ${blocked.reason}`] : [])];
}

describe('AstraUser', () => {
  const disabled = { ...ada, isEnabled: false };

  test.each([
    ['is missing', {}, undefined, ['grant Created']],
    ['matches, but for the case of its email', { email: 'Ada@example.com' }, ada, []],
    ['has a name that the spec leaves open', {}, { ...ada, firstName: 'Ada' }, []],
    ['has another name', { firstName: 'Ann' }, ada, ['neutral Updated firstName']],
    ['has another email', { email: 'ann@example.com' }, ada, ['neutral Updated email']],
    ['has no owner', {}, { ...ada, owner: undefined }, ['neutral Adopted owner']],
    ['is disabled', {}, disabled, ['grant Updated enabled']],
    ['is suspended', {}, { ...ada, state: 'suspended' }, ['grant Updated enabled']],
    [
      'is to be disabled and renamed',
      { enabled: false, firstName: 'Ann' },
      ada,
      ['revoke Updated enabled', 'neutral Updated enabled,firstName'],
    ],
    ['has another provider', { authProvider: 'ldap' }, ada, ['neutral Updated authProvider', 'blocked: Rejected']],
    ['was deleted', {}, { ...disabled, ...recordOf('ada') }, ['neutral Revived labels,owner']],
  ])('that %s', (_, spec, object, expected) => {
    expect(planOf(userKind, [user(spec)], object)).toEqual(expected);
  });

  test.each([
    ['with no window', {}, {}, ['revoke Disabled enabled', 'neutral Deleted (destroys)']],
    ['with a window', WINDOW, {}, ['revoke DeletedRecoverably enabled,labels,owner']],
    ['under Purge', WINDOW, { deletionPolicy: 'Purge' }, ['revoke Disabled enabled', 'neutral Deleted (destroys)']],
  ])('deleted %s', (_, account, spec, expected) => {
    expect(planOf(userKind, [user(spec)], ada, { goal: 'absent', account })).toEqual(expected);
  });

  test('is handed over by its label alone', () => {
    expect(planOf(userKind, [user(), user({}, 'lovelace')], ada, { goal: 'transfer' })).toEqual([
      'neutral HandedOver owner',
    ]);
  });

  test.each([
    ['is as git declares', [grant()], ['grant Updated enabled,labels']],
    ['is wider than git declares', [grant({ role: 'viewer' })], ['blocked: DependencyNotReady']],
    ['has no resource', [], ['revoke Deleted']],
  ])('being revived, whose binding %s', (_, others, expected) => {
    const reviving = { ...disabled, labels: labels({ reviving: 'true' }) };
    expect(planOf(userKind, [user(), ...others], reviving, { bindings: [member] })).toEqual(expected);
  });

  test.each([
    ['stays under Park', { lastBindingPolicy: 'Park' }, []],
    ['goes under DeleteUser', {}, ['neutral Deleted (destroys)']],
    ['stays while a binding is declared', { others: [grant()] }, []],
    ['stays inside the window', { account: WINDOW }, []],
  ])('with a parked binding %s', (_, { lastBindingPolicy = 'DeleteUser', account, others = [] }, expected) => {
    const bindings = [parked(Parked.untilDeleted, { 'deleted-at': stampOf(Date.now()) })];
    expect(planOf(userKind, [user({ lastBindingPolicy }), ...others], disabled, { account, bindings })).toEqual(
      expected,
    );
  });
});

describe('AstraGroup', () => {
  test.each([
    ['is missing', {}, undefined, ['grant Created']],
    ['has the DN in another spelling', { authID: 'cn=sres, dc=example' }, sres, []],
    ['has another DN', { authID: 'CN=Ops,DC=example' }, sres, ['neutral Updated authID']],
    ['has another name', { name: 'Team' }, sres, ['neutral Updated name']],
    ['lacks a label', { labels: { team: 'a' } }, sres, ['neutral Updated labels']],
    ['has no owner', {}, { ...sres, owner: undefined }, ['neutral Adopted owner']],
    ['is recorded as deleted', {}, { ...sres, ...recordOf('sres') }, ['neutral Revived labels,owner']],
  ])('that %s', (_, spec, object, expected) => {
    expect(planOf(groupKind, [group(spec)], object)).toEqual(expected);
  });

  test.each([
    ['absent', ['revoke Deleted (destroys)']],
    ['transfer', ['neutral HandedOver owner']],
  ])('with the goal %s', (goal, expected) => {
    expect(planOf(groupKind, [group(), group({}, 'renamed')], sres, { goal })).toEqual(expected);
  });
});

describe('AstraRoleBinding', () => {
  const scope = { namespaceLabels: ['env=dev'] };

  test.each([
    ['is missing', {}, undefined, ['grant Created']],
    ['is missing, as its user is', { userRef: { name: 'bob' } }, undefined, ['blocked: DependencyNotReady']],
    ['matches', {}, member, []],
    ['is promoted', { role: 'admin' }, member, ['grant Updated role']],
    ['is demoted', { role: 'viewer' }, member, ['revoke Updated role', 'neutral Updated role']],
    ['is narrowed', { scope }, member, ['revoke Updated scope', 'neutral Updated scope']],
    [
      'gains in role and loses in scope',
      { scope },
      { ...member, role: 'viewer' },
      ['revoke Narrowed scope', 'grant Updated role,scope'],
    ],
    ['is parked', {}, parked(Parked.kept), ['grant Unparked labels,owner,role,scope']],
    ['is for another user', {}, { ...member, principalID: 'v', isLast: false }, ['revoke Deleted']],
    ['is recorded as deleted', {}, { ...member, ...recordOf('grant') }, ['neutral Revived labels,owner']],
  ])('that %s', (_, spec, object, expected) => {
    expect(planOf(bindingKind, [grant(spec), user()], object)).toEqual(expected);
  });

  test.each([
    ['beside another', { isLast: false }, ada, ['revoke Deleted']],
    ["as a local user's last", { isLast: true }, ada, ['revoke Parked labels,owner,role,scope']],
    ["as an LDAP user's last", { isLast: true }, { ...ada, authProvider: 'ldap' }, ['revoke Deleted']],
    ['while Astra cannot say which', { doubt: 'no list' }, ada, ['revoke Narrowed role,scope', 'blocked: Unavailable']],
  ])('deleted %s', (_, checked, holder, expected) => {
    const plan = planOf(bindingKind, [grant(), user()], { ...member, ...checked }, { goal: 'absent', users: [holder] });
    expect(plan).toEqual(expected);
  });

  test.each([
    ['admin', ['neutral HandedOver owner']],
    ['viewer', ['revoke Updated role', 'neutral HandedOver owner']],
  ])('handed to a successor that asks for %s never widens', (role, expected) => {
    expect(planOf(bindingKind, [grant(), grant({ role }, 'renamed'), user()], member, { goal: 'transfer' })).toEqual(
      expected,
    );
  });
});

test('a probe by token keeps the fields of the step that it stands in for, which an observer reports', () => {
  const [input] = inputsOf(system, ACCOUNT, resource('AstraUser', 'ada', { email: ada.email, enabled: false }));
  Object.assign(input.session.identity, { hidesModifier: true, candidates: new Map([[ada.id, ada]]) });
  const [{ change }] = userKind.plan(input, ada, 'present').steps;
  expect(change).toMatchObject({ action: 'Probed', fields: ['enabled'] });
});
