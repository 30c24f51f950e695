import { Priority } from '../remote/priority.ts';
import { Cache } from '../kube/cache.ts';
import { type KubeObject, keyOf, SECRET } from '../kube/cluster.ts';
import { monotonic } from '../remote/clock.ts';
import { Resyncer } from './resyncer.ts';
import type { Context, Runtime } from './context.ts';
import { owesRevocation } from '../reconcile/pause.ts';
import { wasEdited } from '../schema/annotations.ts';
import type { Definition } from '../schema/definition.ts';
import type { Session } from '../reconcile/connection.ts';
import type { System } from '../reconcile/system.ts';
import { OWNER_LABEL } from '../reconcile/owner-label.ts';
import { type ConnectionSpec, hasFinalizer, type Resource } from '../schema/resource.ts';
import { type Entry, ResourceSet } from './resource-set.ts';
import { ResourceStore } from './resource-store.ts';
import { Scheduler } from './scheduler.ts';
import { secretDependency } from '../reconcile/secrets.ts';
import { Dependencies } from './dependencies.ts';

/** Watches the resources of one system, and tells each connection's scheduler what changed. */
export class Controller {
  readonly schedulers = new Map<string, Scheduler>();
  readonly sets = new Map<Definition, ResourceSet>();
  readonly caches: Pick<Cache<KubeObject>, 'start' | 'stop' | 'healthy'>[];
  readonly connections: ResourceStore<ConnectionSpec>;
  /** No resource runs before every cache has synced: a rival or an owner might be missing. */
  isSynced = false;
  readonly #context: Context;
  #started: Promise<void> = Promise.resolve();
  #startedAt = 0;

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
      dependencies: new Dependencies((entry) => this.#schedulerOf(entry).wake(entry)),
      setOf: (definition) => this.#setOf(definition),
      sessions: () => this.sessions(),
    };
    this.connections = new ResourceStore<ConnectionSpec>(cluster, system.connection.type, {
      onError,
      onChange: (before, after) => this.#onConnection(before, after),
    });
    for (const kind of system.kinds) {
      // From zero, so that the first one shows as an increase.
      recorder.metrics.lockOutsUndone.inc({ kind: kind.definition.type.kind }, 0);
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

  start(): Promise<void> {
    this.#started = this.#start();
    return this.#started;
  }

  async #start(): Promise<void> {
    this.#startedAt = monotonic();
    await Promise.all(this.caches.map((cache) => cache.start()));
    this.isSynced = true;
    for (const scheduler of this.schedulers.values()) {
      scheduler.wakeAll();
      scheduler.resyncer?.publishSoon(0);
    }
  }

  async stop(): Promise<void> {
    for (const cache of this.caches) cache.stop();
    await Promise.all([...this.schedulers.values()].map((scheduler) => scheduler.stop()));
  }

  sessions(): Session[] {
    return [...this.schedulers.values()].flatMap(({ resyncer }) => (resyncer ? [resyncer.session] : []));
  }

  #setOf(definition: Definition): ResourceSet {
    const set = this.sets.get(definition);
    if (!set) throw new Error(`${definition.type.kind} is not a kind of ${this.system.title}`);
    return set;
  }

  #scheduler(name: string): Scheduler {
    const known = this.schedulers.get(name);
    if (known) return known;
    const scheduler = new Scheduler(this.#context, () => this.isSynced);
    scheduler.journal.noteStart(this.#startedAt);
    this.schedulers.set(name, scheduler);
    return scheduler;
  }

  #schedulerOf({ resource }: Entry): Scheduler {
    return this.#scheduler(resource.spec.accountRef.name);
  }

  #dropIfUnused(name: string): void {
    const scheduler = this.schedulers.get(name);
    if (!scheduler?.resyncer && scheduler?.entries.size === 0) this.schedulers.delete(name);
  }

  #onConnection(before?: Resource<ConnectionSpec>, after?: Resource<ConnectionSpec>): void {
    const name = (after ?? before)?.metadata.name ?? '';
    const scheduler = this.#scheduler(name);
    if (after && scheduler.resyncer) return scheduler.resyncer.update(after);
    scheduler.resyncer?.stop();
    scheduler.resyncer?.connection.closeTransports();
    scheduler.resyncer =
      after &&
      new Resyncer(this.#context, this.connections, after, {
        journal: scheduler.journal,
        locks: scheduler.locks,
        synced: this.#started,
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
    const isEdited = !before || wasEdited(before, resource);
    if (isEdited) entry.noteNewSpec();
    if (before && owesRevocation(before) !== owesRevocation(resource)) scheduler.resyncer?.publishSoon();
    if (isEdited || (before && wasStripped(before, resource))) scheduler.wake(entry, Priority.edit);
    this.#wakeReaders(entry, before, isNewSpec);
  }

  #wakeReaders(entry: Entry, before: Resource | undefined, isNewSpec: boolean): void {
    const { resource, set } = entry;
    const { dependencies } = this.#context;
    dependencies.notify(entry.key, entry);
    if (isNewSpec || entry.isGone || isNewsToRivals(before, resource)) {
      dependencies.notify(set.kind.externalName(resource), entry);
      if (before && isNewSpec) dependencies.notify(set.kind.externalName(before), entry);
    }
  }

  #onSecret(secret?: KubeObject): void {
    if (!secret || !this.isSynced) return;
    const key = keyOf(secret.metadata);
    this.#context.dependencies.notify(secretDependency(key));
    for (const { resyncer } of this.schedulers.values()) {
      if (resyncer?.connection.secrets.read.has(key)) resyncer.resyncSoon();
    }
  }
}

const isNewsToRivals = (before: Resource | undefined, after: Resource): boolean =>
  before?.status?.id !== after.status?.id || before?.status?.observedGeneration !== after.status?.observedGeneration;

/** `kubectl replace` and some restore tools take away what the operator had put on a resource. */
const wasStripped = (before: Resource, after: Resource): boolean =>
  (hasFinalizer(before) && !hasFinalizer(after)) ||
  (before.status?.conditions !== undefined && after.status?.conditions === undefined);
