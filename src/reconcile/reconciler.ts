import { Priority, type Urgency } from '../remote/priority.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { backoff } from '../remote/retry.ts';
import { conditionOf, currentReady, isReady, setOutcome } from '../schema/conditions.ts';
import type { Connection } from '../manager/connection.ts';
import type { Context } from './context.ts';
import { cleanUp, leavesRemoteAlone } from './deletion.ts';
import type { Kind } from './kind.ts';
import { converge } from './lifecycle.ts';
import { Blocked, isExpected, type Outcome, outcomeOf, StartOver } from './outcome.ts';
import { hasExpired } from './ownership.ts';
import { Pass } from './pass.ts';
import { type CommonStatus, hasFinalizer, isTerminating, type Resource } from '../schema/resource.ts';
import { type Entry, LIST_LAG_MS } from '../manager/resource-set.ts';

/** When a resource is to run again. A retry is kept from the wake-ups that the failed pass itself caused. */
export interface Next {
  at?: number;
  isRetry?: boolean;
  hasWritten?: boolean;
}

interface Result {
  startedAt: number;
  resource: Resource;
  pass?: Pass;
  /** Unset when there is nothing to say: the resource is gone, or its status is to stay as it is. */
  outcome?: Outcome;
  error?: unknown;
}

const ROUNDS = 5;
const LONGEST_POLL_MS = 15_000;
const WAY_OUT = 'To delete this resource and leave the remote object, set deletionPolicy: Retain.';

/** Runs the resources of one connection through the lifecycle, and writes each one's status at a single exit. */
export class Reconciler {
  readonly #lostCreateAt = new Map<Kind, number>();
  readonly #startedAt = Date.now();

  constructor(
    private readonly context: Context,
    private readonly connection: () => Connection | undefined,
  ) {}

  async reconcile(entry: Entry, urgency: Urgency): Promise<Next> {
    const kind = entry.set.store.type.kind;
    const result = await this.#attempt(entry, urgency);
    await this.#publish(entry, result).catch((error: unknown) => {
      this.context.recorder.failed({ type: entry.set.store.type, object: result.resource }, error);
      result.error = error;
    });
    const { metrics } = this.context.recorder;
    if (result.outcome) metrics.reconciles.inc({ kind, reason: result.outcome.reason });
    metrics.reconcileSeconds.observe({ kind }, (Date.now() - result.startedAt) / 1000);
    if (
      result.outcome?.reason === 'Synced' &&
      result.pass?.hasWritten &&
      !result.pass.isPlanned &&
      isReady(result.resource)
    ) {
      metrics.driftRepaired.inc({ kind });
    }
    return this.#next(entry, result, urgency);
  }

  async #attempt(entry: Entry, urgency: Urgency): Promise<Result> {
    // An edit or a deletion may come sooner than the retry, and must not overlook that object.
    await entry.waitOutLostCreate();
    const result: Result = { startedAt: Date.now(), resource: entry.resource };
    for (let round = 1; ; round++) {
      try {
        result.outcome = entry.isGone ? undefined : await this.#round(entry, urgency, result);
        return result;
      } catch (error) {
        if (error instanceof StartOver && round < ROUNDS) continue;
        if (error instanceof RemoteError) entry.inDoubt ??= result.pass?.target;
        if (!isExpected(error))
          this.context.recorder.failed({ type: entry.set.store.type, object: entry.resource }, error);
        return { ...result, outcome: outcomeOf(error), error };
      }
    }
  }

  async #round(entry: Entry, urgency: Urgency, result: Result): Promise<Outcome | undefined> {
    const { kind, store } = entry.set;
    this.context.topics.clear(entry);
    result.resource = entry.resource;
    if (isTerminating(entry.resource) && (leavesRemoteAlone(entry.resource) || !hasFinalizer(entry.resource))) {
      await store.removeFinalizer(entry.resource);
      return undefined;
    }
    const session = this.#usableConnection(entry, urgency)?.session;
    if (!session) return undefined;

    let pass = new Pass(entry, session, urgency, entry);
    const locks = () => {
      // The wait for a lock may have outlasted the spec.
      if (pass.resource !== entry.resource) pass = new Pass(entry, session, urgency, entry);
      return [entry.lock, `${store.type.kind} ${kind.claim(pass.resource)}`, ...(kind.locks?.(pass) ?? [])];
    };
    return session.link.locks.run(locks, urgency, () => {
      if (result.pass) Object.assign(pass, { status: result.pass.status, hasWritten: result.pass.hasWritten });
      Object.assign(result, { pass, resource: pass.resource });
      return this.#work(kind, pass);
    });
  }

  async #work(kind: Kind, pass: Pass): Promise<Outcome | undefined> {
    const { entry, resource } = pass;
    const lostCreateAt = this.#lostCreateAt.get(kind) ?? 0;
    if (entry.isGone) return undefined;
    if (entry.inDoubt) await kind.read?.(pass, entry.inDoubt);
    entry.inDoubt = undefined;
    if (!isTerminating(resource)) {
      pass.freshSince = Math.max(entry.changedAt, lostCreateAt);
      return converge(kind, pass, () => {
        entry.noteLostCreate();
        this.#lostCreateAt.set(kind, entry.lostCreateAt);
      });
    }
    if (leavesRemoteAlone(resource) || !hasFinalizer(resource)) throw new StartOver();
    pass.freshSince = Math.max(lostCreateAt, entry.lostCreateAt);
    const whenListed = this.#whenListed(pass);
    await cleanUp(kind, pass);
    const listedAt = Math.max(pass.hasWritten ? 0 : whenListed, this.#whenTwinIsListed(pass));
    if (listedAt > entry.lostCreateAt) {
      entry.lostCreateAt = listedAt;
      await entry.waitOutLostCreate();
      throw new StartOver();
    }
    pass.forget();
    await entry.set.store.removeFinalizer(entry.resource);
    return undefined;
  }

  /** Until then, finding nothing proves nothing: lists may lack a create of just now, or one the last process died in. */
  #whenListed({ entry, resource }: Pass): number {
    if (entry.createdAt + LIST_LAG_MS > Date.now()) return entry.createdAt + LIST_LAG_MS;
    // The resource's age says nothing here: a restore makes it younger than its object.
    return resource.status?.owned ? 0 : this.#startedAt + LIST_LAG_MS;
  }

  /** What this process created on the word of its first lists, the last one may have just made for the same resource. */
  #whenTwinIsListed({ entry, resource }: Pass): number {
    const isOlder = Date.parse(resource.metadata.creationTimestamp) < this.#startedAt;
    return isOlder && entry.createdAt > 0 ? this.#startedAt + LIST_LAG_MS : 0;
  }

  /** Undefined when the resource is to be left as it is until the connection has news. */
  #usableConnection({ resource, set }: Entry, urgency: Urgency): Connection | undefined {
    const connection = this.connection();
    const name = `${this.context.system.connection.type.kind} ${resource.spec.accountRef.name}`;
    if (!connection) throw new Blocked('DependencyNotReady', `${name} does not exist. Create it.`);
    if (connection.isConnecting) return undefined;
    const { problem } = connection;
    if (!problem) return connection;
    // One failing list must not hold up a revocation that might get through.
    const isRevoking = urgency.priority === Priority.revocation;
    const knowsEnough =
      connection.syncedAt !== undefined || (isEnding(set.kind, resource) && connection.session.canRemove);
    if (isRevoking && problem.reason === 'Unavailable' && knowsEnough) return connection;
    // An outage shows on the connection, not as a status write to every resource that has nothing to do.
    const hasWork = isRevoking || owesExpiry(set.kind, resource) || set.kind.isOverdue?.(resource);
    if (isReady(resource) && !hasWork) return undefined;
    const reason = problem.reason === 'Rejected' ? 'DependencyNotReady' : problem.reason;
    throw new Blocked(reason, `${name} is not ready: ${problem.message}`);
  }

  async #publish(entry: Entry, { resource, pass, outcome, error }: Result): Promise<void> {
    if (!outcome) return;
    const status: CommonStatus = pass?.status ?? { ...entry.resource.status };
    const isQuiet = error instanceof Blocked && error.options.quiet;
    const isStuck = isTerminating(resource) && outcome.reason !== 'Progressing';
    const shown = isStuck ? { ...outcome, message: `${outcome.message} ${WAY_OUT}` } : outcome;
    if (!isQuiet) setOutcome(status, shown, resource.metadata.generation);
    await entry.set.store.writeStatus(resource, status);
    if (!isQuiet && conditionOf(resource.status, 'Ready')?.reason !== outcome.reason) {
      this.context.recorder.became({ type: entry.set.store.type, object: resource }, shown, pass?.connection);
    }
  }

  #next(entry: Entry, result: Result, { priority }: Urgency): Next {
    const { pass, error } = result;
    const isRetry = error !== undefined && !(error instanceof Blocked);
    const isPolling = error instanceof Blocked && error.options.poll === true;
    entry.failures = isRetry || isPolling ? entry.failures + 1 : 0;
    entry.waitingAt = error instanceof Blocked && !isPolling && priority === Priority.edit ? priority : undefined;
    if (error instanceof RemoteError && error.status === 401) this.connection()?.resyncSoon();

    const times = appointments(entry, result);
    if (isPolling) times.push(Date.now() + backoff(entry.failures, 1000, LONGEST_POLL_MS));
    if (isRetry) times.push(this.#retryAt(entry, error, priority));
    return { at: times.length > 0 ? Math.min(...times) : undefined, isRetry, hasWritten: pass?.hasWritten };
  }

  #retryAt(entry: Entry, error: unknown, priority: Priority): number {
    const remote = error instanceof RemoteError ? error : undefined;
    const capMs = priority === Priority.revocation ? 5000 : 60_000;
    const delay =
      remote?.reason === 'Rejected' ? backoff(entry.failures, 10_000, 600_000) : backoff(entry.failures, 500, capMs);
    const settledAt = priority === Priority.revocation ? 0 : (this.#lostCreateAt.get(entry.set.kind) ?? 0);
    return Math.max(Date.now() + Math.max(delay, remote?.retryAfterMs ?? 0), settledAt);
  }
}

/** The times at which the resource must run, retries aside. */
function appointments({ set, resource }: Entry, { pass, startedAt }: Result): number[] {
  const times = pass?.nextAt === undefined ? [] : [pass.nextAt];
  const expiresAt = set.kind.expiresAt?.(resource) ?? 0;
  if (expiresAt > startedAt) times.push(expiresAt);
  return times;
}

/** The resource's object is to go. */
export const isEnding = (kind: Kind, resource: Resource): boolean =>
  isTerminating(resource) || owesExpiry(kind, resource);

/** The resource's time is up, and its status does not say so yet. */
export const owesExpiry = (kind: Kind, resource: Resource): boolean =>
  resource.spec.managementPolicy === 'Manage' &&
  hasExpired(kind, resource) &&
  currentReady(resource)?.reason !== 'Expired';
