import { monotonic } from '../remote/clock.ts';
import { isPaused } from '../schema/annotations.ts';
import type { Outcome } from '../schema/outcome.ts';
import { execute } from './executor.ts';
import type { Caller } from './input.ts';
import { isKnownError, verdictOf } from './outcome.ts';
import { onlyRevokes } from './pause.ts';
import type { StatusDraft } from './status.ts';
import type { Chore } from './system.ts';
import type { Workplace } from './task.ts';

export interface ChoreReport {
  /** The first thing that could not be done. */
  undone?: Outcome;
  /** How many revocations the connection's pause held back. */
  heldBack: number;
}

/** Runs a connection's own work through the executor. */
export async function runChores(
  chores: Iterable<Chore>,
  run: { place: Workplace; caller: Caller; draft: StatusDraft },
): Promise<ChoreReport> {
  const { place, caller } = run;
  const report: ChoreReport = { heldBack: 0 };
  const isCalledOff = () => isPaused(caller.connection.resource);
  for (const chore of chores) {
    const { subjects } = chore;
    async function work() {
      // Nothing is destroyed on the word of a read that may lag. The next resync comes back to it.
      const isSettled = place.journal.showsAllFrom(subjects) <= monotonic();
      const showsUnanswered = place.journal.showsUnansweredFrom(subjects) <= monotonic();
      const steps = (await chore.plan(caller, { showsUnanswered })).filter(({ destroys }) => isSettled || !destroys);
      if (!isCalledOff()) return execute(steps, { ...run, subjects, isCalledOff });
      report.heldBack += steps.filter(onlyRevokes).length;
      return undefined;
    }
    const failure = await place.locks.run(() => subjects, caller.urgency, work).catch(verdictOf);
    if (failure?.error !== undefined && !isKnownError(failure.error)) place.report.failed(failure.error);
    if (!failure?.outcome?.quiet) report.undone ??= failure?.outcome;
  }
  return report;
}
