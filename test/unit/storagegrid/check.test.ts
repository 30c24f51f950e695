import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, vi } from 'vitest';
import { dump } from 'js-yaml';
import * as printing from '../../../src/cli/output/print.ts';
import { addStorageGridCommands } from '../../../src/cli/storagegrid-commands.ts';
import { UserError } from '../../../src/cli/user-error.ts';
import { A, allow, B, deny, policyOf } from '../../support/storagegrid/policies.ts';
import { bucketPolicy, tenant } from '../../support/storagegrid/world.ts';
import { scratch } from '../cli/scratch.ts';

const SAMPLES = '-f config/examples/connections/storagegrid.yaml -f config/examples/storagegrid';
const reads = [allow(A, 's3:GetObject')];
const manifests = (...documents) =>
  documents.map((it) => dump({ apiVersion: 'identity.astra-operator.io/v1alpha1', ...it })).join('---\n');

/** `FILE` in the arguments stands for a file with this content. */
async function check(args, content = '') {
  const folder = scratch({ input: content });
  const lines = [];
  vi.spyOn(printing, 'print').mockImplementation(async (text) => void lines.push(text));
  const program = new Command();
  addStorageGridCommands(program);
  const words = `storagegrid check ${args}`.split(' ').map((word) => word.replace('FILE', join(folder, 'input')));
  await program.parseAsync(words, { from: 'user' }).catch((error) => {
    if (!(error instanceof UserError)) throw error;
    lines.push(error.message);
    process.exitCode = 1;
  });
  const code = process.exitCode ?? 0;
  process.exitCode = undefined;
  return { code, output: lines.join('\n') };
}

const ann = `${SAMPLES} --user user/ann --group group/staff --action s3:PutObject`;
const bare = `--account-id ${A} --bucket-policy docs=FILE`;
const annReads = '-f FILE --user user/ann --action s3:GetObject --bucket docs --key x';
const observed = bucketPolicy(reads, { managementPolicy: 'Observe' }, 'observed');

it.each([
  [SAMPLES, 0, 'StorageGridBucketPolicy default/audit-log: ok, 3 expectations met'],
  [`${ann} --bucket home --key ann/x`, 0, 'Statement[1] ("UseOwnFolder") of the policy of group/staff allows it'],
  [`${ann} --bucket home --key bob/x`, 2, 'no statement allows it'],
  [`${ann} --bucket audit-log --key x --object-exists`, 2, '("NeverChange")'],
  [`${ann} --bucket audit-log --key x --user-account ${B}`, 2, 'no statement allows it'],
  [`${ann} --bucket home --key ann/x --object-exists --prevent-client-modification`, 2, 'grid setting'],
  [`${ann} --bucket home --action s3:ListBucket --context s3:prefix=ann/a=b`, 0, '("ListOwnFolder")'],
  [`${ann} --bucket home`, 1, 'needs a key'],
  [`${ann} --bucket home --key x --context prefix`, 1, 'write KEY=VALUE'],
  [`${ann} --bucket-owner 12`, 1, '--bucket-owner 12'],
  [`${SAMPLES} --key x`, 1, 'both --action and --user'],
  ['-f config/examples/storagegrid', 1, '--account-id'],
  ['-f config/samples/users.yaml', 1, 'no StorageGRID policy'],
  [`--account-id ${A} --group-policy staff=FILE`, 1, 'group/NAME'],
])('%s', async (args, code, output) => {
  expect(await check(args)).toEqual({ code, output: expect.stringContaining(output) });
});

it.each([
  [bare, Buffer.from(`\uFEFF${JSON.stringify(policyOf(...reads))}`, 'utf16le'), 0, ': ok'],
  [bare, dump(policyOf(allow('*', 's3:GetObject'))), 0, 'warning: Statement[0] grants access to everyone'],
  [bare, `${dump(policyOf(...reads))}    Condition:\n`, 1, 'at least one operator'],
  [bare, '', 1, 'must be an object'],
  [bare, JSON.stringify(policyOf(allow(A, 's3:\u009b2J'))), 1, 's3:\\u009b2J'],
  ['-f FILE', manifests(tenant(), bucketPolicy([allow('*', 's3:GetObject')])), 1, 'allowPublic'],
  ['-f FILE', manifests(tenant(), bucketPolicy([deny('*', 's3:*')])), 1, 'lock the operator out'],
  ['-f FILE', manifests(tenant(), bucketPolicy(reads), bucketPolicy(reads, {}, 'again')), 1, 'already gives bucket'],
  [annReads, manifests(tenant(), observed), 0, 'allows it'],
  [annReads, manifests(tenant(), observed, bucketPolicy([allow(A, 's3:PutObject')])), 2, 'no statement allows it'],
])('%s (%#)', async (args, content, code, output) => {
  expect(await check(args, content)).toEqual({ code, output: expect.stringContaining(output) });
});
