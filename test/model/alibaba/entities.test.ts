import { describe, expect, it } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { allow, trust } from '../../support/alibaba/clients.ts';
import { group, policy, role, user } from '../../support/alibaba/resources.ts';
import { find, grantsOf, start } from '../../support/alibaba/start.ts';

const logs = { PolicyName: 'logs', PolicyType: 'Custom' };
const policies = { custom: ['logs'] };
const join = (sim, UserName, GroupName = 'devs') => sim.call('AddUserToGroup', { UserName, GroupName });

describe('ownership', () => {
  it('adopts only when told to, and keeps what the spec leaves unset', async () => {
    const { sim, apply, expectReason } = await start();
    sim.call('CreateUser', { UserName: 'ada', Comments: 'On call', DisplayName: 'Ada' });
    await apply(user('ada'));
    await expectReason(user('ada'), 'AlreadyExists');
    await apply(user('ada', { adoptionPolicy: 'IfUnowned' }));
    expect(find(sim, 'User', 'ada').text).toEqual({
      DisplayName: 'Ada',
      Comments: 'On call [astra-operator:prod.identity.ada]',
    });
  });

  it('does not cut a comment to make room for the mark', async () => {
    const { sim, apply, expectReason } = await start();
    sim.call('CreateGroup', { GroupName: 'devs', Comments: 'x'.repeat(128) });
    await apply(group('devs', { adoptionPolicy: 'IfUnowned' }));
    await expectReason(group('devs'), 'Rejected', 'room for 92 characters');
    expect(sim.writes).toEqual([]);
  });

  it('does not let a comment pose as a mark', async () => {
    const { sim, apply, statusOf } = await start();
    await apply(group('devs', { comments: '[astra-operator:other.x.y]' }));
    expect([(await statusOf(group('devs'))).owned, sim.writes.length]).toEqual([true, 1]);
  });

  it('undoes a rename and a lost mark by hand, and makes a deleted user again', async () => {
    const { sim, apply, settle } = await start();
    await apply(user('ada'));
    const { id, text } = find(sim, 'User', 'ada');
    sim.call('UpdateUser', { UserName: 'ada', NewUserName: 'eve', NewComments: '' });
    await settle();
    expect(find(sim, 'User', 'ada')).toMatchObject({ id, text });
    sim.call('DeleteUser', { UserName: 'ada' });
    await settle();
    expect(find(sim, 'User', 'ada').id).not.toBe(id);
  });

  it('keeps a user whose resource is pruned before its new name is applied, with no access in between', async () => {
    const { sim, rig, apply } = await start();
    const spec = { name: 'ada', policies: { system: ['ReadOnlyAccess'] } };
    await apply(user('old', spec));
    const { id } = find(sim, 'User', 'ada');
    await rig.delete(user('old'));
    await rig.advance(2000);
    expect(grantsOf(sim, 'User', 'ada')).toEqual([]);
    await apply(user('new', spec));
    expect([find(sim, 'User', 'ada').id, grantsOf(sim, 'User', 'ada')]).toEqual([id, ['ReadOnlyAccess']]);
  });

  it('observes without writing', async () => {
    const { sim, apply, remove, statusOf } = await start();
    sim.call('CreateUser', { UserName: 'ada' });
    await apply(user('ada', { managementPolicy: 'Observe', displayName: 'Ada', groups: ['devs'], mfa: {} }));
    expect((await statusOf(user('ada'))).drift).toEqual(['displayName', 'groups', 'mfa']);
    await remove(user('ada'));
    expect(sim.writes).toEqual([]);
  });

  it('leaves nothing behind of a user that is deleted before RAM shows it', async () => {
    const { sim, rig, remove } = await start({ quirks: { lagMs: 4000 } });
    await rig.apply(user('ada'));
    await rig.advance(100);
    expect(find(sim, 'User', 'ada')).toBeDefined();
    await remove(user('ada'));
    expect(find(sim, 'User', 'ada')).toBeUndefined();
  });
});

describe('memberships and attachments', () => {
  it('removes one membership and leaves the rest of the group (trap 6)', async () => {
    const { sim, apply, remove } = await start();
    await apply(group('devs'), ...['ada', 'bob', 'eve'].map((name) => user(name, { groups: ['devs'] })));
    sim.call('CreateUser', { UserName: 'guest' });
    join(sim, 'guest');
    await apply(user('ada'));
    await remove(user('bob'));
    expect(['ada', 'eve', 'guest'].map((name) => grantsOf(sim, 'User', name))).toEqual([[], ['devs'], ['devs']]);
  });

  it.each([
    ['Never', ['devs'], ['Group/devs']],
    ['IfUnowned', [], undefined],
  ])(
    'with adoptionPolicy %s, declaring and dropping a hand-made membership leaves %j',
    async (adoptionPolicy, left, unmanaged) => {
      const { sim, apply, statusOf } = await start();
      await apply(group('devs'), user('ada', { adoptionPolicy }));
      join(sim, 'ada');
      await apply(user('ada', { adoptionPolicy, groups: ['devs'] }));
      await apply(user('ada', { adoptionPolicy }));
      expect([grantsOf(sim, 'User', 'ada'), (await statusOf(user('ada'))).unmanaged]).toEqual([left, unmanaged]);
    },
  );

  it('tolerates a 409 for a membership that the listing does not show yet (trap 7)', async () => {
    const { sim, rig, apply, expectReason } = await start({ quirks: { lagMs: 4000 } });
    await apply(group('devs'), user('ada'));
    await rig.apply(user('ada', { groups: ['devs'] }));
    await rig.advance(1000);
    await rig.apply(user('ada', { groups: ['devs'], adoptionPolicy: 'IfUnowned' }));
    await rig.advance(1000);
    expect(sim.writes.filter(({ route }) => route === 'AddUserToGroup').map(({ status }) => status)).toEqual([
      200, 409,
    ]);
    await expectReason(user('ada'), 'Synced');
  });

  it('revokes at once a membership that the listing does not show yet', async () => {
    const { sim, rig, apply } = await start({ quirks: { lagMs: 4000 } });
    await apply(group('devs'), user('ada'));
    for (const groups of [['devs'], []]) {
      await rig.apply(user('ada', { groups }));
      await rig.advance(100);
      expect(grantsOf(sim, 'User', 'ada')).toEqual(groups);
    }
  });

  it('empties a group of more than one page before deleting it (trap 7)', async () => {
    const { sim, apply, remove } = await start();
    await apply(group('devs'));
    for (const UserName of ['a', 'b', 'c']) join(sim, sim.call('CreateUser', { UserName }).User.UserName);
    const page = (name, more) => ({ Users: { User: [{ UserName: name }] }, IsTruncated: more, Marker: '0' });
    sim.intercept(faults.status(200, page('a', true)), { route: 'ListUsersForGroup', times: 1 });
    await remove(group('devs'));
    expect(sim.writes.filter(({ route }) => route === 'DeleteGroup').map(({ status }) => status)).toEqual([200]);
  });

  it('compares policy names without case (trap 4)', async () => {
    const { sim, apply, settle } = await start();
    await apply(user('ada', { policies: { system: ['administratoraccess'] } }));
    await apply(user('ada', { policies: { system: ['ADMINISTRATORACCESS'] } }));
    await settle();
    expect(sim.writes.map(({ route }) => route)).toEqual(['CreateUser', 'AttachPolicyToUser']);
    await apply(user('ada'));
    expect(grantsOf(sim, 'User', 'ada')).toEqual([]);
  });

  it('grants what it can while a policy without a Deny is missing, and the rest as soon as that is made', async () => {
    const { sim, rig, apply, expectReason } = await start();
    const refused = policy('logs', { document: { Statement: [{ Effect: 'Allow' }] } });
    await apply(refused, role('deploy', { policies: { ...policies, system: ['ReadOnlyAccess'] } }));
    await expectReason(role('deploy'), 'DependencyNotReady', 'no custom policy logs');
    expect(grantsOf(sim, 'Role', 'deploy')).toEqual(['ReadOnlyAccess']);
    await rig.apply(policy('logs'));
    await rig.advance(100);
    expect(grantsOf(sim, 'Role', 'deploy')).toEqual(['logs', 'ReadOnlyAccess']);
  });
});

describe('roles', () => {
  it('sees no difference in a trust policy that comes back re-formatted (trap 2)', async () => {
    const { sim, apply, settle } = await start();
    await apply(role('deploy'));
    await apply(role('deploy', { trustPolicy: trust(undefined, { Action: ['sts:AssumeRole'] }) }));
    await settle();
    expect(sim.writes.map(({ route }) => route)).toEqual(['CreateRole']);
  });

  it('reads and deletes a role whose Action is a list (trap 5)', async () => {
    const { sim, apply, remove, expectReason } = await start();
    await apply(
      role('deploy', { trustPolicy: trust(undefined, { Action: ['sts:AssumeRole', 'sts:SetSourceIdentity'] }) }),
    );
    await expectReason(role('deploy'), 'Synced');
    await remove(role('deploy'));
    expect(sim.state.Role.size).toBe(0);
  });

  it('puts the trust policy right without resetting the longest session (trap 3)', async () => {
    const { sim, apply, settle } = await start();
    await apply(role('deploy'));
    const NewAssumeRolePolicyDocument = JSON.stringify(trust('acs:ram::42:root'));
    sim.call('UpdateRole', { RoleName: 'deploy', NewAssumeRolePolicyDocument, NewMaxSessionDuration: 7200 });
    await settle();
    const { trustPolicy, maxSessionSeconds } = find(sim, 'Role', 'deploy');
    expect([JSON.parse(trustPolicy), maxSessionSeconds]).toEqual([trust(), 7200]);
  });
});

describe('policies', () => {
  it('takes more edits than RAM keeps versions, and then deletes them all', async () => {
    const { sim, apply, remove } = await start();
    for (let edit = 1; edit <= 7; edit++) await apply(policy('logs', { document: allow(`oss:Get${edit}`) }));
    expect(sim.call('GetPolicy', logs).DefaultPolicyVersion).toMatchObject({
      VersionId: 'v7',
      PolicyDocument: JSON.stringify(allow('oss:Get7')),
    });
    await remove(policy('logs'));
    expect(find(sim, 'Policy', 'logs')).toBeUndefined();
  });

  it('sends condition values as strings', async () => {
    const { sim, apply } = await start();
    const Statement = [{ ...allow('oss:*').Statement[0], Condition: { Bool: { 'acs:MFAPresent': true } } }];
    await apply(policy('logs', { document: { Statement } }));
    expect(find(sim, 'Policy', 'logs').versions[0].document).toContain('"acs:MFAPresent":"true"');
  });

  it.each([
    [allow('oss:*', 'é'.repeat(3100)), 'RAM takes 6144'],
    [{ Statement: [{ Effect: 'Allow' }] }, 'MalformedPolicyDocument'],
  ])('keeps the last good document when the new one is refused (%#)', async (document, message) => {
    const { sim, apply, expectReason } = await start();
    await apply(policy('logs'));
    await apply(policy('logs', { document }));
    await expectReason(policy('logs'), 'Rejected', message);
    expect(find(sim, 'Policy', 'logs').defaultVersion).toBe('v1');
  });

  it('goes on to delete the policy when a stale listing names a role that was detached (trap 1)', async () => {
    const { sim, rig, apply, remove } = await start();
    await apply(policy('logs'), role('deploy', { policies }));
    const stale = sim.call('ListEntitiesForPolicy', logs);
    const heal = sim.intercept(faults.status(200, stale), { route: 'ListEntitiesForPolicy' });
    sim.intercept(
      (_, next) => {
        sim.call('DetachPolicyFromRole', { ...logs, RoleName: 'deploy' });
        heal();
        return next();
      },
      { route: 'DetachPolicyFromRole', times: 1 },
    );
    await remove(policy('logs'));
    expect(sim.writes).toContainEqual(expect.objectContaining({ route: 'DetachPolicyFromRole', status: 404 }));
    expect([find(sim, 'Policy', 'logs'), await rig.get(policy('logs'))]).toEqual([undefined, undefined]);
  });

  it("waits for someone else's attachment instead of removing it", async () => {
    const { sim, apply, remove, settle, expectReason } = await start();
    await apply(policy('logs'), user('ada'));
    sim.call('AttachPolicyToUser', { ...logs, UserName: 'ada' });
    await remove(policy('logs'));
    await expectReason(policy('logs'), 'Conflict', 'attached the policy to user ada');
    sim.call('DetachPolicyFromUser', { ...logs, UserName: 'ada' });
    await settle();
    expect(find(sim, 'Policy', 'logs')).toBeUndefined();
  });
});
