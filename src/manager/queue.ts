import { monotonic } from '../remote/clock.ts';
import { isRevocation, type Urgency } from '../remote/priority.ts';
import { lineOf, Turns } from '../remote/turns.ts';

export interface QueueOptions<Key> {
  /** Must not reject. */
  run(key: Key, urgency: Urgency): Promise<void>;
  /** How many keys run at once. Revocations get as many again, so that neither kind of work can hold up the other. */
  workers(): number;
  namespaceOf?(key: Key): string | undefined;
  onStart?(priority: number, waitedMs: number): void;
  /** A running key was added again with a higher priority. */
  onRaise?(): void;
}

/** First in, first out. The iterator is kept because a new one rescans the slots of deleted keys. */
class Line<Key> {
  readonly since = new Map<Key, number>();
  readonly #order = this.since.entries();

  constructor(
    readonly line: string,
    readonly urgency: Urgency,
  ) {}

  shift(): [key: Key, since: number] | undefined {
    return this.#order.next().value;
  }
}

/** Some workers, and the lines that wait for them. No line is empty. */
class Pool<Key> {
  readonly lines = new Map<string, Line<Key>>();
  readonly turns = new Turns();
  running = 0;
}

interface Running {
  urgency: Urgency;
  again?: number;
  done?: Promise<void>;
}

/** Holds each key once, at its highest priority, and never runs one twice at the same time. */
export class WorkQueue<Key> {
  readonly #revocations = new Pool<Key>();
  readonly #others = new Pool<Key>();
  readonly #waiting = new Map<Key, Line<Key>>();
  readonly #running = new Map<Key, Running>();
  #started = 0;
  #scheduled = false;
  #stopped = false;

  constructor(private readonly options: QueueOptions<Key>) {}

  get isIdle(): boolean {
    return this.#running.size === 0 && this.#waiting.size === 0;
  }

  /** How many keys wait in each line. */
  get depths(): [priority: number, depth: number][] {
    const lines = [...this.#revocations.lines.values(), ...this.#others.lines.values()];
    return lines.map(({ urgency, since }) => [urgency.priority, since.size]);
  }

  add(key: Key, priority: number): void {
    const running = this.#running.get(key);
    if (running) {
      running.again = Math.min(running.again ?? priority, priority);
      if (priority >= running.urgency.priority) return;
      running.urgency.priority = priority;
      this.options.onRaise?.();
      return;
    }
    const present = this.#waiting.get(key);
    if (present && present.urgency.priority <= priority) return;
    if (present) this.#leave(key, present);
    const urgency = { priority, namespace: this.options.namespaceOf?.(key) };
    const [{ lines }, name] = [this.#poolFor(priority), lineOf(urgency)];
    const line = lines.get(name) ?? new Line<Key>(name, urgency);
    lines.set(name, line);
    line.since.set(key, monotonic());
    this.#waiting.set(key, line);
    this.#schedule();
  }

  /** Forgets that a running key was added again. */
  cancelRerun(key: Key): void {
    const running = this.#running.get(key);
    if (running) running.again = undefined;
  }

  /** Starts nothing more, and resolves when what is running has ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    for (const { done } of this.#running.values()) await done;
  }

  #poolFor(priority: number): Pool<Key> {
    return isRevocation(priority) ? this.#revocations : this.#others;
  }

  #leave(key: Key, { since, line, urgency }: Line<Key>): void {
    this.#waiting.delete(key);
    since.delete(key);
    if (since.size === 0) this.#poolFor(urgency.priority).lines.delete(line);
  }

  /** Through the event loop, so that a long run of idle keys cannot keep a watch event waiting. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      if (!this.#stopped) for (const pool of [this.#revocations, this.#others]) this.#fill(pool);
    });
  }

  #fill(pool: Pool<Key>): void {
    while (pool.running < this.options.workers()) {
      const line = pool.turns.next(pool.lines.values());
      const first = line?.shift();
      if (!line || !first) return;
      const [key, since] = first;
      pool.turns.take(line.urgency);
      this.#leave(key, line);
      this.options.onStart?.(line.urgency.priority, monotonic() - since);
      this.#start(key, pool, { urgency: { ...line.urgency, order: ++this.#started } });
    }
  }

  #start(key: Key, pool: Pool<Key>, running: Running): void {
    pool.running++;
    this.#running.set(key, running);
    running.done = this.options.run(key, running.urgency).finally(() => {
      pool.running--;
      this.#running.delete(key);
      if (running.again !== undefined) this.add(key, running.again);
      this.#schedule();
    });
  }
}
