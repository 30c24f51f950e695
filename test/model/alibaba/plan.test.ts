import { expect, test } from 'vitest';
import { Reader } from '../../../src/systems/alibaba/audit/reader.ts';
import { plan } from '../../../src/systems/alibaba/plan/plan.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { allow } from '../../support/alibaba/clients.ts';
import { accessKey, account, group, login, policy, role, secret, user } from '../../support/alibaba/resources.ts';
import { start } from '../../support/alibaba/start.ts';
import { audited, moves, planner, steps } from '../../support/plan.ts';

async function managed(documents) {
  const world = await start();
  const { sim } = world;
  await world.apply(secret('password', { password: 'Correct-horse-1' }), ...documents);
  const reader = new Reader({ send: sim.send, url: 'http://127.0.0.1', credentials: sim.operator });
  const live = { reader, accountID: sim.accountId, caller: { kind: 'User', name: sim.operator.userName } };
  return { ...world, plan: planner(system, sim, (request) => plan(live, request)) };
}

test('the steps of a plan are the writes that the operator then makes', async () => {
  const gone = [user('bob', { login: login(), mfa: { enabled: true }, groups: ['dev'] }), role('deploy')];
  const base = [
    group('dev', { policies: { custom: ['read'] } }),
    policy('read'),
    user('ada', { groups: ['dev'] }),
    ...gone,
  ];
  const { sim, rig, plan, settle } = await managed(base);
  const head = [
    account(sim, { passwordPolicy: { minimumPasswordLength: 12 } }),
    base[0],
    policy('read', { document: allow('oss:List*') }),
    group('admins', { policies: { system: ['AdministratorAccess'] } }),
    user('ada', { groups: ['admins'], login: login() }),
  ];
  const result = await plan(head, { base: [account(sim), ...base] });
  expect(result.problems).toEqual([]);
  expect(moves(result)).toEqual([
    'group admins +AdministratorAccess',
    'user ada +AdministratorAccess -oss:Get*',
    'group dev +oss:List* -oss:Get*',
    expect.stringMatching(/ -the use of role deploy$/),
    'user bob -oss:Get*',
  ]);
  expect(steps(result)).toEqual(
    await audited(rig, () => Promise.all([rig.apply(...head), rig.delete(...gone)]).then(settle)),
  );
  expect(await plan(head, { base: head, prune: true })).toMatchObject({ changes: [], problems: [], warnings: [] });
});

test('with no base, a dropped grant is a warning, and pruning goes by the labels', async () => {
  const { plan } = await managed([group('dev'), user('ada', { groups: ['dev'] }), role('deploy'), policy('read')]);
  expect(await plan([user('ada')])).toMatchObject({ changes: [], warnings: [{ reason: 'UndeclaredGrant' }] });
  expect(steps(await plan([group('dev')], { prune: true }))).toEqual([
    'Deleted policy read',
    'Deleted role deploy',
    'Deleted user ada',
    'Revoked group dev from ada',
  ]);
});

test("the operator's own user is protected, a key is not planned, and a refusal is the simulator's", async () => {
  const { plan } = await managed([]);
  const secrets = [{ metadata: { namespace: 'identity', name: 'password' }, data: { password: 'eA==' } }];
  const own = user('astra-operator', { adoptionPolicy: 'IfUnowned' });
  const result = await plan([own, accessKey('key'), user('weak', { login: login() })], { secrets });
  expect(result).toMatchObject({ changes: [{ name: 'user weak' }], unplanned: [{ kind: 'AlibabaAccessKey' }] });
  expect(result.problems).toMatchObject([
    { reason: 'Protected' },
    {
      message: expect.stringMatching(/^The plan's own simulator refused this, and RAM was not asked: (?!.*RequestId)/),
    },
  ]);
});

test('a recovery window shows in a deletion and a revival, and its lack is a warning', async () => {
  const ada = user('ada', { login: login() });
  const { sim, rig, plan, apply, remove } = await managed([ada]);
  expect((await plan([], { base: [ada] })).warnings).toMatchObject([{ reason: 'NoRecoveryWindow' }]);
  const keeping = account(sim, { recoveryWindow: '1h', imsURL: 'http://127.0.0.1' });
  await apply(keeping);
  const plannedAt = Date.now();
  const deletion = steps(await plan([keeping], { prune: true }));
  const [, until] = /^Deleted user ada \(recoverable until (\S+)\)$/.exec(deletion[0]) ?? [];
  expect(Math.floor((Date.parse(until) - plannedAt) / 600_000)).toBe(6);
  const timeless = (lines) => lines.map((line) => line.replace(/ until \S+\)/, ')'));
  expect(timeless(deletion)).toEqual(timeless(await audited(rig, () => remove(ada))));
  expect(await plan([keeping], { prune: true })).toMatchObject({ changes: [], warnings: [] });
  expect(steps(await plan([account(sim, { recoveryWindow: '1s' })]))).toEqual(['Purged user ada']);
  const revival = steps(await plan([keeping, ada]));
  expect(revival).toContain('Revived user ada');
  expect(revival).toEqual(await audited(rig, () => apply(ada)));
});
