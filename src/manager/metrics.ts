import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { monotonic } from '../remote/clock.ts';
import type { Sample } from '../reconcile/system.ts';
import type { HttpRequest } from '../remote/message.ts';

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 5, 30, 120];

export const LEADER = { name: 'astra_operator_leader', help: '1 on the replica that does the work.', labelNames: [] };

/** A gauge that is worked out at each scrape, so that a label value that is gone does not linger. */
export function gauge(
  registry: Registry,
  { name, help, labelNames }: { name: string; help: string; labelNames: string[] },
  samples: () => Iterable<Sample>,
): void {
  registry.registerMetric(
    new Gauge({
      name,
      help,
      labelNames,
      registers: [],
      collect() {
        this.reset();
        for (const [labels, value] of samples()) this.inc(labels, value);
      },
    }),
  );
}

/** No label takes its value from a namespaced resource or a remote object, so all are bounded. */
export class Metrics {
  readonly registry = new Registry();
  readonly reconciles = this.#counter('reconciles_total', 'Reconciles, by how they ended.', ['kind', 'reason']);
  readonly reconcileSeconds = this.#histogram('reconcile_duration_seconds', 'How long a reconcile takes.', ['kind']);
  readonly queueWait = this.#histogram('queue_wait_seconds', 'How long a resource waits to be reconciled.', [
    'priority',
  ]);
  readonly driftRepaired = this.#counter('drift_repaired_total', 'Hand-made changes that were put right.', ['kind']);
  readonly lockOutsUndone = this.#counter(
    'lockouts_undone_total',
    'Writes that gave back access which was taken away by hand.',
    ['kind'],
  );
  readonly #calls = this.#counter(
    'remote_requests_total',
    'Calls to remote systems. The status is "none" when no reply came.',
    ['system', 'method', 'route', 'status'],
  );
  readonly #callSeconds = this.#histogram('remote_request_duration_seconds', 'How long a call takes.', ['system']);

  startCall(system: string, { method, route = 'other' }: HttpRequest): (status: number | 'none') => void {
    const startedAt = monotonic();
    return (status) => {
      this.#calls.inc({ system, method, route, status });
      this.#callSeconds.observe({ system }, (monotonic() - startedAt) / 1000);
    };
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `astra_operator_${name}`, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram {
    const registers = [this.registry];
    return new Histogram({ name: `astra_operator_${name}`, help, labelNames, buckets: SECONDS, registers });
  }
}
