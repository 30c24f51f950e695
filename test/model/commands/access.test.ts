import { expect, test } from 'vitest';
import { surveyAccess } from '../../../src/systems/astra/audit/access.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { resource } from '../../support/rig.ts';
import { binding, group, ticking, user, World } from './world.ts';

const readAccess = async (reader) => (await surveyAccess(reader)).rows;
const brief = (rows) =>
  rows.map((it) => [it.name, it.state, it.role, it.scope.join(), it.via, it.effectiveRole, it.unmanaged.join()]);

test.each([0, 3])('lists own and inherited roles, with %d further bound groups', async (further) => {
  const world = new World();
  const { astra } = world;
  const scope = { namespaces: [{ name: 'shop', cluster: 'prod' }], namespaceLabels: ['env=dev'] };
  const sres = resource('AstraRoleBinding', 'sres', { groupRef: { name: 'sre' }, role: 'member', scope });
  await world.sync([
    user('ada'),
    binding('a', 'ada', 'viewer'),
    user('bob'),
    binding('b', 'bob', 'admin'),
    group('sre'),
    sres,
  ]);
  await world.sync([], [binding('b', 'bob', 'admin')]);
  astra.bindings.add({ userID: astra.users.byEmail('ada@example.com').id, role: 'admin' });
  astra.groups.join('CN=sre,DC=example', 'cy@example.com');
  astra.signIn('cy@example.com');
  astra.users.add({ email: 'dee@example.com' });
  for (let n = 0; n < further; n++)
    astra.bindings.add({ groupID: astra.groups.add({ authID: `CN=z${n}` }).id, role: 'viewer' });
  astra.clearRequests();

  expect(brief(await readAccess(world.reader())).slice(0, 7)).toEqual([
    ['ada@example.com', 'active', 'admin', '*', null, 'admin', 'binding'],
    ['ada@example.com', 'active', 'viewer', '*', null, 'admin', ''],
    ['bob@example.com', 'parked', 'viewer', '', null, null, ''],
    ['cy@example.com', 'active', 'member', 'prod/shop,env=dev', 'sre', 'member', ''],
    ['dee@example.com', 'active', null, '', null, null, 'user'],
    ['operator@example.com', 'active', 'owner', '*', null, 'owner', 'user,binding'],
    ['sre', null, 'member', 'prod/shop,env=dev', null, 'member', ''],
  ]);
  expect(astra.requests.filter(({ route }) => route.includes('{id}'))).toHaveLength(1);
});

test('waits out a rate limit', async () => {
  const world = new World();
  world.astra.intercept(faults.tooManyRequests(5), { route: 'users', times: 4 });
  expect(await ticking(readAccess(world.reader()))).toHaveLength(1);
});

test('fails rather than leave out a group whose members cannot be read', async () => {
  const world = new World();
  const { astra } = world;
  astra.users.add({ email: 'cy@example.com', authProvider: 'ldap' });
  astra.bindings.add({ groupID: astra.groups.add({ authID: 'CN=sre' }).id, role: 'admin' });
  astra.intercept(faults.status(403), { route: 'groups/{id}/users' });
  await expect(ticking(readAccess(world.reader()))).rejects.toThrow('Could not list users');
});
