import type { ElementClient } from './api/client.ts';

/** A copy of one of Element's lists. Element has no read by id, so every fresh read is the whole list. */
export class Listing<T> {
  /** As last listed. */
  items: T[] = [];
  #isCurrent = false;
  /** Counts reads and writes, so that a list which another has overtaken is not kept. */
  #turn = 0;
  #keptTurn = 0;

  constructor(private readonly list: (client: ElementClient) => Promise<T[]>) {}

  async fresh(client: ElementClient): Promise<T[]> {
    const turn = ++this.#turn;
    const items = await this.list(client);
    if (turn > this.#keptTurn) {
      this.items = items;
      this.#isCurrent = true;
      this.#keptTurn = turn;
    }
    return items;
  }

  /** What `pick` finds in the copy. That it finds nothing is believed only of a fresh list. */
  async find(client: ElementClient, pick: (items: T[]) => T[]): Promise<T[]> {
    const copied = this.#isCurrent ? pick(this.items) : [];
    return copied.length > 0 ? copied : pick(await this.fresh(client));
  }

  /** Runs a write and lists again. The copy is distrusted even if the write fails, since it may have landed. */
  async change<R>(client: ElementClient, write: () => Promise<R>): Promise<{ result: R; items: T[] }> {
    const result = await write().finally(() => {
      this.#isCurrent = false;
      this.#keptTurn = ++this.#turn;
    });
    return { result, items: await this.fresh(client) };
  }
}
