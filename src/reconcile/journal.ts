import { monotonic } from '../remote/clock.ts';
import { RecentWrites } from './recent-writes.ts';

const EVERYTHING = '*';
export const NEVER = Number.NEGATIVE_INFINITY;

/**
 * One connection's recent writes, by subject. Reads may trail a write by `lagMs`, so this is what says from when a
 * read can be believed. Times are on the monotonic clock.
 */
export class Journal {
  readonly #answered: RecentWrites;
  readonly #unanswered: RecentWrites;
  /** By resource, if its last answered write left it with an object. */
  readonly #present: RecentWrites;
  #unansweredShownAt = NEVER;

  constructor(readonly lagMs: number) {
    this.#answered = new RecentWrites(lagMs);
    this.#unanswered = new RecentWrites(lagMs);
    this.#present = new RecentWrites(lagMs);
  }

  /** The last process may have died in the middle of any write, also for a resource that a restore has yet to bring. */
  noteStart(at: number): void {
    this.#unanswered.note(EVERYTHING, undefined, at);
  }

  /** `subjects` starts with the resource's own. */
  noteAnswered(subjects: readonly string[], { leavesObject }: { leavesObject: boolean }): void {
    const [own = ''] = subjects;
    this.#note(this.#answered, subjects);
    if (leavesObject) this.#note(this.#present, [own]);
    else this.#present.forget(own);
  }

  /** It may have done anything to any of its subjects. */
  noteUnanswered(subjects: readonly string[]): void {
    this.#note(this.#unanswered, subjects);
  }

  /** A read begun before this may lack a write to one of the subjects whose outcome nobody knows. */
  showsUnansweredFrom(subjects: readonly string[]): number {
    return this.#unanswered.showsFrom([EVERYTHING, ...subjects]);
  }

  /** A read begun before this may wrongly say that the resource has no object. */
  absenceCountsFrom(subjects: readonly string[]): number {
    return Math.max(this.showsUnansweredFrom(subjects), this.#present.showsFrom(subjects.slice(0, 1)));
  }

  /** A read begun before this may lack a write to one of the subjects. */
  showsAllFrom(subjects: readonly string[]): number {
    return Math.max(this.absenceCountsFrom(subjects), this.#answered.showsFrom(subjects));
  }

  /** A copy made before this may lack an unanswered write that reads have since caught up with. */
  get unansweredShownAt(): number {
    this.#forgetShown();
    return this.#unansweredShownAt;
  }

  #note(writes: RecentWrites, subjects: readonly string[]): void {
    this.#forgetShown();
    for (const subject of subjects) writes.note(subject);
  }

  #forgetShown(): void {
    const now = monotonic();
    this.#answered.forgetUpTo(now);
    this.#present.forgetUpTo(now);
    this.#unansweredShownAt = Math.max(this.#unansweredShownAt, this.#unanswered.forgetUpTo(now));
  }
}
