// Times the built `import`, `plan` and `access` against a served simulator: npm run bench:commands [-- RESOURCES]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { loadAll } from 'js-yaml';
import { AstraSimulator } from '../../src/systems/astra/simulator/simulator.ts';
import { table } from '../../src/cli/output/table.ts';
import { ownerLabelFor, OWNER_LABEL } from '../../src/reconcile/owner-label.ts';
import { serve } from '../../src/simulation/serve.ts';

const size = Number(process.argv[2] ?? 30_000);
// `npm run bench` sets these, to compare builds.
const { BENCH_NODE = process.execPath, BENCH_CLI = 'dist/cli.js', BENCH_JSON } = process.env;
const REPORT_USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Users, groups and bindings as 2:1:3. Every user is from LDAP and in one group. */
function populate(astra: AstraSimulator): void {
  const groups = Math.floor(size / 6);
  const roleConstraints = [`namespaces:id='${astra.namespaces.byName('shop', 'prod').id}'.*`];
  for (let n = 0; n < groups; n++) {
    astra.bindings.add({ groupID: astra.groups.add({ authID: `CN=g${n},DC=example` }).id, role: 'viewer' });
  }
  for (let n = 0; n < 2 * groups; n++) {
    const email = `u${n}@example.com`;
    const { id } = astra.users.add({ email, authProvider: 'ldap', authID: `CN=u${n},DC=example`, lastName: `U${n}` });
    astra.bindings.add({ userID: id, role: 'member', roleConstraints });
    astra.groups.join(`CN=g${n % groups},DC=example`, email);
  }
}

/** Leaves the owner labels that applying the manifests would. */
function adopt(astra: AstraSimulator, manifests: string): void {
  let principalID = '';
  for (const { kind, metadata, spec } of loadAll(manifests)) {
    const fields = { labels: { [OWNER_LABEL]: ownerLabelFor('prod', `default/${metadata.name}`) } };
    if (kind === 'AstraUser') principalID = astra.users.update(astra.users.byEmail(spec.email).id, fields).id;
    else if (kind === 'AstraGroup') principalID = astra.groups.update(astra.groups.byDN(spec.authID).id, fields).id;
    else astra.bindings.update(astra.bindings.of(principalID)[0].id, fields);
  }
}

const rows: string[][] = [];
const figures: Record<string, number[]> = {};

async function measure(title: string, astra: AstraSimulator, args: string[], expectedStatus = 0): Promise<string> {
  Object.assign(astra, { latencyMs: 20, logLimit: 0 });
  const server = await serve(astra);
  const env = { ...process.env, ASTRA_URL: server.url, ASTRA_ACCOUNT_ID: astra.accountID, ASTRA_TOKEN: astra.token };
  const startedAt = performance.now();
  const child = spawn(BENCH_NODE, ['--import', REPORT_USAGE, BENCH_CLI, ...args], {
    env,
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  const [output, usage, [status]] = await Promise.all([text(child.stdout), text(child.stdio[3]), once(child, 'exit')]);
  const wall = (performance.now() - startedAt) / 1000;
  await server.close();
  if (status !== expectedStatus) throw new Error(`${title} exited with ${status}: ${output.slice(-500)}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(usage);
  const cpu = (userCPUTime + systemCPUTime) / 1e6;
  rows.push([title, `${wall.toFixed(1)} s`, `${cpu.toFixed(1)} s`, `${Math.round(maxRSS / 1024)} MiB`]);
  figures[`${title} (s)`] = [wall];
  figures[`${title}: CPU (s)`] = [cpu];
  figures[`${title}: peak memory (MiB)`] = [maxRSS / 1024];
  return output;
}

const folder = await mkdtemp(join(tmpdir(), 'astra-operator-'));
try {
  const astra = new AstraSimulator();
  const file = join(folder, 'identity.yaml');
  const plan = ['plan', '-f', file, '--owner-id', 'prod'];
  populate(astra);
  const manifests = await measure('import', astra, ['import']);
  await writeFile(file, manifests);
  await measure('access', astra, ['access']);
  await measure('plan --validate-only', astra, [...plan, '--validate-only']);
  await measure('plan, all to create', new AstraSimulator(), plan, 2);
  await measure('plan, all to adopt', astra, plan, 2);
  adopt(astra, manifests);
  await measure('plan --prune, all in sync', astra, [...plan, '--prune']);
  const edited = join(folder, 'edited.yaml');
  await writeFile(edited, manifests.replace('role: member', 'role: viewer'));
  // An older build that is compared may lack the option.
  if (execFileSync(BENCH_NODE, [BENCH_CLI, 'plan', '--help']).includes('--base'))
    await measure('plan --base, one edit', astra, ['plan', '-f', edited, '--base', file, '--owner-id', 'prod'], 2);
} finally {
  await rm(folder, { recursive: true });
}
console.log(BENCH_JSON ? JSON.stringify(figures) : table(['COMMAND', 'WALL', 'CPU', 'PEAK MEMORY'], rows));
