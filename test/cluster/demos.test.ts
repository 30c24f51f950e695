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

test('`simulate --tls` offers --ca-file only where a command takes it', async () => {
  expect(await simulateWithTls('storagegrid')).not.toContain('--ca-file');
});

test('`simulate --tls` prints all that `element sessions` needs', async () => {
  const printed = await simulateWithTls('element');
  const variables = Object.fromEntries([...printed.matchAll(/export (\w+)=(.+)/g)].map((match) => match.slice(1)));
  const list = (...flags: string[]) =>
    runToEnd(process.execPath, [CLI, 'element', 'sessions', 'list', ...flags], { ...variables, no_proxy: '127.0.0.1' });
  await expect(list()).rejects.toThrow('certificate that is not trusted');
  expect(await list('--ca-file', /--ca-file (.+)/.exec(printed)[1])).toMatch(/admin +Cluster/);
});
