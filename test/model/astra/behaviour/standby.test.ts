import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { binding, edited, grant, token, user, world } from './world.ts';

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

test.each([
  ['a user with another last name', [edited(lovelace, { lastName: 'King' })], 'Stalled'],
  ['a user that is to be disabled', [edited(lovelace, { enabled: false })], 'Stalled'],
  ['a user of a tenant that may not adopt', [user('ada', {}, 'team-a')], 'Stalled'],
  ["a token of another user in ada's Secret", [user('bob'), token('bob', { secretName: 'ada' })], 'Stalled'],
  ['a binding with another role', [lovelace, binding('b', grant('lovelace', 'admin').spec)], 'Reconciling'],
])('%s does not stand by', async (_, documents, state) => {
  const { apply, stateOf } = await start();
  await apply(...documents);
  expect(await stateOf(documents.at(-1))).toEqual([state]);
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
