import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { edited, grant, MINUTE, token, user, world } from './world.ts';

const ada = [user('ada'), grant('ada', 'member'), token('ada')];
const lovelace = user('lovelace', { email: 'ada@example.com' });
const renamed = [lovelace, grant('lovelace', 'member'), token('lovelace', { secretName: 'ada' })];

async function start(documents = ada) {
  const it = await world();
  await it.apply(...documents);
  await it.resync();
  const stateOf = async (document) =>
    (await it.statusOf(document)).conditions.flatMap(({ type, status }) => (status === 'True' ? type : [])).toSorted();
  return { ...it, stateOf, statesOf: (documents) => Promise.all(documents.map(stateOf)) };
}

test('new names stand by while the old ones live, write nothing, and take over when those go', async () => {
  const { astra, apply, remove, resync, statesOf } = await start();
  astra.clearRequests();
  await apply(...renamed);
  expect([await statesOf(renamed), astra.writes]).toEqual([renamed.map(() => ['Reconciling', 'Standby']), []]);
  await remove(...ada);
  await resync();
  expect(await statesOf(renamed)).toEqual(renamed.map(() => ['Ready']));
});

const STANDBY = ['Reconciling', 'Standby'];

test('a rename with edits, a new binding and a new token stands by as a whole, and is carried out at the prune', async () => {
  const { astra, apply, remove, resync, statesOf, person, grantsOf } = await start();
  const commit = [
    grant('lovelace', 'admin'),
    grant('lovelace', 'viewer'),
    token('lovelace', { secretName: 'ada', name: 'other' }),
    { ...token('lovelace'), metadata: { name: 'second' } },
    edited(lovelace, { lastName: 'King' }),
  ];
  const { id } = person('ada');
  astra.clearRequests();
  await apply(...commit.slice(0, -1));
  expect(await statesOf(commit.slice(0, -1))).toEqual(commit.slice(1).map(() => ['Reconciling']));
  await apply(commit.at(-1));
  expect([await statesOf(commit), astra.writes]).toEqual([commit.map(() => STANDBY), []]);
  await remove(...ada);
  await resync();
  expect(await statesOf(commit)).toEqual(commit.map(() => ['Ready']));
  expect([person('ada'), grantsOf('ada')]).toMatchObject([{ id, lastName: 'King' }, ['admin *', 'viewer *']]);
});

test('a token that stays, and gets a new Secret along with its new reference, stands by', async () => {
  const { apply, rig, stateOf } = await start();
  await rig.advance(11 * MINUTE);
  const moved = edited(ada[2], { userRef: { name: 'lovelace' }, secretName: 'other' });
  await apply(lovelace, moved);
  await rig.advance(3000);
  expect(await stateOf(moved)).toEqual(STANDBY);
});

test.each([
  ['a user that is to be disabled', [edited(lovelace, { enabled: false })], ['Stalled']],
  ["a token of another user in ada's Secret", [user('bob'), token('bob', { secretName: 'ada' })], ['Stalled']],
  ['a binding with another role', [lovelace, grant('lovelace', 'admin')], ['Reconciling']],
  ['a token with a new Secret', [lovelace, token('lovelace')], ['Reconciling']],
  ['a user that is as declared', [lovelace], STANDBY],
  ['a binding that is as declared', renamed.slice(0, 2), STANDBY],
])('with no prune, only what Astra has stands by past ten minutes: %s', async (_, documents, state) => {
  const { apply, restart, rig, stateOf } = await start();
  await apply(...documents);
  await rig.advance(9 * MINUTE);
  await restart();
  expect(await stateOf(documents.at(-1))).toEqual(STANDBY);
  await rig.advance(MINUTE);
  expect(await stateOf(documents.at(-1))).toEqual(state);
});

const nowhere = { scope: { namespaces: [{ name: 'nowhere' }] } };

test.each([
  ['a user of a tenant that may not adopt', [user('ada', {}, 'team-a')], 'Stalled'],
  ['a user with another provider', [edited(lovelace, { authProvider: 'ldap', authID: 'CN=ada' })], 'Stalled'],
  ['a binding to a namespace that Astra lacks', [lovelace, grant('lovelace', 'viewer', nowhere)], 'Reconciling'],
  ["a token of nobody in ada's Secret", [token('bob', { secretName: 'ada' })], 'Reconciling'],
])('%s does not stand by', async (_, documents, state) => {
  const { apply, stateOf } = await start();
  await apply(...documents);
  expect(await stateOf(documents.at(-1))).toEqual([state]);
});

test('a tenant stands by for a token of its own renamed user, and not for what it may never have', async () => {
  const { apply, statesOf } = await start([user('ada', {}, 'shop')]);
  const commit = [token('lovelace', {}, 'shop'), grant('lovelace', 'admin', {}, 'shop')];
  await apply(user('lovelace', lovelace.spec, 'shop'), ...commit);
  expect(await statesOf(commit)).toEqual([STANDBY, ['Stalled']]);
});

test('nor does one that would get nothing from a holder that is retained', async () => {
  const { apply, stateOf } = await start();
  await apply(lovelace);
  await apply(user('ada', { deletionPolicy: 'Retain' }));
  expect(await stateOf(lovelace)).toEqual(['Stalled']);
});

test('a resource that waits for one that is being deleted is not Stalled', async () => {
  const { astra, apply, remove, stateOf, reasonOf } = await start();
  astra.intercept(faults.status(503), { method: 'PUT' });
  await apply(edited(lovelace, { lastName: 'King' }));
  await remove(user('ada'));
  expect([await reasonOf(lovelace), await stateOf(lovelace)]).toEqual(['Conflict', ['Reconciling']]);
});

test('a binding whose new reference arrives ahead of the new name grants again while that stands by', async () => {
  const { apply, remove, resync, grantsOf, reasonOf } = await start();
  const moved = edited(ada[1], { userRef: { name: 'lovelace' } });
  await apply(moved);
  expect(grantsOf('ada')).toEqual(['viewer']);
  await apply(lovelace);
  await resync();
  expect([grantsOf('ada'), await reasonOf(moved)]).toEqual([['member *'], 'Synced']);
  await remove(ada[0]);
  await resync();
  expect([grantsOf('ada'), await reasonOf(moved)]).toEqual([['member *'], 'Synced']);
});

test.each([
  ['under its old name', ada[0]],
  ['under a new name that is applied first', lovelace],
])('a user that moves to a renamed account %s is revived before any resync', async (_, successor) => {
  const { account, apply, remove, rig, person, reasonOf } = await world({ account: { recoveryWindow: '1h' } });
  const moved = edited(successor, { accountRef: { name: 'renamed' } });
  await apply(ada[0]);
  await apply({ ...account, metadata: { name: 'renamed' } });
  await rig.advance(3000);
  const { id } = person('ada');
  if (successor === lovelace) await apply(moved);
  await remove(ada[0]);
  await apply(moved);
  await rig.advance(3000);
  expect([await reasonOf(moved), person('ada')]).toMatchObject(['Synced', { id, isEnabled: 'true' }]);
});
