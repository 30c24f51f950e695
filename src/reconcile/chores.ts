import { monotonic } from '../kube/clock.ts';
import type { Outcome } from '../schema/outcome.ts';
import { execute } from './executor.ts';
import type { Caller } from './input.ts';
import { isExpected, verdictOf } from './outcome.ts';
import type { StatusDraft } from './status.ts';
import type { Chore } from './system.ts';
import type { Workplace } from './task.ts';

/** Runs a connection's own work through the executor. Returns the first thing that could not be done. */
export async function runChores(
  chores: Iterable<Chore>,
  run: { place: Workplace; caller: Caller; draft: StatusDraft },
): Promise<Outcome | undefined> {
  const { place, caller } = run;
  let first: Outcome | undefined;
  for (const chore of chores) {
    const { subjects } = chore;
    async function work() {
      // Nothing is destroyed on the word of a read that may lag. The next resync comes back to it.
      const isSettled = place.journal.showsAllFrom(subjects) <= monotonic();
      const steps = (await chore.plan(caller)).filter(({ destroys }) => isSettled || !destroys);
      return execute(steps, { ...run, subjects });
    }
    const failure = await place.locks.run(() => subjects, caller.urgency, work).catch(verdictOf);
    if (failure?.error !== undefined && !isExpected(failure.error)) place.report.failed(failure.error);
    if (!failure?.outcome?.quiet) first ??= failure?.outcome;
  }
  return first;
}
