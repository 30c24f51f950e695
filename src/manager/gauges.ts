import type { Registry } from 'prom-client';
import { monotonic } from '../remote/clock.ts';
import type { Sample } from '../reconcile/system.ts';
import { nameOfPriority, Priority } from '../remote/priority.ts';
import { currentReady } from '../schema/conditions.ts';
import type { Controller } from './controller.ts';
import { gauge } from './metrics.ts';
import type { Resource } from '../schema/resource.ts';

/** The gauges that describe the operator's present state. */
export function registerGauges(registry: Registry, controllers: Controller[]): void {
  const across = (samples: (controller: Controller) => Iterable<Sample>) => () =>
    controllers.flatMap((controller) => [...samples(controller)]);
  gauge(
    registry,
    { name: 'astra_operator_resources', help: 'Resources, by the reason of Ready.', labelNames: ['kind', 'reason'] },
    across(resourcesByReason),
  );
  gauge(
    registry,
    { name: 'astra_operator_queue_depth', help: 'Resources that wait to be reconciled.', labelNames: ['priority'] },
    across(queueDepths),
  );
  gauge(
    registry,
    {
      name: 'astra_operator_inventory_age_seconds',
      help: 'Time since the last resync that succeeded.',
      labelNames: ['system', 'account'],
    },
    across(inventoryAges),
  );
  gauge(
    registry,
    { name: 'astra_operator_watching', help: '1 on a leader that can read all its resources.', labelNames: [] },
    () => [[{}, Number(controllers.every(({ isSynced, caches }) => isSynced && caches.every((it) => it.healthy)))]],
  );
  for (const controller of controllers) registerSystemGauges(registry, controller);
}

function registerSystemGauges(registry: Registry, controller: Controller): void {
  for (const own of controller.system.gauges ?? []) {
    const described = {
      name: `astra_operator_${own.name}`,
      help: own.help,
      labelNames: ['account', ...own.labelNames],
    };
    gauge(registry, described, () =>
      controller.sessions().flatMap((session) => {
        const account = session.connection.resource.metadata.name;
        return own.samples(session).map(([labels, value]): Sample => [{ account, ...labels }, value]);
      }),
    );
  }
}

function* resourcesByReason({ connections, sets }: Controller): Iterable<Sample> {
  for (const { type, cache } of [connections, ...[...sets.values()].map((set) => set.store)]) {
    const counts = new Map<string, number>();
    for (const resource of cache.values() as Iterable<Resource<unknown>>) {
      const reason = currentReady(resource)?.reason ?? 'Progressing';
      counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    for (const [reason, count] of counts) yield [{ kind: type.kind, reason }, count];
  }
}

function* queueDepths({ schedulers }: Controller): Iterable<Sample> {
  for (const { queue } of schedulers.values()) {
    for (const priority of Object.keys(Priority)) yield [{ priority }, 0];
    for (const [priority, depth] of queue.depths) yield [{ priority: nameOfPriority(priority) }, depth];
  }
}

function* inventoryAges({ schedulers, system }: Controller): Iterable<Sample> {
  for (const [account, { resyncer }] of schedulers) {
    if (resyncer?.syncedAt === undefined) continue;
    yield [{ system: system.name, account }, (monotonic() - resyncer.syncedAt) / 1000];
  }
}
