import { expect, onTestFinished, test } from 'vitest';
import { SYSTEM_NAMES } from '../../src/cli/systems.ts';
import { runToEnd, startDaemon } from '../control-plane/processes.ts';
import { CLI } from './support/operator.ts';

test.for(SYSTEM_NAMES)('the built demo of %s finds its samples and brings each in sync', async (system) => {
  const output = await runToEnd(process.execPath, [CLI, 'demo', '--system', system]);
  const [, , ...rows] = output.trim().split('\n\n')[0].split('\n');
  expect(rows.length).toBeGreaterThan(2);
  expect(rows.filter((row) => !/ True +Synced /.test(row))).toEqual([]);
});

test('the demo ends with a commit that deletes everyone, and a revert that brings them back as they were', async () => {
  const [deleted, reverted] = (await runToEnd(process.execPath, [CLI, 'demo'])).trim().split('\n\n').slice(-2);
  const ada = 'Ada has the same id: yes. Her token is kept: yes. She can sign in with her password:';
  expect(deleted.split('\n').slice(2)).toEqual([expect.stringMatching(/^AstraAccount /), `${ada} no.`]);
  const [, , ...rows] = reverted.split('\n');
  expect(rows.pop()).toBe(`${ada} yes.`);
  expect(rows.filter((row) => / True +Synced /.test(row))).toHaveLength(8);
});

async function simulateWithTls(system: string) {
  const simulator = startDaemon(process.execPath, [CLI, 'simulate', '--system', system, '--tls']);
  onTestFinished(async () => {
    simulator.process.kill('SIGTERM');
    await simulator.exited;
  });
  let printed = '';
  simulator.process.stdout.on('data', (chunk) => (printed += chunk));
  await simulator.until(async () => printed.includes('ca.pem'));
  return printed;
}

test('`simulate --tls` offers --ca-file for the commands that take it', async () => {
  expect(await simulateWithTls('storagegrid')).toMatch(/--ca-file \S+ca\.pem/);
});

test('`simulate --tls` prints all that `element sessions` needs', async () => {
  const printed = await simulateWithTls('element');
  const variables = Object.fromEntries([...printed.matchAll(/export (\w+)=(.+)/g)].map((match) => match.slice(1)));
  const list = (...flags: string[]) =>
    runToEnd(process.execPath, [CLI, 'element', 'sessions', 'list', ...flags], { ...variables, no_proxy: '127.0.0.1' });
  await expect(list()).rejects.toThrow('certificate that is not trusted');
  expect(await list('--ca-file', /--ca-file (.+)/.exec(printed)[1])).toMatch(/admin +Cluster/);
});
