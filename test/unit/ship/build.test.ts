import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../cli/scratch.ts';
import { read } from './manual.ts';

test('a build without its tools says how to get them, with no stack', () => {
  const files = ['package.json', 'scripts/build.js', 'scripts/bill-of-materials.js'];
  const folder = scratch(Object.fromEntries(files.map((file) => [file, read(file)])));
  const { status, stderr } = spawnSync(process.execPath, [join(folder, 'scripts/build.js')], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*npm ci.*\n.*npm pack.*\n$/)]);
});
