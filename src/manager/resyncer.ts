import { backoff } from '../remote/retry.ts';
import { monotonic } from '../remote/clock.ts';
import { type ChoreReport, runChores } from '../reconcile/chores.ts';
import { owesRevocation, paused } from '../reconcile/pause.ts';
import { isPaused, reconcileRequestOf, wasEdited } from '../schema/annotations.ts';
import { StatusDraft } from '../reconcile/status.ts';
import type { Reporter, Workplace } from '../reconcile/task.ts';
import { Priority } from '../remote/priority.ts';
import type { Outcome } from '../schema/outcome.ts';
import type { Context } from './context.ts';
import type { Subject } from './recorder.ts';
import { milliseconds, timerDelay } from '../schema/duration.ts';
import type { Session } from '../reconcile/connection.ts';
import { LiveConnection } from './connection.ts';
import { Blocked, isKnownError, outcomeOf } from '../reconcile/outcome.ts';
import { type ConnectionSpec, hasFinalizer, isTerminating, type Resource } from '../schema/resource.ts';
import type { Entry } from './resource-set.ts';
import type { ResourceStore } from './resource-store.ts';

export interface ResyncHooks extends Pick<Workplace, 'journal' | 'locks'> {
  /** The resources that use the connection; unknown until every cache has synced. */
  users(): ReadonlySet<Entry> | undefined;
  /** Resolves when every cache has synced. */
  synced: Promise<unknown>;
  /** A resync has ended. `isNews`: the spec, an annotation or the connection's health is not as it was before. */
  onResync(isNews: boolean): void;
}

const LONGEST_RETRY_MS = 10_000;
const SHORTEST_GAP_MS = 1000;
const PUBLISH_DELAY_MS = 250;
/** The facts in the status take a scan, so the more resources there are, the less often they are worked out. */
const PUBLISH_DELAY_PER_RESOURCE_MS = 0.05;

/** Runs one connection resource: its resyncs, its chores, its status and its finalizer. */
export class Resyncer {
  readonly connection: LiveConnection;
  readonly session: Session;
  /** Why the last resync failed. */
  problem?: Outcome;
  /** When a resync last succeeded with this spec. */
  syncedAt?: number;
  /** The generation that the last resync tried. */
  #tried?: number;
  /** The last request for a resync that has been carried out. */
  #handled?: string;
  /** Unset until they have run once. */
  #chores?: ChoreReport;
  #failures = 0;
  #startedAt = 0;
  #resyncing?: Promise<void>;
  #isDue = false;
  /** A person has changed something that no resync has yet begun to act on. */
  #isEdited = false;
  #publishing = Promise.resolve();
  #unpublished = 0;
  #resyncTimer?: NodeJS.Timeout;
  #publishTimer?: NodeJS.Timeout;
  #stopped = false;

  constructor(
    private readonly context: Context,
    private readonly store: ResourceStore<ConnectionSpec>,
    resource: Resource<ConnectionSpec>,
    private readonly hooks: ResyncHooks,
  ) {
    this.connection = new LiveConnection(context, resource);
    this.session = context.system.open(this.connection);
    void this.resync();
  }

  get resource(): Resource<ConnectionSpec> {
    return this.connection.resource;
  }

  /** The present spec has not been tried yet, so nothing may be done with it. */
  get isConnecting(): boolean {
    return this.#tried !== this.resource.metadata.generation;
  }

  get isBusy(): boolean {
    return this.#resyncing !== undefined || this.#publishTimer !== undefined || this.#unpublished > 0;
  }

  update(resource: Resource<ConnectionSpec>): void {
    const before = this.resource;
    const isNewSpec = resource.metadata.generation !== before.metadata.generation;
    this.connection.resource = resource;
    if (isNewSpec) this.connection.closeTransports();
    else this.publishSoon();
    if (!wasEdited(before, resource)) return;
    this.#isEdited = true;
    void this.resync();
  }

  /** Resolves after a resync that began after this call. */
  resync(): Promise<void> {
    this.#isDue = true;
    this.#resyncing ??= this.#resyncWhileDue();
    return this.#resyncing;
  }

  /** For when the credentials seem to have changed. Many callers cause one resync a second at most. */
  resyncSoon(): void {
    if (this.#resyncing) this.#isDue = true;
    else this.#resyncAt(this.#startedAt + SHORTEST_GAP_MS);
  }

  publishSoon(delayMs = PUBLISH_DELAY_MS + (this.hooks.users()?.size ?? 0) * PUBLISH_DELAY_PER_RESOURCE_MS): void {
    if (!this.#stopped) this.#publishTimer ??= setTimeout(() => void this.#publish(), delayMs);
  }

  /** Cuts short the wait of `publishSoon`. */
  hurry(): void {
    if (this.#publishTimer) void this.#publish();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#resyncTimer);
    clearTimeout(this.#publishTimer);
    this.#publishTimer = undefined;
  }

  async #resyncWhileDue(): Promise<void> {
    clearTimeout(this.#resyncTimer);
    do {
      this.#isDue = false;
      await this.#resyncOnce();
    } while (this.#isDue && !this.#stopped && (!this.problem || this.#isEdited));
    this.#resyncing = undefined;
    const interval = milliseconds(this.resource.spec.resyncInterval);
    const retry = Math.min(interval, backoff(this.#failures, SHORTEST_GAP_MS, LONGEST_RETRY_MS));
    // A resync that outlasts the interval still leaves a gap for other work.
    this.#resyncAt(
      this.problem ? monotonic() + retry : Math.max(this.#startedAt + interval, monotonic() + interval / 4),
    );
  }

  #resyncAt(time: number): void {
    clearTimeout(this.#resyncTimer);
    if (!this.#stopped) this.#resyncTimer = setTimeout(() => void this.resync(), timerDelay(time - monotonic()));
  }

  async #resyncOnce(): Promise<void> {
    const { resource } = this;
    const { generation } = resource.metadata;
    const before = { generation: this.#tried, reason: this.problem?.reason, isEdited: this.#isEdited };
    this.#isEdited = false;
    this.#startedAt = monotonic();
    this.problem = await this.#refresh();
    this.#failures = this.problem ? this.#failures + 1 : 0;
    if (!this.problem) this.syncedAt = monotonic();
    else if (before.generation !== generation) this.syncedAt = undefined;
    this.#tried = generation;
    if (this.#stopped) return;
    this.hooks.onResync(before.isEdited || before.generation !== generation || before.reason !== this.problem?.reason);
    // A chore must not take a resource that has yet to be listed for one that is gone.
    await this.hooks.synced;
    if (!this.problem && !this.#stopped) this.#chores = await this.#runChores();
    this.#handled = reconcileRequestOf(resource);
    await this.#publish();
  }

  #runChores(): Promise<ChoreReport> {
    const { session, connection, store, resource, context } = this;
    const { journal, locks } = this.hooks;
    const draft = new StatusDraft(store, resource);
    const urgency = { priority: Priority.edit };
    const caller = { session, connection, urgency, status: draft.status, cluster: context.cluster, dependsOn() {} };
    const place = { journal, locks, store, report: this.#report };
    return runChores(context.system.chores?.(session) ?? [], { place, caller, draft });
  }

  async #refresh(): Promise<Outcome | undefined> {
    const { secrets } = this.connection;
    secrets.missing.clear();
    secrets.read = new Map();
    try {
      await this.#addFinalizer();
      await this.session.refresh();
      secrets.good = secrets.read;
      return undefined;
    } catch (error) {
      if (!isKnownError(error)) this.#report.failed(error);
      return outcomeOf(error);
    }
  }

  async #addFinalizer(): Promise<void> {
    const add = () => isTerminating(this.resource) || this.store.addFinalizer(this.resource);
    if (!(await add()) && !(await add())) throw new Blocked('Progressing', 'The resource keeps changing.');
  }

  async #publish(): Promise<void> {
    clearTimeout(this.#publishTimer);
    this.#publishTimer = undefined;
    this.#unpublished++;
    this.#publishing = this.#publishing
      .then(() => this.#writeStatusOrRelease())
      .catch((error: unknown) => {
        this.#report.failed(error);
        this.publishSoon(SHORTEST_GAP_MS);
      });
    await this.#publishing;
    this.#unpublished--;
  }

  async #writeStatusOrRelease(): Promise<void> {
    const { resource } = this;
    const users = this.hooks.users();
    if (users === undefined || this.#stopped) return;
    if (isTerminating(resource) && this.#awaited(users).length === 0) {
      if (!(await this.store.removeFinalizer(resource))) this.publishSoon();
      return;
    }
    if (this.isConnecting) return;
    const draft = new StatusDraft(this.store, resource);
    // Conditions tell of what chores found, which a new process does not know yet.
    if (this.syncedAt !== undefined) draft.update(this.session.facts(), this.#chores && this.session.conditions?.());
    if (this.#handled !== undefined) draft.update({ lastHandledReconcileAt: this.#handled });
    const outcome = isPaused(resource) ? this.#pausedOutcome(users) : (this.problem ?? this.#healthyOutcome(users));
    await draft.publish(outcome, this.#report);
  }

  #pausedOutcome(users: ReadonlySet<Entry>): Outcome {
    const waiting =
      (this.#chores?.heldBack ?? 0) + [...users].filter(({ resource }) => owesRevocation(resource)).length;
    const problem = this.problem && `It cannot tell what is waiting: ${this.problem.message}`;
    return paused('this resource', problem ?? `Revocations waiting: ${waiting}.`);
  }

  /** The resources that must go before this terminating connection does. */
  #awaited(users: ReadonlySet<Entry>): Entry[] {
    const { deletionTimestamp = '' } = this.resource.metadata;
    return [...users].filter(({ resource }) => {
      // A revert brings resources back at once, but the connection only after it has gone.
      const isBack = (resource.metadata.creationTimestamp ?? '') > deletionTimestamp && !isTerminating(resource);
      // A wrong immutable field is put right by making the connection again, so a broken one waits only for cleanup.
      return !isBack && (!this.problem || hasFinalizer(resource));
    });
  }

  #stillInUse(count: number): Outcome {
    const target = `${this.store.type.kind.toLowerCase()} ${this.resource.metadata.name}`;
    const message = [
      `Still in use by ${count} resources. It goes when they are deleted.`,
      `To keep them, let it go and apply it again, which changes nothing in ${this.context.system.title}:`,
      `kubectl patch ${target} --type merge -p '{"metadata":{"finalizers":null}}'`,
    ];
    return { reason: 'Progressing', message: message.join(' ') };
  }

  #healthyOutcome(users: ReadonlySet<Entry>): Outcome {
    if (isTerminating(this.resource)) return this.#stillInUse(this.#awaited(users).length);
    if (this.#chores?.undone) return this.#chores.undone;
    const connected = `Connected to ${this.context.system.title}.`;
    const [missing] = this.connection.secrets.missing;
    const caveat = missing ? ` Secret ${missing} cannot be read; its last value serves until a restart.` : '';
    return { reason: 'Synced', message: connected + caveat };
  }

  get subject(): Subject {
    return { type: this.store.type, object: this.resource };
  }

  get #report(): Reporter {
    return this.context.recorder.about(this.subject, this.subject);
  }
}
