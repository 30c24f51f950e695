import { pino } from 'pino';
import type { System } from '../../src/reconcile/index.ts';
import { gauge, LEADER } from '../../src/manager/metrics.ts';
import { Operator } from '../../src/manager/operator.ts';
import { openNetwork } from '../../src/remote/network.ts';
import { MemoryStore } from '../../src/kube/memory/store.ts';
import type { Files } from './files.ts';
import { code, page, prose, table } from './markdown.ts';

export interface MetricSummary {
  name: string;
  type: string;
  help: string;
  labelNames: string[];
}

/** What an operator registers. It is never started. */
export function metricsOf(systems: System[]): MetricSummary[] {
  const options = { cluster: new MemoryStore(), openTransport: openNetwork, systems, log: pino({ enabled: false }) };
  const { registry } = new Operator(options).metrics;
  gauge(registry, LEADER, () => []);
  return registry.getMetricsAsArray() as unknown as MetricSummary[];
}

export function metricsReference(systems: System[]): Files {
  const rows = metricsOf(systems)
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, type, labelNames, help }) => [code(name), type, labelNames.map(code).join(', '), prose(help)]);
  return {
    'docs/reference/metrics.md': page('Metrics', [
      "Served at `/metrics`, beside Node's own `process_*` and `nodejs_*`. See [Monitoring](../monitoring.md).",
      table(['Metric', 'Type', 'Labels', 'Meaning'], rows),
    ]),
  };
}
