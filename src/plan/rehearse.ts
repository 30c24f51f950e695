import { pino } from 'pino';
import { type Cluster, keyOf, type ResourceType } from '../kube/cluster.ts';
import { MemoryStore } from '../kube/memory/store.ts';
import { Operator } from '../manager/operator.ts';
import type { Subject } from '../manager/recorder.ts';
import { Still } from '../manager/still.ts';
import { type Change, definitionsOf, type Session, type System } from '../reconcile/index.ts';
import type { Send } from '../remote/message.ts';
import { sleep } from '../remote/retry.ts';
import { conditionOf } from '../schema/conditions.ts';
import { type CommonSpec, FINALIZER, type Resource } from '../schema/resource.ts';
import { by } from './order.ts';
import type { Declared } from './request.ts';
import type { Settings } from './settings.ts';

export interface Rehearsed {
  type: ResourceType;
  resource: Resource<unknown>;
}

export interface Rehearsal {
  system: System;
  cluster: Cluster;
  /** Into the copy. The controllers have no other way out, whatever address a manifest names. */
  send: Send;
  /** Whether a resync may find more to do. It costs a list of the whole copy, and a reconcile of everything. */
  needsResync(this: void): boolean;
  onWrite(this: void, subject: Subject, change: Change): void;
}

/** The copy needs no sparing, but calls that it passes on to the live account stay within the concurrency. */
export const COPY_LIMITS = {
  requestsPerSecond: Number.MAX_SAFE_INTEGER,
  maxConcurrentRequests: 16,
  resyncInterval: '24h',
};
/** No Secret among the manifests can have this name. */
export const COPY_SECRET = { namespace: '-plan', name: 'credentials' };

const ROUNDS = 10;
const RETRY_WAIT_MS = 500;

const CREATED_AT = '2000-01-01T00:00:00Z';

/** Everything in it is equally old, so ties go by name, and nothing waits as it would for a restore to end. */
export const emptyCluster = (): MemoryStore => new MemoryStore({ copies: false, createdAt: CREATED_AT });

/** Puts resources into a cluster as the operator would have left them, and deletes those that are `going`. */
export async function place(
  store: MemoryStore,
  { staying, going }: Record<'staying' | 'going', Declared[]>,
  statusOf: (resource: Declared) => object | undefined,
): Promise<void> {
  // By name, so that who wins a tie does not depend on how long this takes.
  const keyed = [...staying, ...going].map((resource) => ({ resource, key: keyOf(resource.manifest.metadata) }));
  for (const { resource } of keyed.sort(by(({ key }) => key))) {
    const { name, namespace, annotations } = resource.manifest.metadata;
    const metadata = { name, namespace, annotations, finalizers: [FINALIZER] };
    await store.create(resource.type, { metadata, spec: resource.manifest.spec });
    const status = statusOf(resource);
    if (status) await store.patchStatus(resource.type, metadata, { status: { ...status } });
  }
  for (const { type, manifest } of going) await store.delete(type, manifest.metadata);
}

/** The resources as `place` would leave them, but with no controllers to run. */
export function atRest<S extends Session>(
  system: System<S>,
  settings: Settings,
  resources: Declared<CommonSpec>[],
  statusOf: (resource: Declared) => object | undefined,
): Still<S> {
  const finalizers = [FINALIZER];
  const stored = ({ name, namespace, annotations }: Declared['manifest']['metadata']) => ({
    name,
    namespace,
    annotations,
    finalizers,
    uid: '',
    resourceVersion: '',
    generation: 1,
    creationTimestamp: CREATED_AT,
  });
  const still = new Still(system, emptyCluster(), { metadata: stored(settings), spec: settings.spec });
  for (const resource of resources) {
    const { metadata, spec } = resource.manifest;
    still.add(resource.type, { metadata: stored(metadata), spec, status: statusOf(resource) });
  }
  return still;
}

/** Runs the real controllers against a copy until they have nothing left to do. Gives each resource as it ends. */
export async function rehearse({ system, cluster, send, needsResync, onWrite }: Rehearsal): Promise<Rehearsed[]> {
  let isResynced = false;
  const operator = new Operator({
    cluster,
    openTransport: () => ({ send, close: () => {} }),
    log: pino({ enabled: false }),
    systems: [{ ...system, lagMs: 0 }],
    events: false,
    handoverMs: 0,
    onWrite(subject, change) {
      isResynced = false;
      onWrite(subject, change);
    },
  });
  try {
    await operator.start();
    for (let round = 1; ; round++) {
      await operator.settle();
      const all = await listAll(system, cluster);
      const isResyncDue = !isResynced && needsResync();
      if (round === ROUNDS || !(isResyncDue || all.some(awaitsRetry))) return all;
      isResynced = true;
      await (isResyncDue ? resyncAll(cluster, system.connection.type, round) : sleep(RETRY_WAIT_MS));
    }
  } finally {
    await operator.stop();
  }
}

/** A new spec resyncs a connection and wakes all its resources, even those that would wait for a timer. */
async function resyncAll(cluster: Cluster, type: ResourceType, round: number): Promise<void> {
  for (const { metadata } of (await cluster.list(type)).items) {
    await cluster.patch(type, metadata, { spec: { resyncInterval: `${24 + round}h` } });
  }
}

async function listAll(system: System, cluster: Cluster): Promise<Rehearsed[]> {
  const lists = definitionsOf(system).map(async ({ type }) => {
    const { items } = await cluster.list<Resource<unknown>>(type);
    return items.map((resource) => ({ type, resource }));
  });
  return (await Promise.all(lists)).flat();
}

const awaitsRetry = ({ resource }: Rehearsed): boolean =>
  conditionOf(resource.status, 'Ready')?.reason === 'Progressing';
