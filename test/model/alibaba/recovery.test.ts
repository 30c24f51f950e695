import { describe, expect, it } from 'vitest';
import { EVENT } from '../../../src/kube/cluster.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { delay } from '../../../src/simulation/simulator.ts';
import { readAccess } from '../../../src/systems/alibaba/audit/access.ts';
import { findCandidates } from '../../../src/systems/alibaba/audit/import.ts';
import { Reader } from '../../../src/systems/alibaba/audit/reader.ts';
import { AlibabaUser } from '../../../src/systems/alibaba/schemas/user.ts';
import { deny } from '../../support/alibaba/clients.ts';
import { accessKey, account, login, secret, user } from '../../support/alibaba/resources.ts';
import { find, grantsOf, signIn, start, valuesOf } from '../../support/alibaba/start.ts';

const U = { UserName: 'ada' };
const WINDOW_MS = 600_000;
const recoverable = { recoveryWindow: '10m' };
const declared = { name: 'ada', login: login(), mfa: {}, policies: { system: ['ReadOnlyAccess'] } };
const ada = user('ada', declared);
const attach = (sim, PolicyName, PolicyType = 'System') =>
  sim.call('AttachPolicyToUser', { ...U, PolicyName, PolicyType });
const deletions = (sim) => sim.writes.filter(({ route }) => route === 'DeleteUser');
const reasons = async (rig) => (await rig.store.list(EVENT)).items.map(({ reason }) => reason);

/** Ada has chosen a password, and has a working key, a disabled key and a policy that git does not declare. */
async function withAda({ spec = {}, quirks = {}, document = ada } = {}) {
  const world = await start({ spec: { ...recoverable, ...spec }, quirks: { lagMs: 4000, ...quirks } });
  const { sim, apply } = world;
  await apply(secret('password', { password: 'first one' }, document.metadata.namespace), document);
  sim.call('UpdateLoginProfile', { ...U, Password: 'her own one' });
  const [, leaked] = [1, 2].map(() => sim.call('CreateAccessKey', U).AccessKey.AccessKeyId);
  sim.call('UpdateAccessKey', { ...U, UserAccessKeyId: leaked, Status: 'Inactive' });
  attach(sim, 'AdministratorAccess');
  await world.rig.advance(5000);
  const identity = () => {
    const { id, login, keys } = find(sim, 'User', 'ada');
    return structuredClone([id, login.password, keys.map((key) => key.secret), sim.state.devices]);
  };
  const access = () => {
    const { login, keys } = find(sim, 'User', 'ada');
    return [!login.isInactive, keys.map(({ active }) => active), grantsOf(sim, 'User', 'ada')];
  };
  return { ...world, identity, access, before: identity() };
}

const NO_ACCESS = [false, [false, false], []];
const AS_DECLARED = [true, [true, false], ['ReadOnlyAccess']];

describe('a deleted user', () => {
  it('shows in access, and is left out of an import', async () => {
    const { sim, rig, settle } = await withAda();
    await rig.delete(ada).then(() => settle());
    const reader = new Reader({ send: sim.send, url: 'http://127.0.0.1', credentials: sim.operator });
    const reading = Promise.all([readAccess(reader), findCandidates(reader)]);
    await rig.advance(10_000);
    const [rows, { remarks, candidates }] = await reading;
    const { state, deletedAt, purgeAt } = rows.find(({ name }) => name === 'ada');
    expect([state, Date.parse(purgeAt) - Date.parse(deletedAt)]).toEqual(['deleted', WINDOW_MS]);
    expect([remarks[0], candidates.length]).toEqual(['Left out user ada: git has deleted it.', rows.length - 1]);
  });

  it('is recorded without its window where the longest owner label leaves no room, and is revived whole', async () => {
    const document = user('a'.repeat(63), declared);
    const { sim, apply, remove, access } = await withAda({ document });
    const [, { id }] = find(sim, 'User', 'ada').keys;
    sim.call('UpdateAccessKey', { ...U, UserAccessKeyId: id, Status: 'Active' });
    await remove(document);
    expect(find(sim, 'User', 'ada').text.Comments).toMatch(/\[deleted \S+ login \w{4} \w{4}\]$/);
    await apply(document);
    expect(access()).toEqual([true, [true, true], ['ReadOnlyAccess']]);
  });

  it('has no access at once, and keeps its id, password, keys and device', async () => {
    const { sim, rig, settle, statusOf, identity, access, before } = await withAda();
    await rig.delete(ada).then(() => rig.advance(100));
    expect(access()).toEqual(NO_ACCESS);
    await settle();
    expect([await rig.get(ada), identity(), (await statusOf(account(sim))).deleted]).toEqual([undefined, before, 1]);
  });

  it.each([
    ['the same name', ada, {}],
    ['another name', user('lovelace', declared), { inactiveLoginsShow: false }],
  ])('is revived by a resource of %s, with only what git declares', async (_, again, quirks) => {
    const { sim, rig, apply, remove, expectReason, identity, access, before } = await withAda({ quirks });
    await remove(ada);
    await rig.start();
    await apply(again);
    await expectReason(again, 'Synced');
    await rig.advance(WINDOW_MS);
    expect([identity(), access()]).toEqual([before, AS_DECLARED]);
    expect(find(sim, 'User', 'ada').text.Comments).toBe(`[astra-operator:prod.identity.${again.metadata.name}]`);
    expect(await reasons(rig)).toContain('Revived');
  });

  it('loses its keys and grants while IMS is down, and its login as soon as that is back', async () => {
    const { sim, rig, apply, remove, settle, access } = await withAda();
    const heal = sim.intercept(faults.status(403, { Code: 'NoPermission' }), { route: 'ims:GetDefaultDomain' });
    await remove(ada);
    expect([access(), (await rig.ready(ada)).reason]).toEqual([[true, [false, false], []], 'Unauthorized']);
    heal();
    await settle();
    expect(access()).toEqual(NO_ACCESS);
    await apply(ada);
    expect(access()).toEqual(AS_DECLARED);
  });

  it('is revived by a resource that turns up while the old one is going', async () => {
    const { rig, apply, identity, access, before } = await withAda();
    await rig.delete(ada).then(() => rig.advance(6000));
    await apply(user('lovelace', declared));
    expect([identity(), access()]).toEqual([before, AS_DECLARED]);
  });

  it('is revived by a resource that turns up while reads still show it switched on', async () => {
    const { rig, apply, identity, access, before } = await withAda();
    await rig.delete(ada).then(() => rig.advance(100));
    await apply(user('lovelace', declared));
    expect([identity(), access()]).toEqual([before, AS_DECLARED]);
  });

  it('is revived whole if reads catch up with its switching off between one call and the next', async () => {
    const { sim, rig, apply, settle, identity, access, before } = await withAda({ quirks: { lagMs: 1500 } });
    await rig.delete(ada).then(() => rig.advance(100));
    sim.intercept((_, next) => delay(1000).then(() => next()), { route: 'ListPoliciesForUser', times: 1 });
    await settle();
    await apply(ada);
    expect([identity(), access()]).toEqual([before, AS_DECLARED]);
  });

  it('is revived by a resource that adopts it after a restore, while reads still show it switched on', async () => {
    const { rig, apply, identity, access, before } = await withAda();
    await rig.delete(ada).then(() => rig.advance(100));
    rig.crash();
    await rig.store.patch(AlibabaUser.type, { namespace: 'identity', name: 'ada' }, { metadata: { finalizers: [] } });
    await rig.apply(user('lovelace', { ...declared, adoptionPolicy: 'IfUnowned' }));
    await rig.start().then(() => apply());
    expect([identity(), access()]).toEqual([before, AS_DECLARED]);
  });

  it.each([true, false])('gets its declared login back without the record (RAM shows it: %s)', async (shows) => {
    const { sim, apply, remove, access } = await withAda({ quirks: { lagMs: 0, inactiveLoginsShow: shows } });
    await remove(ada);
    sim.call('UpdateUser', { ...U, NewComments: '[astra-operator:prod.identity.ada]' });
    await apply(ada);
    expect([access(), find(sim, 'User', 'ada').login.password]).toEqual([
      [true, [false, false], ['ReadOnlyAccess']],
      'her own one',
    ]);
  });

  it("keeps someone else's Deny, and stays disabled while a limit of its new spec is missing", async () => {
    const { sim, apply, remove, access } = await withAda();
    sim.call('CreatePolicy', { PolicyName: 'no-ram', PolicyDocument: JSON.stringify(deny('ram:*')) });
    attach(sim, 'no-ram', 'Custom');
    await remove(ada);
    await apply(user('ada', { ...declared, groups: ['gone'] }));
    expect(access()).toEqual([false, [false, false], ['no-ram']]);
  });

  it('leaves the key of an AlibabaAccessKey to that resource', async () => {
    const { sim, rig, apply, remove } = await start({ spec: recoverable });
    await apply(user('ci'), accessKey('on'), accessKey('off'));
    await remove(user('ci'));
    expect(await signIn(sim, await valuesOf(rig, 'on'))).toBe('InvalidAccessKeyId.Inactive');
    await apply(accessKey('off', { active: false }));
    sim.clearRequests();
    await apply(user('ci'));
    expect(await signIn(sim, await valuesOf(rig, 'on'))).toBe('user/ci');
    expect(sim.writes.filter(({ route }) => route === 'UpdateAccessKey')).toHaveLength(1);
  });

  it.each(['UpdateUser', 'UpdateAccessKey', 'ims:UpdateLoginProfile'])(
    'goes and comes back whole although a reply to %s is lost each way',
    async (route) => {
      const { sim, apply, remove, identity, access, before } = await withAda();
      sim.intercept(faults.lostReply(), { route, times: 1 });
      await remove(ada);
      expect(access()).toEqual(NO_ACCESS);
      sim.intercept(faults.lostReply(), { route, times: 1 });
      await apply(ada);
      expect([identity(), access()]).toEqual([before, AS_DECLARED]);
    },
  );

  it('goes and comes back whole after a crash at any write', async () => {
    let position = 0;
    for (let hasCrashed = true; hasCrashed; position++) {
      const { rig, apply, remove, settle, identity, access, before } = await withAda();
      let seen = 0;
      rig.mishapFor = ({ side }) => (side === 'remote' && seen++ === position ? 'crash after' : undefined);
      const recover = async () => rig.isRunning || rig.start().then(settle);
      await remove(ada).then(recover);
      expect(access(), `write ${position}`).toEqual(NO_ACCESS);
      await apply(user('lovelace', declared)).then(recover);
      expect([identity(), access()], `write ${position}`).toEqual([before, AS_DECLARED]);
      hasCrashed = seen > position;
      rig.crash();
    }
    expect(position).toBeGreaterThan(10);
  });

  it('stays as it is when its resource comes back for another person, and can still be revived', async () => {
    const { apply, remove, access } = await withAda();
    await remove(ada);
    await apply(user('ada', { name: 'eve' }));
    expect(access()).toEqual(NO_ACCESS);
    await apply(user('lovelace', declared));
    expect(access()).toEqual(AS_DECLARED);
  });

  it('goes to no tenant with limits and to no other ownerID, and neither keeps its own namespace from it', async () => {
    const tenants = [{ namespaces: ['identity'] }, { namespaces: ['shop'], limits: { names: ['*'] } }];
    const { sim, apply, remove, expectReason, access } = await withAda({ spec: { tenants } });
    await remove(ada);
    const thieves = [
      user('ada', { adoptionPolicy: 'Always' }, 'shop'),
      user('other', { name: 'ada', adoptionPolicy: 'IfUnowned', accountRef: { name: 'other' } }),
    ];
    await apply({ ...account(sim, { ownerID: 'test' }), metadata: { name: 'other' } }, ...thieves);
    await expectReason(thieves[0], 'NotPermitted', 'deletionPolicy: Purge');
    await expectReason(thieves[1], 'Conflict');
    expect(access()).toEqual(NO_ACCESS);
    await apply(user('lovelace', declared));
    expect(access()).toEqual(AS_DECLARED);
  });
});

describe('the purge', () => {
  it('comes once, when the window is over, and leaves nothing', async () => {
    const { sim, rig, statusOf } = await withAda({ spec: { resyncInterval: '30s' } });
    await rig.delete(ada).then(() => rig.advance(WINDOW_MS));
    expect(deletions(sim)).toEqual([]);
    await rig.advance(120_000);
    expect([deletions(sim).length, find(sim, 'User', 'ada'), sim.state.devices.size]).toEqual([1, undefined, 0]);
    expect([await valuesOf(rig, 'ada-mfa'), (await statusOf(account(sim))).deleted]).toEqual([undefined, 0]);
  });

  it('waits a whole window more for a user that was enabled by hand, and is disabled again', async () => {
    const { sim, rig, settle, access } = await withAda();
    await rig.delete(ada).then(() => rig.advance(WINDOW_MS - 100_000));
    sim.call('UpdateAccessKey', { ...U, UserAccessKeyId: find(sim, 'User', 'ada').keys[1].id, Status: 'Active' });
    attach(sim, 'AdministratorAccess');
    await settle();
    await rig.advance(WINDOW_MS - 100_000);
    expect(access()).toEqual(NO_ACCESS);
  });

  it.each([
    [
      'the record is damaged',
      ({ sim }) => {
        const NewComments = find(sim, 'User', 'ada').text.Comments.replace(/20\d\d-\S+Z/, '1');
        sim.call('UpdateUser', { ...U, NewComments });
      },
    ],
    ['the window is unset', ({ sim, apply }) => apply(account(sim))],
    [
      'a resource declares the user and cannot revive it yet',
      ({ sim, apply }) => {
        sim.intercept(faults.status(403, { Code: 'NoPermission' }), { route: 'UpdateUser' });
        return apply(user('lovelace', declared));
      },
    ],
  ])('does not come if %s', async (_, change) => {
    const world = await withAda();
    await world.remove(ada);
    await change(world);
    await world.rig.advance(WINDOW_MS + 90_000);
    expect(world.identity()).toEqual(world.before);
  });

  it('comes although a resource that could not revive the user has turned to observing it', async () => {
    const { sim, rig, apply, remove } = await withAda();
    await remove(ada);
    const heal = sim.intercept(faults.status(403, { Code: 'NoPermission' }), { route: 'UpdateUser' });
    await apply(ada);
    await apply(user('ada', { ...declared, managementPolicy: 'Observe' }));
    heal();
    await rig.advance(WINDOW_MS);
    expect(find(sim, 'User', 'ada')).toBeUndefined();
  });

  it('has no window unless the account sets one, and the account says so', async () => {
    const { sim, statusOf } = await start();
    const { conditions } = await statusOf(account(sim));
    expect(conditions).toContainEqual(expect.objectContaining({ type: 'Recoverable', status: 'False' }));
  });

  it('is at once with deletionPolicy: Purge', async () => {
    const document = user('ada', { ...declared, deletionPolicy: 'Purge' });
    const { sim, remove } = await withAda({ document });
    await remove(document);
    expect(find(sim, 'User', 'ada')).toBeUndefined();
  });

  it('of a user that an account signs in as is recorded and reported, and the resource goes', async () => {
    const { sim, rig, apply, remove, expectReason, access } = await withAda();
    const [{ id: accessKeyId, secret: accessKeySecret }] = find(sim, 'User', 'ada').keys;
    await apply(secret('credentials', { accessKeyId, accessKeySecret }));
    await remove(ada);
    await rig.advance(WINDOW_MS);
    await expectReason(account(sim), 'Protected', 'user ada');
    expect([await rig.get(ada), access()[1]]).toEqual([undefined, [true, false]]);
    const { userName: _, ...credentials } = sim.operator;
    await apply(secret('credentials', credentials));
    expect(access()).toEqual(NO_ACCESS);
  });
});

it('keeps the count of deleted users over a restart', async () => {
  const { rig, remove, settle } = await withAda();
  await remove(ada);
  rig.writes = [];
  await rig.start().then(settle);
  expect(rig.writes).toEqual([]);
});

it('lets no resource that observes a deleted user enable a key of it, or get one', async () => {
  const { sim, apply, remove, expectReason } = await start({ spec: recoverable });
  const [first, second] = ['first', 'second'].map((name) => accessKey(name, { userRef: { name: 'seen' } }));
  await apply(user('ada'), user('seen', { name: 'ada', managementPolicy: 'Observe' }), first);
  await remove(user('ada'));
  sim.clearRequests();
  await apply(second);
  for (const key of [first, second]) await expectReason(key, 'DependencyNotReady', 'switched off');
  expect([find(sim, 'User', 'ada').keys, sim.writes]).toMatchObject([[{ active: false }], []]);
});
