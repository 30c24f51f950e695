import { sleep } from '../../src/remote/retry.ts';
import { type Contender, type Running, whileRunning } from './contender.ts';
import { prepareDemotion } from './demotions.ts';
import { Stage, until } from './stage.ts';
import { median } from './statistics.ts';
import { person, range, workload } from './workload.ts';

const SIZE = 600;
const RESYNC_SECONDS = 2;
const TURN_MS = 500;
const SAMPLE_MS = 2000;
const PERIODS = 6;

/** One person joins, one is demoted, and one leaves, so the count stays and no name comes back. */
async function turn(stage: Stage, leaver: number) {
  await stage.create(person(leaver + SIZE / 3));
  const { send, arrival } = await prepareDemotion(stage, person(leaver + 1)[1].name);
  await Promise.all([send(), arrival]);
  for (const item of person(leaver)) await stage.delete([item]);
}

/** The least heap in use stands for what is live: the rest is garbage that has yet to be collected. */
async function watchMemory(operator: Running, durationMs: number) {
  const [resident, heap]: number[][] = [[], []];
  for (const end = Date.now() + durationMs; Date.now() < end; await sleep(SAMPLE_MS)) {
    resident.push(operator.residentMiB);
    heap.push((await operator.metric('nodejs_heap_size_used_bytes')) / 2 ** 20);
  }
  return `median resident ${median(resident).toFixed(1)} MiB, least heap ${Math.min(...heap).toFixed(1)} MiB`;
}

/** Prints the operator's memory for each sixth of the time. */
export const soak = (contender: Contender, durationMs: number) =>
  new Stage(RESYNC_SECONDS).use(async (stage) => {
    await stage.create(workload(SIZE));
    const areReady = await stage.watchReadiness();
    await whileRunning(contender, stage, async (operator) => {
      await areReady(SIZE);
      let [turns, isOver] = [0, false];
      const churn = async () => {
        while (!isOver) await Promise.all([turn(stage, turns++), sleep(TURN_MS)]);
      };
      const report = async () => {
        for (const period of range(PERIODS, 1)) {
          const memory = await watchMemory(operator, durationMs / PERIODS);
          console.log(`${period}/${PERIODS}: ${memory}, after ${turns} joiners, demotions and leavers`);
        }
        isOver = true;
      };
      await Promise.all([churn(), report()]);
      // The account's own user is one more.
      await until('every leaver is gone from Astra', () => stage.account.astra.users.size === SIZE / 3 + 1, 500);
    });
  });
