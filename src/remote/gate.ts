import { monotonic } from './clock.ts';
import { isRevocation, type Urgency } from './priority.ts';
import { RemoteError } from './remote-error.ts';
import { Turns } from './turns.ts';

export interface Limits {
  requestsPerSecond: number;
  maxConcurrentRequests: number;
}

interface Waiter {
  urgency: Urgency;
  admit(): void;
  refuse(error: RemoteError): void;
}

/** Enough for one removal with its checks. */
const TOKENS_KEPT_FOR_REVOCATIONS = 8;
/** A longer pause fails calls instead of holding them, so that it shows in a condition. */
const LONGEST_HOLD_MS = 5000;

/** Admits calls to one account in turn, within its limits. Some capacity is always kept for revocations. */
export class Gate {
  readonly #waiting: Waiter[] = [];
  readonly #turns = new Turns();
  #inFlight = 0;
  #tokens = Number.POSITIVE_INFINITY;
  #filledAt = monotonic();
  #pausedUntil = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly limits: () => Limits) {}

  async run<T>(urgency: Urgency, call: () => Promise<T>): Promise<T> {
    await new Promise<void>((admit, refuse) => {
      const lastAhead = this.#waiting.findLastIndex((it) => (it.urgency.order ?? 0) <= (urgency.order ?? 0));
      this.#waiting.splice(lastAhead + 1, 0, { urgency, admit, refuse });
      this.admitWaiting();
    });
    try {
      return await call();
    } finally {
      this.#inFlight--;
      this.admitWaiting();
    }
  }

  pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, monotonic() + ms);
  }

  /** Call it also after a waiter's priority has risen. */
  admitWaiting(): void {
    clearTimeout(this.#timer);
    const pausedFor = this.#pausedUntil - monotonic();
    if (pausedFor > LONGEST_HOLD_MS) return this.#refuseAll(Math.ceil(pausedFor));
    for (let next = this.#next(); next; next = this.#next()) {
      const delay = Math.max(pausedFor, this.#delayFor(next.urgency));
      if (delay > 0) {
        this.#timer = setTimeout(() => this.admitWaiting(), Math.ceil(delay));
        return;
      }
      this.#waiting.splice(this.#waiting.indexOf(next), 1);
      this.#turns.take(next.urgency);
      this.#tokens--;
      this.#inFlight++;
      next.admit();
    }
  }

  /** Undefined when only a finished call can make room. */
  #next(): Waiter | undefined {
    const free = this.limits().maxConcurrentRequests - this.#inFlight;
    if (free <= 0) return undefined;
    const isLastSlot = free === 1 && this.#inFlight > 0;
    return this.#turns.next(
      isLastSlot ? this.#waiting.filter((it) => isRevocation(it.urgency.priority)) : this.#waiting,
    );
  }

  #delayFor({ priority }: Urgency): number {
    const rate = this.limits().requestsPerSecond;
    const now = monotonic();
    this.#tokens = Math.min(rate, this.#tokens + ((now - this.#filledAt) * rate) / 1000);
    this.#filledAt = now;
    const needed = isRevocation(priority) ? 1 : 1 + Math.min(TOKENS_KEPT_FOR_REVOCATIONS, Math.floor(rate / 2));
    return ((needed - this.#tokens) * 1000) / rate;
  }

  #refuseAll(retryAfterMs: number): void {
    const message = 'The server asked for a pause (Retry-After). The operator goes on when it is over.';
    for (const waiter of this.#waiting.splice(0)) {
      waiter.refuse(new RemoteError('Unavailable', message, { status: 429, retryAfterMs }));
    }
  }
}
