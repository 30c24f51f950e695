import '../seed.ts';
import { checkSchedules } from './check.ts';
import type { Model } from './play.ts';

/** The process that `soak.ts` starts for one system and one seed. */
export async function soak(model: Model, runs: number): Promise<void> {
  const { MODEL_SEED, MODEL_PATH } = process.env;
  // Refusals are thrown by the thousand. A replay has the stacks.
  if (!MODEL_PATH) Error.stackTraceLimit = 0;
  try {
    await checkSchedules(model, runs);
    const { user, system } = process.cpuUsage();
    const what = MODEL_PATH ? 'the schedule passes' : `${runs} schedules pass`;
    console.log(`${model.name}, seed ${MODEL_SEED}: ${what}, in ${((user + system) / 1e6).toFixed(1)} s of CPU`);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
