import { Blocked } from '../../reconcile/outcome.ts';
import type { Pass } from '../../reconcile/pass.ts';

/** How long a read may trail a write. The vendor gives no bound; reports speak of seconds. */
export const LAG_MS = 10_000;

/** Remembers recent writes by subject, since RAM's reads may not show them yet. */
export class Lag {
  /** An earlier process may have written anything just before this one began. */
  readonly #startedAt = Date.now();
  /** The oldest first. */
  readonly #writtenAt = new Map<string, number>();

  /** Also notes a write that fails, since it may have landed. */
  async during<T>(subject: string, write: Promise<T>): Promise<T> {
    try {
      return await write;
    } finally {
      for (const [old, time] of this.#writtenAt) {
        if (time + LAG_MS > Date.now()) break;
        this.#writtenAt.delete(old);
      }
      this.#writtenAt.delete(subject);
      this.#writtenAt.set(subject, Date.now());
    }
  }

  /** For a read that was made at `readAt` and is about to be believed. Stops the pass if it may have been stale. */
  requireCaughtUp(pass: Pass, subject: string, readAt: number): void {
    const caughtUpAt = (this.#writtenAt.get(subject) ?? this.#startedAt) + LAG_MS;
    if (caughtUpAt <= readAt) return;
    pass.wakeAt(caughtUpAt);
    throw new Blocked('Progressing', 'Waiting a few seconds for RAM to show the latest changes.');
  }

  /** A pass that may have read from before an earlier pass's write runs once more. */
  lookAgain(pass: Pass, subject: string): void {
    const caughtUpAt = (this.#writtenAt.get(subject) ?? Number.NEGATIVE_INFINITY) + LAG_MS;
    if (caughtUpAt > Date.now()) pass.wakeAt(caughtUpAt);
  }
}
