// The scenarios that need an API server and an account to themselves.
import { fileURLToPath } from 'node:url';
import { sleep } from '../../src/remote/retry.ts';
import { AstraUser } from '../../src/systems/astra/schemas/user.ts';
import { runToEnd } from '../control-plane/processes.ts';
import { churn, deletion, expiry, hang, rejected } from './bad-days.ts';
import { type Contender, whileRunning } from './contender.ts';
import type { Figures } from './report.ts';
import { type Stage, until } from './stage.ts';
import { person, range, workload } from './workload.ts';

export interface Trial {
  stage: Stage;
  contender: Contender;
  size: number;
  /** The account's requestsPerSecond while a figure is taken. */
  rate: number;
}

export type Scenario = (trial: Trial) => Promise<Figures>;

export const ACCOUNT_SIZES = [3000, 30_000];

const bare: Scenario = async ({ stage, contender, size, rate }) => {
  await stage.create(workload(size));
  const areReady = await stage.watchReadiness();
  const script = { ...contender, env: { ...contender.env, REQUESTS_PER_SECOND: String(rate) } };
  return whileRunning(script, stage, async ({ startedAt }) => {
    await areReady(size);
    return { coldSeconds: [(Date.now() - startedAt) / 1000] };
  });
};

/** Every user is deleted inside a recovery window, and then nothing happens for one resync interval. */
const recovery: Scenario = async ({ stage, contender, size, rate }) => {
  const { account, plane, resyncSeconds } = stage;
  const users = range(size).map((number) => person(number)[0]);
  await stage.create(users);
  const areReady = await stage.watchReadiness();
  return whileRunning(contender, stage, async (operator) => {
    await stage.changeAccount({ recoveryWindow: '720h' });
    await areReady(size);
    await stage.delete(users);
    const areGone = async () => (await plane.cluster.list(AstraUser.type, { limit: 1 })).items.length === 0;
    await until('every AstraUser is gone', areGone, 500);
    const kept = account.astra.users.list().filter(({ isEnabled }) => String(isEnabled) === 'false');
    if (kept.length !== size) throw new Error(`Astra keeps ${kept.length} disabled users, and not ${size}`);
    await stage.setRate(rate);
    // One resync may still bring the account's count of deleted users up to date.
    await sleep(resyncSeconds * 1000);

    const counts = async () => ({
      recoveryAstraWrites: account.writes,
      recoveryKubeWrites: (await stage.kubeWrites()).resources,
      recoveryPages: account.pages,
      recoveryOtherCalls: account.calls - account.pages,
      recoveryCpuSeconds: operator.cpuSeconds,
    });
    const before = await counts();
    await sleep(resyncSeconds * 1000);
    return Object.fromEntries(Object.entries(await counts()).map(([name, count]) => [name, [count - before[name]]]));
  });
};

/** `import`, `plan` and `access`, which need no cluster, and run without the chart's flags. */
export async function timeCommands({ command }: Contender, size: number): Promise<Figures> {
  const script = fileURLToPath(new URL('commands.ts', import.meta.url));
  const env = { BENCH_NODE: command[0], BENCH_CLI: command.at(-1), BENCH_JSON: 'true' };
  return JSON.parse(await runToEnd(process.execPath, ['--import=tsx', script, String(size)], env));
}

/** `by` says who plays it: every operator, this build alone, or the bare script. */
export const SCENARIOS = {
  expiry: { play: expiry, sizes: [1000], by: 'all' },
  deletion: { play: deletion, sizes: [1000], by: 'all' },
  churn: { play: churn, sizes: [300], by: 'all' },
  hang: { play: hang, sizes: [1000], by: 'all' },
  rejected: { play: rejected, sizes: [1000], by: 'all' },
  bare: { play: bare, sizes: ACCOUNT_SIZES, by: 'script' },
  recovery: { play: recovery, sizes: [10_000], by: 'ours' },
} as const;
