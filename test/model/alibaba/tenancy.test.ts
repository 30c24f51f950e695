import { expect, it } from 'vitest';
import { sleep } from '../../../src/remote/retry.ts';
import {
  accessKey,
  account,
  group,
  login,
  policy,
  role,
  roleSession,
  secret,
  user,
} from '../../support/alibaba/resources.ts';
import { find, grantsOf, keysOf, signIn, start, valuesOf } from '../../support/alibaba/start.ts';

const limits = { names: ['shop-*'], policies: { system: ['AliyunOSS*'] }, assumableRoles: ['shop-*'] };
const tenants = (shop = limits) => [{ namespaces: ['identity'] }, { namespaces: ['shop'], limits: shop }];
const inShop = (kind, name, spec = {}) => kind(name, spec, 'shop');
const arn = (name, accountID = '1234567890123456') => `acs:ram::${accountID}:role/${name}`;
const started = () => start({ spec: { tenants: tenants() } });

it('lets a namespace work within its limits', async () => {
  const { apply, expectReason } = await started();
  const all = [
    inShop(group, 'shop-devs', { policies: { system: ['aliyunossfullaccess'] } }),
    inShop(user, 'shop-ci', { groups: ['shop-devs'] }),
    inShop(role, 'shop-deploy'),
    inShop(accessKey, 'key', { userRef: { name: 'shop-ci' } }),
    inShop(roleSession, 'session', { roleRef: { name: 'shop-deploy' } }),
  ];
  await apply(...all);
  for (const document of all) await expectReason(document, 'Synced');
});

it.each([
  ['not among the tenants', user('shop-ci', {}, 'elsewhere')],
  ['use the name admin', inShop(user, 'shop-ci', { name: 'admin' })],
  ['use the name admins', inShop(user, 'shop-ci', { groups: ['admins'] })],
  ['use the name astra-operator', inShop(user, 'astra-operator', { managementPolicy: 'Observe' })],
  ['system policy AdministratorAccess', inShop(role, 'shop-x', { policies: { system: ['AdministratorAccess'] } })],
  ['custom policy AliyunOSSFullAccess', inShop(group, 'shop-x', { policies: { custom: ['AliyunOSSFullAccess'] } })],
  ['may not write policies', inShop(policy, 'shop-x')],
  ['role/admin', inShop(roleSession, 'session', { roleARN: arn('admin') })],
  ['42:role/shop-x', inShop(roleSession, 'session', { roleARN: arn('shop-x', '42') })],
])('refuses: %s', async (message, document) => {
  const { sim, apply, expectReason } = await started();
  await apply(document);
  await expectReason(document, 'NotPermitted', message);
  expect(sim.writes).toEqual([]);
});

it('lets it neither adopt, join nor get keys for what someone else made under a name that fits', async () => {
  const { sim, apply, expectReason } = await started();
  sim.call('CreateUser', { UserName: 'shop-admin' });
  sim.call('CreateGroup', { GroupName: 'shop-admins' });
  const refused = [
    inShop(user, 'shop-admin', { adoptionPolicy: 'Always' }),
    inShop(user, 'shop-ci', { groups: ['shop-admins'] }),
    inShop(accessKey, 'key', { userRef: { name: 'seen' } }),
  ];
  await apply(inShop(user, 'seen', { name: 'shop-admin', managementPolicy: 'Observe' }), ...refused);
  for (const document of refused) await expectReason(document, 'NotPermitted');
  expect([grantsOf(sim, 'User', 'shop-ci'), keysOf(sim, 'shop-admin')]).toEqual([[], []]);
});

it('still revokes and deletes for a namespace whose limits were narrowed, but renews nothing', async () => {
  const { sim, rig, apply, remove, expectReason } = await started();
  const ci = (system) => inShop(user, 'shop-ci', { policies: { system } });
  const session = inShop(roleSession, 'session', { roleARN: arn('shop-deploy') });
  await apply(ci(['AliyunOSSFullAccess']), role('shop-deploy'), session);
  const before = await valuesOf(rig, 'session', 'shop');
  await apply(account(sim, { tenants: tenants({ names: [] }) }));
  await apply(ci(['AliyunOSSReadOnlyAccess']));
  await rig.advance(3_600_000);
  await expectReason(session, 'NotPermitted');
  expect([grantsOf(sim, 'User', 'shop-ci'), await valuesOf(rig, 'session', 'shop')]).toEqual([[], before]);
  await remove(ci([]));
  expect(find(sim, 'User', 'shop-ci')).toBeUndefined();
});

/** Holds up the operator's second read of a Secret, which comes after a pass has asked what is permitted. */
function slowSecondRead(rig, name) {
  const get = rig.store.get.bind(rig.store);
  let reads = 0;
  rig.store.get = async (type, location) => {
    if (type.kind === 'Secret' && location.name === name && ++reads === 2) await sleep(5000);
    return get(type, location);
  };
}

it('gives no key for an observed user that turns up in the middle of a pass', async () => {
  const { sim, rig, apply, expectReason } = await started();
  const key = inShop(accessKey, 'key', { userRef: { name: 'shop-admin' } });
  sim.call('CreateUser', { UserName: 'shop-admin' });
  slowSecondRead(rig, 'key');
  await rig.apply(key).then(() => rig.advance(1000));
  await apply(inShop(user, 'shop-admin', { managementPolicy: 'Observe' }));
  await expectReason(key, 'NotPermitted');
  expect(sim.writes).toEqual([]);
});

it('gives no session of a role that turns up in the middle of a pass', async () => {
  const { sim, rig, apply, expectReason } = await start({ spec: { tenants: tenants({ names: ['shop-*'] }) } });
  const session = inShop(roleSession, 'session', { roleRef: { name: 'shop-admin' } });
  await apply(role('shop-admin'));
  slowSecondRead(rig, 'session');
  await rig.apply(session).then(() => rig.advance(1000));
  await apply(inShop(role, 'shop-admin', { managementPolicy: 'Observe' }));
  await expectReason(session, 'NotPermitted');
  expect(sim.state.sessions.size).toBe(0);
});

it('does not enable a key for a user that it no longer manages', async () => {
  const { sim, apply, remove, expectReason } = await started();
  const key = (active) => inShop(accessKey, 'key', { userRef: { name: 'shop-ci' }, active });
  await apply(inShop(user, 'shop-ci', { deletionPolicy: 'Retain' }), key(false));
  await remove(inShop(user, 'shop-ci'));
  await apply(key(true));
  await expectReason(key(true), 'DependencyNotReady');
  expect(find(sim, 'User', 'shop-ci').keys).toMatchObject([{ active: false }]);
});

it.each([
  ['Never', 'InvalidAccessKeyId.NotFound'],
  ['IfUnowned', 'user/shop-ci'],
])('hands its user, whose key it keeps, to another namespace only if that adopts: %s', async (adoptionPolicy, seen) => {
  const { sim, rig, apply, remove, expectReason } = await started();
  const admin = user('shop-ci', { policies: { system: ['AdministratorAccess'] }, adoptionPolicy });
  await apply(inShop(user, 'shop-ci'), inShop(accessKey, 'key', { userRef: { name: 'shop-ci' } }));
  const key = await valuesOf(rig, 'key', 'shop');
  await apply(admin);
  await remove(inShop(user, 'shop-ci'));
  await expectReason(admin, 'Synced');
  expect(await signIn(sim, key)).toBe(seen);
});

it('gives a namespace that has lost its place no new password, MFA device or key', async () => {
  const { sim, rig, apply, expectReason } = await started();
  const password = (value) => secret('password', { password: value }, 'shop');
  const key = (revision) => inShop(accessKey, 'key', { userRef: { name: 'shop-ci' }, revision });
  await apply(password('Correct-horse-1'), inShop(user, 'shop-ci', { login: login(1) }), key(1));
  await expectReason(key(1), 'Synced');
  await apply(account(sim));
  rig.writes = [];
  const asking = [inShop(user, 'shop-ci', { login: login(2), mfa: { enabled: true } }), key(2)];
  await apply(password('Correct-horse-2'), ...asking);
  for (const document of asking) await expectReason(document, 'NotPermitted');
  expect(rig.writes.filter(({ side }) => side === 'remote')).toEqual([]);
});
