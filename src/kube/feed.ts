import { backoff } from '../remote/retry.ts';
import { monotonic } from './clock.ts';
import {
  type Cluster,
  hasKubeStatus,
  type KubeObject,
  type Page,
  type ResourceType,
  type Selection,
} from './cluster.ts';
import { pause } from './pause.ts';
import type { Replica } from './replica.ts';

const PAGE_SIZE = 500;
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
    // Every failure leads to a new list: after an etcd restore, a resumed watch would miss changes in silence.
    while (!signal.aborted) {
      try {
        await this.replica.load(this.pages());
        this.synced = true;
        this.failingSince = undefined;
        onSynced();
        while (!signal.aborted) await this.watch();
      } catch (error) {
        if (signal.aborted) return;
        this.failingSince ??= monotonic();
        if (!hasKubeStatus(error, 410)) this.source.onError(error);
        await this.backOff();
      }
    }
  }

  private async *pages(): AsyncGenerator<Page<T>> {
    const { cluster, type, selection } = this.source;
    let next: string | undefined;
    do {
      const page = await cluster.list<T>(type, { ...selection, limit: PAGE_SIZE, continue: next });
      this.stopping.signal.throwIfAborted();
      next = page.continue;
      yield page;
    } while (next);
  }

  private async watch(): Promise<void> {
    const { cluster, type, selection } = this.source;
    const request = { ...selection, resourceVersion: String(this.replica.position), signal: this.stopping.signal };
    const began = monotonic();
    const hasLasted = () => monotonic() - began >= SHORTEST_WATCH_MS;
    try {
      await cluster.watch<T>(type, request, (event) => {
        if (!request.signal.aborted) this.replica.observe(event);
      });
    } finally {
      if (hasLasted()) this.failures = 0;
    }
    if (!hasLasted()) await this.backOff();
  }

  private backOff(): Promise<void> {
    return pause(backoff(++this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS), this.stopping.signal);
  }
}
