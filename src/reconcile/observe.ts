import { monotonic } from '../remote/clock.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { isManaging } from '../schema/resource.ts';
import type { Found, Kind } from './contract.ts';
import type { Input, Io } from './input.ts';
import { NEVER } from './journal.ts';
import { notShownYet, type Verdict, verdictOf } from './outcome.ts';
import { heldAmong } from './ownership.ts';
import type { Task } from './task.ts';

export const ownSubject = ({ definition, key }: Input): string => `${definition.type.kind} ${key} itself`;

/** What a reconcile locks, and journals its writes under. */
export const subjectsOf = (kind: Kind, input: Input): string[] => [
  ownSubject(input),
  `${input.definition.type.kind} ${kind.externalName(input.resource)}`,
  ...(kind.subjects?.(input) ?? []),
];

export interface Observation extends Found {
  startedAt: number;
  /** Set if the reads may lack a write: from then on, they will not. */
  lookAgainAt?: number;
}

interface Query {
  subjects: string[];
  reread?: readonly string[];
  /** When it became known that someone else may have made the object. */
  since?: number;
}

export const waitForReads = (io: Io, until: number): Verdict => ({ outcome: notShownYet(io, until - monotonic()) });

/**
 * Has the kind observe, and applies the one rule for "absent": it is believed only of a read begun after the spec
 * was seen, and `lagMs` after the last write that may have given the resource an object.
 */
export async function observe({ kind, journal }: Task, io: Io, query: Query): Promise<Observation | Verdict> {
  const { subjects, reread = [], since = NEVER } = query;
  const { unansweredShownAt } = journal;
  const [startedAt, showsAllFrom] = [monotonic(), journal.showsAllFrom(subjects)];
  const isSettled = showsAllFrom <= startedAt;
  const showsUnanswered = journal.showsUnansweredFrom(subjects) <= startedAt;
  const freshness = {
    reread,
    since: Math.max(since, unansweredShownAt),
    unansweredShownAt,
    isSettled,
    showsUnanswered,
  };
  const seen = await kind.observe(io, freshness);
  if ('unsure' in seen)
    return isSettled ? verdictOf(new RemoteError('Unavailable', seen.unsure)) : waitForReads(io, showsAllFrom);

  const isAbsent = (io.isObserving ? seen.objects : heldAmong(kind, io, seen.objects)).length === 0;
  const needNotWait = kind.refusesDuplicates && isManaging(io.resource) && io.status.id === undefined;
  const believableFrom = journal.absenceCountsFrom(subjects);
  if (isAbsent && !needNotWait && believableFrom > startedAt) return waitForReads(io, believableFrom);
  // A copy is kept true by the writes themselves.
  return { startedAt, lookAgainAt: isSettled || seen.isCopy ? undefined : showsAllFrom, ...seen };
}
