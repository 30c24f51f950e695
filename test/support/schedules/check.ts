import fc from 'fast-check';
import { type Model, play } from './play.ts';

/** How many smaller schedules are tried once one has failed. */
const SHRINKS = 400;

/** Plays `MODEL_RUNS` schedules. Rejects with the first that fails, shrunk, and with a command that replays it. */
export async function checkSchedules(model: Model, usualRuns: number): Promise<void> {
  const runs = Number(process.env.MODEL_RUNS ?? usualRuns);
  const path = process.env.MODEL_PATH;
  const isReplay = path !== undefined;
  // After a shrunk schedule that passes, fast-check would go on to all its siblings.
  let triesLeft = isReplay ? 1 : Number.POSITIVE_INFINITY;
  const property = fc.asyncProperty(model.schedules, async (schedule) => {
    if (triesLeft-- <= 0) return;
    try {
      await play(model, schedule, { isTraced: isReplay });
    } catch (error) {
      triesLeft = Math.min(triesLeft, Number(process.env.MODEL_SHRINKS ?? SHRINKS));
      throw error;
    }
  });
  // The default bias favours small values, which here would mean short schedules and default specs.
  const result = await fc.check(property, {
    numRuns: isReplay ? 1 : runs,
    path,
    endOnFailure: isReplay,
    unbiased: true,
  });
  if (!result.failed) return;
  const { seed, numRuns, counterexample, counterexamplePath, errorInstance } = result;
  const { opening, steps, ...settings } = counterexample[0];
  const report = [
    `${model.name}, seed ${seed}: schedule ${numRuns} fails. Shrunk, it is:`,
    ...[settings, ...opening, ...steps].map((part) => `  ${fc.stringify(part)}`),
    '',
    errorInstance.stack,
    '',
    'To replay it with every call:',
    `MODEL_SYSTEM=${model.name} MODEL_SEED=${seed} MODEL_PATH=${counterexamplePath} npm run test:soak`,
  ];
  throw new Error(report.join('\n'));
}
