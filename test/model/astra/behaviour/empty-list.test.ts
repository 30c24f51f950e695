import { expect, test } from 'vitest';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { faults } from '../../../../src/simulation/faults.ts';
import { binding, group, user, world } from './world.ts';

test.each(['deleted', 'kept'])(
  'a false empty list does not hide the group of a lost create that is %s',
  async (fate) => {
    const { astra, apply, remove, rig } = await world({ prepare: (it) => it.groups.add({ authID: 'CN=others' }) });
    await rig.advance(5000);
    astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
    await apply(group('sres'));
    const heal = astra.intercept(astraFaults.emptyList(), { path: '/groups?' });
    if (fate === 'deleted') await remove(group('sres'));
    await rig.advance(5000);
    heal();
    await rig.advance(300_000);
    expect(astra.groups.list()).toHaveLength(fate === 'deleted' ? 1 : 2);
    expect(astra.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
  },
);

test('a create whose reply was lost is not repeated on the word of one list', async () => {
  const route = 'roleBindings';
  const { astra, apply, resync } = await world();
  astra.intercept(faults.lostReply(), { method: 'POST', route, times: 1 });
  await apply(group('sres'), binding('sres', { groupRef: { name: 'sres' }, role: 'viewer' }));
  const omitOurs = faults.spoil((reply) => {
    const { items, ...list } = JSON.parse(reply.body);
    const others = items.filter((it) => !JSON.stringify(it).includes('prod.identity.sres'));
    return { ...reply, body: JSON.stringify({ ...list, items: others }) };
  });
  astra.intercept(omitOurs, { method: 'GET', route, times: 1 });
  await resync();
  expect(astra.requests.filter((it) => it.method === 'POST' && it.route === route)).toHaveLength(1);
});

test('an empty list is believed when the last group is really gone', async () => {
  const { astra, account, resync, reasonOf } = await world({ prepare: (it) => it.groups.add({ authID: 'CN=others' }) });
  await resync();
  const before = await reasonOf(account);
  astra.groups.delete(astra.groups.list()[0].id);
  await resync();
  expect([before, await reasonOf(account)]).toEqual(['Synced', 'Synced']);
});

test.each(['namespaces', 'managedClusters', 'groups'])('a false empty list of %s holds up no user', async (list) => {
  const { astra, account, apply, resync, reasonsOf } = await world({
    prepare: (it) => it.groups.add({ authID: 'CN=others' }),
  });
  astra.intercept(astraFaults.emptyList(), { when: ({ path }) => path.split('?')[0].endsWith(`/${list}`) });
  await resync();
  await apply(user('ada'));
  expect(await reasonsOf(account, user('ada'))).toEqual(['Synced', 'Synced']);
});
