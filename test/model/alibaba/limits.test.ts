import { describe, expect, it } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { allow, deny, trust } from '../../support/alibaba/clients.ts';
import { account, group, login, policy, role, roleSession, secret, user } from '../../support/alibaba/resources.ts';
import { find, grantsOf, start, valuesOf } from '../../support/alibaba/start.ts';

const ADMIN = 'AdministratorAccess';
const adminBut = (...custom) => ({ policies: { system: [ADMIN], custom } });
const limit = (name, action = 'ram:*') => policy(name, { document: deny(action) });
const both = (name) => policy(name, { document: { Statement: [...allow('*').Statement, ...deny('ram:*').Statement] } });
const malformed = { Statement: [{ Effect: 'Deny' }] };
const refuse = (sim, route, path) => sim.intercept(faults.status(403, { Code: 'NoPermission' }), { route, path });
const isLimitMissing = (status) => status.conditions.some(({ type }) => type === 'LimitMissing');

describe('a blocked plan still revokes', () => {
  it('resets a password, requires MFA and binds a device while a group is missing', async () => {
    const { sim, apply, expectReason } = await start();
    await apply(secret('password', { password: 'first one' }), user('ada', { login: login() }));
    const edited = user('ada', { login: { ...login(2), requireMFA: true }, mfa: {}, groups: ['gone'] });
    await apply(secret('password', { password: 'second one' }), edited);
    expect(find(sim, 'User', 'ada').login).toMatchObject({ password: 'second one', mustBindMfa: true });
    expect([...sim.state.devices.values()]).toMatchObject([{ bound: expect.anything() }]);
    await expectReason(edited, 'DependencyNotReady', 'no group gone');
  });

  it('makes the other attachments when one is over the quota', async () => {
    const { sim, apply, expectReason, statusOf } = await start();
    sim.quotas.Custom = 1;
    const deploy = role('deploy', { policies: { custom: ['a', 'b'], system: ['ReadOnlyAccess'] } });
    await apply(policy('a'), policy('b'));
    await apply(deploy);
    expect(grantsOf(sim, 'Role', 'deploy')).toEqual(['a', 'ReadOnlyAccess']);
    await expectReason(deploy, 'Rejected', 'LimitExceeded');
    expect(isLimitMissing(await statusOf(deploy))).toBe(false);
  });

  it('puts back at the next resync a limit that was removed by hand, however long RAM has refused another grant', async () => {
    const { sim, rig, apply, expectReason } = await start();
    sim.quotas.System = 1;
    const ada = user('ada', { policies: { system: [ADMIN, 'ReadOnlyAccess'], custom: ['no-ram'] } });
    await apply(limit('no-ram'), ada);
    await rig.advance(3_600_000);
    await expectReason(ada, 'Rejected', 'LimitExceeded');
    for (let time = 0; time < 3; time++) {
      sim.call('DetachPolicyFromUser', { UserName: 'ada', PolicyName: 'no-ram', PolicyType: 'Custom' });
      await rig.advance(70_000);
      expect(grantsOf(sim, 'User', 'ada')).toContain('no-ram');
    }
  });

  it('takes a principal out of a trust policy, and adds none, while a policy is missing', async () => {
    const { sim, apply } = await start();
    const trusting = (ids, custom = []) =>
      role('deploy', {
        trustPolicy: trust('', { Principal: { RAM: ids.map((id) => `acs:ram::${id}:root`) } }),
        policies: { custom },
      });
    await apply(trusting([41, 42]));
    await apply(trusting([41], ['gone']));
    await apply(trusting([41, 43], ['gone']));
    expect(find(sim, 'Role', 'deploy').trustPolicy.match(/\d\d:root/g)).toEqual(['41:root']);
  });

  it('gives a namespace that is refused no password, seed or group in the name of a limit', async () => {
    const tenants = (names) => [{ namespaces: ['identity'], limits: { names } }];
    const { sim, apply } = await start({ spec: { tenants: tenants(['ada']) } });
    await apply(secret('password', { password: 'first one' }), user('ada', { login: login() }));
    sim.call('CreatePolicy', { PolicyName: 'no-ram', PolicyDocument: JSON.stringify(deny('ram:*')) });
    await apply(account(sim, { tenants: tenants([]) }));
    sim.clearRequests();
    await apply(user('ada', { login: login(2), mfa: {}, policies: { custom: ['no-ram'] } }));
    expect(sim.writes).toEqual([]);
  });
});

describe('nothing widens while its limit is missing', () => {
  const started = () => start({ quirks: { lagMs: 4000 } });

  it('keeps the old Deny, and issues no session, until the new Deny is attached', async () => {
    const { sim, rig, apply, settle, statusOf } = await started();
    await apply(limit('old'), limit('new'), role('ops', adminBut('old')));
    const heal = refuse(sim, 'AttachPolicyToRole', 'PolicyName=new');
    await apply(role('ops', adminBut('new')));
    await apply(roleSession('session', { roleRef: { name: 'ops' } }));
    expect(grantsOf(sim, 'Role', 'ops')).toEqual([ADMIN, 'old']);
    expect([isLimitMissing(await statusOf(role('ops'))), sim.state.sessions.size]).toEqual([true, 0]);
    heal();
    await settle();
    expect(grantsOf(sim, 'Role', 'ops')).toEqual([ADMIN, 'new']);
    expect(isLimitMissing(await statusOf(role('ops')))).toBe(false);
    expect(await valuesOf(rig, 'session')).toBeDefined();
  });

  it.each([
    ['that nothing declares', []],
    ['that RAM refuses to make', [policy('guard', { document: malformed })]],
  ])('attaches no Allow before a Deny %s', async (_, documents) => {
    const { sim, apply, statusOf } = await started();
    await apply(...documents, role('ops', adminBut('guard')));
    expect([grantsOf(sim, 'Role', 'ops'), isLimitMissing(await statusOf(role('ops')))]).toEqual([[], true]);
    await apply(limit('guard'));
    expect([...find(sim, 'Role', 'ops').policies.keys()].map((id) => sim.state.Policy.get(id).name)).toEqual([
      'guard',
      ADMIN,
    ]);
  });

  it('waits for a Deny that is being written into a policy which it holds', async () => {
    const { sim, apply, statusOf } = await started();
    await apply(policy('guard'), role('ops', { policies: { custom: ['guard'] } }));
    await apply(policy('guard', { document: malformed }));
    expect(isLimitMissing(await statusOf(role('ops')))).toBe(true);
    await apply(role('ops', adminBut('guard')));
    expect(grantsOf(sim, 'Role', 'ops')).toEqual(['guard']);
  });

  it('gives a user no Allow and no login before its group has the Deny', async () => {
    const { sim, apply, statusOf } = await started();
    const ada = user('ada', { ...adminBut(), groups: ['limited'], login: login() });
    const limited = group('limited', { policies: { custom: ['guard'] } });
    await apply(secret('password', { password: 'first one' }), limited, ada);
    expect([grantsOf(sim, 'User', 'ada'), find(sim, 'User', 'ada').login]).toEqual([[], undefined]);
    expect(isLimitMissing(await statusOf(ada))).toBe(true);
    await apply(limit('guard'));
    expect(grantsOf(sim, 'User', 'ada')).toEqual([ADMIN, 'limited']);
  });

  it('stays in a group with a Deny until it has joined the next, but loses an Allow at once', async () => {
    const { sim, apply } = await started();
    const groups = ['old', 'new'].map((name) => group(name, { policies: { custom: ['guard'] } }));
    await apply(
      limit('guard'),
      ...groups,
      user('ada', { policies: { system: [ADMIN, 'ReadOnlyAccess'] }, groups: ['old'] }),
    );
    refuse(sim, 'AddUserToGroup', 'GroupName=new');
    await apply(user('ada', { ...adminBut(), groups: ['new'] }));
    expect(grantsOf(sim, 'User', 'ada')).toEqual([ADMIN, 'old']);
  });

  it('keeps a Deny while the Allow that was dropped with it cannot be detached, also in a deletion', async () => {
    const { sim, apply, remove } = await started();
    await apply(limit('guard'), both('mixed'), role('ops', adminBut('guard', 'mixed')));
    refuse(sim, 'DetachPolicyFromRole', ADMIN);
    await apply(role('ops'));
    await remove(role('ops'));
    expect(grantsOf(sim, 'Role', 'ops')).toEqual([ADMIN, 'guard', 'mixed']);
  });

  it('attaches what both allows and denies only after the plain limits', async () => {
    const { sim, apply } = await started();
    await apply(both('mixed'), limit('plain'));
    refuse(sim, 'AttachPolicyToRole', 'PolicyName=plain');
    await apply(role('ops', { policies: { custom: ['mixed', 'plain'] } }));
    expect(grantsOf(sim, 'Role', 'ops')).toEqual([]);
  });

  it('trusts no listing of a Deny that it has just detached', async () => {
    const { sim, rig, apply } = await started();
    await apply(limit('guard'), role('ops', { policies: { custom: ['guard'] } }));
    await rig.apply(role('ops')).then(() => rig.advance(500));
    refuse(sim, 'AttachPolicyToRole', 'PolicyName=guard');
    await apply(role('ops', adminBut('guard')));
    expect(grantsOf(sim, 'Role', 'ops')).toEqual([]);
  });

  it('says the same after a restart of a limit that is missing, beside one that was attached by hand', async () => {
    const { sim, rig, apply } = await started();
    await apply(both('guard'), role('ops', adminBut('gone', 'guard')));
    sim.call('AttachPolicyToRole', { RoleName: 'ops', PolicyName: 'guard', PolicyType: 'Custom' });
    await rig.advance(70_000);
    rig.writes = [];
    await rig.start();
    await rig.advance(70_000);
    expect(rig.writes).toEqual([]);
  });

  it('blames the same one of two resources for a role after a restart', async () => {
    const { sim, rig, apply, expectReason } = await started();
    const [first, second] = ['z', 'a'].map((name) => role(name, { name: 'ops', ...adminBut('gone') }));
    const session = roleSession('ci', { roleRef: { name: 'z' } });
    await apply(first);
    await apply(second, session);
    sim.call('UpdateRole', { RoleName: 'ops', NewDescription: '[astra-operator:prod.identity.a]' });
    await rig.advance(140_000);
    await expectReason(session, 'DependencyNotReady', 'lacks one of its limits');
    rig.writes = [];
    await rig.start();
    await rig.advance(70_000);
    expect(rig.writes).toEqual([]);
  });

  it('deletes no policy or group with a Deny from under a resource that holds it', async () => {
    const { sim, rig, apply, remove, expectReason } = await started();
    const limits = [limit('guard'), group('limited', { policies: { custom: ['guard'] } })];
    await apply(...limits, user('ada', { ...adminBut('guard'), groups: ['limited'] }));
    await remove(...limits);
    for (const document of limits) await expectReason(document, 'DependencyNotReady', 'user ada');
    expect(grantsOf(sim, 'User', 'ada')).toEqual([ADMIN, 'guard', 'limited']);
    expect(grantsOf(sim, 'Group', 'limited')).toEqual(['guard']);
    await apply(user('ada'));
    expect(await Promise.all(limits.map((it) => rig.get(it)))).toEqual([undefined, undefined]);
  });
});
