import { MOST_PAGES } from '../remote/limits.ts';
import { backoff } from '../remote/retry.ts';
import { monotonic } from '../remote/clock.ts';
import {
  type Cluster,
  hasKubeStatus,
  KubeError,
  type KubeObject,
  type Page,
  type ResourceType,
  type Selection,
} from './cluster.ts';
import { pause } from './pause.ts';
import type { Replica } from './replica.ts';
import { OversizedReply } from './wire.ts';

const PAGE_SIZE = 500;
/** So many objects fit in a reply, however large they are. */
const SMALLEST_PAGE_SIZE = 20;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 10_000;
/** A watch that ends sooner than this counts as a failure, so that it cannot spin. */
const SHORTEST_WATCH_MS = 1000;

export interface FeedSource {
  cluster: Cluster;
  type: ResourceType;
  selection: Selection;
  onError: (error: unknown) => void;
}

/** The list-and-watch loop that keeps one replica current. */
export class Feed<T extends KubeObject> {
  synced = false;
  /** When the present run of failures began. */
  failingSince?: number;
  private failures = 0;
  private pageSize = PAGE_SIZE;
  private readonly stopping = new AbortController();

  constructor(
    readonly replica: Replica<T>,
    private readonly source: FeedSource,
  ) {}

  /** Resolves after the first whole list, or on `stop`. */
  start(): Promise<void> {
    return new Promise((resolve) => {
      this.stopping.signal.addEventListener('abort', () => resolve());
      void this.run(resolve).then(resolve);
    });
  }

  stop(): void {
    this.stopping.abort();
  }

  private async run(onSynced: () => void): Promise<void> {
    const { signal } = this.stopping;
    let mustList = true;
    while (!signal.aborted) {
      try {
        if (mustList) await this.replica.load(this.pages());
        else await this.watch();
        mustList = false;
        this.synced = true;
        this.failingSince = undefined;
        onSynced();
      } catch (error) {
        if (signal.aborted) return;
        // After an etcd restore a resumed watch would miss changes in silence, so a failure leads to a new list.
        // A 429 is the exception: the server is there, and a list is the last thing that it needs.
        mustList ||= !hasKubeStatus(error, 429);
        if (error instanceof OversizedReply)
          this.pageSize = Math.max(SMALLEST_PAGE_SIZE, Math.floor(this.pageSize / 5));
        this.failingSince ??= monotonic();
        if (!hasKubeStatus(error, 410)) this.source.onError(error);
        await this.backOff(error instanceof KubeError ? error.retryAfterMs : undefined);
      }
    }
  }

  private async *pages(): AsyncGenerator<Page<T>> {
    const { cluster, type, selection } = this.source;
    let next: string | undefined;
    for (let count = 1; count <= MOST_PAGES; count++) {
      const page = await cluster.list<T>(type, { ...selection, limit: this.pageSize, continue: next });
      this.stopping.signal.throwIfAborted();
      yield page;
      next = page.continue;
      if (!next) return;
    }
    throw new KubeError(0, `The list of ${type.plural} has more than ${MOST_PAGES} pages, which is the limit`);
  }

  private async watch(): Promise<void> {
    const { cluster, type, selection } = this.source;
    const request = { ...selection, resourceVersion: this.replica.position, signal: this.stopping.signal };
    const began = monotonic();
    const hasLasted = () => monotonic() - began >= SHORTEST_WATCH_MS;
    try {
      await cluster.watch<T>(type, request, (event) => {
        this.failingSince = undefined;
        if (!request.signal.aborted) this.replica.observe(event);
      });
    } finally {
      if (hasLasted()) this.failures = 0;
    }
    if (!hasLasted()) await this.backOff();
  }

  private backOff(askedMs = 0): Promise<void> {
    return pause(askedMs + backoff(++this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS), this.stopping.signal);
  }
}
