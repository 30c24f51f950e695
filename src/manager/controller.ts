import { Priority } from '../remote/priority.ts';
import { Cache } from '../kube/cache.ts';
import { type KubeObject, keyOf, SECRET } from '../kube/cluster.ts';
import { Connection } from './connection.ts';
import type { Context, Runtime } from '../reconcile/context.ts';
import type { Definition } from '../schema/definition.ts';
import type { Session, System } from '../reconcile/kind.ts';
import { OWNER_LABEL } from '../reconcile/owner-label.ts';
import { type ConnectionSpec, hasFinalizer, type Resource } from '../schema/resource.ts';
import { type Entry, ResourceSet } from './resource-set.ts';
import { ResourceStore } from './resource-store.ts';
import { Scheduler } from './scheduler.ts';
import { secretTopic } from '../reconcile/secrets.ts';
import { Topics } from './dependencies.ts';

/** Watches the resources of one system, and tells each connection's scheduler what changed. */
export class Controller {
  readonly schedulers = new Map<string, Scheduler>();
  readonly sets = new Map<Definition, ResourceSet>();
  readonly caches: Pick<Cache<KubeObject>, 'start' | 'stop' | 'healthy'>[];
  readonly connections: ResourceStore<ConnectionSpec>;
  /** No resource runs before every cache has synced: a claimant or an owner might be missing. */
  isSynced = false;
  readonly #context: Context;

  constructor(
    readonly system: System,
    runtime: Runtime,
  ) {
    const { cluster, namespaces, recorder } = runtime;
    const onError = (error: unknown) =>
      recorder.log.warn({ error: String(error) }, 'Could not list or watch; trying again');
    this.#context = {
      ...runtime,
      system,
      topics: new Topics((entry) => this.#schedulerOf(entry).wake(entry)),
      setOf: (definition) => this.#setOf(definition),
      sessions: () => this.sessions(),
    };
    this.connections = new ResourceStore<ConnectionSpec>(cluster, system.connection.type, {
      onError,
      onChange: (before, after) => this.#onConnection(before, after),
    });
    for (const kind of system.kinds) {
      const onChange = (entry: Entry, before?: Resource) => this.#onResource(entry, before);
      this.sets.set(kind.definition, new ResourceSet(cluster, kind, { namespaces, onError, onChange }));
    }
    this.caches = [this.connections.cache, ...[...this.sets.values()].map((set) => set.store.cache)];
    if (!system.needs?.writeSecrets) return;
    this.caches.push(
      new Cache<KubeObject>(cluster, SECRET, {
        namespaces,
        onError,
        labelSelector: OWNER_LABEL,
        slim: ({ metadata }) => ({ metadata }),
        onChange: (before, after) => this.#onSecret(after ?? before),
      }),
    );
  }

  async start(): Promise<void> {
    await Promise.all(this.caches.map((cache) => cache.start()));
    this.isSynced = true;
    for (const scheduler of this.schedulers.values()) {
      scheduler.wakeAll();
      scheduler.connection?.publishSoon(0);
    }
  }

  async stop(): Promise<void> {
    for (const cache of this.caches) cache.stop();
    await Promise.all([...this.schedulers.values()].map((scheduler) => scheduler.stop()));
  }

  sessions(): Session[] {
    return [...this.schedulers.values()].flatMap(({ connection }) => (connection ? [connection.session] : []));
  }

  #setOf(definition: Definition): ResourceSet {
    const set = this.sets.get(definition);
    if (!set) throw new Error(`${definition.type.kind} is not a kind of ${this.system.title}`);
    return set;
  }

  #scheduler(name: string): Scheduler {
    const scheduler = this.schedulers.get(name) ?? new Scheduler(this.#context, () => this.isSynced);
    this.schedulers.set(name, scheduler);
    return scheduler;
  }

  #schedulerOf({ resource }: Entry): Scheduler {
    return this.#scheduler(resource.spec.accountRef.name);
  }

  #dropIfUnused(name: string): void {
    const scheduler = this.schedulers.get(name);
    if (!scheduler?.connection && scheduler?.entries.size === 0) this.schedulers.delete(name);
  }

  #onConnection(before?: Resource<ConnectionSpec>, after?: Resource<ConnectionSpec>): void {
    const name = (after ?? before)?.metadata.name ?? '';
    const scheduler = this.#scheduler(name);
    if (after && scheduler.connection) return scheduler.connection.update(after);
    scheduler.connection?.stop();
    scheduler.connection?.session.link.closeTransports();
    scheduler.connection =
      after &&
      new Connection(this.#context, this.connections, after, {
        users: () => (this.isSynced ? scheduler.entries : undefined),
        onResync: (isNews) => (isNews ? scheduler.wakeAll() : scheduler.wakeUnwatched()),
      });
    scheduler.wakeAll();
    this.#dropIfUnused(name);
  }

  #onResource(entry: Entry, before?: Resource): void {
    const { resource } = entry;
    const scheduler = this.#schedulerOf(entry);
    if (entry.isGone) scheduler.forget(entry);
    else scheduler.entries.add(entry);
    this.#dropIfUnused(resource.spec.accountRef.name);
    if (!this.isSynced) return;

    const isNewSpec = before?.metadata.generation !== resource.metadata.generation;
    if (isNewSpec) Object.assign(entry, { changedAt: Date.now(), failures: 0, handoverUntil: undefined });
    if (isNewSpec || (before && wasStripped(before, resource))) scheduler.wake(entry, Priority.edit);
    this.#wakeReaders(entry, before, isNewSpec);
  }

  #wakeReaders(entry: Entry, before: Resource | undefined, isNewSpec: boolean): void {
    const { resource, set } = entry;
    const { topics } = this.#context;
    topics.notify(entry.key, entry);
    if (isNewSpec || entry.isGone || isNewsToRivals(before, resource)) {
      topics.notify(set.kind.claim(resource), entry);
      if (before && isNewSpec) topics.notify(set.kind.claim(before), entry);
    }
  }

  #onSecret(secret?: KubeObject): void {
    if (!secret || !this.isSynced) return;
    const key = keyOf(secret.metadata);
    this.#context.topics.notify(secretTopic(key));
    for (const { connection } of this.schedulers.values()) {
      if (connection?.session.link.secrets.read.has(key)) connection.resyncSoon();
    }
  }
}

const isNewsToRivals = (before: Resource | undefined, after: Resource): boolean =>
  before?.status?.id !== after.status?.id || before?.status?.observedGeneration !== after.status?.observedGeneration;

/** `kubectl replace` and some restore tools take away what the operator had put on a resource. */
const wasStripped = (before: Resource, after: Resource): boolean =>
  (hasFinalizer(before) && !hasFinalizer(after)) ||
  (before.status?.conditions !== undefined && after.status?.conditions === undefined);
