import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('yardstick', import.meta.url));
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'astra-operator');

/** The path of the yardstick, which is built once for each state of its source. Undefined without Go. */
export function buildYardstick() {
  const hash = createHash('sha256');
  for (const file of readdirSync(SOURCE).sort()) hash.update(readFileSync(join(SOURCE, file)));
  const program = join(CACHE, `yardstick-${hash.digest('hex').slice(0, 12)}`);
  if (existsSync(program)) return program;
  if (spawnSync('go', ['version']).status !== 0) {
    console.error('Go was not found, so the yardstick is left out.');
    return undefined;
  }
  console.error(`Building the yardstick into ${program}. This happens once.`);
  const env = { ...process.env, CGO_ENABLED: '0' };
  const { status } = spawnSync('go', ['build', '-o', program, '.'], { cwd: SOURCE, env, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error('go build of the yardstick failed; its output is above');
  return program;
}
