import type { Send } from '../../../remote/message.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { sleep } from '../../../remote/retry.ts';
import { throttlingPause } from '../api/errors.ts';
import { RamClient } from '../api/ram.ts';
import type { Route } from '../api/rpc.ts';

const READS_AT_ONCE = 8;
const THROTTLED_ATTEMPTS = 10;

/** Reads a whole account for a command, a few calls at a time, and waits whenever RAM throttles. */
export class Reader {
  readonly #ram: RamClient;
  #pause: Promise<unknown> = Promise.resolve();

  constructor(route: Route) {
    const send: Send = async (request) => {
      await this.#pause;
      const reply = await route.send(request);
      const ms = throttlingPause(reply);
      if (ms !== undefined) this.#pause = Promise.all([this.#pause, sleep(ms)]);
      return reply;
    };
    this.#ram = new RamClient({ ...route, send });
  }

  async read<T>(read: (ram: RamClient) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await read(this.#ram);
      } catch (error) {
        const isThrottled = error instanceof RemoteError && error.code?.includes('Throttling');
        if (!isThrottled || attempt === THROTTLED_ATTEMPTS) throw error;
      }
    }
  }

  /** The results in the order of `items`. The first failure ends it. */
  async each<Item, T>(items: Item[], read: (ram: RamClient, item: Item) => Promise<T>): Promise<T[]> {
    const results: T[] = [];
    const waiting = [...items.entries()].reverse();
    const work = async () => {
      for (let next = waiting.pop(); next; next = waiting.pop()) {
        const [index, item] = next;
        results[index] = await this.read((ram) => read(ram, item));
      }
    };
    await Promise.all(Array.from({ length: READS_AT_ONCE }, work)).finally(() => waiting.splice(0));
    return results;
  }
}
