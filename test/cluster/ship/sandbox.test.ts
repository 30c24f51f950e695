import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../unit/cli/scratch.ts';

test('the sandbox removes its folder when its process group gets SIGINT, early and again and again', async () => {
  const TMPDIR = scratch();
  const folders = () => readdirSync(TMPDIR).filter((name) => name.startsWith('astra-'));
  const sandbox = spawn(process.execPath, ['--import=tsx', 'test/control-plane/sandbox.ts'], {
    detached: true,
    env: { ...process.env, TMPDIR },
    stdio: 'ignore',
  });
  const exited = once(sandbox, 'exit');
  await expect.poll(folders).toHaveLength(1);

  const interrupts = setInterval(() => process.kill(-Number(sandbox.pid), 'SIGINT'), 50);
  await exited;
  clearInterval(interrupts);
  expect(folders()).toEqual([]);
});
