import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { binding, edited, grant, group, token, user, world } from './world.ts';

// A deletion meets a create that has no answer yet, or never gets one.

const nextCreate = { method: 'POST', times: 1 };

test.each([
  ['users', user, { email: 'old@example.com' }],
  ['groups', group, { authID: 'CN=old,DC=example' }],
])('of %s, a resource whose own create is under way inherits no second object', async (collection, make, keyOfOld) => {
  const { astra, apply, remove, resync, rig, ownerOf } = await world();
  await apply(make('old'));
  await rig.advance(5000);
  const heirs = () => astra[collection].list().filter((it) => ownerOf(it) === 'prod.identity.new');
  const counts = new Set();
  astra.onChange(() => counts.add(heirs().length));
  astra.intercept(faults.slowReply(3000), nextCreate);
  await apply(make('new'));
  const [{ id }] = heirs();
  await apply(edited(make('new'), keyOfOld));
  await remove(make('old'));
  await resync();
  expect([[...counts], heirs().map((it) => it.id), await rig.get(make('old'))]).toEqual([[1], [id], undefined]);
});

test('a token whose rotation got no reply goes with its resource although lists lag', async () => {
  const { astra, apply, remove, resync, rig, person } = await world();
  await apply(user('ci'), grant('ci', 'viewer'), token('ci'));
  await rig.advance(5000);
  astra.lagLists(1500);
  astra.intercept(faults.lostReply(), nextCreate);
  await rig.apply(token('ci', { revision: 2 }));
  await rig.advance(100);
  const tokens = () => astra.tokens.list().filter(({ userID }) => userID === person('ci').id);
  expect(tokens()).toHaveLength(2);
  await remove(token('ci'));
  await resync();
  expect([await rig.get(token('ci')), tokens()]).toEqual([undefined, []]);
});

test("an heir whose create hangs holds up no other binding's end", async () => {
  const { astra, apply, remove, resync, rig, grantsOf } = await world();
  await apply(user('ada'), user('bob'), grant('ada', 'admin'));
  await rig.advance(5000);
  astra.intercept(faults.hang(), nextCreate);
  for (const name of ['bob', 'ada']) await apply(binding('new', { userRef: { name }, role: 'viewer' }));
  await remove(grant('ada', 'admin'));
  expect(grantsOf('ada')).toEqual(['viewer *']);
  await resync();
  expect([grantsOf('ada'), grantsOf('bob')]).toEqual([['viewer *'], []]);
});

test("nor does a user's handover to such an heir", async () => {
  const { astra, apply, remove, rig, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'viewer'), grant('ada', 'admin'));
  await rig.advance(5000);
  astra.intercept(faults.hang(), nextCreate);
  await apply(user('new'));
  await apply(user('new', { email: 'ada@example.com' }));
  await remove(user('ada'));
  await remove(grant('ada', 'admin'));
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test('a binding is not transferred to a successor that has one of its own, from a create whose reply was lost', async () => {
  const { astra, rig, apply, remove, resync, grantsOf } = await world();
  const [old, renamed] = ['old', 'renamed'].map((name) => binding(name, { userRef: { name: 'ada' }, role: 'admin' }));
  await apply(user('ada'), grant('ada', 'viewer'), old);
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await rig.apply(renamed);
  await rig.advance(10);
  await remove(old);
  await rig.advance(3000);
  await remove(renamed);
  await resync();
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test('a user is not transferred to a successor whose own create lost its reply', async () => {
  const { astra, rig, apply, remove, resync, ownerOf, person } = await world({
    account: { protectedUsers: ['root@example.com'] },
  });
  await apply(user('root'));
  await remove(user('root'));
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await apply(user('ann'));
  await rig.apply(user('root', { email: 'ann@example.com' }));
  await resync();
  expect([ownerOf(person('root')), ownerOf(person('ann'))]).toEqual(['prod.identity.root', 'prod.identity.ann']);
});
