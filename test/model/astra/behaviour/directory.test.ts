import { expect, test } from 'vitest';
import { grant, group, user, world } from './world.ts';

const everyone = [user('lee', { authProvider: 'ldap' }), group('sres'), user('ada')];

test.each([
  [{ isEnabled: false }, 'Disabled', 'LDAP connection is off'],
  [{ state: 'error', stateUnready: ['Invalid credentials.'] }, 'Error', 'Invalid credentials.'],
])('LDAP users and groups report a directory that is %j', async (setting, reason, message) => {
  const w = await world();
  const reasons = () =>
    Promise.all(everyone.map(async (it) => (await w.conditionOf(it, 'DirectoryUnavailable'))?.reason));
  Object.assign(w.astra.ldap, setting);
  await w.apply(...everyone);
  await w.resync();
  expect(await reasons()).toEqual([reason, reason, undefined]);
  expect([await w.reasonOf(everyone[1]), await w.messageOf(everyone[1])]).toEqual([
    'Synced',
    expect.stringContaining('DirectoryUnavailable'),
  ]);
  expect((await w.conditionOf(everyone[0], 'DirectoryUnavailable')).message).toContain(message);
  expect(await w.rig.metric('directory_unavailable')).toMatchObject([{ value: 1 }]);
  await w.expectQuiet();
  Object.assign(w.astra.ldap, { isEnabled: true, state: 'valid' });
  await w.resync();
  expect(await reasons()).toEqual([undefined, undefined, undefined]);
});

test.each([
  ['is refused', async () => ({ status: 403, headers: {}, body: '{}' })],
  ['is not JSON', async () => ({ status: 200, headers: {}, body: '<html>' })],
  ['never comes', () => new Promise(() => {})],
])('a setting that %s blocks nothing', async (_, answer) => {
  const w = await world();
  let asked = 0;
  w.astra.intercept((request, next) => (request.route === 'settings' && ++asked ? answer() : next()));
  await w.apply(...everyone);
  await w.resync();
  await w.apply(grant('lee', 'admin'));
  w.astra.bindings.update((await w.statusOf(grant('lee', 'admin'))).id, { role: 'owner' });
  await w.resync();
  expect(asked).toBeGreaterThan(0);
  expect([w.grantsOf('lee'), await w.reasonOf(w.account)]).toEqual([['admin *'], 'Synced']);
  expect(await w.messageOf(everyone[0])).toBe('Astra matches the spec.');
});
