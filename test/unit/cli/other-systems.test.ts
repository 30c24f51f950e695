import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { addAstraCommands } from '../../../src/cli/astra-commands.ts';
import { connect as connectAlibaba } from '../../../src/cli/live/alibaba.ts';
import { withReach } from '../../../src/cli/live/settings.ts';
import { connect as connectStorageGrid } from '../../../src/cli/live/storagegrid.ts';
import * as printing from '../../../src/cli/output/print.ts';
import { loadSystemDemo } from '../../../src/cli/systems.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { fillByHand } from '../../support/alibaba/by-hand.ts';
import { allow, policyOf } from '../../support/storagegrid/policies.ts';
import { scratch } from './scratch.ts';

afterEach(() => vi.unstubAllEnvs());

/** A simulator on loopback, with the variables that `simulate` prints for it. */
async function simulate(system, changes = {}) {
  const demo = await loadSystemDemo(system);
  const served = await serve(demo.simulator);
  onTestFinished(() => served.close());
  for (const [name, value] of Object.entries({ ...demo.environment(served.url), ...changes })) vi.stubEnv(name, value);
  return demo.simulator;
}

async function run(args) {
  const [out, err] = [[], []];
  vi.spyOn(printing, 'print').mockImplementation(async (text) => void out.push(text));
  vi.spyOn(printing, 'remark').mockImplementation(async (text) => void err.push(text));
  const program = new Command();
  addAstraCommands(program);
  await program.parseAsync(args.split(' '), { from: 'user' });
  return { out: out.join('\n'), err: err.join('\n') };
}

test.each([
  ['element', (sim) => sim.state.addAdmin({ username: 'a=b', authMethod: 'Idp', access: ['read'] }), 'username: a=b'],
  ['storagegrid', (sim) => sim.setBucket('docs', policyOf(allow('*', 's3:GetObject'))), 'allowPublic: true'],
  ['alibaba', fillByHand, 'name: Ada.L'],
])('import --system %s prints manifests, and only reads', async (system, fill, line) => {
  const sim = await simulate(system);
  fill(sim);
  const { out, err } = await run(`import --system ${system} -n identity --account prod`);
  for (const text of [line, 'namespace: identity', 'accountRef:\n    name: prod']) expect(out).toContain(text);
  expect(err).toMatch(/Imported \d+ object/);
  expect(sim.writes).toEqual([]);
});

test.each([
  ['element', { ELEMENT_URL: '', ELEMENT_PASSWORD: '' }, '', /ELEMENT_URL\) is not set.\nELEMENT_PASSWORD is not set/],
  ['element', {}, ' --config x', '--config does not go with --system element'],
  ['astra', {}, ' --s3-url x', '--s3-url does not go with --system astra'],
  ['storagegrid', { STORAGEGRID_URL: '', STORAGEGRID_S3_URL: '' }, '', 'or both'],
  ['storagegrid', {}, ` --account-id ${'1'.repeat(20)}`, 'The S3 key is of the account'],
  ['storagegrid', { STORAGEGRID_PASSWORD: 'wrong' }, '', '401'],
  ['alibaba', {}, ' --account-id 1', 'The key is of the account'],
  ['alibaba', { ALIBABA_CLOUD_ACCESS_KEY_SECRET: 'wrong' }, '', 'the access key secret is wrong'],
])('import --system %s with %j%s names the cause', async (system, variables, flags, message) => {
  await simulate(system, variables);
  await expect(run(`import --system ${system}${flags}`)).rejects.toThrow(message);
});

test.each([
  ['storagegrid', connectStorageGrid, '1'.repeat(20)],
  ['alibaba', connectAlibaba, '1'],
])(
  'a connection to %s refuses a key of another account than the manifests name',
  async (system, connect, accountID) => {
    await simulate(system, { STORAGEGRID_ACCOUNT_ID: undefined });
    await expect(withReach({}, (reach) => connect(reach, { accountID }))).rejects.toThrow(`not ${accountID}.`);
  },
);

test.each([
  [
    'element',
    (sim) => sim.state.addAdmin({ username: 'a=b', authMethod: 'Idp', access: ['read'] }),
    'Plan: 1 to adopt.',
  ],
  ['storagegrid', (sim) => sim.setBucket('docs', policyOf(allow('*', 's3:GetObject'))), 'No changes.'],
  ['alibaba', fillByHand, 'Plan: 5 to adopt.'],
])('plan --system %s takes an import in every format, and only reads', async (system, fill, headline) => {
  onTestFinished(() => void (process.exitCode = undefined));
  const sim = await simulate(system);
  fill(sim);
  const file = join(scratch(), 'imported.yaml');
  writeFileSync(file, (await run(`import --system ${system}`)).out);
  for (const format of ['text', 'markdown', 'json']) {
    expect((await run(`plan --system ${system} -f ${file} --owner-id prod --strict -o ${format}`)).out).toContain(
      headline,
    );
  }
  expect(process.exitCode).toBe(headline === 'No changes.' ? 0 : 2);
  expect(sim.writes).toEqual([]);
});

describe('access --system alibaba', () => {
  test('lists policies, direct and through groups, keys with their last use, and owners', async () => {
    const sim = await simulate('alibaba');
    const key = fillByHand(sim);
    sim.call('UpdateUser', { UserName: 'Ada.L', NewComments: '[astra-operator:prod.identity.ada]' });
    sim.call('UpdateUser', { UserName: 'wordy', NewComments: '[astra-operator:prod.identity.wordy]' });
    const rows = JSON.parse((await run('access --system alibaba -o json --unmanaged')).out);
    expect(rows.map(({ name }) => name)).toEqual([
      'Ada.L',
      'astra-operator',
      'tight',
      'AliyunServiceRoleForEcs',
      'deploy',
    ]);
    expect(rows[0]).toMatchObject({
      policies: [
        { name: 'ReadOnlyAccess', type: 'System', via: null },
        { name: 'Deny-One', type: 'Custom', via: 'Dev_Team' },
      ],
      keys: [{ id: key.AccessKeyId, active: true, lastUsedAt: null }],
      login: true,
      unmanaged: ['group/Dev_Team'],
      owner: 'prod.identity.ada',
    });
    expect(rows[1].keys[0].lastUsedAt).toMatch(/^\d{4}-/);
    expect(rows[4]).toMatchObject({ trusts: [`acs:ram::${sim.accountId}:root`], unmanaged: ['role'] });
    expect(sim.writes).toEqual([]);
  });

  test.each([
    ['table', /^Ada.L +user +Custom\/Deny-One via Dev_Team +key \w+ never used +no: user, group\/Dev_Team$/m],
    ['wide', /^Ada.L .* no: user, group\/Dev_Team +Dev_Team +\d+ +-$/m],
    ['csv', /^user,Ada.L,Dev_Team,System\/ReadOnlyAccess,Dev_Team:Custom\/Deny-One,true,\w+,active,never,,false,/m],
  ])('prints %s', async (format, line) => {
    fillByHand(await simulate('alibaba'));
    expect((await run(`access --system alibaba -o ${format}`)).out).toMatch(line);
  });
});
