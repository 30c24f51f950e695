import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import type { Interceptor } from '../../../../src/simulation/simulator.ts';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { addPerson, grant, token, user, world } from './world.ts';

test('a user who was given another email since the last list is not adopted under the old one', async () => {
  const { astra, apply, person } = await world({ prepare: (it) => addPerson(it, 'ada', 'admin') });
  await apply(user('first'));
  const { id } = person('ada');
  const rename: Interceptor = (_, next) => {
    astra.users.update(id, { email: 'bob@example.com' });
    return next();
  };
  astra.intercept(rename, { route: 'users/{id}', times: 1 });
  await apply(user('ada', { adoptionPolicy: 'IfUnowned' }));
  expect(person('bob')?.id).toBe(id);
});

test('a deletion just after a restart does not overlook a user that the lists do not show yet', async () => {
  const { astra, rig, apply, restart, resync, person } = await world();
  astra.lagLists(1900);
  rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
  await apply(user('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(user('ada'));
  await rig.advance(200);
  await restart();
  await resync();
  expect([person('ada'), await rig.get(user('ada'))]).toEqual([undefined, undefined]);
});

test.for(['a resource', 'the account too'])(
  'a restore that reaches %s just after the start does not make its object again',
  async (what) => {
    const { astra, rig, account, apply, restart, resync, grantsOf } = await world();
    await apply(user('ada'));
    await resync();
    astra.lagLists(1900);
    const late = [user('ada'), grant('ada', 'viewer'), ...(what === 'a resource' ? [] : [account])];
    await rig.apply(grant('ada', 'viewer'));
    await rig.advance(50);
    await rig.restore({ withStatus: false });
    await rig.delete(...late);
    await restart();
    await apply(...late);
    await rig.advance(3000);
    expect(grantsOf('ada')).toEqual(['viewer *']);
    expect(astra.writes.filter(({ method, route }) => method === 'POST' && route === 'roleBindings')).toHaveLength(1);
  },
);

test('a deletion does not let go of a user because a list shows it from before its adoption', async () => {
  const { astra, rig, apply, restart, resync, person } = await world({
    prepare: (astra) => addPerson(astra, 'ada', 'viewer', { labels: { 'astra-operator.io/owner': 'staging.a.b' } }),
  });
  await rig.advance(10_000);
  astra.lagLists(5000);
  await apply(user('ada', { adoptionPolicy: 'Always' }));
  rig.crash();
  await rig.delete(user('ada'));
  await restart();
  await resync();
  expect(person('ada')).toBeUndefined();
});

test('a new binding is not taken for gone on a false 404 while lists still lag', async () => {
  const { astra, apply, rig, resync, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'viewer'));
  await resync();
  astra.lagLists(1500);
  await apply(grant('ada', 'admin'));
  astra.intercept(astraFaults.problem(2), { when: ({ route }) => route === 'roleBindings/{id}', times: 2 });
  await rig.delete(grant('ada', 'admin'));
  await resync();
  expect([await rig.get(grant('ada', 'admin')), ...grantsOf('ada')]).toEqual([undefined, 'viewer *']);
});

test('a new token is not taken for gone on a false 404 while lists still lag', async () => {
  const { astra, apply, rig, resync, person } = await world();
  await apply(user('ada'), user('bob'));
  astra.lagLists(1900);
  await apply(token('ada'));
  const isReadOfToken = ({ method, path }) => method === 'GET' && path.includes('/tokens/');
  astra.intercept(astraFaults.problem(2), { when: isReadOfToken, times: 1 });
  await rig.apply(token('ada', { name: 'edited' }));
  await rig.advance(100);
  await apply(token('ada', { userRef: { name: 'bob' } }));
  await resync();
  expect(astra.tokens.list().filter(({ userID }) => userID === person('ada').id)).toEqual([]);
});

test('a resource that is restored after the start and deleted at once finds the user that lists still lack', async () => {
  const { astra, rig, resync, person } = await world();
  astra.lagLists(1500);
  await rig.apply(user('ada'));
  await rig.advance(100);
  expect(person('ada')).toBeDefined();
  // Without its finalizer it goes at once, to come back when the new process already runs.
  await rig.restore({ withStatus: false });
  await rig.delete(user('ada'));
  await rig.start();
  await rig.advance(1000);
  await rig.apply(user('ada'));
  await rig.advance(100);
  await rig.delete(user('ada'));
  await resync();
  expect([await rig.get(user('ada')), person('ada')]).toEqual([undefined, undefined]);
});

test.each([0, 2500])(
  'a binding that the last process died in making is not made again, and goes whole (reply after %d ms)',
  async (ms) => {
    const { astra, apply, rig, resync, grantsOf } = await world();
    await apply(user('ada'), grant('ada', 'viewer'));
    astra.lagLists(1500);
    rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
    await apply(grant('ada', 'admin'));
    rig.mishapFor = () => undefined;
    astra.intercept(faults.slowReply(ms), { method: 'POST', times: 1 });
    await rig.start();
    await rig.advance(5000);
    expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
    await rig.delete(grant('ada', 'admin'));
    await resync();
    expect(grantsOf('ada')).toEqual(['viewer *']);
  },
);
