import { monotonic } from '../remote/clock.ts';
import { intern } from '../remote/compact.ts';
import { type Cluster, keyOf } from '../kube/cluster.ts';
import type { Kind } from '../reconcile/contract.ts';
import { NEVER } from '../reconcile/journal.ts';
import { MultiMap } from '../reconcile/multimap.ts';
import { digestOfKey, LONGEST_WHOLE_KEY, ownerLabelFor, type ParsedOwnerLabel } from '../reconcile/owner-label.ts';
import type { Memory } from '../reconcile/task.ts';
import type { CommonSpec, Resource } from '../schema/resource.ts';
import { ResourceStore } from './resource-store.ts';

/** A resource, and when it is to run. All of it may be lost at any time. */
export class Entry {
  readonly memory: Memory = { seenAt: NEVER };
  failures = 0;
  /** What its last reconcile read, and so what wakes it. */
  dependencies: string[] = [];
  /** The priority that it was waiting at, to go on with when it is woken. */
  waitingAt?: number;
  timer?: NodeJS.Timeout;
  /** On the wall clock, which may step past it while the timer still runs. */
  dueAt?: number;
  /** When its last reconcile began, on the wall clock, which may step back to before that. */
  ranAt = NEVER;
  isGone = false;
  #ownerID = '';
  #ownerLabel = '';

  constructor(
    readonly set: ResourceSet,
    readonly key: string,
    public resource: Resource,
  ) {}

  /** Kept, since a reconcile looks it up many times, and each new string would be hashed again. */
  ownerLabelFor(ownerID: string): string {
    if (ownerID !== this.#ownerID)
      [this.#ownerID, this.#ownerLabel] = [ownerID, intern(ownerLabelFor(ownerID, this.key))];
    return this.#ownerLabel;
  }

  /** A new spec gets a fresh start. */
  noteNewSpec(): void {
    this.failures = 0;
    const { memory } = this;
    memory.seenAt = monotonic();
    if (memory.unconfirmed) memory.unconfirmed = undefined;
    if (memory.doomedSince !== undefined) memory.doomedSince = undefined;
  }
}

export interface SetOptions {
  namespaces?: string[];
  /** `before` is unset for a new resource; `entry.isGone` is set for a deleted one. */
  onChange(entry: Entry, before: Resource | undefined): void;
  onError: (error: unknown) => void;
}

/** The resources of one namespaced kind, indexed by key, external name and owner label. */
export class ResourceSet {
  readonly store: ResourceStore<CommonSpec>;
  readonly entries = new Map<string, Entry>();
  readonly #byExternalName = new MultiMap<Entry>();
  readonly #byDigest = new Map<string, Entry>();

  constructor(
    cluster: Cluster,
    readonly kind: Kind,
    private readonly options: SetOptions,
  ) {
    this.store = new ResourceStore(cluster, kind.definition.type, {
      namespaces: options.namespaces,
      onError: options.onError,
      onChange: (before, after) => this.apply(before, after),
    });
  }

  named(externalName: string): Entry[] {
    return this.#byExternalName.get(externalName);
  }

  labelled({ key, digest }: ParsedOwnerLabel): Entry | undefined {
    return key === undefined ? this.#byDigest.get(digest ?? '') : this.entries.get(key);
  }

  /** Takes in one change of the cache. */
  apply(before: Resource | undefined, after: Resource | undefined): void {
    const resource = after ?? before;
    if (!resource) return;
    const key = keyOf(resource.metadata);
    const entry = this.entries.get(key) ?? this.#add(intern(key), resource);
    entry.resource = resource;
    if (before?.metadata.generation !== after?.metadata.generation) {
      if (before) this.#byExternalName.delete(this.kind.externalName(before), entry);
      if (after) this.#byExternalName.add(this.kind.externalName(after), entry);
    }
    if (!after) this.#remove(entry);
    this.options.onChange(entry, before);
  }

  #add(key: string, resource: Resource): Entry {
    const entry = new Entry(this, key, resource);
    this.entries.set(key, entry);
    if (key.length > LONGEST_WHOLE_KEY) this.#byDigest.set(digestOfKey(key), entry);
    return entry;
  }

  #remove(entry: Entry): void {
    entry.isGone = true;
    this.entries.delete(entry.key);
    if (entry.key.length > LONGEST_WHOLE_KEY) this.#byDigest.delete(digestOfKey(entry.key));
  }
}
