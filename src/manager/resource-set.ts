import type { Priority } from '../remote/priority.ts';
import { sleep } from '../remote/retry.ts';
import { type Cluster, keyOf } from '../kube/cluster.ts';
import type { Kind, RemoteObject } from '../reconcile/kind.ts';
import { digestOfKey, LONGEST_WHOLE_KEY, markFor, type ParsedMark } from '../reconcile/owner-label.ts';
import { MultiMap } from './multimap.ts';
import type { CommonSpec, Resource } from '../schema/resource.ts';
import { ResourceStore } from './resource-store.ts';

/** Time for a new object to show in a list. */
export const LIST_LAG_MS = 2000;

/** A resource, and what the operator remembers of it between passes. All of it may be lost at any time. */
export class Entry {
  /** When its spec was first seen; 0 for one that was there at start-up. */
  changedAt = 0;
  failures = 0;
  /** By when a create of its own whose reply was lost will show in a list. */
  lostCreateAt = 0;
  /** When this process last created its object. */
  createdAt = 0;
  /** An object that a failed pass may have written, so that no copy of it can be trusted. */
  inDoubt?: RemoteObject;
  /** What its last pass read, and so what wakes it. */
  topics: string[] = [];
  /** The priority that it was waiting at, to go on with when it is woken. */
  waitingAt?: Priority;
  timer?: NodeJS.Timeout;
  /** Until when it waits out a handover period. */
  handoverUntil?: number;
  memory?: Map<string, string>;
  isGone = false;
  #ownerID = '';
  #mark = '';

  constructor(
    readonly set: ResourceSet,
    readonly key: string,
    public resource: Resource,
  ) {}

  /** Kept, since a pass looks it up many times, and each new string would be hashed again. */
  markFor(ownerID: string): string {
    if (ownerID !== this.#ownerID) [this.#ownerID, this.#mark] = [ownerID, markFor(ownerID, this.key)];
    return this.#mark;
  }

  /** Each of its passes holds this lock, and so does a handover to it. */
  get lock(): string {
    return `resource ${this.resource.metadata.uid}`;
  }

  noteLostCreate(): void {
    this.lostCreateAt = Date.now() + LIST_LAG_MS;
  }

  /** Gives a create whose reply was lost the time to show in a list. */
  async waitOutLostCreate(): Promise<void> {
    if (this.lostCreateAt > Date.now()) await sleep(this.lostCreateAt - Date.now());
  }
}

export interface SetOptions {
  namespaces?: string[];
  /** `before` is unset for a new resource; `entry.isGone` is set for a deleted one. */
  onChange(entry: Entry, before: Resource | undefined): void;
  onError: (error: unknown) => void;
}

/** The resources of one namespaced kind, indexed by key, claim and owner mark. */
export class ResourceSet {
  readonly store: ResourceStore<CommonSpec>;
  readonly entries = new Map<string, Entry>();
  readonly #byClaim = new MultiMap<Entry>();
  readonly #byDigest = new Map<string, Entry>();

  constructor(
    cluster: Cluster,
    readonly kind: Kind,
    private readonly options: SetOptions,
  ) {
    this.store = new ResourceStore(cluster, kind.definition.type, {
      namespaces: options.namespaces,
      onError: options.onError,
      onChange: (before, after) => this.#apply(before, after),
    });
  }

  claiming(claim: string): Entry[] {
    return this.#byClaim.get(claim);
  }

  marked({ key, digest }: ParsedMark): Entry | undefined {
    return key === undefined ? this.#byDigest.get(digest ?? '') : this.entries.get(key);
  }

  #apply(before: Resource | undefined, after: Resource | undefined): void {
    const resource = after ?? before;
    if (!resource) return;
    const key = keyOf(resource.metadata);
    const entry = this.entries.get(key) ?? this.#add(key, resource);
    entry.resource = resource;
    if (before?.metadata.generation !== after?.metadata.generation) {
      if (before) this.#byClaim.delete(this.kind.claim(before), entry);
      if (after) this.#byClaim.add(this.kind.claim(after), entry);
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
