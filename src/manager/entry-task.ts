import { keyOf } from '../kube/cluster.ts';
import type { Kind } from '../reconcile/contract.ts';
import type { Io } from '../reconcile/input.ts';
import type { Journal } from '../reconcile/journal.ts';
import type { Verdict } from '../reconcile/outcome.ts';
import { hasExpired } from '../reconcile/ownership.ts';
import type { Task } from '../reconcile/task.ts';
import { isRevocation, type Urgency } from '../remote/priority.ts';
import { isPaused } from '../schema/annotations.ts';
import { currentReady, isReady } from '../schema/conditions.ts';
import { type CommonStatus, isTerminating, type Resource } from '../schema/resource.ts';
import type { Context } from './context.ts';
import type { Locks } from './locks.ts';
import type { WorkQueue } from './queue.ts';
import type { Entry } from './resource-set.ts';
import type { Resyncer } from './resyncer.ts';
import { View, type Viewpoint } from './view.ts';

/** What the resources that name one connection share. */
export interface Lane {
  readonly context: Context;
  readonly journal: Journal;
  readonly locks: Locks;
  readonly queue: WorkQueue<Entry>;
  /** Unset while no connection resource has the name. */
  readonly resyncer?: Resyncer;
}

/** Lends one reconcile its resource and its connection. */
export class EntryTask implements Task {
  readonly kind;
  readonly store;
  readonly memory;
  readonly journal;
  readonly locks;
  readonly report;

  constructor(
    private readonly lane: Lane,
    private readonly entry: Entry,
    readonly urgency: Urgency,
  ) {
    ({ kind: this.kind, store: this.store } = entry.set);
    ({ journal: this.journal, locks: this.locks } = lane);
    this.memory = entry.memory;
    this.report = lane.context.recorder.about(
      { type: this.store.type, object: entry.resource },
      lane.resyncer?.subject,
    );
  }

  get resource(): Resource {
    return this.entry.resource;
  }

  get handoverMs(): number {
    return this.lane.resyncer?.connection.handoverMs ?? 0;
  }

  obstacle(): Verdict | undefined {
    const { resource, kind } = this;
    const { resyncer, context } = this.lane;
    const name = `${context.system.connection.type.kind} ${resource.spec.accountRef.name}`;
    if (!resyncer) return { outcome: { reason: 'DependencyNotReady', message: `${name} does not exist. Create it.` } };
    if (resyncer.isConnecting) return {};
    const { problem } = resyncer;
    if (!problem) return undefined;
    // One failing list must not hold up a revocation that might get through.
    const isRevoking = isRevocation(this.urgency.priority);
    if (isRevoking && problem.reason === 'Unavailable' && this.#knowsEnough(resyncer)) return undefined;
    // An outage shows on the connection, not as a status write to every resource that has nothing to do.
    const hasNews = isRevoking || isPaused(resource) || owesExpiry(kind, resource) || kind.isOverdue?.(resource);
    if (isReady(resource) && !hasNews) return {};
    const reason = problem.reason === 'Rejected' ? 'DependencyNotReady' : problem.reason;
    return { outcome: { reason, message: `${name} is not ready: ${problem.message}` } };
  }

  open(draft: { readonly status: CommonStatus }): Io {
    // It is about to read everything anew, so what has woken it so far needs no further reconcile.
    this.lane.queue.cancelRerun(this.entry);
    this.lane.context.dependencies.clear(this.entry);
    return new View(this.entry, this.#viewpoint(), draft);
  }

  openOther({ metadata }: Resource): Io | undefined {
    const entry = this.entry.set.entries.get(keyOf(metadata));
    return entry && new View(entry, this.#viewpoint());
  }

  #knowsEnough({ syncedAt, session }: Resyncer): boolean {
    return syncedAt !== undefined || (isEnding(this.kind, this.resource) && session.canRemove === true);
  }

  #viewpoint(): Viewpoint {
    const { context, resyncer } = this.lane;
    if (!resyncer) throw new Error('a resource was opened with no connection');
    return { context, session: resyncer.session, urgency: this.urgency, reader: this.entry };
  }
}

/** The resource's object is to go. */
export const isEnding = (kind: Kind, resource: Resource): boolean =>
  isTerminating(resource) || owesExpiry(kind, resource);

/** The resource's time is up, and its status does not say so yet. */
const owesExpiry = (kind: Kind, resource: Resource): boolean =>
  resource.spec.managementPolicy === 'Manage' &&
  hasExpired(kind, resource, Date.now()) &&
  currentReady(resource)?.reason !== 'Expired';
