import { CONFIG_MAP, SECRET } from '../../../src/kube/cluster.ts';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import type { Simulator } from '../../../src/simulation/simulator.ts';
import type { Clock } from './clock.ts';
import { Countdown } from './countdown.ts';
import { History } from './history.ts';
import { Process } from './process.ts';
import { describe, OWNER_ID } from './resources.ts';

export const RESYNC_MS = 10_000;
export const HANDOVER_MS = 3000;
export const CREDENTIALS = { namespace: 'astra-operator', name: 'credentials' };

/** A cluster, a simulated system and the operator between them. Each system's schedules fill in the rest. */
export abstract class World {
  store = new MemoryStore();
  readonly history: History;
  /** The promises that have been broken so far. */
  readonly violations: string[] = [];
  /** What the operator has tried to write, on either side. */
  readonly writes: string[] = [];
  readonly kills = new Countdown();
  readonly kubernetesFaults = new Countdown();
  readonly stalls = new Countdown();
  /** Set once a fault outside the fault model has hit. What is left is: no grant widens, and the world converges. */
  hasLeftModel = false;
  /** When a read last denied an object that is there. */
  deniedAt = Number.NEGATIVE_INFINITY;
  /** Puts every call in the story. */
  isTraced = false;
  #process?: Process;
  #restartTimer;

  constructor(
    readonly schedule,
    readonly clock: Clock,
    readonly system,
    readonly simulator: Simulator,
  ) {
    this.history = new History(clock);
    simulator.logLimit = 0;
    simulator.hangTimeoutMs = 1000;
  }

  /** The data of the Secret `CREDENTIALS`, and the spec of the connection that refers to it. */
  abstract connection(): { credentials: object; spec: object };

  /** What keeps the world from being at rest, once faults have stopped. */
  abstract unsettled(): Promise<string[]> | string[];

  /** Called as a resource goes. `wasFinalized` is false if the operator had no chance to clean up. */
  onGone(_resource, _wasFinalized: boolean): void {}

  /** Called before a restore, with the resources and the Secrets that are in the backup. */
  onRestore(_resources, _secrets, _step): void {}

  /** Ends the faults that are no interceptor. */
  onFaultsStop(): void {}

  /** How long the operator's wall clock needs to reach times that it stored before it was put back. */
  async storedWaitsMs(): Promise<number[]> {
    return [];
  }

  /** Whether a request changes the system. */
  isWrite(request): boolean {
    return request.method !== 'GET';
  }

  /** Whether one of `writes` may recur in a world at rest. */
  mayRecur(_write: string): boolean {
    return false;
  }

  /** Whether a new process may make one of `writes` in a world at rest. */
  mayFollowRestart(_write: string): boolean {
    return false;
  }

  /** One call from the operator. */
  send(request) {
    return this.simulator.send(request);
  }

  definitionOf(kind: string) {
    const { connection, kinds } = this.system;
    return kind === connection.type.kind
      ? connection
      : kinds.find((it) => it.definition.type.kind === kind)?.definition;
  }

  typeOf(kind: string) {
    return this.definitionOf(kind)?.type ?? (kind === 'Secret' ? SECRET : CONFIG_MAP);
  }

  async connect(): Promise<void> {
    const { credentials, spec } = this.connection();
    const { connection } = this.system;
    const periods = { resyncInterval: `${RESYNC_MS / 1000}s`, handoverPeriod: `${HANDOVER_MS / 1000}s` };
    await this.call('apply', SECRET, { metadata: CREDENTIALS, stringData: credentials });
    await this.call('apply', connection.type, {
      metadata: { name: 'default' },
      spec: connection.spec.parse({ ownerID: OWNER_ID, ...periods, ...spec }),
    });
    this.restart(0);
  }

  kill(): void {
    clearTimeout(this.#restartTimer);
    this.#process?.kill();
  }

  restart(downMs: number): void {
    this.kill();
    this.#restartTimer = setTimeout(() => {
      this.history.log('the operator starts');
      this.#process = new Process(this);
    }, downMs);
  }

  dropWatches(isTooOld: boolean): void {
    this.#process?.dropWatches(isTooOld);
  }

  wait(ms: number): Promise<void> {
    return this.clock.advance(ms);
  }

  /** A call to the store, which stamps objects by the true time. */
  call(verb: string, ...parameters) {
    return this.clock.onServer(() => this.store[verb](...parameters));
  }

  async apply(kind: string, { namespace, name }, spec): Promise<void> {
    const metadata = { namespace, name };
    this.history.log(`apply ${describe({ kind, metadata })} ${JSON.stringify(spec)}`);
    await this.call('apply', this.typeOf(kind), { metadata, spec: this.definitionOf(kind).spec.parse(spec) });
    await this.noteResource(kind, metadata);
  }

  async delete({ kind, metadata }): Promise<void> {
    this.history.log(`delete ${describe({ kind, metadata })}`);
    await this.call('delete', this.typeOf(kind), metadata);
    await this.noteResource(kind, metadata, { isByUser: true });
  }

  /** Call it after each write to the store. */
  async noteResource(kind: string, metadata, { isByUser = false } = {}): Promise<void> {
    const type = this.definitionOf(kind)?.type;
    if (!type?.namespaced) return;
    const resource = await this.store.get(type, metadata);
    const last = this.history.resource(kind, metadata.namespace, metadata.name);
    // A resource that a user's delete removes at once had no finalizer yet.
    if (!resource && last) this.onGone(last, !isByUser);
    this.history.noteResource({ kind, metadata }, resource);
  }

  async secrets() {
    return (await this.store.list(SECRET)).items.filter(({ metadata }) => metadata.namespace !== CREDENTIALS.namespace);
  }

  /**
   * Records each rule that a change by the operator breaks. A rule is a name and a function of the world and the
   * change. Those in `always` hold outside the fault model too.
   */
  judge({ always, withinModel }, change, title: string): void {
    for (const [rule, isBroken] of Object.entries(this.hasLeftModel ? always : { ...always, ...withinModel })) {
      try {
        if (isBroken(this, change)) this.violations.push(`${rule}: ${title}`);
      } catch (error) {
        // Thrown on, it would reach the operator as a failed call and be retried away.
        this.violations.push(`The rule "${rule}" threw ${error.stack}`);
      }
    }
  }
}
