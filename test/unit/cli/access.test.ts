import { join } from 'node:path';
import { Command } from 'commander';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { addAstraCommands } from '../../../src/cli/astra-commands.ts';
import * as printing from '../../../src/cli/output/print.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { systemDemo } from '../../../src/systems/astra/demo.ts';
import { scratch } from './scratch.ts';

const printed = { stdout: '', stderr: '' };
const OWNER = 'astra-operator.io/owner';
let astra;
let lastQuarter;

beforeEach(async () => {
  const demo = systemDemo();
  astra = demo.simulator;
  lastQuarter = await demo.runByHand();
  const server = await serve(astra);
  for (const [name, value] of Object.entries(demo.environment(server.url))) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => server.close();
});

async function run(...args: string[]) {
  Object.assign(printed, { stdout: '', stderr: '' });
  vi.spyOn(printing, 'print').mockImplementation(async (text) => void (printed.stdout += `${text}\n`));
  vi.spyOn(printing, 'remark').mockImplementation(async (text) => void (printed.stderr += `${text}\n`));
  const program = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  addAstraCommands(program);
  await program.parseAsync(args, { from: 'user' });
  const status = process.exitCode ?? 0;
  process.exitCode = undefined;
  return { status, ...printed };
}

const access = (...args: string[]) => run('access', ...args);
const rows = async (...args: string[]) => JSON.parse((await access(...args, '-o', 'json')).stdout);
const short = (email) => email.replace('@example.com', '');
const names = async (...args: string[]) => (await rows(...args)).map(({ name }) => short(name)).join(' ');
const idOf = (name) => astra.users.byEmail(`${name}@example.com`).id;
const saved = (value) => join(scratch({ 'review.json': JSON.stringify(value) }), 'review.json');

describe('who can reach a namespace', () => {
  const everywhere =
    'albatross backup-bot condor dodo falcon gannet heron operator osprey owl puffin Auditors Platform';
  const others = async (name) =>
    (await names('--namespace', name))
      .split(' ')
      .filter((it) => !everywhere.split(' ').includes(it))
      .join(' ');

  test('by id, by label, by * and through a group', async () => {
    expect((await names('--namespace', 'prod/shop')).split(' ')).toEqual(expect.arrayContaining(everywhere.split(' ')));
    expect(await others('prod/shop')).toBe(
      'ibis jay kestrel kiwi lark magpie nightjar oriole pelican quail raven starling swift wren Payments Shop',
    );
    expect(await others('staging/shop')).toBe('ci-bot ibis jay kestrel lark magpie nightjar oriole Shop');
  });

  test('by the rarer forms of constraint, and by one that it does not know', async () => {
    const { id } = astra.namespaces.byName('payments', 'prod');
    const forms = {
      a: 'namespaces:*',
      b: `namespaces:id='${id}'`,
      c: 'apps:x',
      d: "namespaces:kubernetesLabels='pci=false'",
    };
    for (const [name, constraint] of Object.entries(forms)) {
      const binding = astra.bindings.add({
        userID: astra.users.add({ email: `${name}@example.com` }).id,
        role: 'viewer',
      });
      astra.load({ roleBindings: [{ ...binding, roleConstraints: [constraint] }] });
    }
    astra.bindings.add({ userID: astra.users.add({ email: 'e@example.com' }).id, role: 'admin', roleConstraints: [] });
    expect(await others('prod/payments')).toBe('a b c e pelican quail raven starling swift Payments');
  });

  test('says whose access needs Astra Connector, only where the highest role does not reach', async () => {
    const needing = async (...args) =>
      (await rows(...args)).filter((it) => it.needsConnector).map((it) => short(it.name));
    astra.bindings.add({ userID: idOf('ibis'), role: 'viewer' });
    astra.bindings.add({ userID: idOf('falcon'), role: 'viewer' });
    expect(await needing()).toEqual(['ibis', 'wren']);
    expect(await needing('--namespace', 'prod/shop')).toEqual(['wren']);
    expect((await access('--namespace', 'prod/shop')).stderr).toMatch(
      /Astra Connector.*: wren@example.com as viewer\.\n$/,
    );
    expect((await access('--namespace', 'staging/shop')).stderr).toBe('');
  });

  test('--role takes the higher roles too', async () => {
    expect(await names('--role', 'admin')).toBe('albatross condor dodo falcon gannet heron operator puffin Platform');
  });
});

test('--inactive lists users with access who have been idle for that long, or for ever', async () => {
  expect(await names('--inactive', '90d')).toBe('dodo kiwi oriole osprey');
  expect((await access('--inactive', '52w')).stdout).toMatch(/LAST-ACTIVITY\ndodo.*Z\nkiwi.*never\n$/);
  astra.signIn('oriole@example.com');
  expect(await names('--inactive', '90d')).toBe('dodo kiwi osprey');
});

describe('tokens', () => {
  test('are listed with their user, state, age and creator', async () => {
    astra.tokens.add({ userID: idOf('robin'), name: 'git', labels: { [OWNER]: 'prod.identity.robin' } });
    const { stdout } = await access('--tokens');
    expect(stdout.replaceAll('@example.com', '').replace(/ {2,}/g, '|').trim().split('\n')).toEqual([
      'USER|NAME|STATE|AGE|CREATOR|MANAGED',
      'backup-bot|nightly backups|works|700d|albatross|no',
      'ci-bot|pipeline|works|300d|condor|no',
      'dodo|laptop|works|600d|dodo|no',
      'falcon|actoolkit|works|120d|falcon|no',
      'moa|old script|dormant|450d|moa|no',
      'operator|astra-operator|works|0d|-|no',
      'robin|git|disabled|0d|-|yes',
    ]);
    expect(await names('--tokens', '--inactive', '90d')).toBe('laptop');
    expect(await names('--tokens', '--unmanaged')).not.toContain('git');
  });

  test('that the caller may not see fail the command, after the rest', async () => {
    vi.stubEnv('ASTRA_TOKEN', astra.tokens.add({ userID: idOf('condor') }).token);
    await expect(access('--tokens')).rejects.toThrow('tokens of albatross@example.com, operator@example.com');
    expect(printed.stdout).toContain('nightly backups');
  });
});

describe('--since', () => {
  const changes = async (...args) =>
    (await rows('--since', ...args)).map(({ change, name, role, before }) => [change, short(name), role, before]);

  test('lists what came, went and changed', async () => {
    astra.users.delete(idOf('dodo'));
    expect(await changes(saved(lastQuarter))).toEqual([
      ['removed', 'dodo', 'admin', {}],
      ['changed', 'moa', null, expect.objectContaining({ role: 'member', via: 'Shop' })],
      ['changed', 'puffin', 'admin', { role: 'member', scope: ['staging/shop'] }],
      ['changed', 'robin', 'viewer', { state: 'active' }],
      ['added', 'swift', 'member', {}],
    ]);
    expect(await access('--since', saved(lastQuarter))).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^changed +puffin.* role: member, scope: staging\/shop$/m),
    });
    expect(await names('--since', saved(lastQuarter), '--namespace', 'prod/payments')).toBe('dodo puffin swift');
    expect(await names('--since', saved(lastQuarter), '--namespace', 'staging/shop')).toBe('dodo moa puffin');
  });

  test('takes activity for no change, and reads a review that lacks the optional fields', async () => {
    astra.bindings.update(astra.bindings.of(idOf('kiwi'))[0].id, {
      labels: { 'astra-operator.io/expires-at': '2031-01-01T00:00:00Z' },
    });
    const now = await rows();
    astra.signIn('oriole@example.com');
    for (const earlier of [now, now.map((row) => Object.fromEntries(Object.entries(row).slice(0, 12)))]) {
      expect(await access('--since', saved(earlier), '-o', 'json')).toMatchObject({ status: 0, stdout: '[]\n' });
    }
    astra.bindings.update(astra.bindings.of(idOf('kiwi'))[0].id, { labels: {} });
    expect(await changes(saved(now))).toEqual([['changed', 'kiwi', 'viewer', { expiresAt: '2031-01-01T00:00:00Z' }]]);
  });

  test('compares tokens, those of a deleted user too', async () => {
    const file = saved(await rows('--tokens'));
    astra.users.delete(idOf('dodo'));
    astra.tokens.add({ userID: idOf('kiwi'), name: 'new' });
    expect((await changes(file, '--tokens')).map((it) => it.slice(0, 2))).toEqual([
      ['removed', 'laptop'],
      ['added', 'new'],
    ]);
    await expect(access('--since', file)).rejects.toThrow('is not the output of "access -o json" ([0].type');
  });
});

describe('whether a leaver is out', () => {
  const check = (name) => access('--user', `${name}@Example.com`, '--expect-none');

  test('not with a binding, a group, or a token that any new role would wake', async () => {
    expect((await check('kiwi')).status).toBe(2);
    expect((await check('jay')).status).toBe(2);
    expect(await check('moa')).toMatchObject({
      status: 2,
      stderr: 'The token "old script" of moa@example.com would work again with any new role.\n',
    });
    astra.tokens.delete(astra.tokens.of(idOf('moa'))[0].id);
    expect(await check('moa')).toMatchObject({ status: 0, stderr: '' });
  });

  test('a disabled user is, unless only parked with a token', async () => {
    astra.tokens.add({ userID: idOf('robin') });
    expect(await check('robin')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('if the user were enabled'),
    });
    astra.bindings.update(astra.bindings.of(idOf('robin'))[0].id, {
      roleConstraints: [],
      labels: { 'astra-operator.io/parked': 'true' },
    });
    expect((await check('robin')).status).toBe(2);
  });

  test('one whom Astra does not know is, as far as it can see', async () => {
    const { status, stderr } = await check('nobody');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^Astra has no user nobody.*\n.*6 groups.*Platform/)]);
  });
});

test('-o wide and CSV add expiry, activity, creator and labels after the other columns', async () => {
  const labels = { 'astra-operator.io/expires-at': '2031-01-01T00:00:00Z', ticket: 'OPS-1' };
  astra.bindings.update(astra.bindings.of(idOf('kiwi'))[0].id, { labels });
  const shown = async (format) => (await access('--user', 'kiwi@example.com', '-o', format)).stdout;
  expect(await shown('wide')).toMatch(
    /no: user, binding +2031-01-01T00:00:00Z +never +albatross@example.com +ticket=OPS-1\n$/,
  );
  expect(await shown('csv')).toMatch(
    /,id,bindingID,expiresAt,lastActivity,creator,labels,needsConnector,purgeAt\n.*,2031-01-01T00:00:00Z,,albatross@example.com,ticket=OPS-1,false,\n$/,
  );
});

test('with the manifests, a binding whose resource is gone is not managed', async () => {
  const labels = { [OWNER]: 'prod.identity.kiwi' };
  astra.users.update(idOf('kiwi'), { labels });
  astra.bindings.update(astra.bindings.of(idOf('kiwi'))[0].id, { labels });
  const manifest = (kind, spec) =>
    JSON.stringify({ apiVersion: 'identity.astra-operator.io/v1alpha1', kind, metadata: { name: 'kiwi' }, spec });
  const user = { 'user.json': manifest('AstraUser', { email: 'kiwi@example.com' }) };
  const binding = { 'binding.json': manifest('AstraRoleBinding', { userRef: { name: 'kiwi' }, role: 'viewer' }) };
  const unmanaged = (files) =>
    rows('--user', 'kiwi@example.com', '--unmanaged', '-f', scratch(files), '--default-namespace', 'identity');
  expect(await unmanaged({ ...user, ...binding })).toEqual([]);
  expect(await unmanaged(user)).toMatchObject([{ unmanaged: ['binding'], owner: 'prod.identity.kiwi' }]);
  expect((await access('--unmanaged')).stderr).toContain('To list those too, add -f or -k.');
});

test.each([
  [['--namespace', 'prod/shpo'], 'did you mean "prod/shop"?'],
  [['--namespace', 'shop'], 'write prod/shop or staging/shop'],
  [['--namespace', ''], 'has no namespace ""'],
  [['--inactive', '3m'], 'such as 12h, 90d or 4w'],
  [['--user', ''], 'Write one email address'],
  [['--user', 'a@example.com,b@example.com'], 'Write one email address'],
  [['--since', 'package.json'], 'it is not a list'],
])('%j is refused, and not taken for "nobody"', async (args, message) => {
  await expect(access(...args)).rejects.toThrow(message);
});

test('the hand-run account imports whole', async () => {
  expect((await run('import')).stderr).toBe('Imported 37 users, 6 groups and 16 role bindings.\n');
});
