import { compact, intern } from '../remote/compact.ts';
import { type KubeObject, keyOf, type Page, type WatchEvent } from './cluster.ts';
import { compareVersions } from './version.ts';

const versionOf = ({ metadata }: { metadata: { resourceVersion: string } }): string => metadata.resourceVersion;
const isAfter = (a: string, b: string): boolean => compareVersions(a, b) > 0;
const later = (a: string, b: string): string => (isAfter(a, b) ? a : b);

/** A removal that we know of from our own write, and that the watch has yet to report. */
interface Tombstone {
  uid: string;
  version: string;
}

export interface ReplicaHooks<T> {
  slim(object: T): T;
  onChange(before: T | undefined, after: T | undefined): void;
}

/** Merges three sources that race (lists, a watch, and the replies to our own calls) so that no entry goes back. */
export class Replica<T extends KubeObject> {
  readonly objects = new Map<string, T>();
  /** Every change up to this version is in `objects`. A watch goes on from here. */
  position = '0';
  /** The highest version of any entry. */
  private newest = '0';
  private readonly tombstones = new Map<string, Tombstone>();
  private lastStored?: T;

  constructor(private readonly hooks: ReplicaHooks<T>) {}

  /** Takes in a whole list, one page at a time. */
  async load(pages: AsyncIterable<Page<T>>): Promise<void> {
    // A list is newer than all that was known when it began, even if an etcd restore gave it a lower version.
    const known = later(this.position, this.newest);
    const outdated = new Set(this.tombstones.values());
    const listed = new Set<string>();
    let version = '0';
    const isOverruled = (object: T) => !isAfter(versionOf(object), later(known, version));
    const take = (item: T) => {
      const key = keyOf(item.metadata);
      const current = this.objects.get(key);
      const tombstone = this.tombstones.get(key);
      listed.add(key);
      if (tombstone && outdated.has(tombstone)) this.tombstones.delete(key);
      if (!current) this.advance(key, item);
      else if (isOverruled(current) && !isSame(current, item)) this.put(key, item);
    };

    for await (const page of pages) {
      version = page.resourceVersion;
      page.items.forEach(take);
    }

    this.position = version;
    if (!isAfter(this.newest, known)) this.newest = version;
    for (const [key, tombstone] of this.tombstones) {
      if (outdated.has(tombstone) || (!listed.has(key) && !isAfter(tombstone.version, version)))
        this.tombstones.delete(key);
    }
    for (const [key, object] of this.objects) if (!listed.has(key) && isOverruled(object)) this.remove(key);
  }

  observe(event: WatchEvent<T>): void {
    this.position = later(this.position, versionOf(event.object));
    if (event.type === 'BOOKMARK') return;
    const { object } = event;
    const key = keyOf(object.metadata);
    if (event.type !== 'DELETED') return this.advance(key, object);
    if (this.tombstones.get(key)?.uid === object.metadata.uid) this.tombstones.delete(key);
    if (this.isNewer(key, object)) this.remove(key);
  }

  record(object: T): void {
    const { uid, deletionTimestamp, finalizers } = object.metadata;
    const key = keyOf(object.metadata);
    const version = versionOf(object);
    const isNews = isAfter(version, this.position) && this.isNewer(key, object);
    if (!deletionTimestamp || finalizers?.length) {
      if (isNews) this.put(key, object);
      return;
    }
    // The reply to the write that ends an object bears the version before it, so the UID decides.
    if (isNews || this.objects.get(key)?.metadata.uid === uid) {
      this.tombstones.set(key, { uid, version });
      this.remove(key);
    }
  }

  private isNewer(key: string, object: T): boolean {
    const current = this.objects.get(key);
    if (current) return isAfter(versionOf(object), versionOf(current));
    const tombstone = this.tombstones.get(key);
    return !tombstone || (object.metadata.uid !== tombstone.uid && isAfter(versionOf(object), tombstone.version));
  }

  private advance(key: string, object: T): void {
    if (this.isNewer(key, object)) this.put(key, object);
  }

  private put(key: string, object: T): void {
    const after = (this.lastStored = compact(this.hooks.slim(object), this.lastStored));
    if (this.objects.get(key)?.metadata.uid !== object.metadata.uid) this.remove(key);
    const before = this.objects.get(key);
    this.objects.set(intern(key), after);
    this.newest = later(this.newest, versionOf(object));
    this.tombstones.delete(key);
    this.hooks.onChange(before, after);
  }

  private remove(key: string): void {
    const before = this.objects.get(key);
    if (!before) return;
    this.objects.delete(key);
    this.hooks.onChange(before, undefined);
  }
}

const isSame = (a: KubeObject, b: KubeObject): boolean =>
  a.metadata.uid === b.metadata.uid && a.metadata.resourceVersion === b.metadata.resourceVersion;
