import { Priority, type Urgency } from '../remote/priority.ts';
import { isReady } from '../schema/conditions.ts';
import type { Connection } from './connection.ts';
import type { Context } from '../reconcile/context.ts';
import { timerDelay } from '../schema/duration.ts';
import { PRIORITY_NAMES } from './metrics.ts';
import { Pass } from '../reconcile/pass.ts';
import { WorkQueue } from './queue.ts';
import { owesExpiry, Reconciler } from '../reconcile/reconciler.ts';
import { isTerminating } from '../schema/resource.ts';
import type { Entry } from './resource-set.ts';

const MOST_WORKERS = 64;

/** Decides when the resources that name one connection run. Each name has its own, so none can slow another. */
export class Scheduler {
  /** Unset while no connection resource has the name. */
  connection?: Connection;
  readonly entries = new Set<Entry>();
  readonly queue: WorkQueue<Entry>;
  readonly #reconciler: Reconciler;
  #stopped = false;

  constructor(
    private readonly context: Context,
    private readonly isSynced: () => boolean,
  ) {
    this.#reconciler = new Reconciler(context, () => this.connection);
    this.queue = new WorkQueue<Entry>({
      run: (entry, urgency) => this.#run(entry, urgency),
      // Part of a pass is spent on Kubernetes. More workers only queue there, ahead of a revocation's edit.
      workers: () =>
        Math.min(MOST_WORKERS, Math.ceil(1.5 * (this.connection?.resource.spec.maxConcurrentRequests ?? 4))),
      onStart: (priority, waitedMs) =>
        context.recorder.metrics.queueWait.observe({ priority: PRIORITY_NAMES[priority] }, waitedMs / 1000),
      onRaise: () => this.connection?.session.link.gate.admitWaiting(),
    });
  }

  get isBusy(): boolean {
    return !this.queue.isIdle || (this.connection?.isBusy ?? false);
  }

  wake(entry: Entry, priority: Priority = entry.waitingAt ?? Priority.routine): void {
    if (!this.isSynced() || entry.isGone) return;
    // All are woken when the connection has been tried. Only Retain need not wait for that.
    if (this.connection?.isConnecting && !isTerminating(entry.resource)) return;
    this.queue.add(entry, this.#revokes(entry) ? Priority.revocation : priority);
  }

  wakeAll(): void {
    for (const entry of this.entries) {
      const { status, metadata } = entry.resource;
      const wasEdited = (status?.observedGeneration ?? 0) > 0 && status?.observedGeneration !== metadata.generation;
      this.wake(entry, wasEdited ? Priority.edit : undefined);
    }
  }

  /** After a resync: what it found changed is awake already, and a failing resource keeps its backoff. */
  wakeUnwatched(): void {
    for (const entry of this.entries) {
      if (entry.failures === 0 && (entry.set.kind.polled || !isReady(entry.resource)))
        this.wake(entry, Priority.routine);
    }
  }

  forget(entry: Entry): void {
    clearTimeout(entry.timer);
    this.entries.delete(entry);
    this.context.topics.clear(entry);
    this.connection?.publishSoon();
  }

  /** Resolves when the passes in flight have ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.connection?.stop();
    for (const entry of this.entries) clearTimeout(entry.timer);
    await this.queue.stop();
    this.connection?.session.link.closeTransports();
  }

  #revokes(entry: Entry): boolean {
    const { resource, set } = entry;
    if (isTerminating(resource) || owesExpiry(set.kind, resource)) return true;
    if (!this.connection || !set.kind.revokes || resource.spec.managementPolicy === 'Observe') return false;
    try {
      return set.kind.revokes(new Pass(entry, this.connection.session, { priority: Priority.routine }));
    } catch {
      // The pass meets the same error, and reports it.
      return false;
    }
  }

  async #run(entry: Entry, urgency: Urgency): Promise<void> {
    clearTimeout(entry.timer);
    entry.timer = undefined;
    const { generation } = entry.resource.metadata;
    const next = await this.#reconciler.reconcile(entry, urgency);
    if (entry.isGone || this.#stopped) return;
    if (next.isRetry && entry.resource.metadata.generation === generation) this.queue.cancelRerun(entry);
    if (next.at !== undefined) entry.timer = setTimeout(() => this.wake(entry), timerDelay(next.at - Date.now()));
    if (next.hasWritten) this.connection?.publishSoon();
  }
}
