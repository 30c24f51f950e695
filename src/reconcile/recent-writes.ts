import { monotonic } from '../remote/clock.ts';

/** The last write to each key, and from when reads show it: `lagMs` later, on the monotonic clock. */
export class RecentWrites<Detail = void> {
  /** The earliest first. */
  readonly #writes = new Map<string, { showsAt: number; detail: Detail }>();

  constructor(private readonly lagMs: number) {}

  note(key: string, detail: Detail, at = monotonic()): void {
    this.#writes.delete(key);
    this.#writes.set(key, { showsAt: at + this.lagMs, detail });
  }

  detailOf(key: string): Detail | undefined {
    return this.#writes.get(key)?.detail;
  }

  /** A read begun before this may lack a write to one of the keys. */
  showsFrom(keys: readonly string[]): number {
    return keys.reduce((time, key) => Math.max(time, this.#writes.get(key)?.showsAt ?? -Infinity), -Infinity);
  }

  forget(key: string): void {
    this.#writes.delete(key);
  }

  /** Forgets those that show by `time`, and returns when the last of them did. */
  forgetUpTo(time: number): number {
    let last = -Infinity;
    for (const [key, { showsAt }] of this.#writes) {
      if (showsAt > time) break;
      this.#writes.delete(key);
      last = showsAt;
    }
    return last;
  }
}
