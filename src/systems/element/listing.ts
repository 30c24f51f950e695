import type { Freshness } from '../../reconcile/index.ts';
import { RemoteError } from '../../remote/remote-error.ts';
import type { ElementClient } from './api/client.ts';

export type Call<R> = (client: ElementClient) => Promise<R>;

/** A copy of one of Element's lists. Element has no read by id, so every fresh read is the whole list. */
export class Listing<T> {
  /** As last listed. */
  items: T[] = [];
  /** Counts reads and writes, so that a list which another has overtaken is not kept. */
  #turn = 0;
  #keptTurn = 0;
  /** No list has been kept since the last write, which may have landed although it failed. */
  #isBehind = false;

  constructor(private readonly list: Call<T[]>) {}

  async fresh(client: ElementClient): Promise<T[]> {
    const turn = ++this.#turn;
    const items = await this.list(client);
    if (turn > this.#keptTurn) {
      this.items = items;
      this.#keptTurn = turn;
      this.#isBehind = false;
    }
    return items;
  }

  /** What `pick` finds. One list may wrongly lack an item, so it takes two fresh ones to find none that is expected. */
  async find(
    client: ElementClient,
    { reread }: Freshness,
    pick: (items: T[]) => T[],
    isExpected: (item: T) => boolean,
  ): Promise<T[]> {
    const copied = reread.length > 0 || this.#isBehind ? [] : pick(this.items);
    if (copied.some(isExpected)) return copied;
    const first = pick(await this.fresh(client));
    if (first.some(isExpected)) return first;
    const second = pick(await this.fresh(client));
    return second.length > 0 ? second : first;
  }

  /** Runs a write and lists again. A list that fails gives no items, since its error would pass for the write's. */
  async change<R>(client: ElementClient, write: Call<R>): Promise<{ result: R; items: T[] }> {
    const result = await write(client).finally(() => {
      this.#keptTurn = ++this.#turn;
      this.#isBehind = true;
    });
    const items = await this.fresh(client).catch((error: unknown) => {
      if (!(error instanceof RemoteError)) throw error;
      return [];
    });
    return { result, items };
  }
}
