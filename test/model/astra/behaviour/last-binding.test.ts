import { expect, test } from 'vitest';
import { LAG_MS } from '../../../../src/systems/astra/session.ts';
import { addPerson, binding, edited, grant, MINUTE, slowFinalizer, user, world } from './world.ts';

const inMs = (ms) => new Date(Date.now() + ms).toISOString();

test('Park keeps the user and its binding without access, until the next binding reuses it', async () => {
  const { astra, apply, remove, resync, person, grantsOf, reasonOf, conditionOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  const [{ id }] = astra.bindings.of(person('ada').id);
  await remove(grant('ada', 'admin'));
  expect(await conditionOf(user('ada'), 'Parked')).toMatchObject({ status: 'True' });
  astra.bindings.update(id, { role: 'owner', roleConstraints: ['*'] });
  astra.users.update(person('ada').id, { isEnabled: 'true' });
  await resync();
  expect([await reasonOf(user('ada')), person('ada').isEnabled, ...grantsOf('ada')]).toEqual([
    'Synced',
    'false',
    'viewer',
  ]);
  await apply(grant('ada', 'member'));
  expect(astra.bindings.of(person('ada').id)).toMatchObject([{ id, role: 'member', roleConstraints: ['*'] }]);
  expect([person('ada').isEnabled, await conditionOf(user('ada'), 'Parked')]).toEqual(['true', undefined]);
});

test('DeleteUser parks at once, deletes after the handover period, and stays so until a binding asks', async () => {
  const { apply, remove, restart, rig, person, reasonOf, grantsOf, expectQuiet } = await world();
  const ada = user('ada', { lastBindingPolicy: 'DeleteUser' });
  await apply(ada, grant('ada', 'member'));
  await remove(grant('ada', 'member'));
  await rig.advance(8000);
  expect([person('ada').isEnabled, ...grantsOf('ada')]).toEqual(['false', 'viewer']);
  await rig.advance(2000);
  await restart();
  await expectQuiet();
  expect([person('ada'), await reasonOf(ada)]).toEqual([undefined, 'RemovedWithLastBinding']);
  await apply(grant('ada', 'viewer'));
  expect([await reasonOf(ada), ...grantsOf('ada')]).toEqual(['Synced', 'viewer *']);
});

test('a user that was parked under Park is not destroyed by a later change of policy', async () => {
  const { apply, remove, resync, person } = await world();
  await apply(user('ada'), grant('ada', 'member'));
  await remove(grant('ada', 'member'));
  await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }));
  await resync();
  expect(person('ada')).toBeDefined();
});

test('a user that no resource owns is left as it is, and an LDAP user needs no parking', async () => {
  const { apply, remove, person, grantsOf } = await world({ prepare: (astra) => addPerson(astra, 'bob', 'member') });
  const grants = [grant('bob', 'member', { adoptionPolicy: 'IfUnowned' }), grant('dir', 'member')];
  await apply(user('bob', { managementPolicy: 'Observe' }), user('dir', { authProvider: 'ldap' }), ...grants);
  await remove(...grants);
  expect([person('bob').isEnabled, grantsOf('bob')]).toEqual(['true', ['viewer']]);
  expect([person('dir').isEnabled, grantsOf('dir')]).toEqual(['true', []]);
});

test('a list that still shows a deleted binding does not cost the user', async () => {
  const { astra, apply, remove, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'member'));
  const other = astra.bindings.add({ userID: person('ada').id, role: 'viewer' });
  astra.lagLists(MINUTE);
  astra.bindings.delete(other.id);
  await remove(grant('ada', 'member'));
  expect(grantsOf('ada')).toEqual(['viewer']);
});

test('a changed reference ends the old grant before it makes the new one', async () => {
  const { astra, apply, grantsOf } = await world();
  const access = binding('access', { userRef: { name: 'ada' }, role: 'admin' });
  await apply(user('ada'), user('bob'), access);
  const admins = [];
  astra.onChange(() => admins.push(astra.bindings.list().filter(({ role }) => role === 'admin').length));
  await apply(edited(access, { userRef: { name: 'bob' } }));
  expect([grantsOf('ada'), grantsOf('bob'), Math.max(...admins)]).toEqual([['viewer'], ['admin *'], 1]);
});

test.each([false, true])('a grant ends at expiresAt, and a standing one stays (restart: %s)', async (restarts) => {
  const { apply, rig, grantsOf, reasonOf, expectQuiet } = await world();
  const [end, temporary] = [Date.now() + 90_000, grant('ada', 'admin', { expiresAt: inMs(90_000) })];
  await apply(user('ada'), grant('ada', 'viewer'), temporary);
  if (restarts) await rig.start();
  await rig.advance(end - Date.now() - 1);
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
  await rig.advance(1000);
  expect([await reasonOf(temporary), ...grantsOf('ada')]).toEqual(['Expired', 'viewer *']);
  await expectQuiet();
});

test('a last binding that expired while the operator was down is parked, and a later time grants again', async () => {
  const { apply, rig, restart, grantsOf, person } = await world();
  await apply(user('ada'), grant('ada', 'admin', { expiresAt: inMs(5000) }));
  rig.crash();
  await rig.advance(MINUTE);
  await restart();
  expect([person('ada').isEnabled, ...grantsOf('ada')]).toEqual(['false', 'viewer']);
  await rig.advance(LAG_MS);
  await apply(grant('ada', 'admin', { expiresAt: inMs(400 * 24 * 60 * MINUTE) }));
  expect([person('ada').isEnabled, ...grantsOf('ada')]).toEqual(['true', 'admin *']);
});

test.each([0, 20, 40, 60, 80, 100, 120, 140])(
  'a binding whose user shows up in the middle of its pass does not go with that user (%d ms)',
  async (delay) => {
    const { astra, apply, remove, rig, person, grantsOf } = await world();
    await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }), grant('ada', 'member'));
    const { id } = person('ada');
    const deletesAt = Date.now() + 10_000;
    await remove(grant('ada', 'member'));
    slowFinalizer(rig, 'AstraRoleBinding', deletesAt + delay - Date.now());
    await apply(grant('ada', 'viewer', {}, 'platform'));
    await apply(user('ada', { managementPolicy: 'Observe' }, 'platform'));
    astra.latencyMs = 20;
    const lostGrants = [];
    astra.onChange(({ action, before }) => action === 'delete' && lostGrants.push(...(before.roleConstraints ?? [])));
    await rig.advance(MINUTE);
    expect(lostGrants).toEqual([]);
    expect(grantsOf('ada')).toEqual(person('ada')?.id === id ? ['viewer *'] : []);
  },
);

test('a binding that is being deleted does not bring a removed user back', async () => {
  const { apply, remove, resync, person, reasonOf } = await world();
  const ada = user('ada', { lastBindingPolicy: 'DeleteUser' });
  const stuck = grant('operator', 'owner', { adoptionPolicy: 'IfUnowned' });
  await apply(ada, grant('ada', 'member'), user('operator', { managementPolicy: 'Observe' }), stuck);
  await remove(grant('ada', 'member'), stuck);
  await resync();
  await apply(edited(stuck, { userRef: { name: 'ada' } }));
  await resync();
  expect([await reasonOf(stuck), await reasonOf(ada), person('ada')]).toEqual([
    'Protected',
    'RemovedWithLastBinding',
    undefined,
  ]);
});

test('a removed user comes back under Park although a restore has set its generation back', async () => {
  const { apply, remove, restart, rig, person, reasonOf } = await world();
  await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }), grant('ada', 'viewer'));
  await remove(grant('ada', 'viewer'));
  await rig.advance(300_000);
  expect(await reasonOf(user('ada'))).toBe('RemovedWithLastBinding');
  rig.crash();
  await apply(user('ada', { lastBindingPolicy: 'Park' }));
  await rig.restore({ withStatus: true });
  await restart();
  await rig.advance(LAG_MS);
  expect([await reasonOf(user('ada')), person('ada')?.email]).toEqual(['Synced', 'ada@example.com']);
});

test('under DeleteUser, the user goes once the binding that waited for it has expired', async () => {
  const { apply, remove, resync, person } = await world();
  const expiresAt = new Date(Date.now() + 30_000).toISOString();
  await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }), grant('ada', 'admin'));
  await apply(user('rival', { email: 'ada@example.com' }), grant('rival', 'viewer', { expiresAt }));
  await remove(grant('ada', 'admin'));
  await resync();
  expect(person('ada')).toBeUndefined();
});

test('a binding is observed although a parked one stands beside it', async () => {
  const { astra, apply, remove, reasonOf, person } = await world();
  await apply(user('ada'), grant('ada', 'viewer'));
  await remove(grant('ada', 'viewer'));
  astra.bindings.add({ userID: person('ada').id, role: 'admin' });
  await apply(grant('ada', 'admin', { managementPolicy: 'Observe' }));
  expect(await reasonOf(grant('ada', 'admin'))).toBe('Observed');
});
