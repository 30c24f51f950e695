import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { addPerson, grant, secret, user, world } from './world.ts';

const ada = (revision = 1, spec = {}) =>
  user('ada', { initialPassword: { secretRef: { name: 'password' }, revision }, ...spec });
const stored = (password) => secret('password', { password });

test('a new user can sign in, and the password that she then chooses survives', async () => {
  const { astra, rig, apply, restart, resync, person } = await world();
  await apply(stored('first password\n'), ada(2), grant('ada', 'viewer'));
  expect(astra.canSignIn('ada@example.com', 'first password')).toBe(true);
  astra.credentials.setPassword(person('ada').id, 'her own choice');
  astra.clearRequests();
  await apply(stored('another password'));
  await resync();
  await restart();
  await rig.restore({ withStatus: false });
  await restart();
  await rig.restore({ withStatus: false });
  await rig.apply(ada(1));
  await restart();
  expect([astra.canSignIn('ada@example.com', 'her own choice'), astra.writes]).toEqual([true, []]);
});

test('it is set again for a new revision, and for a user that had to be made again', async () => {
  const { astra, rig, apply, resync, person } = await world();
  await apply(stored('first password'), ada(), grant('ada', 'viewer'));
  await apply(stored('second password'), ada(2));
  expect(rig.logs.find(({ action }) => action === 'Reset').values).toEqual({
    'initialPassword.revision': { from: 1, to: 2 },
  });
  expect(astra.canSignIn('ada@example.com', 'second password')).toBe(true);
  astra.users.delete(person('ada').id);
  await resync();
  expect(astra.canSignIn('ada@example.com', 'second password')).toBe(true);
});

test('an adopted user keeps the password that she has', async () => {
  const { astra, apply, reasonOf } = await world({
    prepare: (astra) => astra.credentials.setPassword(addPerson(astra, 'ada', 'viewer').id, 'her own choice'),
  });
  await apply(stored('first password'), ada(1, { adoptionPolicy: 'IfUnowned' }));
  expect([await reasonOf(ada()), astra.canSignIn('ada@example.com', 'her own choice')]).toEqual(['Synced', true]);
});

test('a missing Secret and a refused password show, are not hammered, and heal', async () => {
  const { astra, rig, apply, resync, reasonOf } = await world();
  await apply(ada(), grant('ada', 'viewer'));
  expect(await rig.ready(ada())).toMatchObject({
    reason: 'DependencyNotReady',
    message: expect.stringContaining('identity/password'),
  });
  await apply(stored('zq7'));
  await resync();
  expect(await rig.ready(ada())).toMatchObject({ reason: 'Rejected', message: expect.stringContaining('policy') });
  expect(astra.writes.filter(({ route }) => route === 'credentials')).toHaveLength(1);
  expect(JSON.stringify([rig.logs, await rig.get(ada())])).not.toMatch(/zq7|enE3/);
  await apply(stored('a better password'));
  await rig.advance(15_000);
  expect([await reasonOf(ada()), astra.canSignIn('ada@example.com', 'a better password')]).toEqual(['Synced', true]);
});

test.each([400, 500])('a password that an answer of %d quotes is not shown', async (status) => {
  const { astra, rig, apply } = await world();
  const problem = { type: 'https://astra.netapp.io/problems/34', detail: 'could not hash "first password"' };
  astra.intercept(faults.status(status, problem), { method: 'POST', route: 'credentials' });
  await apply(stored('first password'), ada());
  expect(await rig.ready(ada())).toMatchObject({ status: 'False' });
  expect(JSON.stringify([rig.logs, await rig.get(ada())])).not.toContain('first password');
});
