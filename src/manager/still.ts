import { pino } from 'pino';
import { type Cluster, keyOf, type ObjectName, type ResourceType } from '../kube/cluster.ts';
import type { Session } from '../reconcile/connection.ts';
import type { RemoteObject } from '../reconcile/contract.ts';
import { decide } from '../reconcile/decide.ts';
import type { Input } from '../reconcile/input.ts';
import { holdBack } from '../reconcile/pause.ts';
import type { System } from '../reconcile/system.ts';
import { Priority } from '../remote/priority.ts';
import type { Definition } from '../schema/definition.ts';
import type { ConnectionSpec, Resource } from '../schema/resource.ts';
import { LiveConnection } from './connection.ts';
import type { Context } from './context.ts';
import { Dependencies } from './dependencies.ts';
import { Metrics } from './metrics.ts';
import { Recorder } from './recorder.ts';
import { ResourceSet } from './resource-set.ts';
import { View } from './view.ts';

const ignore = () => {};

/** One connection and its resources, with nothing running: for asking the kinds' pure functions about them. */
export class Still<S extends Session> {
  readonly session: S;
  readonly #sets: ResourceSet[];
  readonly #context: Context;

  constructor(system: System<S>, cluster: Cluster, connection: Resource<ConnectionSpec>) {
    this.#sets = system.kinds.map((kind) => new ResourceSet(cluster, kind, { onChange: ignore, onError: ignore }));
    this.#context = {
      system,
      cluster,
      openTransport() {
        throw new Error('a pure function made a call');
      },
      recorder: new Recorder(pino({ enabled: false }), new Metrics()),
      dependencies: new Dependencies(ignore),
      setOf: ({ type }: Definition) => this.#setOf(type),
      sessions: () => [this.session],
    };
    this.session = system.open(new LiveConnection(this.#context, connection));
  }

  add(type: ResourceType, resource: Resource): void {
    this.#setOf(type).apply(undefined, resource);
  }

  /** Whether a reconcile that observed these objects would write nothing, and end Ready with no other condition. */
  isInStep(type: ResourceType, name: ObjectName, observe: (input: Input) => RemoteObject[]): boolean {
    const { kind, entries } = this.#setOf(type);
    const entry = entries.get(keyOf(name));
    if (entry?.resource.spec.accountRef.name !== this.session.connection.resource.metadata.name) return false;
    const from = { context: this.#context, session: this.session, urgency: { priority: Priority.routine } };
    const input = new View(entry, from);
    const decision = holdBack(kind, input, decide(kind, input, { objects: observe(input) }));
    const { steps = [], blocked, done, conditions = {} } = decision;
    return steps.length === 0 && !blocked && done?.reason === 'Synced' && !Object.values(conditions).some(Boolean);
  }

  #setOf({ kind }: ResourceType): ResourceSet {
    const set = this.#sets.find(({ store }) => store.type.kind === kind);
    if (!set) throw new Error(`${kind} is not a kind of this system`);
    return set;
  }
}
