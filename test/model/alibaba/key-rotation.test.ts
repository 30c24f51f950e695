import { expect, test } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { accessKey, connection, policy, role, roleSession, user } from '../../support/alibaba/resources.ts';
import { keysOf, signIn, start, valuesOf } from '../../support/alibaba/start.ts';

const MINUTE = 60_000;
const key = (spec = {}) => accessKey('key', { rotation: { overlap: '1s' }, ...spec });

/** From now on, a network policy refuses each key that is not there yet. Returns what lifts it. */
function refuseNewKeys(sim) {
  const excepted = [...sim.state.User.values()].flatMap(({ keys }) => keys.map(({ id }) => id));
  sim.quirks.networkRefuses = (id) => !excepted.includes(id);
  return () => void (sim.quirks.networkRefuses = () => false);
}

test('a leaked key is rotated although its user names a deleted policy', async () => {
  const { sim, rig, apply, expectReason } = await start();
  await apply(user('ci'), key());
  const leaked = await valuesOf(rig, 'key');
  await apply(user('ci', { policies: { custom: ['deleted'] } }));
  await apply(key({ revision: 2 }));
  await expectReason(user('ci'), 'DependencyNotReady');
  expect(keysOf(sim, 'ci')).not.toContain(leaked.accessKeyId);
  expect(await signIn(sim, await valuesOf(rig, 'key'))).toBe('user/ci');
});

test.each([
  ['roleRef', () => ({ roleRef: { name: 'deploy' } })],
  ['roleARN', (sim) => ({ roleARN: `acs:ram::${sim.accountId}:role/deploy` })],
])('no session is handed out for a role that lacks its Deny (%s)', async (_, reference) => {
  const { sim, rig, apply, expectReason } = await start();
  const session = roleSession('session', reference(sim));
  const deny = (Action) =>
    policy('limit', { document: { Version: '1', Statement: [{ Effect: 'Deny', Action, Resource: '*' }] } });
  await apply(role('deploy', { policies: { system: ['AdministratorAccess'] } }));
  const heal = sim.intercept(faults.status(400, { Code: 'MalformedPolicyDocument' }), { route: 'CreatePolicy' });
  await apply(deny('ram:*'), role('deploy', { policies: { system: ['AdministratorAccess'], custom: ['limit'] } }));
  await apply(session);
  await expectReason(session, 'DependencyNotReady', 'lacks one of its limits');
  expect(await valuesOf(rig, 'session')).toBeUndefined();
  heal();
  await apply(deny('oss:*'));
  await expectReason(session, 'Synced');
});

test('a key outlives its overlap while the network refuses its successor, and the status says so', async () => {
  const { sim, rig, apply, settle, expectReason } = await start();
  await apply(user('ci'), key());
  const first = await valuesOf(rig, 'key');
  const lift = refuseNewKeys(sim);
  await apply(key({ revision: 2 }));
  await apply(key({ revision: 3 }));
  await expectReason(key(), 'Unauthorized', first.accessKeyId);
  expect(await signIn(sim, first)).toBe('user/ci');
  lift();
  await settle();
  await expectReason(key(), 'Synced');
  expect(keysOf(sim, 'ci')).toEqual([(await valuesOf(rig, 'key')).accessKeyId]);
});

test('a key for another network is not polled, and is Ready once the refusal is expected', async () => {
  const { sim, rig, apply, expectReason } = await start();
  await apply(user('ci'));
  refuseNewKeys(sim);
  await apply(key());
  await expectReason(key(), 'Unauthorized', 'InvalidAccessKeyId.AccessPolicyDenied');
  sim.clearRequests();
  await rig.advance(5 * MINUTE);
  expect(sim.requests.filter(({ status }) => status === 400).length).toBeLessThanOrEqual(5);
  await apply(key({ expectNetworkRefusal: true, revision: 2 }));
  await expectReason(key(), 'Synced');
  expect(keysOf(sim, 'ci')).toEqual([(await valuesOf(rig, 'key')).accessKeyId]);
});

async function onItsOwnKey(options = {}) {
  const world = await start(options);
  const { sim, rig, apply } = world;
  const name = (await signIn(sim, sim.operator)).replace('user/', '');
  const [, account] = connection(sim, { credentialsSecretRef: { namespace: 'identity', name: 'key' } });
  const operator = user('ci', { name, managementPolicy: 'Observe' });
  await apply(operator, key());
  await apply(account);
  sim.call('DeleteAccessKey', { UserName: name, UserAccessKeyId: sim.operator.accessKeyId });
  return { ...world, name, account, operator, first: await valuesOf(rig, 'key') };
}

test.each([undefined, true])(
  "the operator's own key stays in its Secret until the next has worked (expectNetworkRefusal: %s)",
  async (expectNetworkRefusal) => {
    const { sim, rig, apply, settle, expectReason, name, account, first } = await onItsOwnKey({
      quirks: { lagMs: 4000 },
    });
    const lift = refuseNewKeys(sim);
    await apply(key({ revision: 2, expectNetworkRefusal }));
    await rig.start().then(settle);
    expect(await valuesOf(rig, 'key')).toMatchObject(first);
    await expectReason(key(), 'Unauthorized', 'AccessPolicyDenied');
    await expectReason(account, 'Synced');
    const [, next] = keysOf(sim, name);
    lift();
    await settle().then(settle);
    expect(await valuesOf(rig, 'key')).toEqual({ accessKeyId: next, accessKeySecret: expect.any(String) });
    expect(keysOf(sim, name)).toEqual([next]);
  },
);

test("deleting everything finishes, and leaves the operator's own key for a restore", async () => {
  const { sim, rig, remove, name, account, operator, first } = await onItsOwnKey();
  await remove(key(), operator, account);
  expect((await rig.objects()).map(({ kind }) => kind)).toEqual(['Secret', 'Secret']);
  expect(await signIn(sim, first)).toBe(`user/${name}`);
});

test('a key survives a rename together with its user', async () => {
  const { sim, rig, apply, remove, expectReason } = await start();
  const successor = accessKey('new-key', { secretName: 'key', userRef: { name: 'new-ci' } });
  await apply(user('ci'), key());
  const before = await valuesOf(rig, 'key');
  await apply(user('new-ci', { name: 'ci' }), successor);
  await remove(key(), user('ci'));
  await expectReason(successor, 'Synced');
  expect([await valuesOf(rig, 'key'), keysOf(sim, 'ci')]).toEqual([before, [before.accessKeyId]]);
});

test('a key that no resource made is reported on its user, and left alone', async () => {
  const { sim, apply, settle, statusOf } = await start();
  await apply(user('ci'), key());
  expect((await statusOf(user('ci'))).unmanagedKeys).toBeUndefined();
  const { AccessKeyId } = sim.call('CreateAccessKey', { UserName: 'ci' }).AccessKey;
  await settle();
  expect([(await statusOf(user('ci'))).unmanagedKeys, keysOf(sim, 'ci').length]).toEqual([[AccessKeyId], 2]);
  sim.call('DeleteAccessKey', { UserName: 'ci', UserAccessKeyId: AccessKeyId });
  await settle();
  expect((await statusOf(user('ci'))).unmanagedKeys).toBeUndefined();
});
