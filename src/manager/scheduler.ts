import { monotonic } from '../remote/clock.ts';
import { Journal } from '../reconcile/journal.ts';
import { type Result, reconcile } from '../reconcile/reconcile.ts';
import { nameOfPriority, Priority, type Urgency } from '../remote/priority.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { wasEdited } from '../schema/annotations.ts';
import { currentReady, isReady } from '../schema/conditions.ts';
import { timerDelay } from '../schema/duration.ts';
import { isTerminating } from '../schema/resource.ts';
import { countFailures, retryDelayMs } from './backoff.ts';
import type { Context } from './context.ts';
import { EntryTask, isEnding, type Lane } from './entry-task.ts';
import { Locks } from './locks.ts';
import { WorkQueue } from './queue.ts';
import type { Entry } from './resource-set.ts';
import type { Resyncer } from './resyncer.ts';
import { View } from './view.ts';

const MOST_WORKERS = 64;

/** Decides when the resources that name one connection run. Each name has its own, so none can slow another. */
export class Scheduler implements Lane {
  resyncer?: Resyncer;
  readonly entries = new Set<Entry>();
  readonly queue: WorkQueue<Entry>;
  readonly journal: Journal;
  readonly locks = new Locks(() => this.resyncer?.connection.gate.admitWaiting());
  #stopped = false;

  constructor(
    readonly context: Context,
    private readonly isSynced: () => boolean,
  ) {
    this.journal = new Journal(context.system.lagMs);
    this.queue = new WorkQueue<Entry>({
      run: (entry, urgency) => this.#run(entry, urgency),
      // Part of a reconcile is spent on Kubernetes. More workers only queue there, ahead of a revocation's edit.
      workers: () => Math.min(MOST_WORKERS, Math.ceil(1.5 * (this.resyncer?.resource.spec.maxConcurrentRequests ?? 4))),
      namespaceOf: ({ resource }) => resource.metadata.namespace,
      onStart: (priority, waitedMs) =>
        context.recorder.metrics.queueWait.observe({ priority: nameOfPriority(priority) }, waitedMs / 1000),
      onRaise: () => this.resyncer?.connection.gate.admitWaiting(),
    });
  }

  get isBusy(): boolean {
    return !this.queue.isIdle || (this.resyncer?.isBusy ?? false);
  }

  wake(entry: Entry, priority: number = entry.waitingAt ?? Priority.routine): void {
    if (!this.isSynced() || entry.isGone) return;
    // All are woken when the connection has been tried. Only Retain need not wait for that.
    if (this.resyncer?.isConnecting && !isTerminating(entry.resource)) return;
    this.queue.add(entry, this.#priorityToRevoke(entry) ?? priority);
  }

  wakeAll(): void {
    for (const entry of this.entries) {
      const { status, metadata } = entry.resource;
      const isUnseen = (status?.observedGeneration ?? 0) > 0 && status?.observedGeneration !== metadata.generation;
      this.wake(entry, isUnseen ? Priority.edit : undefined);
    }
  }

  /** After a resync: what it found changed is awake already, and a failing resource keeps its backoff. */
  wakeUnwatched(): void {
    const now = Date.now();
    for (const entry of this.entries) {
      const { resource, set, failures } = entry;
      // The backoff of a refused write is too long to leave an object unwatched.
      const isRefused = resource.status?.owned === true && currentReady(resource)?.reason === 'Rejected';
      const isUnwatched = set.kind.polled ? failures === 0 || isRefused : failures === 0 && !isReady(resource);
      const isOutdated = now < entry.ranAt || (entry.dueAt !== undefined && entry.dueAt <= now);
      if (isUnwatched || isOutdated) this.wake(entry, Priority.routine);
    }
  }

  forget(entry: Entry): void {
    clearTimeout(entry.timer);
    this.entries.delete(entry);
    this.context.dependencies.clear(entry);
    this.resyncer?.publishSoon();
  }

  /** Resolves when the reconciles in flight have ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.resyncer?.stop();
    for (const entry of this.entries) clearTimeout(entry.timer);
    await this.queue.stop();
    this.resyncer?.connection.closeTransports();
  }

  /** Undefined unless the resource is about to take access away. */
  #priorityToRevoke(entry: Entry): number | undefined {
    const { kind } = entry.set;
    const ends = isEnding(kind, entry.resource);
    const otherwise = ends ? Priority.revocation : undefined;
    if (!this.resyncer || entry.resource.spec.managementPolicy === 'Observe') return otherwise;
    const from = { context: this.context, session: this.resyncer.session, urgency: { priority: Priority.routine } };
    const input = new View(entry, from);
    try {
      return ends || kind.revokes?.(input) ? Priority.revocation - (kind.stake?.(input) ?? 0) : undefined;
    } catch {
      // The reconcile meets the same error, and reports it.
      return otherwise;
    }
  }

  async #run(entry: Entry, urgency: Urgency): Promise<void> {
    clearTimeout(entry.timer);
    entry.timer = undefined;
    const before = entry.resource;
    const [startedAt, wallStart] = [monotonic(), Date.now()];
    const result = await reconcile(new EntryTask(this, entry, urgency));
    this.#measure(entry, result, startedAt);
    if (result.error instanceof RemoteError && result.error.status === 401) this.resyncer?.resyncSoon();
    if (result.hasWritten) this.resyncer?.publishSoon();
    if (entry.isGone || this.#stopped) return;
    // A retry keeps its backoff against the wake-ups that the failed reconcile itself caused.
    if (result.error !== undefined && !wasEdited(before, entry.resource)) this.queue.cancelRerun(entry);
    const expiresAt = entry.set.kind.expiresAt?.(entry.resource);
    const times = [result.dueAt, result.outcome?.standbyUntil, expiresAt];
    const due = times.map((time) => time ?? 0).filter((time) => time > wallStart && Number.isFinite(time));
    entry.ranAt = wallStart;
    entry.dueAt = due.length > 0 ? Math.min(...due) : undefined;
    this.#setTimer(entry, result, urgency.priority);
  }

  #setTimer(entry: Entry, result: Result, priority: number): void {
    entry.failures = countFailures(entry.failures, result);
    const isWaiting = result.error === undefined && !result.outcome?.poll && !isReady(entry.resource);
    entry.waitingAt = isWaiting && priority === Priority.edit ? priority : undefined;
    const delays = [
      retryDelayMs(result, entry.failures, priority),
      entry.dueAt === undefined ? undefined : entry.dueAt - Date.now(),
      result.lookAgainAt === undefined || result.error !== undefined ? undefined : result.lookAgainAt - monotonic() + 1,
    ].filter((delay) => delay !== undefined);
    if (delays.length > 0) entry.timer = setTimeout(() => this.wake(entry), timerDelay(Math.min(...delays)));
  }

  #measure({ set }: Entry, { outcome, repairedDrift }: Result, startedAt: number): void {
    const { metrics } = this.context.recorder;
    const { kind } = set.store.type;
    if (outcome) metrics.reconciles.inc({ kind, reason: outcome.reason });
    metrics.reconcileSeconds.observe({ kind }, (monotonic() - startedAt) / 1000);
    if (repairedDrift && outcome?.reason === 'Synced') metrics.driftRepaired.inc({ kind });
  }
}
