import { monotonic } from '../remote/clock.ts';
import { mostUrgent, Priority, type Urgency } from '../remote/priority.ts';

export interface QueueOptions<Key> {
  /** Must not reject. */
  run(key: Key, urgency: Urgency): Promise<void>;
  /** How many keys run at once. Revocations get as many again, so that other work cannot hold them up. */
  workers(): number;
  onStart?(priority: Priority, waitedMs: number): void;
  /** A running key was added again with a higher priority. */
  onRaise?(): void;
}

/** First in, first out. The iterator is kept because a new one rescans the slots of deleted keys. */
class Lane<Key> {
  readonly since = new Map<Key, number>();
  readonly #order = this.since.entries();

  shift(): [key: Key, since: number] | undefined {
    const next = this.since.size > 0 ? this.#order.next().value : undefined;
    if (next) this.since.delete(next[0]);
    return next;
  }
}

const PRIORITIES = Object.values(Priority);

/** Holds each key once, at its highest priority, and never runs one twice at the same time. */
export class WorkQueue<Key> {
  readonly #lanes = [new Lane<Key>(), new Lane<Key>(), new Lane<Key>()] as const;
  readonly #running = new Map<Key, { urgency: Urgency; again?: Priority; done?: Promise<void> }>();
  #scheduled = false;
  #stopped = false;

  constructor(private readonly options: QueueOptions<Key>) {}

  get isIdle(): boolean {
    return this.#running.size === 0 && this.#lanes.every((lane) => lane.since.size === 0);
  }

  depth(priority: Priority): number {
    return this.#lanes[priority].since.size;
  }

  add(key: Key, priority: Priority): void {
    const running = this.#running.get(key);
    if (running) {
      running.again = mostUrgent(running.again ?? priority, priority);
      if (priority >= running.urgency.priority) return;
      running.urgency.priority = priority;
      this.options.onRaise?.();
      return;
    }
    const present = PRIORITIES.find((it) => this.#lanes[it].since.has(key));
    if (present !== undefined && present <= priority) return;
    if (present !== undefined) this.#lanes[present].since.delete(key);
    this.#lanes[priority].since.set(key, monotonic());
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

  /** Through the event loop, so that a long run of idle keys cannot keep a watch event waiting. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      if (!this.#stopped) for (const priority of PRIORITIES) this.#fill(priority);
    });
  }

  #fill(priority: Priority): void {
    const workers = this.options.workers() * (priority === Priority.revocation ? 2 : 1);
    while (this.#running.size < workers) {
      const next = this.#lanes[priority].shift();
      if (!next) return;
      this.options.onStart?.(priority, monotonic() - next[1]);
      this.#start(next[0], priority);
    }
  }

  #start(key: Key, priority: Priority): void {
    const running: { urgency: Urgency; again?: Priority; done?: Promise<void> } = { urgency: { priority } };
    this.#running.set(key, running);
    running.done = this.options.run(key, running.urgency).finally(() => {
      this.#running.delete(key);
      if (running.again !== undefined) this.add(key, running.again);
      this.#schedule();
    });
  }
}
