import { MultiMap } from './multimap.ts';
import type { Entry } from './resource-set.ts';

/**
 * Who read what. A topic is any string that names something a pass can read: a resource's key, a claim, a remote id.
 * Two things with one name cost a needless pass and nothing else.
 */
export class Topics {
  readonly #readers = new MultiMap<Entry>();

  constructor(private readonly wake: (entry: Entry) => void) {}

  subscribe(entry: Entry, topic: string): void {
    if (entry.isGone || entry.topics.includes(topic)) return;
    entry.topics = entry.topics.concat(topic);
    this.#readers.add(topic, entry);
  }

  clear(entry: Entry): void {
    for (const topic of entry.topics) this.#readers.delete(topic, entry);
    entry.topics = [];
  }

  notify(topic: string, except?: Entry): void {
    for (const entry of this.#readers.get(topic)) if (entry !== except) this.wake(entry);
  }
}
