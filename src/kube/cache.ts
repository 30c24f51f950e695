import { monotonic } from '../remote/clock.ts';
import type { Cluster, KubeObject, ResourceType } from './cluster.ts';
import { Feed } from './feed.ts';
import { Replica } from './replica.ts';
import { matchesSelector } from './selector.ts';

export interface CacheOptions<T> {
  /** Unset: every namespace. Ignored for a cluster-scoped kind. */
  namespaces?: string[];
  labelSelector?: string;
  /** The names of the annotations to keep. Others, such as kubectl's copy of the manifest, take much memory. */
  annotations?: string[];
  /** Cuts an object down to what is used. It must keep `uid` and `resourceVersion`, and not change its argument. */
  slim?: (object: T) => T;
  /** Called once the cache shows the change. A new UID under an old name is a removal and then an addition. */
  onChange: (before: T | undefined, after: T | undefined) => void;
  onError: (error: unknown) => void;
  /** How long lists and watches may fail before `healthy` turns false. */
  unhealthyAfterMs?: number;
}

const EVERY_NAMESPACE = '';

function withoutBulk<T extends KubeObject>(object: T, keptAnnotations: string[] = []): T {
  const { apiVersion: _version, kind: _kind, ...rest } = object as T & { apiVersion?: string; kind?: string };
  const full: T['metadata'] & { managedFields?: unknown } = object.metadata;
  const { managedFields: _managed, annotations, ...metadata } = full;
  const kept = keptAnnotations.filter((name) => annotations?.[name] !== undefined);
  if (kept.length > 0)
    Object.assign(metadata, { annotations: Object.fromEntries(kept.map((it) => [it, annotations?.[it]])) });
  return Object.assign(rest, { metadata }) as KubeObject as T;
}

/** A copy of the objects of one kind, which keeps itself current and recovers from every failure. */
export class Cache<T extends KubeObject> {
  private readonly feeds = new Map<string, Feed<T>>();

  constructor(
    cluster: Cluster,
    type: ResourceType,
    private readonly options: CacheOptions<T>,
  ) {
    const { namespaces, labelSelector, slim = (object) => object, onError } = options;
    const hooks = {
      slim: (object: T) => slim(withoutBulk(object, options.annotations)),
      onChange: this.notify.bind(this),
    };
    for (const namespace of type.namespaced && namespaces ? namespaces : [EVERY_NAMESPACE]) {
      const selection = { namespace: namespace || undefined, labelSelector };
      this.feeds.set(namespace, new Feed(new Replica(hooks), { cluster, type, selection, onError }));
    }
  }

  /** Resolves once synced, however many tries that takes, or on `stop`. */
  async start(): Promise<void> {
    await Promise.all([...this.feeds.values()].map((feed) => feed.start()));
  }

  stop(): void {
    for (const feed of this.feeds.values()) feed.stop();
  }

  get(key: string): T | undefined {
    const feed = this.feeds.get(EVERY_NAMESPACE) ?? this.feeds.get(key.slice(0, key.indexOf('/')));
    return feed?.replica.objects.get(key);
  }

  *values(): IterableIterator<T> {
    for (const feed of this.feeds.values()) yield* feed.replica.objects.values();
  }

  get size(): number {
    return [...this.feeds.values()].reduce((sum, feed) => sum + feed.replica.objects.size, 0);
  }

  get synced(): boolean {
    return [...this.feeds.values()].every((feed) => feed.synced);
  }

  get healthy(): boolean {
    const limit = monotonic() - (this.options.unhealthyAfterMs ?? 120_000);
    return [...this.feeds.values()].every(({ failingSince }) => failingSince === undefined || failingSince > limit);
  }

  /** Writes the reply to our own write or read through, unless the cache knows better or does not cover it. */
  record(object: T): void {
    const { namespace = EVERY_NAMESPACE, labels } = object.metadata;
    if (!matchesSelector(this.options.labelSelector, labels)) return;
    (this.feeds.get(EVERY_NAMESPACE) ?? this.feeds.get(namespace))?.replica.record(object);
  }

  private notify(before: T | undefined, after: T | undefined): void {
    try {
      this.options.onChange(before, after);
    } catch (error) {
      this.options.onError(error);
    }
  }
}
