import { describe, expect, it, vi } from 'vitest';
import { RECORD_ANNOTATION } from '../../../src/credentials/index.ts';
import { sleep } from '../../../src/remote/retry.ts';
import { SECRET } from '../../../src/kube/cluster.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { allow, clientsOf, trust } from '../../support/alibaba/clients.ts';
import { accessKey, policy, role, roleSession, secret, user } from '../../support/alibaba/resources.ts';
import { find, keysOf, signIn, start, valuesOf } from '../../support/alibaba/start.ts';

const MINUTE = 60_000;

describe('access keys', () => {
  const key = (spec = {}) => accessKey('key', spec);
  const keyByHand = (sim) => sim.call('CreateAccessKey', { UserName: 'ci' }).AccessKey.AccessKeyId;

  async function withUser(options = {}) {
    const world = await start(options);
    await world.apply(user('ci'));
    return { ...world, values: () => valuesOf(world.rig, 'key') };
  }

  it('rotates on time, with an overlap that outlasts a restart', async () => {
    const { sim, rig, apply, values } = await withUser();
    await apply(key({ rotation: { every: '30m', overlap: '10m' } }));
    const first = await values();
    await rig.advance(30 * MINUTE);
    await rig.start();
    await rig.advance(8 * MINUTE);
    const second = await values();
    expect([await signIn(sim, first), await signIn(sim, second)]).toEqual(['user/ci', 'user/ci']);
    await rig.advance(MINUTE);
    expect([keysOf(sim, 'ci'), second.accessKeyId === first.accessKeyId]).toEqual([[second.accessKeyId], false]);
  });

  it('stays inside two keys when it rotates again during an overlap', async () => {
    const { sim, apply, values } = await withUser();
    const ids = [];
    for (const revision of [1, 2, 3]) ids.push((await apply(key({ revision })).then(values)).accessKeyId);
    expect(keysOf(sim, 'ci')).toEqual(ids.slice(1));
    expect(sim.writes.filter(({ status }) => status !== 200)).toEqual([]);
  });

  it('is Ready only once the key works', async () => {
    const { sim, rig, values, expectReason } = await withUser({ quirks: { lagMs: 4000 } });
    await rig.apply(key());
    await rig.advance(3000);
    expect((await rig.ready(key()))?.status).not.toBe('True');
    await rig.advance(10_000);
    await expectReason(key(), 'Synced');
    expect(keysOf(sim, 'ci')).toEqual([(await values()).accessKeyId]);
  });

  it.each([0, 4000])("frees the slot of a lost reply, and not someone else's, with %d ms of lag", async (lagMs) => {
    const { sim, apply, settle, values } = await withUser({ quirks: { lagMs } });
    const theirs = keyByHand(sim);
    await settle();
    sim.intercept(faults.lostReply(), { route: 'CreateAccessKey', times: 1 });
    await apply(key());
    expect(keysOf(sim, 'ci')).toEqual([theirs, (await values()).accessKeyId]);
  });

  it("finds the key of a lost reply although the operator's clock is ten minutes behind", async () => {
    const { sim, apply, settle, values } = await withUser();
    sim.intercept(async (_, next) => {
      vi.setSystemTime(Date.now() + 10 * MINUTE);
      const [date, pending] = [new Date().toUTCString(), next()];
      vi.setSystemTime(Date.now() - 10 * MINUTE);
      const reply = await pending;
      return { ...reply, headers: { ...reply.headers, date } };
    });
    await settle();
    sim.intercept(faults.lostReply(), { route: 'CreateAccessKey', times: 1 });
    await apply(key());
    expect(keysOf(sim, 'ci')).toEqual([(await values()).accessKeyId]);
  });

  it('keeps its key although one list lacks it', async () => {
    const { sim, rig, apply, settle, values } = await withUser();
    await apply(key());
    const before = await values();
    for (const skip of [0, 1]) {
      let lists = 0;
      const when = ({ route }) => route === 'ListAccessKeys' && lists++ === skip;
      sim.intercept(faults.status(200, { AccessKeys: { AccessKey: [] } }), { when });
      await rig.advance(MINUTE).then(settle);
    }
    expect([await values(), keysOf(sim, 'ci')]).toEqual([before, [before.accessKeyId]]);
  });

  it('does not mistake a key that someone made while it was down for its lost one', async () => {
    const { sim, rig, apply, settle, values } = await withUser();
    rig.mishapFor = ({ what }) => (what.endsWith('CreateAccessKey') ? 'crash before' : undefined);
    await apply(key());
    const theirs = keyByHand(sim);
    rig.mishapFor = () => undefined;
    await rig.start().then(settle);
    expect(keysOf(sim, 'ci')).toEqual([theirs, (await values()).accessKeyId]);
  });

  it.each([
    ['beside the lost one', faults.lostReply(), 'Active', 'Conflict'],
    ['and disabled, which a lost one never is', faults.reset(), 'Inactive', 'Synced'],
  ])('leaves a key that was made by hand at the same time, %s', async (_, fault, Status, reason) => {
    const { sim, rig, settle, expectReason } = await withUser();
    let theirs;
    sim.intercept(
      async (request, next) => {
        theirs = keyByHand(sim);
        sim.call('UpdateAccessKey', { UserName: 'ci', UserAccessKeyId: theirs, Status });
        await sleep(2000);
        return fault(request, next);
      },
      { route: 'CreateAccessKey', times: 1 },
    );
    await rig.apply(key()).then(settle);
    expect(keysOf(sim, 'ci')).toContain(theirs);
    await expectReason(key(), reason);
  });

  it("never makes room with someone else's key, and can still be disabled and deleted", async () => {
    const { sim, apply, remove, values, expectReason } = await withUser();
    await apply(key());
    const theirs = keyByHand(sim);
    await apply(key({ revision: 2 }));
    await expectReason(key(), 'Conflict', theirs);
    expect(await signIn(sim, await values())).toBe('user/ci');
    await apply(key({ revision: 2, active: false }));
    expect(await signIn(sim, await values())).toBe('InvalidAccessKeyId.Inactive');
    await remove(key());
    expect(find(sim, 'User', 'ci').keys).toMatchObject([{ id: theirs, active: true }]);
  });

  it('disables a key with its overlap, knows it after a restore, and enables it again', async () => {
    const { sim, rig, apply, settle, values } = await withUser();
    await apply(key());
    await apply(key({ revision: 2 }));
    await apply(key({ revision: 2, active: false }));
    await rig.restore({ withStatus: false });
    await rig.start().then(settle);
    const { accessKeyId: id } = await values();
    expect(find(sim, 'User', 'ci').keys).toMatchObject([{ id, active: false }]);
    await apply(key({ revision: 2 }));
    expect(find(sim, 'User', 'ci').keys).toMatchObject([{ id, active: true }]);
  });

  it.each([
    ['deleted', (rig) => rig.delete(secret('key'))],
    [
      'spoilt',
      (rig) =>
        rig.store.patch(SECRET, { namespace: 'identity', name: 'key' }, { data: { accessKeySecret: btoa('x') } }),
    ],
  ])('replaces a key whose Secret is %s', async (_, damage) => {
    const { sim, rig, apply, settle, values } = await withUser();
    await apply(key());
    await damage(rig).then(settle);
    expect([await signIn(sim, await values()), keysOf(sim, 'ci').length]).toEqual(['user/ci', 1]);
  });

  it("is not talked into deleting someone else's key by an edited Secret", async () => {
    const { sim, rig, apply, remove, settle } = await withUser();
    await apply(key());
    const id = keyByHand(sim);
    const { metadata } = await rig.get(secret('key'));
    const annotations = {
      [RECORD_ANNOTATION]: JSON.stringify({ ...JSON.parse(metadata.annotations[RECORD_ANNOTATION]), id }),
    };
    await rig.store.patch(SECRET, metadata, { metadata: { annotations }, data: { accessKeyId: btoa(id) } });
    await rig.restore({ withStatus: false });
    await rig.start().then(settle);
    await remove(key());
    expect(keysOf(sim, 'ci')).toContain(id);
  });

  it('follows userRef, and keeps the key when the resource is renamed', async () => {
    const { sim, rig, apply, values } = await withUser();
    const spec = { userRef: { name: 'cd' }, secretName: 'key' };
    await apply(key(), user('cd'));
    await apply(key(spec));
    const before = await values();
    await rig.apply(accessKey('renamed', spec));
    await rig.delete(key()).then(() => apply());
    expect([keysOf(sim, 'ci'), keysOf(sim, 'cd'), await values()]).toEqual([[], [before.accessKeyId], before]);
  });

  it('spares the keys that went to a retained heir just before a crash', async () => {
    const { sim, rig, apply, settle, values } = await withUser();
    const heir = accessKey('renamed', { secretName: 'key', revision: 2, deletionPolicy: 'Retain' });
    await apply(key());
    await apply(key({ revision: 2 }), heir);
    const before = keysOf(sim, 'ci');
    rig.mishapFor = ({ what }) => (/secret/i.test(what) ? 'crash after' : undefined);
    await rig.delete(key()).then(settle);
    expect([rig.isRunning, before.length]).toEqual([false, 2]);
    rig.mishapFor = () => undefined;
    await rig.delete(heir);
    await rig.start().then(settle);
    expect([await rig.get(key()), await rig.get(heir)]).toEqual([undefined, undefined]);
    expect([keysOf(sim, 'ci'), await signIn(sim, await values())]).toEqual([before, 'user/ci']);
  });

  it('revokes its key although someone has relabelled the Secret', async () => {
    const { sim, rig, apply, remove } = await withUser();
    await apply(key());
    rig.crash();
    const labels = { 'astra-operator.io/owner': 'prod.identity.nobody' };
    await rig.store.patch(SECRET, { namespace: 'identity', name: 'key' }, { metadata: { labels } });
    await remove(key());
    await rig.start().then(() => apply());
    expect(keysOf(sim, 'ci')).toEqual([]);
  });

  it('leaves no key behind when it is renamed just as its Secret is deleted', async () => {
    const { sim, rig, apply, remove, values } = await withUser();
    await apply(key());
    await apply(accessKey('renamed', { secretName: 'key' }));
    rig.crash();
    await remove(secret('key'), key());
    await rig.start().then(() => apply());
    expect(keysOf(sim, 'ci')).toEqual([(await values()).accessKeyId]);
  });

  it('revokes the key when userRef comes to mean another user in the middle of a rotation', async () => {
    const { sim, rig, apply } = await start();
    const observing = (name) => user('ci', { name, managementPolicy: 'Observe' });
    for (const UserName of ['ci', 'cd']) sim.call('CreateUser', { UserName });
    await apply(observing('ci'), key());
    let lists = 0;
    sim.intercept(faults.slowReply(5000), { when: ({ route }) => route === 'ListAccessKeys' && ++lists === 2 });
    await rig.apply(key({ revision: 2 }));
    await rig.advance(100);
    await rig.delete(observing('ci'));
    await rig.advance(100);
    await apply(observing('cd'));
    await rig.advance(MINUTE);
    expect(['ci', 'cd'].map((name) => keysOf(sim, name).length)).toEqual([0, 1]);
  });

  it.each(['Observe', 'Manage'])(
    'issues no key to a newcomer under the old name of a user (%s)',
    async (managementPolicy) => {
      const { sim, rig, apply } = await start();
      sim.call('CreateUser', { UserName: 'ci' });
      await apply(user('ci', { managementPolicy, adoptionPolicy: 'IfUnowned' }), key());
      expect(keysOf(sim, 'ci')).toHaveLength(1);
      sim.call('UpdateUser', { UserName: 'ci', NewUserName: 'old' });
      sim.call('CreateUser', { UserName: 'ci' });
      await apply(key({ revision: 2 }));
      await rig.advance(3 * MINUTE);
      expect(keysOf(sim, 'ci')).toEqual([]);
    },
  );

  it('names the user in every key call', async () => {
    const { sim, apply, remove } = await withUser();
    const calls = [];
    sim.intercept((request, next) => (calls.push(request), next()), {
      when: ({ route }) => route.includes('AccessKey'),
    });
    await apply(key({ active: false }));
    await remove(key(), user('ci'));
    expect(new Set(calls.map(({ route }) => route)).size).toBe(4);
    expect(calls.filter(({ path }) => !path.includes('UserName=ci'))).toEqual([]);
  });
});

describe('role sessions', () => {
  const session = (spec = {}) => roleSession('session', { roleRef: { name: 'deploy' }, ...spec });
  const deploy = (spec = {}) => role('deploy', { policies: { system: ['AliyunRAMReadOnlyAccess'] }, ...spec });
  const minutesLeft = async (rig) => (Date.parse((await valuesOf(rig, 'session')).expiration) - Date.now()) / MINUTE;

  it('always has half of its life ahead', async () => {
    const { sim, rig, apply } = await start();
    await apply(deploy(), session({ duration: '15m' }));
    for (let minute = 0; minute < 30; minute++) {
      expect(await minutesLeft(rig)).toBeGreaterThanOrEqual(7.4);
      await rig.advance(MINUTE);
    }
    expect(sim.state.sessions.size).toBe(5);
  });

  it('keeps the old credentials through a failure of STS, and renews after it', async () => {
    const { sim, rig, apply, settle, expectReason } = await start();
    await apply(deploy(), session());
    const heal = sim.intercept(faults.status(400, { Code: 'Throttling.User' }), { route: 'AssumeRole' });
    await rig.advance(45 * MINUTE);
    await expectReason(session(), 'Unavailable');
    expect(await signIn(sim, await valuesOf(rig, 'session'))).toBe('assumed-role/deploy/identity.session');
    heal();
    await settle();
    expect(await minutesLeft(rig)).toBeGreaterThan(55);
  });

  it('stops being Ready when an outage keeps it from renewing', async () => {
    const { sim, rig, apply, expectReason } = await start();
    await apply(deploy(), session({ duration: '15m' }));
    sim.intercept(faults.reset());
    await rig.advance(3 * MINUTE);
    await expectReason(session(), 'Synced');
    await rig.advance(5 * MINUTE);
    await expectReason(session(), 'Unavailable');
  });

  it('is narrowed by a policy at once', async () => {
    const { sim, rig, apply } = await start();
    const mayListGroups = async () => (await clientsOf(sim, await valuesOf(rig, 'session')).raw('ListGroups')).status;
    await apply(deploy(), session());
    expect(await mayListGroups()).toBe(200);
    await apply(session({ policy: allow('ram:ListUsers') }));
    expect(await mayListGroups()).toBe(403);
  });

  it('renews while its role waits for a policy that only allows', async () => {
    const { sim, rig, apply } = await start();
    sim.intercept(faults.status(400, { Code: 'MalformedPolicyDocument' }), { route: 'CreatePolicy' });
    await apply(policy('missing'), deploy({ policies: { custom: ['missing'] } }), session());
    await rig.advance(40 * MINUTE);
    expect(await minutesLeft(rig)).toBeGreaterThan(30);
  });

  it.each([
    [{}, 'Unauthorized', 'trust policy'],
    [{ externalID: 'abc', duration: '2h' }, 'Rejected', 'maxSessionDuration'],
    [{ externalID: 'abc', policy: allow('oss:*', 'x'.repeat(2048)) }, 'Rejected', 'STS takes 2048'],
    [{ roleRef: { name: 'other' } }, 'DependencyNotReady', 'AlibabaRole other does not exist'],
    [{ externalID: 'abc' }, 'Synced', ''],
  ])('says what is wrong (%#)', async (spec, reason, message) => {
    const { apply, expectReason } = await start();
    const trustPolicy = trust(undefined, { Condition: { StringEquals: { 'sts:ExternalId': 'abc' } } });
    await apply(deploy({ trustPolicy }), session(spec));
    await expectReason(session(), reason, message);
  });
});
