import { isDeepStrictEqual } from 'node:util';
import { monotonic } from '../../../remote/clock.ts';
import { MultiMap, RecentWrites } from '../../../reconcile/index.ts';
import { compact } from '../../../remote/compact.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import type { AstraClient } from './client.ts';
import type { AstraObject } from './model.ts';
import { PageMemo } from './page-memo.ts';
import type { Readable } from './wire.ts';

export interface CollectionOptions<T> {
  /** For a collection that is written to: for how long a read may trail a write. */
  lagMs?: number;
  /** What else an object is looked up by, besides its id and its owner label. */
  keys(object: T): string[];
  /** The caller is a user with a role, so a list of users or of bindings that is empty is a fault. */
  isNeverEmpty?: true;
  /** Told the id, owner label and keys of each object that changes. */
  notify(key: string): void;
  onGone?(object: T): void;
}

interface Listed {
  count: number;
  /** How many objects that the list left out were found by their ids. */
  falseAbsences: number;
}

/** For this long, a list that contradicts a direct read or write is taken to lag, and is checked. */
const DISTRUST_LISTS_MS = 30_000;
/** When this many objects that a list left out are still there, the list is not worth checking further. */
const MOST_FALSE_ABSENCES = 8;
const CHECKS_AT_ONCE = 4;

const contentOf = (object?: AstraObject) => object && { ...object, fresh: undefined };
const isSame = (a?: AstraObject, b?: AstraObject): boolean => isDeepStrictEqual(contentOf(a), contentOf(b));

/** A read disagrees with a list, or with a write that it may only trail. */
export class Contradiction extends RemoteError {}

/** An indexed copy of one of Astra's collections. Older knowledge never replaces newer. */
export class Collection<T extends AstraObject, Wire extends Readable<T> = Readable<T>> {
  readonly #objects = new Map<string, T>();
  readonly #byOwner = new MultiMap<T>();
  readonly #byKey = new MultiMap<T>();
  readonly #pages = new PageMemo<T>();
  /** By id: the versions that our answered writes replaced, with undefined for no object. */
  readonly #writes: RecentWrites<{ replaced: (T | undefined)[]; isDeleted: boolean }>;
  /** The objects whose last read trailed a write, so that the copy has only our word for them. */
  readonly #unconfirmed = new Set<string>();
  /** Counts reads and writes, to order them. */
  #clock = 0;
  /** When each object was last read or written directly, by that count. */
  readonly #knownAt = new Map<string, number>();
  #lastPruning = { at: Number.NEGATIVE_INFINITY, clock: 0 };
  /** When the last whole list began, and the one before it. */
  #listedAt = Number.NEGATIVE_INFINITY;
  #listedBeforeAt = Number.NEGATIVE_INFINITY;
  /** How many objects the last whole list had that was not shown to be falsely empty. */
  #listedCount = 0;
  #isFalselyEmpty = false;
  #lastKept?: T;
  #listing?: { startedAt: number; done: Promise<void> };

  constructor(
    readonly wire: Wire,
    private readonly options: CollectionOptions<T>,
  ) {
    this.#writes = new RecentWrites(options.lagMs ?? 0);
  }

  get(id: string | undefined): T | undefined {
    return id === undefined ? undefined : this.#objects.get(id);
  }

  values(): Iterable<T> {
    return this.#objects.values();
  }

  labelled(ownerLabel: string): T[] {
    return this.#byOwner.get(ownerLabel);
  }

  withKey(key: string): T[] {
    return this.#byKey.get(key);
  }

  isListedAfter(time: number): boolean {
    return this.#listedAt > time;
  }

  isUnconfirmed(id: string): boolean {
    return this.#unconfirmed.has(id);
  }

  /** Records an answered write of ours, which no read that lags can then undo. Undefined stands for no object. */
  recordWrite(id: string, after: T | undefined): void {
    const replaced = [...this.#replaced(id, monotonic()), this.get(id)].filter((it) => !isSame(it, after));
    this.#writes.note(id, { replaced, isDeleted: !after });
    this.record(id, after);
  }

  /** Records what is known of an object without a read: undefined when it is gone. */
  record(id: string, object: T | undefined): void {
    this.#learn(id, object, ++this.#clock);
  }

  /** Reads an object afresh. Undefined only when it is gone: Astra says so, and a list lacks it too. */
  async read(client: AstraClient, id: string, isUnlisted = false): Promise<T | undefined> {
    const [askedAt, startedAt] = [++this.#clock, monotonic()];
    const object = await client.get(this.wire, id);
    if (this.#writes.detailOf(id)?.isDeleted) return undefined;
    if (this.#isOutdated(id, object, startedAt)) {
      this.#unconfirmed.add(id);
      throw new Contradiction('Unavailable', `Astra does not show the last change to the ${this.wire.noun} ${id} yet.`);
    }
    if (!object && !isUnlisted && (await client.list(this.wire, { field: 'id', id })).some((it) => it.id === id)) {
      throw new Contradiction('Unavailable', `Astra lists the ${this.wire.noun} ${id}, but says that it is missing.`);
    }
    this.#learn(id, object, askedAt);
    return object;
  }

  /** Makes the copy at least as new as `time`. Callers share a list where they can. */
  async refresh(client: AstraClient, time = monotonic()): Promise<void> {
    const earlier = this.#listing;
    if (this.isListedAfter(time)) return;
    if (earlier && earlier.startedAt > time) return earlier.done;
    if (earlier) await earlier.done.catch(() => undefined);
    const startedAt = monotonic();
    this.#listing ??= { startedAt, done: this.#listAll(client, startedAt) };
    return this.#listing.done;
  }

  /** To rule out an object that was made by `time` and has never been seen: one list may wrongly leave it out. */
  async refreshTwice(client: AstraClient, time: number): Promise<void> {
    await this.refresh(client, time);
    if (this.#listedBeforeAt < time) await this.refresh(client, this.#listedAt);
  }

  /** For a caller that is about to conclude that there is no such object: a false empty list would hide it. */
  async requireTrueList(client: AstraClient): Promise<void> {
    if (this.#isFalselyEmpty) await this.refresh(client);
    if (this.#isFalselyEmpty) throw this.#falselyEmpty();
  }

  /** Brings part of the copy up to date: `wire` lists that part, and `expected` is what the copy has of it. */
  async refreshPart(client: AstraClient, wire: Readable<T>, expected: () => Iterable<T>): Promise<Listed> {
    const [askedAt, startedAt] = [++this.#clock, monotonic()];
    const isNews = (id: string, object?: T) => this.#isOlder(id, askedAt) && !this.#isOutdated(id, object, startedAt);
    const listed = new Set<string>();
    const doubtful: string[] = [];
    for await (const page of client.pages(wire, undefined, wire === this.wire ? this.#pages : undefined)) {
      for (const [index, object] of page.entries()) {
        listed.add(object.id);
        // The page is kept, so it must share the copy's object rather than hold a second.
        if (this.#has(object)) page[index] = this.#objects.get(object.id) ?? object;
        else if (!this.#knownAt.has(object.id)) this.#store(object.id, object);
        else if (isNews(object.id, object)) doubtful.push(object.id);
      }
    }
    if (listed.size === 0 && this.options.isNeverEmpty && wire === this.wire) throw this.#falselyEmpty();
    for (const id of doubtful) await this.read(client, id, true);
    const absent: string[] = [];
    for (const { id } of expected()) if (!listed.has(id) && isNews(id)) absent.push(id);
    return { count: listed.size, falseAbsences: await this.#checkAbsent(client, absent, listed.size > 0) };
  }

  #falselyEmpty(): RemoteError {
    return new RemoteError('Unavailable', `Astra listed no ${this.wire.noun} at all, which cannot be right.`);
  }

  async #listAll(client: AstraClient, startedAt: number): Promise<void> {
    try {
      const { count, falseAbsences } = await this.refreshPart(client, this.wire, () => this.values());
      // If the last true list was empty too, this one may only lag.
      this.#isFalselyEmpty = count === 0 && falseAbsences > 0 && this.#listedCount > 0;
      if (!this.#isFalselyEmpty) this.#listedCount = count;
      [this.#listedBeforeAt, this.#listedAt] = [this.#listedAt, startedAt];
      this.#writes.forgetUpTo(startedAt - DISTRUST_LISTS_MS);
      this.#prune();
    } finally {
      this.#listing = undefined;
      this.#pages.endList();
    }
  }

  /** An empty list is a known fault, so it does not count as one that lacks the object. */
  async #checkAbsent(client: AstraClient, ids: string[], isUnlisted: boolean): Promise<number> {
    let falseAbsences = 0;
    while (ids.length > 0 && falseAbsences < MOST_FALSE_ABSENCES) {
      const batch = ids.splice(-CHECKS_AT_ONCE).filter((id) => this.#objects.has(id));
      const found = await Promise.all(batch.map((id) => this.read(client, id, isUnlisted)));
      falseAbsences += found.filter(Boolean).length;
    }
    return falseAbsences;
  }

  #prune(): void {
    if (monotonic() - this.#lastPruning.at < DISTRUST_LISTS_MS) return;
    for (const [id, clock] of this.#knownAt) if (clock <= this.#lastPruning.clock) this.#knownAt.delete(id);
    this.#lastPruning = { at: monotonic(), clock: this.#clock };
  }

  /** The earlier versions that a read which began at `time` may still show. */
  #replaced(id: string, time: number): (T | undefined)[] {
    return (this.#writes.showsFrom([id]) > time && this.#writes.detailOf(id)?.replaced) || [];
  }

  #isOutdated(id: string, read: T | undefined, startedAt: number): boolean {
    return this.#replaced(id, startedAt).some((it) => isSame(it, read));
  }

  #isOlder(id: string, clock: number): boolean {
    return (this.#knownAt.get(id) ?? 0) < clock;
  }

  #has(object: T): boolean {
    return isDeepStrictEqual(this.#objects.get(object.id), object);
  }

  #learn(id: string, object: T | undefined, clock: number): void {
    if (!this.#isOlder(id, clock)) return;
    this.#knownAt.set(id, clock);
    this.#unconfirmed.delete(id);
    this.#store(id, object && { ...object, fresh: undefined });
  }

  #store(id: string, object: T | undefined): void {
    const before = this.#objects.get(id);
    if (object ? this.#has(object) : !before) return;
    if (before) this.#index(before, 'delete');
    if (object) this.#keep(compact(object, this.#lastKept));
    else this.#objects.delete(id);
    if (before && !object) this.options.onGone?.(before);
    for (const version of [before, object]) if (version) this.#announce(version);
  }

  #keep(object: T): void {
    this.#lastKept = object;
    this.#objects.set(object.id, object);
    this.#index(object, 'add');
  }

  #index(object: T, operation: 'add' | 'delete'): void {
    if (object.owner) this.#byOwner[operation](object.owner, object);
    for (const key of this.options.keys(object)) this.#byKey[operation](key, object);
  }

  #announce(object: T): void {
    // A resource that has its object listens for that id alone, and must hear of a second one with its owner label.
    const sameOwner = object.owner ? [object.owner, ...this.labelled(object.owner).map(({ id }) => id)] : [];
    for (const key of new Set([object.id, ...sameOwner, ...this.options.keys(object)])) this.options.notify(key);
  }
}
