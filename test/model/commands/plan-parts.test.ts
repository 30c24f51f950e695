import { expect, test, vi } from 'vitest';
import { circlesOf } from '../../../src/systems/astra/plan/circles.ts';
import * as parts from '../../../src/systems/astra/plan/parts.ts';
import { resource } from '../../support/rig.ts';
import { binding, group, token, user, World } from './world.ts';

const ldapUser = (name, spec = {}) => user(name, { authProvider: 'ldap', authID: `CN=${name}`, ...spec });
const team = (name, role) => [group(name), resource('AstraRoleBinding', name, { groupRef: { name }, role })];
const person = (name, role, spec = {}) => [user(name, spec), binding(`${name}-role`, name, role)];
const dnOf = (name) => group(name).spec.authID;

/** The plan in the smallest parts, which must be that of one rehearsal of everything. Also who was rehearsed. */
async function planBothWays(world, documents, request = {}) {
  const spy = vi.spyOn(parts, 'partsOf');
  const plan = await world.plan(documents, request);
  const rehearsed = spy.mock.results[0].value.map((part) => part.resources.map((it) => it.manifest.metadata.name));
  spy.mockImplementation((scene) => {
    const all = circlesOf(scene);
    return [{ isFirst: true, resources: all.flatMap((it) => it.resources), objects: all.flatMap((it) => it.objects) }];
  });
  expect(plan).toEqual(await world.plan(documents, request).finally(() => spy.mockRestore()));
  return { plan, rehearsed, reasons: [...plan.problems, ...plan.warnings].map(({ reason }) => reason) };
}

test('people are rehearsed apart, and not at all if they are in step', async () => {
  const world = new World();
  const same = [...person('ada', 'member'), ...team('sre', 'viewer')];
  await world.sync([...same, ...person('bob', 'viewer')]);
  const { plan, rehearsed } = await planBothWays(world, [
    ...same,
    ...person('bob', 'admin'),
    ...person('cy', 'viewer'),
  ]);
  expect(rehearsed).toEqual([[], ['bob', 'bob-role'], ['cy', 'cy-role']]);
  expect(plan.changes).toHaveLength(3);
});

test('a group that is in step puts its member out of a tenant’s reach', async () => {
  const world = new World({}, { tenants: [{ namespaces: ['*'], maxRole: 'member' }] });
  await world.sync([ldapUser('ada')]);
  world.astra.bindings.add({ groupID: world.astra.groups.add({ authID: 'CN=ops' }).id, role: 'admin' });
  world.astra.groups.join('CN=ops', 'ada@example.com');
  expect((await planBothWays(world, [ldapUser('ada', { firstName: 'A' })])).reasons).toEqual(['NotPermitted']);
});

test.each([
  { other: 'member', reasons: [] },
  { other: 'viewer', reasons: ['Protected'] },
])('a protected user’s other group is a $other', async ({ other, reasons }) => {
  const world = new World({}, { protectedUsers: ['ada@example.com'] });
  const same = [ldapUser('ada'), ...team('dev', other)];
  await world.sync([...same, ...team('sre', 'member')]);
  for (const name of ['dev', 'sre']) world.astra.groups.join(dnOf(name), 'ada@example.com');
  expect((await planBothWays(world, [...same, ...team('sre', 'viewer')])).reasons).toEqual(reasons);
});

test('an owner may go if another stays', async () => {
  const world = new World();
  await world.sync(person('ada', 'owner'));
  const { plan, reasons } = await planBothWays(world, person('ada', 'viewer'));
  expect([plan.changes.length, reasons]).toEqual([1, []]);
});

test('two people who claim one email, or one Secret, meet', async () => {
  const world = new World();
  await world.sync([...person('ada', 'member'), ...person('bob', 'member'), token('a', 'ada', { secretName: 'one' })]);
  const { plan } = await planBothWays(world, [
    ...person('ada', 'member'),
    ...person('bob', 'member'),
    token('a', 'ada', { secretName: 'one' }),
    token('b', 'bob', { secretName: 'one' }),
    user('cy'),
    user('dee', { email: 'CY@example.com' }),
  ]);
  expect(plan.problems.map(({ resource }) => resource)).toEqual(['identity/dee', 'identity/b']);
});

test('what is said of the account holds for all of it', async () => {
  const world = new World({}, { protectedUsers: ['ada@example.com', 'nobody@example.com'] });
  await world.sync([...person('ada', 'member'), ...person('bob', 'member'), ...person('cy', 'member')]);
  const head = [...person('ada', 'member'), ...person('bob', 'viewer'), ...person('cy', 'viewer')];
  expect((await planBothWays(world, head)).reasons).toEqual(['ProtectedUserMissing']);
  world.account.metadata.annotations = { 'astra-operator.io/paused': 'true' };
  expect((await planBothWays(world, head)).plan.warnings[0].message).toContain('Revocations waiting: 2');
});

test('undeclared bindings count towards one limit', async () => {
  const world = new World({}, { undeclaredBindings: { policy: 'Remove', limit: 1 } });
  const same = [...person('ada', 'member'), ...person('bob', 'member')];
  await world.sync(same);
  const addByHand = (authID) =>
    world.astra.bindings.add({ groupID: world.astra.groups.add({ authID }).id, role: 'viewer' });
  addByHand('CN=one');
  const { plan, rehearsed } = await planBothWays(world, same);
  expect([plan.removals, rehearsed]).toEqual([1, [['ada', 'ada-role']]]);
  addByHand('CN=two');
  expect((await planBothWays(world, same)).reasons).toEqual(['OverLimit']);
});
