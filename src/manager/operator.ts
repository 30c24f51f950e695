import type { Logger } from 'pino';
import type { OpenTransport } from '../remote/message.ts';
import { sleep } from '../remote/retry.ts';
import type { Cluster } from '../kube/cluster.ts';
import { EventSink } from '../kube/events.ts';
import { Controller } from './controller.ts';
import { registerGauges } from './gauges.ts';
import type { System } from '../reconcile/system.ts';
import { Metrics } from './metrics.ts';
import type { Change } from '../reconcile/step.ts';
import { Recorder, type Subject } from './recorder.ts';
import type { Scheduler } from './scheduler.ts';

export interface OperatorOptions {
  cluster: Cluster;
  openTransport: OpenTransport;
  systems: System[];
  log: Logger;
  /** Unset: every namespace. */
  namespaces?: string[];
  /** False where nobody would read Events. */
  events?: boolean;
  /** Replaces every `handoverPeriod`, for a run in which no successor can arrive later. */
  handoverMs?: number;
  /** Told of each remote write. */
  onWrite?: (subject: Subject, change: Change) => void;
}

const SETTLE_CHECK_MS = 5;
/** Short, since the next leader waits for it. */
const LAST_EVENTS_MS = 2000;

/** The controllers of some systems, on one cluster. It does nothing before `start`, and cannot start twice. */
export class Operator {
  readonly metrics = new Metrics();
  readonly #controllers: Controller[];
  readonly #events?: EventSink;

  constructor({
    cluster,
    openTransport,
    systems,
    log,
    namespaces,
    events = true,
    handoverMs,
    onWrite,
  }: OperatorOptions) {
    const onError = (error: unknown) => log.warn({ error: String(error) }, 'Could not write an Event');
    const isBusy = () => this.#schedulers.some(({ queue }) => !queue.isIdle);
    this.#events = events ? new EventSink(cluster, { isBusy, onError }) : undefined;
    const recorder = new Recorder(log, this.metrics, this.#events, onWrite);
    const runtime = { cluster, openTransport, recorder, namespaces, handoverMs };
    this.#controllers = systems.map((system) => new Controller(system, runtime));
    registerGauges(this.metrics.registry, this.#controllers);
  }

  get isSynced(): boolean {
    return this.#controllers.every((controller) => controller.isSynced);
  }

  /** False when a cache has long been unable to catch up. */
  get isHealthy(): boolean {
    return this.#controllers.every(({ caches }) => caches.every((cache) => cache.healthy));
  }

  /** Resolves once every cache has synced. */
  async start(): Promise<void> {
    await Promise.all(this.#controllers.map((controller) => controller.start()));
  }

  /** Starts no new reconcile, and resolves when those in flight have ended. */
  async stop(): Promise<void> {
    await Promise.all(this.#controllers.map((controller) => controller.stop()));
    await this.#events?.flush(LAST_EVENTS_MS);
    this.#events?.stop();
  }

  /** Resyncs every connection now. */
  async resync(): Promise<void> {
    await Promise.all(this.#schedulers.flatMap(({ resyncer }) => (resyncer ? [resyncer.resync()] : [])));
  }

  /** Resolves when nothing is queued or running. Retries and other timers may still be pending. */
  async settle(): Promise<void> {
    // Twice, since a watch event may be on its way.
    for (let quietChecks = 0; quietChecks < 2; ) {
      await sleep(SETTLE_CHECK_MS);
      for (const { queue, resyncer } of this.#schedulers) if (queue.isIdle) resyncer?.hurry();
      quietChecks = this.#schedulers.some((scheduler) => scheduler.isBusy) ? 0 : quietChecks + 1;
    }
  }

  get #schedulers(): Scheduler[] {
    return this.#controllers.flatMap((controller) => [...controller.schedulers.values()]);
  }
}
