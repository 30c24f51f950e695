import type { Urgency } from '../remote/priority.ts';

interface Hold {
  urgency: Urgency;
  released: Promise<unknown>;
}

/** Named locks. A caller takes all of its names at once or none, so two callers cannot deadlock. */
export class Locks {
  readonly #holds = new Map<string, Hold>();

  constructor(private readonly onRaise: () => void = () => undefined) {}

  /** `names` is asked again after each wait, since what it depends on may have changed. */
  async run<T>(names: () => string[], urgency: Urgency, work: () => Promise<T>): Promise<T> {
    let wanted = names();
    for (let hold = this.#holdOn(wanted); hold; hold = this.#holdOn(wanted)) {
      // A revocation must not wait for a holder that is itself at the back of the line.
      if (urgency.priority < hold.urgency.priority) {
        hold.urgency.priority = urgency.priority;
        this.onRaise();
      }
      await hold.released;
      wanted = names();
    }
    let release: (value?: unknown) => void = () => undefined;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    for (const name of wanted) this.#holds.set(name, { urgency, released });
    try {
      return await work();
    } finally {
      for (const name of wanted) this.#holds.delete(name);
      release();
    }
  }

  isTaken(name: string): boolean {
    return this.#holds.has(name);
  }

  #holdOn(names: string[]): Hold | undefined {
    return names.map((name) => this.#holds.get(name)).find(Boolean);
  }
}
