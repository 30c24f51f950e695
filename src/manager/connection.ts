import { backoff } from '../remote/retry.ts';
import { conditionOf, setOutcome } from '../schema/conditions.ts';
import type { Context } from '../reconcile/context.ts';
import { milliseconds, timerDelay } from '../schema/duration.ts';
import type { Session } from '../reconcile/kind.ts';
import { Link } from '../reconcile/link.ts';
import { isExpected, type Outcome, outcomeOf } from '../reconcile/outcome.ts';
import {
  type CommonStatus,
  type ConnectionSpec,
  hasFinalizer,
  isTerminating,
  type Resource,
} from '../schema/resource.ts';
import type { Entry } from './resource-set.ts';
import type { ResourceStore } from './resource-store.ts';

export interface ConnectionHooks {
  /** The resources that use the connection; unknown until every cache has synced. */
  users(): ReadonlySet<Entry> | undefined;
  /** A resync has ended. `isNews`: the spec or the connection's health is not as it was before. */
  onResync(isNews: boolean): void;
}

const LONGEST_RETRY_MS = 10_000;
const SHORTEST_GAP_MS = 1000;
const PUBLISH_DELAY_MS = 250;
/** The facts in the status take a scan, so the more resources there are, the less often they are worked out. */
const PUBLISH_DELAY_PER_RESOURCE_MS = 0.05;

/** Runs one connection resource: its resyncs, its status and its finalizer. */
export class Connection {
  readonly session: Session;
  /** Why the last resync failed. */
  problem?: Outcome;
  /** When a resync last succeeded with this spec. */
  syncedAt?: number;
  /** The generation that the last resync tried. */
  #tried?: number;
  #failures = 0;
  #startedAt = 0;
  #resyncing?: Promise<void>;
  #isDue = false;
  #publishing = Promise.resolve();
  #unpublished = 0;
  #resyncTimer?: NodeJS.Timeout;
  #publishTimer?: NodeJS.Timeout;
  #stopped = false;

  constructor(
    private readonly context: Context,
    private readonly store: ResourceStore<ConnectionSpec>,
    resource: Resource<ConnectionSpec>,
    private readonly hooks: ConnectionHooks,
  ) {
    this.session = context.system.open(new Link(context, resource));
    void this.resync();
  }

  get resource(): Resource<ConnectionSpec> {
    return this.session.link.resource;
  }

  /** The present spec has not been tried yet, so nothing may be done with it. */
  get isConnecting(): boolean {
    return this.#tried !== this.resource.metadata.generation;
  }

  get isBusy(): boolean {
    return this.#resyncing !== undefined || this.#publishTimer !== undefined || this.#unpublished > 0;
  }

  update(resource: Resource<ConnectionSpec>): void {
    const before = this.resource.metadata;
    this.session.link.resource = resource;
    if (resource.metadata.generation === before.generation) return this.publishSoon();
    this.session.link.closeTransports();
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
    } while (this.#isDue && !this.#stopped && (!this.problem || this.isConnecting));
    this.#resyncing = undefined;
    const interval = milliseconds(this.resource.spec.resyncInterval);
    const retry = Math.min(interval, backoff(this.#failures, SHORTEST_GAP_MS, LONGEST_RETRY_MS));
    // A resync that outlasts the interval still leaves a gap for other work.
    this.#resyncAt(this.problem ? Date.now() + retry : Math.max(this.#startedAt + interval, Date.now() + interval / 4));
  }

  #resyncAt(time: number): void {
    clearTimeout(this.#resyncTimer);
    if (!this.#stopped) this.#resyncTimer = setTimeout(() => void this.resync(), timerDelay(time - Date.now()));
  }

  async #resyncOnce(): Promise<void> {
    const { generation } = this.resource.metadata;
    const before = { generation: this.#tried, reason: this.problem?.reason };
    this.#startedAt = Date.now();
    this.problem = await this.#refresh();
    this.#failures = this.problem ? this.#failures + 1 : 0;
    if (!this.problem) this.syncedAt = Date.now();
    else if (before.generation !== generation) this.syncedAt = undefined;
    this.#tried = generation;
    if (this.#stopped) return;
    this.hooks.onResync(before.generation !== generation || before.reason !== this.problem?.reason);
    await this.#publish();
  }

  async #refresh(): Promise<Outcome | undefined> {
    const { secrets } = this.session.link;
    secrets.missing.clear();
    secrets.read = new Map();
    try {
      if (!isTerminating(this.resource)) await this.store.addFinalizer(this.resource);
      await this.session.refresh();
      secrets.good = secrets.read;
      return undefined;
    } catch (error) {
      if (!isExpected(error)) this.context.recorder.failed(this.#subject, error);
      return outcomeOf(error);
    }
  }

  async #publish(): Promise<void> {
    clearTimeout(this.#publishTimer);
    this.#publishTimer = undefined;
    this.#unpublished++;
    this.#publishing = this.#publishing
      .then(() => this.#writeStatusOrRelease())
      .catch((error: unknown) => {
        this.context.recorder.failed(this.#subject, error);
        this.publishSoon(SHORTEST_GAP_MS);
      });
    await this.#publishing;
    this.#unpublished--;
  }

  async #writeStatusOrRelease(): Promise<void> {
    const { resource } = this;
    const users = this.hooks.users();
    if (users === undefined || this.#stopped) return;
    if (isTerminating(resource) && !this.#isNeededBy(users)) return this.store.removeFinalizer(resource);
    if (this.isConnecting) return;
    const outcome = this.problem ?? this.#healthyOutcome(users.size);
    const status: CommonStatus = { ...resource.status, ...(this.syncedAt === undefined ? {} : this.session.facts()) };
    setOutcome(status, outcome, resource.metadata.generation);
    await this.store.writeStatus(resource, status);
    if (conditionOf(resource.status, 'Ready')?.reason !== outcome.reason) {
      this.context.recorder.became(this.#subject, outcome);
    }
  }

  /** A wrong immutable field is put right by making the connection again, so a broken one waits only for cleanup. */
  #isNeededBy(users: ReadonlySet<Entry>): boolean {
    return this.problem ? [...users].some(({ resource }) => hasFinalizer(resource)) : users.size > 0;
  }

  #healthyOutcome(users: number): Outcome {
    if (isTerminating(this.resource)) {
      return { reason: 'Progressing', message: `Still in use by ${users} resources. It goes when they are deleted.` };
    }
    if (this.session.setback) return this.session.setback;
    const connected = `Connected to ${this.context.system.title}.`;
    const [missing] = this.session.link.secrets.missing;
    const caveat = missing ? ` Secret ${missing} cannot be read; its last value serves until a restart.` : '';
    return { reason: 'Synced', message: connected + caveat };
  }

  get #subject() {
    return { type: this.store.type, object: this.resource };
  }
}
