import { isDeepStrictEqual } from 'node:util';
import { monotonic } from '../../../remote/clock.ts';
import type { AstraObject } from './model.ts';

const contentOf = (object?: AstraObject) => object && { ...object, fresh: undefined };
const isSame = (a?: AstraObject, b?: AstraObject): boolean => isDeepStrictEqual(contentOf(a), contentOf(b));

interface Writes {
  /** When every read will show them, on the monotonic clock. */
  showsAt: number;
  /** What they replaced. Undefined stands for no object. */
  replaced: (AstraObject | undefined)[];
  isDeleted: boolean;
}

/** The answered writes to one collection that a read may not show yet, by id. */
export class RecentWrites {
  /** The earliest first. */
  readonly #writes = new Map<string, Writes>();

  constructor(private readonly lagMs: number) {}

  note(id: string, before: AstraObject | undefined, after: AstraObject | undefined): void {
    const now = monotonic();
    const replaced = [...(this.#pending(id, now)?.replaced ?? []), before].filter((it) => !isSame(it, after));
    this.#writes.delete(id);
    this.#writes.set(id, { showsAt: now + this.lagMs, replaced, isDeleted: !after });
  }

  isDeleted(id: string): boolean {
    return this.#writes.get(id)?.isDeleted === true;
  }

  /** Whether a read that began at `askedAt` shows the object as it was before one of the writes. */
  isOutdated(id: string, read: AstraObject | undefined, askedAt: number): boolean {
    return this.#pending(id, askedAt)?.replaced.some((it) => isSame(it, read)) === true;
  }

  /** No read that began before `time` may still be under way. */
  forgetUpTo(time: number): void {
    for (const [id, { showsAt }] of this.#writes) {
      if (showsAt > time) break;
      this.#writes.delete(id);
    }
  }

  #pending(id: string, at: number): Writes | undefined {
    const writes = this.#writes.get(id);
    return writes && writes.showsAt > at ? writes : undefined;
  }
}
