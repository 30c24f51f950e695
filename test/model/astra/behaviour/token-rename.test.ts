import { expect, test } from 'vitest';
import { secret, token, user, world } from './world.ts';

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
