import { monotonic } from '../remote/clock.ts';
import { Priority } from '../remote/priority.ts';
import { mayHaveLanded, RemoteError } from '../remote/remote-error.ts';
import type { Caller } from './input.ts';
import { isConflict, notYet, type Verdict, verdictOf } from './outcome.ts';
import type { StatusDraft } from './status.ts';
import type { Done, Step } from './step.ts';
import type { Workplace } from './task.ts';

interface Execution<C extends Caller> {
  place: Workplace;
  caller: C;
  /** Held as locks. The first is the resource's own. */
  subjects: string[];
  draft: StatusDraft;
  /** Asked just before a step begins: its guard may have taken a while. A step that has begun is finished. */
  isCalledOff?(this: void): boolean;
  onDone?(step: Step<C>): void;
}

const CHANGED: Verdict = { outcome: notYet(0, 'The resource has changed.') };

const locksOf = ({ lock }: { lock?: string }): string[] => (lock === undefined ? [] : [lock]);

/**
 * Makes every remote write, and returns the first failure. One step's failure does not hold up the next, unless the
 * system is down and the step revokes nothing.
 */
export async function execute<C extends Caller>(steps: Step<C>[], run: Execution<C>): Promise<Verdict | undefined> {
  let first: Verdict | undefined;
  for (const step of steps) {
    const failure = await perform(step, run);
    first ??= failure;
    if (mayHaveLanded(failure?.error) && step.effect !== 'revoke') break;
  }
  return first;
}

async function perform<C extends Caller>(step: Step<C>, run: Execution<C>): Promise<Verdict | undefined> {
  const { place, caller } = run;
  if (step.effect === 'revoke') caller.urgency.priority = Math.min(caller.urgency.priority, Priority.revocation);
  const guarded = async () => (await check(step, run)) ?? { done: await write(step, run) };
  const result = await place.locks.run(() => locksOf(step), caller.urgency, guarded).catch(verdictOf);
  if (!('done' in result))
    return result.outcome?.reason === 'Protected' && step.ifProtected ? perform(step.ifProtected, run) : result;
  run.onDone?.(step);
  return result.done.next && perform(result.done.next, { ...run, isCalledOff: undefined });
}

/** Why the step may not begin. */
async function check<C extends Caller>(step: Step<C>, { place, caller, draft, isCalledOff }: Execution<C>) {
  // The cache may not show yet that someone has just set Retain.
  if (step.destroys && !(await place.store.confirm(draft.resource))) return CHANGED;
  const lagMs = step.lock === undefined ? 0 : place.journal.showsUnansweredFrom([step.lock]) - monotonic();
  if (lagMs > 0) return { outcome: notYet(lagMs, 'Waiting for reads to show a write that got no answer.') };
  const refusal = await step.guard?.(caller);
  if (isCalledOff?.()) return CHANGED;
  return refusal && ({ outcome: refusal } satisfies Verdict);
}

async function write<C extends Caller>(step: Step<C>, run: Execution<C>): Promise<Done<C>> {
  const { place, caller, subjects, draft } = run;
  const undo = draft.update(step.intent?.(caller.status));
  if (step.intent && !(await draft.save()))
    throw new RemoteError('Unavailable', 'The resource is gone.', { status: 409 });
  try {
    const done = (await step.run(caller)) ?? {};
    if (!step.isLocal) place.report.wrote({ id: done.created, ...step.change, ...done.change });
    if (step.ends || done.created)
      draft.update({ id: done.created, owned: !step.ends || undefined, creating: undefined });
    draft.update(done.status);
    place.journal.noteAnswered(subjects, { leavesObject: draft.status.id !== undefined });
    return done;
  } catch (error) {
    if (mayHaveLanded(error) && !isConflict(error)) place.journal.noteUnanswered([...subjects, ...locksOf(step)]);
    else draft.update(undo);
    throw error;
  }
}
