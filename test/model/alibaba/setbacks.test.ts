import { expect, it } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { deny } from '../../support/alibaba/clients.ts';
import { group, login, policy, role, secret, user } from '../../support/alibaba/resources.ts';
import { find, grantsOf, start } from '../../support/alibaba/start.ts';

it.each([policy('read.logs'), role('r'.repeat(65)), group('g'.repeat(65)), user('u'.repeat(65))])(
  'explains, and can delete, an $kind whose default name RAM does not allow',
  async (document) => {
    const { rig, apply, remove } = await start();
    await apply(document);
    const ready = await rig.ready(document);
    await remove(document);
    expect(await rig.get(document)).toBeUndefined();
    expect(ready).toMatchObject({ reason: 'Rejected', message: expect.stringContaining('spec.name') });
  },
);

it.each(['UpdateUser', 'AddUserToGroup'])('takes access away although %s fails', async (route) => {
  const { sim, apply } = await start();
  const password = secret('password', { password: 'Correct-horse-1' });
  await apply(password, group('devs'), user('ada', { policies: { system: ['ReadOnlyAccess'] }, login: login() }));
  expect(find(sim, 'User', 'ada').login).toBeDefined();
  sim.intercept(faults.status(403, { Code: 'NoPermission' }), { route });
  await apply(user('ada', { displayName: 'Ada', groups: ['devs'], login: { enabled: false } }));
  expect([grantsOf(sim, 'User', 'ada'), find(sim, 'User', 'ada').login]).toEqual([[], undefined]);
});

it('reports a field that RAM accepts and does not keep, and backs off', async () => {
  const { sim, rig, apply, expectReason } = await start();
  await apply(user('ada'));
  const heal = sim.intercept(faults.status(200, { RequestId: 'ignored' }), { route: 'UpdateUser' });
  await apply(user('ada', { email: 'ada@example.com' }));
  sim.clearRequests();
  await rig.advance(300_000);
  await expectReason(user('ada'), 'Unavailable', 'still differs in email');
  expect(sim.writes.length).toBeLessThan(20);
  heal();
  // One retry writes and the next one sees it, each after up to a minute.
  await rig.advance(121_000);
  await expectReason(user('ada'), 'Synced');
});

it('keeps no record of a grant that RAM refused, since it may refuse the removal too', async () => {
  const { sim, rig, apply, remove, expectReason } = await start();
  sim.intercept(faults.status(403, { Code: 'NoPermission' }), { path: 'AdministratorAccess' });
  await apply(user('ada', { policies: { system: ['AdministratorAccess'] } }));
  await expectReason(user('ada'), 'Unauthorized');
  await remove(user('ada'));
  expect([await rig.get(user('ada')), find(sim, 'User', 'ada')]).toEqual([undefined, undefined]);
});

it.each([
  ['Delete', undefined],
  ['Retain', expect.anything()],
])('leaves a user to its successor, which goes under %s while reads lag', async (deletionPolicy, left) => {
  const { sim, rig, apply, remove } = await start({ spec: { handoverPeriod: '1s' } });
  const successor = user('renamed', { name: 'ada', deletionPolicy });
  await apply(user('ada'));
  await apply(successor);
  sim.quirks.lagMs = 9000;
  await rig.delete(user('ada'));
  await rig.advance(500);
  await remove(successor);
  expect(find(sim, 'User', 'ada')).toEqual(left);
});

it("leaves the operator's group alone although one list denies the membership", async () => {
  const { sim, apply, expectReason } = await start();
  sim.call('CreateGroup', { GroupName: 'robots' });
  sim.call('AddUserToGroup', { UserName: 'astra-operator', GroupName: 'robots' });
  sim.intercept(faults.status(200, { Groups: { Group: [] } }), { route: 'ListGroupsForUser', times: 1 });
  await apply(group('robots', { adoptionPolicy: 'Always' }));
  await expectReason(group('robots'), 'Protected');
});

it('attaches a limit again that was detached at once, although another step keeps waiting', async () => {
  const { sim, apply, settle } = await start();
  await apply(policy('limit', { document: deny('oss:*') }), user('ada'));
  const undo = async (_, next) => {
    const reply = await next();
    sim.call('DetachPolicyFromUser', { UserName: 'ada', PolicyName: 'limit', PolicyType: 'Custom' });
    return reply;
  };
  sim.intercept(undo, { route: 'AttachPolicyToUser', times: 1 });
  await apply(user('ada', { groups: ['gone'], policies: { custom: ['limit'] } })).then(settle);
  expect(grantsOf(sim, 'User', 'ada')).toEqual(['limit']);
});

it('grants nothing on an owner label that another resource has just replaced', async () => {
  const { sim, rig, apply, remove, expectReason } = await start({ quirks: { lagMs: 4000 } });
  await apply(user('ada', { deletionPolicy: 'Retain' }));
  await remove(user('ada'));
  await rig.apply(user('lovelace', { name: 'ada', adoptionPolicy: 'IfUnowned' })).then(() => rig.advance(500));
  await apply(user('ada', { policies: { system: ['AdministratorAccess'] } }));
  await expectReason(user('ada'), 'Conflict');
  expect(grantsOf(sim, 'User', 'ada')).toEqual([]);
});

it('offers a retained user for adoption although its resource has come back for another', async () => {
  const { sim, apply, remove, expectReason } = await start();
  await apply(user('ada', { deletionPolicy: 'Retain' }));
  await remove(user('ada'));
  await apply(user('ada', { name: 'eve' }), user('lovelace', { name: 'ada' }));
  await expectReason(user('lovelace'), 'AlreadyExists');
  await apply(user('lovelace', { name: 'ada', adoptionPolicy: 'IfUnowned' }));
  expect(find(sim, 'User', 'ada').text.Comments).toBe('[astra-operator:prod.identity.lovelace]');
});
