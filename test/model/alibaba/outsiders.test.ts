import { expect, it } from 'vitest';
import { EVENT } from '../../../src/kube/cluster.ts';
import { group, user } from '../../support/alibaba/resources.ts';
import { grantsOf, start } from '../../support/alibaba/start.ts';

const warnings = async (rig) =>
  (await rig.store.list(EVENT)).items.filter(({ reason }) => reason === 'UndeclaredMember');

it('reports the members that no resource declares, and leaves them in the group', async () => {
  const { sim, rig, apply, settle, statusOf, expectReason } = await start();
  const condition = async () =>
    (await statusOf(group('devs'))).conditions.find(({ type }) => type === 'UndeclaredMember');
  await apply(group('devs'), user('ada', { groups: ['devs'] }), user('bob'));
  sim.call('CreateUser', { UserName: 'guest' });
  for (const UserName of ['guest', 'bob']) sim.call('AddUserToGroup', { UserName, GroupName: 'devs' });
  await settle();
  expect((await condition())?.message).toContain('declares: user bob, user guest.');
  expect(await warnings(rig)).toMatchObject([{ type: 'Warning' }]);
  await expectReason(group('devs'), 'Synced', 'UndeclaredMember');
  expect(grantsOf(sim, 'User', 'guest')).toEqual(['devs']);

  await apply(user('bob', { groups: ['devs'] }), user('guest', { groups: ['devs'], managementPolicy: 'Observe' }));
  expect(await condition()).toBeUndefined();
});

it('does not report a member that has just left, although RAM still lists it', async () => {
  const { rig, apply } = await start({ quirks: { lagMs: 4000 } });
  await apply(group('devs'), user('ada', { groups: ['devs'] }));
  await rig.apply(user('ada')).then(() => rig.advance(500));
  await apply(group('devs', { comments: 'Read again' }));
  expect(await warnings(rig)).toEqual([]);
});

it('keeps its report over a restart', async () => {
  const { sim, rig, apply, settle } = await start();
  await apply(group('devs'), user('bob'));
  sim.call('AddUserToGroup', { UserName: 'bob', GroupName: 'devs' });
  await settle();
  rig.writes = [];
  await rig.start().then(settle);
  expect(rig.writes).toEqual([]);
});

it('does not put a report off because the group is reconciled meanwhile', async () => {
  const { sim, rig, apply } = await start({ spec: { resyncInterval: '1h' } });
  await apply(group('devs'), user('bob'));
  sim.call('AddUserToGroup', { UserName: 'bob', GroupName: 'devs' });
  await rig.annotate(group('devs'), 'reconcile-at', '1').then(() => rig.advance(9000));
  await rig.annotate(group('devs'), 'reconcile-at', '2').then(() => rig.advance(2000));
  expect(await warnings(rig)).toHaveLength(1);
});
