import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { PLAN_FORMATS } from '../../../src/cli/plan-formats.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { scratch } from './scratch.ts';

const built = mkdtempSync(join(tmpdir(), 'astra-operator-'));
beforeAll(() => promisify(execFile)(process.execPath, ['scripts/build.js', built]));
afterAll(() => rmSync(built, { recursive: true }));

function cli(args: string[], env = {}, input = '') {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(process.execPath, [join(built, 'cli.js'), ...args], { env }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

async function live(options = {}) {
  const astra = new AstraSimulator();
  const server = await serve(astra, options);
  onTestFinished(() => server.close());
  return { astra, server, env: { ASTRA_URL: server.url, ASTRA_ACCOUNT_ID: astra.accountID, ASTRA_TOKEN: astra.token } };
}

const manifest = (kind, name, spec) =>
  `${JSON.stringify({ apiVersion: 'identity.astra-operator.io/v1alpha1', kind, metadata: { name }, spec })}\n`;

test('an import plans as adoptions alone, and nothing is written', async () => {
  const { astra, env } = await live();
  const imported = await cli(['import'], env);
  expect(imported).toMatchObject({ status: 0, stderr: 'Imported 1 user, 0 groups and 1 role binding.\n' });
  expect(imported.stdout).not.toContain('namespace:');
  const planned = await cli(['plan', '-f', '-', '-o', 'json', '--owner-id', 'prod'], env, imported.stdout);
  expect(planned.status).toBe(2);
  expect(JSON.parse(planned.stdout).summary).toEqual({ delete: 0, update: 0, create: 0, adopt: 2 });
  expect(astra.writes).toEqual([]);
});

test('an import says what applying it over a resource would lose, and --unmanaged leaves that out', async () => {
  const { astra, env } = await live();
  astra.users.add({ email: 'ada@example.com', labels: { 'astra-operator.io/owner': 'prod.identity.ada' } });
  expect((await cli(['import'], env)).stderr).toMatch(/1 object.*expiresAt.*--unmanaged/s);
  expect((await cli(['import', '--unmanaged'], env)).stderr).toMatch(/^Left out 1 object.*Keep.*\nImported 1 user, /);
});

test.each([
  [{ email: 'operator@example.com', managementPolicy: 'Observe' }, 0, 'No changes.'],
  [
    { email: 'ada@example.com', firstName: 'Ada' },
    2,
    '+ create user ada@example.com (default/ada)\n    authProvider: local\n    firstName: Ada',
  ],
  [{ email: 'ada@example.com;' }, 2, 'DoubtfulEmail: "ada@example.com;" does not look like an email address.'],
  [{ email: 'operator@example.com' }, 1, '<stdin>:1: AstraUser default/ada: AlreadyExists: '],
])('plan of %j exits with %d', async (spec, status, text) => {
  const result = await cli(['plan', '-f', '-'], (await live()).env, manifest('AstraUser', 'ada', spec));
  expect(result).toEqual({ status, stdout: expect.stringContaining(text), stderr: '' });
});

test('--base, --max-deletes and --strict decide the exit status', async () => {
  const { astra, env } = await live();
  astra.users.add({ email: 'ada@example.com', labels: { 'astra-operator.io/owner': 'prod.default.ada' } });
  const empty = mkdtempSync(join(built, 'empty-'));
  const ada = (spec = {}) => manifest('AstraUser', 'ada', { email: 'ada@example.com', ...spec });
  const removing = (input, ...flags) => cli(['plan', '-f', empty, '--base', '-', ...flags], env, input);
  const ofAlibaba = (...flags) => cli(['plan', '-f', '-', ...flags], env, manifest('AlibabaUser', 'a', {}));
  const results = await Promise.all([
    removing(ada(), '--max-deletes', '1'),
    removing(ada(), '--max-deletes', '0'),
    removing(ada({ deletionPolicy: 'Retain' }), '--max-deletes', '0'),
    ofAlibaba(),
    ofAlibaba('--strict'),
  ]);
  expect(results).toMatchObject([
    { status: 2, stdout: expect.stringContaining('- delete user ada@example.com') },
    { status: 1, stderr: expect.stringContaining('--max-deletes allows 0') },
    { status: 2, stdout: expect.stringContaining('Plan: 1 edit that Astra does not store.') },
    { status: 0, stdout: expect.stringMatching(/^.*NOT PLANNED: 1 AlibabaUser[^]*--system alibaba/) },
    { status: 1, stderr: expect.stringContaining('--strict') },
  ]);
  expect(astra.writes).toEqual([]);
});

test('--validate-only needs no connection, and checks the kinds of every system', async () => {
  const { status, stdout } = await cli(['plan', '--validate-only', '-f', 'config/samples', '-f', 'config/examples']);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Checked \d+ resources: no mistakes/)]);
});

test.each([
  [
    manifest('AstraUser', 'a', { email: 'a@b', frstName: 'A' }),
    '<stdin>:1: spec.frstName: unknown field; did you mean "firstName"?',
  ],
  [
    manifest('AstraRoleBinding', 'a', { userRef: { name: 'a' }, role: 'member', scope: { namespaces: null } }),
    'spec.scope: write namespaces',
  ],
  ['# nothing', 'Found no resource of astra-operator in <stdin>.'],
])('a mistake is one line with no stack: %#', async (input, message) => {
  const { status, stderr } = await cli(['plan', '--validate-only', '-f', '-'], {}, input);
  expect([status, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(message)]]);
});

test('mistakes come out in the format that was asked for', async () => {
  const input = manifest('AstraUser', 'a', { email: 'a@b', frstName: 'A' });
  const [json, markdown] = await Promise.all(
    ['json', 'markdown'].map((to) => cli(['plan', '-f', '-', '-o', to], {}, input)),
  );
  const message = 'spec.frstName: unknown field; did you mean "firstName"?';
  expect([json.status, markdown.status]).toEqual([1, 1]);
  expect(JSON.parse(json.stdout).problems).toEqual([
    { kind: 'AstraUser', resource: 'default/a', source: '<stdin>:1', reason: 'Invalid', message },
  ]);
  expect(markdown.stdout).toContain('**Nothing was planned: the manifests have 1 mistake.**');
  expect(markdown.stdout).toContain(message);
});

test('--validate-only reads the manifests together, and fails only for what no other folder can put right', async () => {
  const check = async (...manifests) => {
    const { status, stdout } = await cli(
      ['plan', '--validate-only', '-n', 'default', '-o', 'json', '-f', '-'],
      {},
      manifests.join(''),
    );
    const { problems, warnings } = JSON.parse(stdout);
    return [status, ...[problems, warnings].map((all) => all.map(({ resource, reason }) => `${resource} ${reason}`))];
  };
  const people = [
    manifest('AstraUser', 'a', { email: "o'neil+x@example.com" }),
    manifest('AstraUser', 'seen', { email: "o'neil+x@example.com", managementPolicy: 'Observe' }),
    manifest('AstraUser', 'odd', { email: 'odd@example,com' }),
    manifest('AstraGroup', 'ops', { authID: 'CN=Ops\\, EU, DC=example' }),
    manifest('AstraGroup', 'sres', { authID: 'SREs' }),
    manifest('AstraRoleBinding', 'lost', { userRef: { name: 'nobody' }, role: 'viewer' }),
    manifest('AstraRoleBinding', 'high', { userRef: { name: 'a' }, role: 'owner' }),
  ];
  const warnings = ['default/odd DoubtfulEmail', 'default/sres DoubtfulDN', 'default/lost UndeclaredReference'];
  expect(await check(...people)).toEqual([0, [], warnings]);

  const account = manifest('AstraAccount', 'default', {
    url: 'https://astra.example.com',
    accountID: '00000000-0000-4000-8000-000000000000',
    ownerID: 'prod',
    tokenSecretRef: { namespace: 'a', name: 'a' },
    tenants: [{ namespaces: ['def*'], maxRole: 'member' }],
  });
  const twice = manifest('AstraUser', 'b', { email: "O'Neil+x@example.com" });
  expect(await check(...people, twice, account)).toEqual([
    1,
    ['default/high NotPermitted', 'default/b Conflict'],
    warnings,
  ]);
});

test("connects over TLS by actoolkit's config.yaml, once the CA is given", async () => {
  const { astra, server } = await live({ tls: true });
  const config = `astra_project: ${new URL(server.url).host}\nuid: ${astra.accountID}\nheaders: {Authorization: Bearer ${astra.token}}`;
  const folder = scratch({ 'config.yaml': config, 'ca.pem': server.caBundle });
  const args = ['access', '--config', join(folder, 'config.yaml')];
  expect(await cli(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('with --ca-file') });
  expect((await cli([...args, '--ca-file', join(folder, 'ca.pem')])).stdout).toContain('operator@example.com');
});

test('a wrong token is explained and not shown', async () => {
  const { status, stderr } = await cli(['import'], { ...(await live()).env, ASTRA_TOKEN: 'hunter2' });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*Check that the API token is right.*\n$/)]);
  expect(stderr).not.toContain('hunter2');
});

test("Astra's text stays text in every format", async () => {
  const { astra, env } = await live();
  astra.groups.add({ authID: 'CN=x', name: '=1+1\u001b[2J' });
  const [table, csv, json] = await Promise.all(
    ['table', 'csv', 'json'].map((format) => cli(['access', '-o', format], env)),
  );
  expect(table.stdout).toContain('\n=1+1\\u001b[2J ');
  expect(csv.stdout).toContain("\ngroup,'=1+1\\u001b[2J,");
  expect(JSON.parse(json.stdout)[1].name).toBe('=1+1\u001b[2J');
});

test.each(['import', 'plan', 'access'])('%s --help has an example', async (command) => {
  expect((await cli([command, '--help'])).stdout).toContain(`Example:\n  astra-operator ${command} `);
});

test('a long Markdown plan fits in a comment, and says what it left out', () => {
  const change = {
    action: 'create',
    kind: 'user',
    name: '```@team',
    id: null,
    resource: 'a/b',
    fields: [],
    effects: [],
  };
  const changes = Array.from({ length: 5000 }, () => change);
  const markdown = PLAN_FORMATS.markdown({
    system: 'Astra',
    changes,
    people: [],
    edits: [],
    unplanned: [],
    problems: [],
    warnings: [],
    notes: [],
  });
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(/Plan: 5,000 to create.*````diff\n\+ create user ```@team.*````\n\n…and [\d,]+ more/s);
});
