import { pino } from 'pino';
import { MemoryStore } from '../../src/kube/memory/store.ts';
import { LiveConnection } from '../../src/manager/connection.ts';
import { Metrics } from '../../src/manager/metrics.ts';
import { Recorder } from '../../src/manager/recorder.ts';
import { ResourceSet } from '../../src/manager/resource-set.ts';
import { View } from '../../src/manager/view.ts';
import type { System } from '../../src/reconcile/index.ts';
import type { Document } from './rig.ts';

/**
 * The inputs that a kind's `plan` gets for these resources, in their order, with no operator running. Each may bring
 * a `status`. Any call to the remote system fails.
 */
export function inputsOf(system: System, connectionSpec: object, ...documents: Document[]) {
  const cluster = new MemoryStore();
  const options = { onChange() {}, onError() {} };
  const sets = new Map(system.kinds.map((kind) => [kind.definition, new ResourceSet(cluster, kind, options)]));
  const context = {
    system,
    cluster,
    recorder: new Recorder(pino({ enabled: false }), new Metrics()),
    openTransport: () => {
      throw new Error('a plan made a call');
    },
    dependencies: { notify() {} },
    setOf: (definition) => sets.get(definition),
    sessions: () => [session],
  };
  const metadataOf = (metadata) => ({ uid: metadata.name, resourceVersion: '1', generation: 1, ...metadata });
  const account = { metadata: metadataOf({ name: 'default' }), spec: system.connection.spec.parse(connectionSpec) };
  const session = system.open(new LiveConnection(context, account));
  const entries = documents.map(({ kind, metadata, spec, status }) => {
    const [definition, set] = [...sets].find(([{ type }]) => type.kind === kind);
    const namespace = metadata.namespace ?? 'identity';
    set.apply(undefined, {
      metadata: metadataOf({ ...metadata, namespace }),
      spec: definition.spec.parse(spec),
      status,
    });
    return set.entries.get(`${namespace}/${metadata.name}`);
  });
  return entries.map((entry) => new View(entry, { context, session, urgency: { priority: 2 } }));
}

/** A plan's steps, each such as `revoke Updated role,scope`. */
export const stepsOf = ({ steps = [] }) =>
  steps.map(({ effect, change }) => [effect, change.action, change.fields?.join()].filter(Boolean).join(' '));

/** The status of a resource that is in sync with the object of this id. */
export const readyWith = (id, facts = {}) => ({
  id,
  owned: true,
  observedGeneration: 1,
  conditions: [{ type: 'Ready', status: 'True', reason: 'Synced', message: '' }],
  ...facts,
});
