import { monotonic } from '../remote/clock.ts';

const EVERYTHING = '*';
/** Stands among the subjects of a resource that is being deleted. */
export const ANY_DELETION = 'any deletion';
export const NEVER = Number.NEGATIVE_INFINITY;

/**
 * One connection's recent writes, by subject. Reads may trail a write by `lagMs`, so this is what says from when a
 * read can be believed. Times are on the monotonic clock.
 */
export class Journal {
  // Each maps a subject to when reads will show its last write, the earliest first.
  readonly #answered = new Map<string, number>();
  readonly #unanswered = new Map<string, number>();
  /** By resource, if its last answered write left it with an object. */
  readonly #present = new Map<string, number>();
  #unansweredShownAt = NEVER;

  constructor(readonly lagMs: number) {}

  /**
   * The last process may have died in the middle of any write. A finalizer comes before each, so with no resource
   * there was none in this cluster, and only a deletion waits, in case a restore is under way.
   */
  noteStart(at: number, { hasResources }: { hasResources: boolean }): void {
    this.#unanswered.set(hasResources ? EVERYTHING : ANY_DELETION, at + this.lagMs);
  }

  /** `subjects` starts with the resource's own. */
  noteAnswered(subjects: readonly string[], { leavesObject }: { leavesObject: boolean }): void {
    const [own = ''] = subjects;
    this.#note(this.#answered, subjects);
    if (leavesObject) this.#note(this.#present, [own]);
    else this.#present.delete(own);
  }

  /** It may have done anything to any of its subjects. */
  noteUnanswered(subjects: readonly string[]): void {
    this.#note(this.#unanswered, subjects);
  }

  /** A read begun before this may lack a write to one of the subjects whose outcome nobody knows. */
  showsUnansweredFrom(subjects: readonly string[]): number {
    return latest(this.#unanswered, [EVERYTHING, ...subjects]);
  }

  /** A read begun before this may wrongly say that the resource has no object. */
  absenceCountsFrom(subjects: readonly string[]): number {
    return Math.max(this.showsUnansweredFrom(subjects), latest(this.#present, subjects.slice(0, 1)));
  }

  /** A read begun before this may lack a write to one of the subjects. */
  showsAllFrom(subjects: readonly string[]): number {
    return Math.max(this.absenceCountsFrom(subjects), latest(this.#answered, subjects));
  }

  /** A copy made before this may lack an unanswered write that reads have since caught up with. */
  get unansweredShownAt(): number {
    this.#forgetSettled();
    return this.#unansweredShownAt;
  }

  #note(writes: Map<string, number>, subjects: readonly string[]): void {
    this.#forgetSettled();
    for (const subject of subjects) {
      writes.delete(subject);
      writes.set(subject, monotonic() + this.lagMs);
    }
  }

  #forgetSettled(): void {
    const now = monotonic();
    for (const writes of [this.#answered, this.#unanswered, this.#present]) {
      for (const [subject, showsAt] of writes) {
        if (showsAt > now) break;
        writes.delete(subject);
        if (writes === this.#unanswered) this.#unansweredShownAt = Math.max(this.#unansweredShownAt, showsAt);
      }
    }
  }
}

const latest = (writes: Map<string, number>, subjects: readonly string[]): number =>
  subjects.reduce((time, subject) => Math.max(time, writes.get(subject) ?? NEVER), NEVER);
