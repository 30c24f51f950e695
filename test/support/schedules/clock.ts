import FakeTimers from '@sinonjs/fake-timers';

const START = Date.parse('2030-01-01T00:00:00Z');
const TIMERS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'];
const MOST_TIMERS_AT_ONCE = 100_000;
const RealDate = Date;

/** A tick that is queued from a promise callback runs once no such callback is left, with no turn of the event loop. */
const promisesSettled = () => new Promise((resolve) => process.nextTick(resolve));

/** Takes over the timers, `performance.now` and `Date` until `uninstall`. */
export class Clock {
  /** How far the operator's wall clock is ahead. Timers, `performance.now` and the servers' clocks ignore it. */
  skewMs = 0;
  #isOnServer = false;
  readonly #timers = FakeTimers.install({ now: START, toFake: TIMERS });

  constructor() {
    const read = () => (this.#isOnServer ? this.now : this.operatorNow);
    performance.now = () => this.elapsedMs;
    globalThis.Date = new Proxy(RealDate, {
      construct: (_, parts) => (parts.length > 0 ? new RealDate(...parts) : new RealDate(read())),
      get: (_, name) => (name === 'now' ? read : RealDate[name]),
    });
  }

  /** The true time, which never steps. */
  get now(): number {
    return this.#timers.now;
  }

  get operatorNow(): number {
    return this.now + this.skewMs;
  }

  get elapsedMs(): number {
    return this.now - START;
  }

  /** Until `work` returns or first awaits, `Date` tells the true time. */
  onServer<T>(work: () => T): T {
    const was = this.#isOnServer;
    this.#isOnServer = true;
    try {
      return work();
    } finally {
      this.#isOnServer = was;
    }
  }

  async advance(ms: number): Promise<void> {
    let isOver = false;
    await promisesSettled();
    setTimeout(() => {
      isOver = true;
    }, ms);
    for (let atOnce = 0; !isOver; ) {
      const before = this.now;
      atOnce = this.#timers.next() === before ? atOnce + 1 : 0;
      if (atOnce > MOST_TIMERS_AT_ONCE) throw new Error('The operator spins without letting time pass');
      await promisesSettled();
    }
  }

  uninstall(): void {
    this.#timers.uninstall();
    globalThis.Date = RealDate;
    delete performance.now;
  }
}
