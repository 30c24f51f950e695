import { monotonic } from '../remote/clock.ts';
import type { HttpReply } from '../remote/message.ts';

/** A `Date` header is cut to the second. */
const RESOLUTION_MS = 1000;

/** The wall clock may step, so for what cannot be undone it is held against a second witness. */
export class WitnessedClock {
  /** The server's time less the monotonic clock's. Until a server tells its time, our own at the start stands in. */
  #offsetMs = Date.now() - monotonic();
  #resolutionMs = 0;

  note({ headers }: HttpReply): void {
    const serverTime = Date.parse(headers.date ?? '');
    if (Number.isNaN(serverTime)) return;
    this.#offsetMs = serverTime - monotonic();
    this.#resolutionMs = RESOLUTION_MS;
  }

  get time(): { earliest: number; latest: number; server: number } {
    const [own, witness] = [Date.now(), monotonic() + this.#offsetMs];
    return { earliest: Math.min(own, witness), latest: Math.max(own, witness + this.#resolutionMs), server: witness };
  }
}
