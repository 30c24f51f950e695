import { MultiMap } from '../reconcile/multimap.ts';
import type { Entry } from './resource-set.ts';

/**
 * Who read what. A dependency key is any string that names something a reconcile can read: a resource's key, an
 * external name, a remote id. Two things with one name cost a needless reconcile and nothing else.
 */
export class Dependencies {
  readonly #readers = new MultiMap<Entry>();

  constructor(private readonly wake: (entry: Entry) => void) {}

  subscribe(entry: Entry, key: string): void {
    if (entry.isGone || entry.dependencies.includes(key)) return;
    entry.dependencies = entry.dependencies.concat(key);
    this.#readers.add(key, entry);
  }

  clear(entry: Entry): void {
    for (const key of entry.dependencies) this.#readers.delete(key, entry);
    entry.dependencies = [];
  }

  notify(key: string, except?: Entry): void {
    for (const entry of this.#readers.get(key)) if (entry !== except) this.wake(entry);
  }
}
