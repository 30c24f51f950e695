import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

// Plays each system's schedules from a bundle, which is faster than a test runner, in one process for each seed.

const modelOf = (system: string) => `./test/model/${system}/schedules/model.ts`;
const ALL = readdirSync('test/model').filter((system) => existsSync(modelOf(system)));

const { MODEL_SYSTEM = ALL.join(), MODEL_SEED = 'random', MODEL_RUNS = '10000', MODEL_JOBS, MODEL_PATH } = process.env;
const systems = MODEL_SYSTEM.split(',');
const seeds = MODEL_SEED.split(',').map((seed) => (seed === 'random' ? String(randomInt(1, 2 ** 31 - 1)) : seed));
const jobs = MODEL_JOBS ?? String(availableParallelism());

function demand(holds: boolean, problem: string): void {
  if (holds) return;
  console.error(problem);
  process.exit(2);
}

const isCount = (text: string) => /^[1-9]\d*$/.test(text);
for (const system of systems) demand(ALL.includes(system), `MODEL_SYSTEM: "${system}" is none of ${ALL.join(', ')}`);
for (const seed of seeds) demand(/^-?\d+$/.test(seed), `MODEL_SEED: "${seed}" is neither a whole number nor "random"`);
demand(isCount(MODEL_RUNS), `MODEL_RUNS: "${MODEL_RUNS}" is not a number above 0`);
demand(isCount(jobs), `MODEL_JOBS: "${jobs}" is not a number above 0`);

const folder = mkdtempSync(join(tmpdir(), 'astra-operator-soak-'));
const bundleOf = (system: string) => join(folder, `${system}.mjs`);

const bundle = (system: string) =>
  build({
    stdin: {
      resolveDir: process.cwd(),
      contents: `import { model } from '${modelOf(system)}';
        import { soak } from './test/support/schedules/soak-one.ts';
        await soak(model, ${MODEL_RUNS});`,
    },
    outfile: bundleOf(system),
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    sourcemap: MODEL_PATH ? 'inline' : false,
    banner: {
      js: "import { createRequire as require_ } from 'node:module'; const require = require_(import.meta.url);",
    },
  });

async function work(queue: { system: string; seed: string }[]): Promise<void> {
  for (let job = queue.shift(); job; job = queue.shift()) {
    // Nearly all that a schedule allocates dies with it, so a large young generation saves most collections.
    const flags = MODEL_PATH ? ['--enable-source-maps'] : ['--min-semi-space-size=64', '--max-semi-space-size=64'];
    const child = spawn(process.execPath, [...flags, bundleOf(job.system)], {
      env: { ...process.env, MODEL_SEED: job.seed },
      stdio: 'inherit',
    });
    const [code] = await once(child, 'exit');
    if (code !== 0) process.exitCode = 1;
  }
}

try {
  console.log(`Seeds: ${seeds.join(', ')}`);
  await Promise.all(systems.map(bundle));
  const queue = systems.flatMap((system) => seeds.map((seed) => ({ system, seed })));
  await Promise.all(Array.from({ length: Number(jobs) }, () => work(queue)));
} finally {
  rmSync(folder, { recursive: true });
}
