import { expect, test } from 'vitest';
import {
  addPerson,
  binding,
  edited,
  grant,
  group,
  inNamespace,
  OWNER,
  slowFinalizer,
  token,
  user,
  world,
} from './world.ts';

const own = (name = 'team-a', cluster?) => ({ scope: { namespaces: [{ name, cluster }] } });
const [dev, access] = [user('dev', {}, 'team-a'), grant('dev', 'member', own(), 'team-a')];
const observe = { managementPolicy: 'Observe' };
const observed = (name, namespace = 'team-a') => user(name, observe, namespace);

async function teamWorld(options = {}) {
  const it = await world({
    prepare(astra) {
      addPerson(astra, 'root', 'admin');
      addPerson(astra, 'plain', 'viewer');
      addPerson(astra, 'dir', 'admin', { authProvider: 'ldap', authID: 'CN=dir,DC=example' });
      astra.bindings.add({ groupID: astra.groups.add({ authID: 'CN=admins,DC=example' }).id, role: 'admin' });
    },
    ...options,
  });
  await it.apply(
    dev,
    access,
    user('ada'),
    grant('ada', 'viewer'),
    group('devs', {}, 'team-a'),
    observed('root'),
    observed('plain'),
    observed('ada'),
  );
  await it.apply(user('ldap', { authProvider: 'ldap', authID: 'CN=ldap,DC=example' }, 'team-a'));
  it.astra.clearRequests();
  return it;
}

const fresh = (spec) => binding('try', { userRef: { name: 'dev' }, role: 'member', ...spec }, 'team-a');

test.each([
  ['a higher role', fresh({ role: 'admin' }), 'NotPermitted'],
  ['raising a binding', edited(access, { role: 'admin', scope: undefined }), 'NotPermitted'],
  ['no scope', fresh({}), 'NotPermitted'],
  ['another namespace', fresh(own('team-b')), 'NotPermitted'],
  ['a label', fresh({ scope: { namespaceLabels: ['a=b'] } }), 'NotPermitted'],
  ['a raw constraint', fresh({ scope: { ...own().scope, roleConstraints: ['*'] } }), 'NotPermitted'],
  ['another cluster', fresh(own('team-a', 'staging')), 'NotPermitted'],
  ['adopting a user', user('try', { email: 'plain@example.com', adoptionPolicy: 'Always' }, 'team-a'), 'NotPermitted'],
  ['adopting a group', group('admins', { adoptionPolicy: 'Always' }, 'team-a'), 'NotPermitted'],
  ['managing what it observed', user('plain', {}, 'team-a'), 'AlreadyExists'],
  [
    "another namespace's user",
    user('try', { email: 'ADA@example.com', adoptionPolicy: 'Always' }, 'team-a'),
    'Conflict',
  ],
  ['an email edit', edited(dev, { email: 'ROOT@example.com' }), 'AlreadyExists'],
  ["a user's DN edit", user('ldap', { authProvider: 'ldap', authID: 'cn=DIR, dc=example' }, 'team-a'), 'AlreadyExists'],
  ["a group's DN edit", group('devs', { authID: 'cn=admins, dc=example' }, 'team-a'), 'AlreadyExists'],
  ['a token of an observed admin', token('root', {}, 'team-a'), 'NotPermitted'],
  ['a token of an observed viewer', token('plain', {}, 'team-a'), 'NotPermitted'],
  ["a token of another namespace's user", token('ada', {}, 'team-a'), 'NotPermitted'],
  ['a token of an LDAP user', token('ldap', {}, 'team-a'), 'NotPermitted'],
  ['a namespace that is no tenant', user('try', {}, 'stranger'), 'NotPermitted'],
])('a member tenant gets nowhere by %s', async (_, document, reason) => {
  const { astra, apply, resync, reasonOf } = await teamWorld({ switches: { emailUniqueness: 'exact' } });
  await apply(document);
  await resync();
  expect([await reasonOf(document), astra.writes]).toEqual([reason, []]);
});

test("the operator's own labels cannot be written in a spec", async () => {
  const { apply } = await world();
  await expect(apply(user('try', { labels: { [OWNER]: 'prod.identity.ada' } }))).rejects.toThrow(/astra-operator.io/);
});

test('a namespace of the same name on another cluster is not granted', async () => {
  const { astra, apply, grantsOf } = await world();
  await apply(user('dev', {}, 'shop'), grant('dev', 'member', own('shop'), 'shop'));
  expect(grantsOf('dev')).toEqual([`member ${inNamespace(astra, 'shop', 'prod')}`]);
});

test("a changed reference, or adoption, does not take over an admin's binding", async () => {
  const { astra, apply, grantsOf } = await teamWorld();
  await apply(edited(access, { userRef: { name: 'root' }, adoptionPolicy: 'Always' }));
  expect(grantsOf('root')).toEqual(['admin *', `member ${inNamespace(astra, 'team-a')}`]);
});

test("no namespace raises a tenant's user above that tenant's maxRole", async () => {
  const { apply, remove, reasonOf, grantsOf } = await teamWorld();
  await apply(observed('dev', 'identity'), grant('dev', 'admin'));
  expect(await reasonOf(grant('dev', 'admin'))).toBe('NotPermitted');
  await apply(edited(dev, { deletionPolicy: 'Retain' }));
  await remove(dev);
  await apply(grant('dev', 'admin', { labels: { again: 'yes' } }));
  expect([await reasonOf(grant('dev', 'admin')), grantsOf('dev').length]).toEqual(['NotPermitted', 1]);
});

test('a user that was just raised by hand, or through a group, is out of reach, and deleting its resource releases it', async () => {
  const { astra, apply, remove, resync, reasonsOf, person, rig } = await teamWorld();
  astra.bindings.add({ userID: person('dev').id, role: 'admin' });
  astra.groups.join('CN=admins,DC=example', 'ldap@example.com');
  const ldap = user('ldap', { authProvider: 'ldap', enabled: false }, 'team-a');
  await apply(token('dev', {}, 'team-a'));
  await apply(edited(dev, { email: 'mine@example.com' }), ldap);
  expect(await reasonsOf(dev, ldap)).toEqual(['NotPermitted', 'NotPermitted']);
  await remove(dev, ldap);
  await resync();
  expect([await rig.get(dev), await rig.get(ldap), astra.writes]).toEqual([undefined, undefined, []]);
});

test('an admin tenant adopts, but no owner', async () => {
  const { apply, reasonsOf } = await teamWorld();
  const [root, operator] = ['root', 'operator'].map((name) => user(name, { adoptionPolicy: 'IfUnowned' }, 'admins'));
  await apply(root, operator);
  expect(await reasonsOf(root, operator)).toEqual(['Synced', 'NotPermitted']);
});

test('a member tenant does not inherit from another namespace', async () => {
  const { apply, remove, rig, person } = await teamWorld();
  const { id } = person('ada');
  await apply(user('heir', { email: 'ada@example.com' }, 'team-a'));
  await remove(user('ada'));
  await rig.advance(15_000);
  expect(person('ada').id).not.toBe(id);
});

test('a namespace that loses its place keeps its objects, and can still narrow, expire and delete', async () => {
  const { astra, account, apply, remove, rig, reasonsOf, grantsOf, person } = await teamWorld();
  const [devToken, second] = [token('dev', {}, 'team-a'), grant('dev', 'viewer', own(), 'team-a')];
  await apply(devToken, second);
  astra.clearRequests();
  await apply(edited(account, { tenants: [{ namespaces: ['identity'], maxRole: 'owner' }] }));
  expect([await reasonsOf(dev, access, devToken), astra.writes]).toEqual([Array(3).fill('NotPermitted'), []]);
  await apply(
    edited(access, { scope: { roleConstraints: [] } }),
    edited(second, { expiresAt: '2020-01-01T00:00:00Z' }),
  );
  await remove(devToken);
  expect([grantsOf('dev'), astra.tokens.of(person('dev').id)]).toEqual([['member'], []]);
  await remove(dev, access);
  await rig.advance(15_000);
  expect([person('dev'), await rig.get(dev)]).toEqual([undefined, undefined]);
});

test.each([
  ['a token', token('late', {}, 'team-a'), user('late', { email: 'plain@example.com', ...observe }, 'team-a')],
  ['a higher role', grant('late', 'admin'), user('late', { email: 'dev@example.com', ...observe })],
])('a user that gets ready in the middle of a pass is no way to %s', async (_, document, late) => {
  const { astra, rig, apply, reasonOf } = await teamWorld();
  slowFinalizer(rig, document.kind, 3000);
  await apply(document);
  await apply(late);
  await rig.advance(3000);
  expect([await reasonOf(document), astra.writes]).toEqual(['NotPermitted', []]);
});

test.each([10, 30, 50, 70, 90])('a user that is swapped %d ms into a pass gets no token', async (delay) => {
  const { astra, rig, person } = await teamWorld();
  astra.latencyMs = 20;
  await rig.apply(token('dev', {}, 'team-a'));
  await rig.advance(delay);
  await rig.apply(edited(dev, { email: 'plain@example.com', ...observe }));
  await rig.advance(5000);
  expect(astra.writes.filter(({ path }) => path.includes(person('plain').id))).toEqual([]);
});

test("a tenant that takes an email first and then lets go does not get the heir's role", async () => {
  const { apply, remove, rig, reasonOf, grantsOf } = await world();
  const [squatter, boss, ownership] = [user('boss', {}, 'team-a'), user('boss'), grant('boss', 'owner')];
  await apply(squatter, token('boss', { deletionPolicy: 'Retain' }, 'team-a'));
  await apply(boss, ownership);
  await remove(squatter);
  await rig.advance(15_000);
  expect([await reasonOf(boss), await reasonOf(ownership), grantsOf('boss')]).toEqual(['Synced', 'NotPermitted', []]);
  await apply(edited(boss, { adoptionPolicy: 'IfUnowned' }));
  expect(grantsOf('boss')).toEqual(['owner *']);
});

test.each([
  ['has lost its place', [{ namespaces: ['identity'], maxRole: 'owner' }]],
  ['may now grant less', [{ namespaces: ['team-a'], maxRole: 'viewer' }]],
])('after a restore, a namespace that %s can still revoke', async (_, tenants) => {
  const { astra, account, apply, remove, restart, rig, grantsOf, person } = await world();
  const temporary = binding('temporary', { ...access.spec, expiresAt: '2030-01-01T00:01:00Z' }, 'team-a');
  await apply(dev, access, temporary, token('dev', {}, 'team-a'));
  await apply(edited(account, { tenants }));
  await rig.restore({ withStatus: false });
  await restart();
  await rig.advance(60_000);
  expect(grantsOf('dev')).toHaveLength(1);
  await remove(access, token('dev', {}, 'team-a'));
  expect([grantsOf('dev'), astra.tokens.of(person('dev').id)]).toEqual([['viewer'], []]);
});

test('a second binding that Astra refuses is not sent again by a tenant that may not adopt the first', async () => {
  const { apply, reasonOf, expectQuiet } = await world({
    switches: { secondBinding: 'refused' },
    prepare: (astra) => addPerson(astra, 'ada', 'owner'),
  });
  const second = grant('ada', 'admin', { adoptionPolicy: 'IfUnowned' }, 'admins');
  await apply(user('ada', observe, 'admins'), second);
  expect(await reasonOf(second)).toBe('NotPermitted');
  await expectQuiet();
});

test('a tenant gets no token for an observed user, whenever in the reconcile that user turns ready', async () => {
  for (let afterMs = 0; afterMs <= 200; afterMs += 10) {
    const { astra, rig, person, reasonOf } = await world({ prepare: (it) => addPerson(it, 'ada', 'member') });
    const wanted = token('ada', {}, 'team-a');
    await rig.advance(1000);
    astra.latencyMs = 50;
    await rig.apply(user('ada', observe, 'team-a'));
    await rig.advance(afterMs);
    await rig.apply(wanted);
    await rig.advance(2000);
    expect([await reasonOf(wanted), astra.tokens.of(person('ada').id)]).toEqual(['NotPermitted', []]);
    rig.crash();
  }
});

test.each([undefined, '2040-01-01T00:00:00Z'])(
  'a refused spec does not move the end of a grant to %s',
  async (expiresAt) => {
    const { apply, rig, grantsOf, reasonOf } = await world();
    const temporary = grant('ada', 'member', { expiresAt: '2030-01-01T00:01:30Z' }, 'admins');
    await apply(user('ada', {}, 'admins'), temporary);
    await apply(edited(temporary, { role: 'owner', expiresAt }));
    await rig.advance(80_000);
    expect(grantsOf('ada')).toEqual(['member *']);
    await rig.advance(10_000);
    expect([await reasonOf(temporary), grantsOf('ada')]).toEqual(['NotPermitted', ['viewer']]);
  },
);
