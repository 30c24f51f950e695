import type { Stored } from './objects.ts';

export interface Row<T> {
  /** Its place in the order of creation. */
  readonly position: number;
  /** Changes with every write to it. */
  revision: number;
  object: T;
}

export interface Index<T> {
  field(object: T): string | undefined;
  /** Values with one key share an entry. Default: lower case. */
  key?(value: string): string;
}

export const byPosition = <T>(a: Row<T>, b: Row<T>) => a.position - b.position;

/** The index of the first item that passes a test which all later items pass too. */
export function firstWhere<T>(items: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Sets of values by key. An empty set takes no room. */
export class MultiMap<T> {
  readonly #sets = new Map<string, Set<T>>();

  get(key: string): T[] {
    return [...(this.#sets.get(key) ?? [])];
  }

  add(key: string, value: T): void {
    this.#sets.set(key, (this.#sets.get(key) ?? new Set<T>()).add(value));
  }

  delete(key: string, value: T): void {
    const set = this.#sets.get(key);
    if (set?.delete(value) && set.size === 0) this.#sets.delete(key);
  }
}

/** The objects of one kind: by id, by index and in the order of creation. */
export class Table<T extends Stored> {
  /** Rises with every write. */
  revision = 0;
  /** How far back `rewind` can go. */
  historyMs = 0;

  readonly #ordered: Row<T>[] = [];
  readonly #byID = new Map<string, Row<T>>();
  readonly #indexes: Map<string, Index<T> & { rows: MultiMap<Row<T>> }>;
  #history: { time: number; id: string; before?: Row<T> }[] = [];

  constructor(indexes: Record<string, Index<T>> = {}) {
    this.#indexes = new Map(Object.entries(indexes).map(([name, index]) => [name, { ...index, rows: new MultiMap() }]));
  }

  get rows(): readonly Row<T>[] {
    return this.#ordered;
  }

  row(id: string): Row<T> | undefined {
    return this.#byID.get(id);
  }

  get(id: string): T | undefined {
    return this.#byID.get(id)?.object;
  }

  /** Oldest first. Undefined when there is no such index. */
  lookUp(name: string, value: string): Row<T>[] | undefined {
    const index = this.#indexes.get(name);
    return index?.rows.get(keyOf(index, value)).sort(byPosition);
  }

  where(index: string, value: string): T[] {
    return this.lookUp(index, value)?.map((row) => row.object) ?? [];
  }

  put(object: T): void {
    const existing = this.#beginWrite(object.id);
    const row = existing ?? { position: this.revision, revision: 0, object };
    Object.assign(row, { revision: this.revision, object });
    this.#index('add', row);
    if (existing) return;
    this.#byID.set(object.id, row);
    this.#ordered.push(row);
  }

  delete(id: string): void {
    const row = this.#beginWrite(id);
    if (!row) return;
    this.#byID.delete(id);
    const place = firstWhere(this.#ordered, (other) => other.position >= row.position);
    this.#ordered.splice(place, 1);
  }

  /** These rows as they were `ms` ago, along with every other row that has changed or gone since. */
  rewind(rows: readonly Row<T>[], ms: number): Row<T>[] {
    const since = Date.now() - ms;
    const earlier = new Map<string, Row<T> | undefined>();
    for (const { time, id, before } of this.#history) {
      if (time > since && !earlier.has(id)) earlier.set(id, before);
    }
    const unchanged = rows.filter((row) => !earlier.has(row.object.id));
    return [...unchanged, ...earlier.values()].filter((row) => row !== undefined).sort(byPosition);
  }

  /** Takes the row, if there is one, out of the indexes. */
  #beginWrite(id: string): Row<T> | undefined {
    const row = this.#byID.get(id);
    this.revision++;
    if (row) this.#index('delete', row);
    if (this.historyMs > 0) {
      const time = Date.now();
      const expired = firstWhere(this.#history, (entry) => entry.time > time - this.historyMs);
      this.#history.splice(0, expired);
      this.#history.push({ time, id, before: row && { ...row } });
    }
    return row;
  }

  #index(action: 'add' | 'delete', row: Row<T>): void {
    for (const index of this.#indexes.values()) {
      const value = index.field(row.object);
      if (value !== undefined) index.rows[action](keyOf(index, value), row);
    }
  }
}

function keyOf<T>(index: Index<T>, value: string): string {
  return index.key ? index.key(value) : value.toLowerCase();
}
