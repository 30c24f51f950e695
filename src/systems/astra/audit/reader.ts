import type { Send } from '../../../remote/message.ts';
import { backoff, retryAfterMs, sleep } from '../../../remote/retry.ts';
import { AstraClient, type Login } from '../api/client.ts';
import type { AstraObject, Binding, Group, ManagedCluster, Namespace, User } from '../api/model.ts';
import { saysMissing } from '../api/problem.ts';
import { BINDINGS, CLUSTERS, GROUPS, NAMESPACES, type Readable, USERS } from '../api/wire.ts';

const CALLS_AT_ONCE = 32;
const THROTTLED_ATTEMPTS = 6;
const LONGEST_WAIT_MS = 60_000;

export interface AccountContents {
  users: User[];
  groups: Group[];
  bindings: Binding[];
  namespaces: Namespace[];
  clusters: ManagedCluster[];
}

/** Told what is going on, and how far it has got. */
export type OnProgress = (step: string, done?: number, total?: number) => void;

/** The commands' only way to a live account. It cannot write. */
export class AccountReader {
  readonly accountID: string;
  readonly #client: AstraClient;
  #objectsRead = 0;

  constructor(
    send: Send,
    login: Login,
    readonly onProgress: OnProgress = () => {},
  ) {
    this.accountID = login.accountID;
    this.#client = new AstraClient(patientReads(send), login);
  }

  /** Each object once, although pages that shift may repeat one. */
  async list<T extends AstraObject>(wire: Readable<T>, onPage?: (size: number) => void): Promise<T[]> {
    const objects = new Map<string, T>();
    for await (const page of this.#client.pages(wire)) {
      for (const object of page) objects.set(object.id, object);
      onPage?.(page.length);
    }
    return [...objects.values()];
  }

  /** A list under a user or a group, which may have been deleted since it was seen. */
  listUnder<T extends AstraObject>(wire: Readable<T>): Promise<T[]> {
    return this.list(wire).catch((error: unknown) => {
      if (!saysMissing(error)) throw error;
      return [];
    });
  }

  /** `adapt` may change how each kind of object is read. */
  async contents(adapt = <T extends object>(wire: Readable<T>) => wire): Promise<AccountContents> {
    const count = (size: number) => this.onProgress('Reading the account', (this.#objectsRead += size));
    const list = <T extends AstraObject>(wire: Readable<T>) => this.list(adapt(wire), count);
    this.onProgress('Connecting');
    const lists = [list(USERS), list(GROUPS), list(BINDINGS), list(NAMESPACES), list(CLUSTERS)] as const;
    // In this order, so that one fault always gives one message.
    for (const result of await Promise.allSettled(lists)) if (result.status === 'rejected') throw result.reason;
    const [users, groups, bindings, namespaces, clusters] = await Promise.all(lists);
    return { users, groups, bindings, namespaces, clusters };
  }

  /** Runs `read` for each item, several at a time, and stops at the first failure. */
  async forEach<T>(step: string, items: T[], read: (item: T) => Promise<void>): Promise<void> {
    const waiting = items.toReversed();
    const work = async () => {
      for (let item = waiting.pop(); item !== undefined; item = waiting.pop()) {
        await read(item);
        this.onProgress(step, items.length - waiting.length, items.length);
      }
    };
    await Promise.all(Array.from({ length: CALLS_AT_ONCE }, work)).finally(() => waiting.splice(0));
  }
}

/** Refuses a write, and waits out a 429: a command has no next resync to try again in. */
function patientReads(send: Send): Send {
  return async (request) => {
    if (request.method !== 'GET') throw new Error(`A read-only command tried to ${request.method} ${request.route}`);
    for (let attempt = 1; ; attempt++) {
      const reply = await send(request);
      if (reply.status !== 429 || attempt === THROTTLED_ATTEMPTS) return reply;
      const waitMs = retryAfterMs(reply) ?? backoff(attempt, 500, 5000);
      if (waitMs > LONGEST_WAIT_MS) return reply;
      await sleep(waitMs);
    }
  };
}
