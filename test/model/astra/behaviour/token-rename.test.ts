import { expect, test } from 'vitest';
import { grant, secret, token, user, world } from './world.ts';

test('the successor of a token can revoke it, although it never ran and its Secret and user are gone', async () => {
  const { astra, rig, apply, remove, restart, resync, person } = await world();
  const ada = user('ada', { deletionPolicy: 'Retain' });
  const heir = { ...token('ada', { secretName: 'ada' }), metadata: { name: 'heir' } };
  await apply(ada, token('ada'));
  await remove(ada);
  await apply(heir);
  rig.mishapFor = ({ what }) => (what === 'patch Secret ada' ? 'crash after' : undefined);
  await remove(token('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(secret('ada', {}), heir);
  await restart();
  await resync();
  expect(astra.tokens.of(person('ada').id)).toEqual([]);
});

test('a renamed token is kept while lists still show its old owner', async () => {
  const { astra, apply, rig, resync, person, valuesOf } = await world();
  await apply(user('ci'), token('ci'));
  await resync();
  const before = await valuesOf('ci');
  astra.lagLists(1500);
  await rig.apply({ ...token('ci', { secretName: 'ci' }), metadata: { name: 'renamed' } });
  await rig.delete(token('ci'));
  await resync();
  expect([await valuesOf('ci'), astra.tokens.of(person('ci').id).length]).toEqual([before, 1]);
});

test('a renamed token whose successor is retained is kept, although the old resource runs again after a crash', async () => {
  const { astra, apply, rig, resync, valuesOf } = await world();
  const heir = { ...token('ci', { secretName: 'ci', deletionPolicy: 'Retain' }), metadata: { name: 'renamed' } };
  await apply(user('ci'), token('ci'));
  await apply(heir);
  await resync();
  astra.lagLists(1500);
  rig.mishapFor = ({ what }) => (what === 'patch Secret ci' ? 'crash after' : undefined);
  await rig.delete(token('ci'));
  await rig.advance(100);
  expect(rig.isRunning).toBe(false);
  await rig.delete(heir);
  await rig.start();
  await resync();
  expect([await rig.get(token('ci')), astra.tokens.works((await valuesOf('ci')).token)]).toEqual([undefined, true]);
});

test.each(['apply first', 'at once'])('a token survives a rename together with its user (%s)', async (order) => {
  const { astra, apply, remove, rig, resync, person, valuesOf, reasonOf } = await world();
  const renamed = [user('new-ci', { email: 'ci@example.com' }), token('new-ci', { secretName: 'ci' })];
  await apply(user('ci'), token('ci'));
  const before = await valuesOf('ci');
  await (order === 'at once' ? rig.apply(...renamed) : apply(...renamed));
  await remove(token('ci'), user('ci'));
  await resync();
  expect([await valuesOf('ci'), astra.tokens.of(person('ci').id).length]).toEqual([before, 1]);
  expect([await reasonOf(renamed[1]), astra.tokens.works(before.token)]).toEqual(['Synced', true]);
});

test.each([
  ['another user', [user('bob')]],
  ['nobody', []],
])('a token does not live on in a successor that refers to %s', async (_, users) => {
  const { astra, apply, remove, resync, person } = await world();
  await apply(user('ci'), token('ci'));
  await apply(...users, token('bob', { secretName: 'ci' }));
  await remove(token('ci'));
  await resync();
  expect(astra.tokens.of(person('ci').id)).toEqual([]);
});

test('a renamed token survives a crash between its new owner label and that of its Secret', async () => {
  const { astra, apply, remove, rig, resync, valuesOf } = await world();
  await apply(user('ci'), token('ci'));
  await apply({ ...token('ci', { secretName: 'ci' }), metadata: { name: 'a-successor' } });
  const before = await valuesOf('ci');
  rig.mishapFor = ({ what }) => (what === 'patch Secret ci' ? 'crash before' : undefined);
  await remove(token('ci'));
  expect(rig.isRunning).toBe(false);
  rig.mishapFor = () => undefined;
  await rig.start();
  await resync();
  expect([await valuesOf('ci'), astra.tokens.works(before.token)]).toEqual([before, true]);
});

async function pruned(account = {}, others = []) {
  const it = await world({ account });
  await it.apply(user('ci'), grant('ci', 'member'), token('ci'));
  const { token: value } = await it.valuesOf('ci');
  await it.remove(token('ci'), ...others);
  return { ...it, value, isAlive: () => it.astra.tokens.byValue(value) !== undefined };
}

const newUser = user('new-ci', { email: 'ci@example.com' });

test.each([
  ['alone', {}, [], [{ ...token('ci', { secretName: 'ci' }), metadata: { name: 'renamed' } }]],
  ['with its user', {}, [user('ci')], [token('new-ci', { secretName: 'ci' }), newUser]],
  [
    'with its user, under a window',
    { recoveryWindow: '1h' },
    [user('ci')],
    [token('new-ci', { secretName: 'ci' }), newUser],
  ],
])('a token that is pruned first survives its rename %s', async (_, account, others, renamed) => {
  const { astra, rig, apply, resync, valuesOf, reasonOf, person, value } = await pruned(account, others);
  await rig.advance(4000);
  for (const document of renamed) await apply(document);
  await resync();
  expect([(await valuesOf('ci')).token, astra.tokens.of(person('ci').id).length]).toEqual([value, 1]);
  expect([await reasonOf(renamed[0]), astra.tokens.works(value)]).toEqual(['Synced', true]);
});

test.each([
  ['10s', 10_000],
  ['1h', 30_000],
])('with handoverPeriod %s, a deleted token is revoked after %i ms', async (handoverPeriod, ms) => {
  const { rig, isAlive, valuesOf } = await pruned({ handoverPeriod });
  await rig.advance(ms - 3000);
  expect(isAlive()).toBe(true);
  await rig.advance(3000);
  expect([isAlive(), await valuesOf('ci'), await rig.get(token('ci'))]).toEqual([false, {}, undefined]);
});

test('restarts do not put that off', async () => {
  const { rig, restart, isAlive } = await pruned();
  for (let count = 0; count < 6; count++) await restart().then(() => rig.advance(5000));
  expect(isAlive()).toBe(false);
});

test('a deleted token is revoked at once when its Secret goes', async () => {
  const { remove, isAlive } = await pruned();
  await remove(secret('ci', {}));
  expect(isAlive()).toBe(false);
});

test("a deleted user's token does nothing while it waits", async () => {
  const { astra, value, isAlive } = await pruned({ recoveryWindow: '1h' }, [user('ci')]);
  expect([isAlive(), astra.tokens.works(value)]).toEqual([true, false]);
});

test.each([
  ['for another user', [user('bob'), token('bob', { secretName: 'ci' })]],
  ['with another Secret', [{ ...token('ci'), metadata: { name: 'other' } }]],
  ['in another namespace', [user('ci', { managementPolicy: 'Observe' }, 'platform'), token('ci', {}, 'platform')]],
])('a token that is pruned first does not go to a resource %s', async (_, documents) => {
  const { apply, resync, isAlive, reasonOf } = await pruned();
  await apply(...documents);
  await resync();
  expect([isAlive(), await reasonOf(documents.at(-1))]).toEqual([false, 'Synced']);
});
