import { monotonic } from '../remote/clock.ts';
import { RemoteError } from '../remote/remote-error.ts';
import type { Plan } from './contract.ts';
import type { Io } from './input.ts';
import { NEVER } from './journal.ts';
import type { Observation } from './observe.ts';
import { notShownYet, type Verdict, verdictOf } from './outcome.ts';
import type { Effect, Step } from './step.ts';
import type { Task } from './task.ts';

// Which of a plan's steps run now. It keeps `doomedSince` and `unconfirmed` in the resource's memory up to date.

const IN_ORDER: Effect[] = ['revoke', 'neutral', 'grant'];
const CONFIRM_EVERY_MS = 1000;

export interface Selection {
  steps: Step<Io>[];
  /** Set if an earlier write does not show, which holds up the steps that come after it. */
  unconfirmed?: Verdict;
  /** Set while a step that destroys waits for a successor. */
  handoverEndsAt?: number;
}

export const signatureOf = ({ change: { action, what, id, fields } }: Step<Io>): string =>
  JSON.stringify([action, what, id, fields]);

/** Revocations come first, and alone if the plan is blocked. So nothing widens while a limit is missing. */
export function select(task: Task, io: Io, { steps: planned = [], blocked }: Plan, seen: Observation): Selection {
  const { memory } = task;
  const allowed = blocked ? planned.filter(({ effect }) => effect === 'revoke') : planned;
  // The wait outlasts the lag too: a read that lags may show an object as ours that has been handed over.
  const doomedSince = memory.doomedSince ?? Math.max(monotonic(), (seen.lookAgainAt ?? NEVER) - task.handoverMs);
  memory.doomedSince = allowed.some(({ destroys }) => destroys) ? doomedSince : undefined;
  const handoverEndsAt = (memory.doomedSince ?? NEVER) + task.handoverMs;
  const mustWait = handoverEndsAt > monotonic();
  const due = mustWait ? allowed.filter(({ destroys }) => !destroys) : allowed;

  const effect = IN_ORDER.find((it) => due.some((step) => step.effect === it));
  const first = due.filter((step) => step.effect === effect);
  const made = forgetConfirmed(task, planned);
  const repeated = first.every((step) => made?.has(signatureOf(step))) ? first[0] : undefined;
  // A step that keeps failing must not keep the others from being made again, once reads would show them.
  const mayLag = (step: Step<Io>) => (made?.get(signatureOf(step)) ?? NEVER) + task.journal.lagMs > seen.startedAt;
  const steps = repeated ? [] : first.filter((step) => !mayLag(step));
  return {
    steps,
    unconfirmed: repeated && awaitConfirmation(task, io, repeated, seen.startedAt),
    handoverEndsAt: mustWait ? handoverEndsAt : undefined,
  };
}

/** A step that is no longer planned has done its job. */
function forgetConfirmed({ memory }: Task, planned: Step<Io>[]): Map<string, number> | undefined {
  if (!memory.unconfirmed) return undefined;
  const signatures = new Set(planned.map(signatureOf));
  const left = [...memory.unconfirmed].filter(([signature]) => signatures.has(signature));
  memory.unconfirmed = left.length > 0 ? new Map(left) : undefined;
  return memory.unconfirmed;
}

/** Without this, a value that the server rewrites would be written again for ever, with no backoff. */
function awaitConfirmation({ memory, journal }: Task, io: Io, step: Step<Io>, readAt: number): Verdict {
  const { title } = io.connection;
  const showsAt = (memory.unconfirmed?.get(signatureOf(step)) ?? 0) + journal.lagMs;
  const wait = Math.min(CONFIRM_EVERY_MS, showsAt - monotonic());
  if (showsAt > readAt) return { outcome: notShownYet(io, wait) };
  memory.unconfirmed = undefined;
  const { fields, what } = step.change;
  const difference = fields?.length ? fields.join(', ') : what;
  return verdictOf(new RemoteError('Unavailable', `${title} accepted the change but still differs in ${difference}.`));
}
