import type { Urgency } from './priority.ts';

/** A line is the work of one namespace at one priority. */
export const lineOf = ({ priority, namespace = '' }: Urgency): string => `${priority} ${namespace}`;

/**
 * The one rule of priority and fairness: lines take turns, and each step up in priority gets twice as many.
 * So urgent work passes any backlog, and endless work starves nobody. This is weighted fair queueing.
 */
export class Turns {
  /** Virtual time: when the last turn was due. */
  #now = 0;
  readonly #due = new Map<string, number>();

  /** The first of the line that is due soonest. */
  next<T extends { urgency: Urgency; line?: string }>(waiting: Iterable<T>): T | undefined {
    let [next, soonest]: [T | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (const it of waiting) {
      const due = this.#dueOf(it.line ?? lineOf(it.urgency), it.urgency);
      if (due < soonest) [next, soonest] = [it, due];
    }
    return next;
  }

  take(urgency: Urgency): void {
    const line = lineOf(urgency);
    this.#now = Math.max(this.#now, this.#dueOf(line, urgency));
    this.#due.delete(line);
  }

  #dueOf(line: string, { priority }: Urgency): number {
    const known = this.#due.get(line);
    if (known !== undefined) return known;
    const due = this.#now + 2 ** priority;
    this.#due.set(line, due);
    return due;
  }
}
