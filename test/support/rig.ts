import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import { Operator } from '../../src/manager/operator.ts';
import type { OpenTransport } from '../../src/remote/message.ts';
import { type Cluster, CONFIG_MAP, EVENT, KubeError, SECRET } from '../../src/kube/cluster.ts';
import { MemoryStore } from '../../src/kube/memory/store.ts';
import type { Simulator } from '../../src/simulation/simulator.ts';
import { jitter } from './seed.ts';

const { random } = Math;

/** A manifest without `apiVersion`. The namespace defaults to `identity`. */
export interface Document {
  kind: string;
  metadata: { name: string; namespace?: string; [field: string]: unknown };
  [field: string]: unknown;
}

export const resource = (kind: string, name: string, spec: object = {}, namespace?: string): Document => ({
  kind,
  metadata: { name, namespace },
  spec,
});

/** What becomes of one of the operator's writes. `lost`: it lands and its reply does not. */
export type Mishap = 'crash before' | 'crash after' | 'lost';

export interface OperatorWrite {
  side: 'remote' | 'kubernetes';
  what: string;
}

const NAMESPACE = 'identity';
const KUBE_WRITES = ['create', 'patch', 'patchStatus', 'delete'];
const never = () => new Promise<never>(() => {});

/** One system's operator on the in-memory store and a simulator, under fake timers. */
export class Rig {
  store = new MemoryStore();
  /** All but Events, in order. */
  writes: OperatorWrite[] = [];
  logs: { level: number; msg: string; err?: { stack: string } }[] = [];
  /** Asked before each write. */
  mishapFor: (write: OperatorWrite) => Mishap | undefined = () => undefined;
  #process?: { operator: Operator; isDead: boolean };
  readonly #openTransport: OpenTransport;

  constructor(
    readonly system: System,
    simulator: Simulator,
    openTransport: OpenTransport = simulator.openTransport,
  ) {
    if (!vi.isFakeTimers()) vi.useFakeTimers({ now: Date.parse('2030-01-01T00:00:00Z') });
    Math.random = jitter();
    onTestFinished(() => {
      this.crash();
      Math.random = random;
      vi.useRealTimers();
    });
    this.#openTransport = openTransport;
    simulator.intercept(
      (request, next) => this.#write({ side: 'remote', what: `${request.method} ${request.route}` }, next),
      { write: true },
    );
  }

  get isRunning(): boolean {
    return this.#process?.isDead === false;
  }

  /** Starts a new process, in place of any that runs. */
  async start(): Promise<void> {
    this.crash();
    const whileAlive = (call) => (process.isDead ? never() : call().finally(() => process.isDead && never()));
    const log = pino({ level: 'info' }, { write: (line) => this.logs.push(JSON.parse(line)) });
    const openTransport: OpenTransport = (endpoint) => {
      const transport = this.#openTransport(endpoint);
      return { ...transport, send: (request) => whileAlive(() => transport.send(request)) };
    };
    const operator = new Operator({ cluster: this.#cluster(whileAlive), openTransport, systems: [this.system], log });
    const process = { operator, isDead: false };
    this.#process = process;
    void operator.start();
    await this.advance(0);
  }

  /** From now on the process sends nothing and hears nothing. */
  crash(): void {
    if (!this.#process?.isDead) void this.#process?.operator.stop();
    if (this.#process) this.#process.isDead = true;
  }

  async advance(ms: number): Promise<void> {
    await vi.advanceTimersByTimeAsync(ms);
  }

  /** Checks and defaults each spec, as the API server would. */
  async apply(...documents: Document[]): Promise<void> {
    for (const document of documents) {
      const { type, spec } = this.#kind(document.kind);
      const manifest = { ...document, metadata: this.#name(document) };
      await this.store.apply(type, spec ? { ...manifest, spec: spec.parse(document.spec) } : manifest);
    }
  }

  /** As `kubectl annotate` does, with the operator's prefix. `null` removes one. */
  async annotate(document: Document, name: 'paused' | 'reconcile-at', value: string | null): Promise<void> {
    const annotations = { [`astra-operator.io/${name}`]: value };
    await this.store.patch(this.#kind(document.kind).type, this.#name(document), { metadata: { annotations } });
  }

  async delete(...documents: Document[]): Promise<void> {
    for (const document of documents) await this.store.delete(this.#kind(document.kind).type, this.#name(document));
  }

  get(document: Document) {
    return this.store.get(this.#kind(document.kind).type, this.#name(document));
  }

  async ready(document: Document) {
    return (await this.get(document))?.status?.conditions?.find(({ type }) => type === 'Ready');
  }

  /** The samples of one metric of the running process. */
  async metric(name: string) {
    return (await this.#process.operator.metrics.registry.getSingleMetric(`astra_operator_${name}`).get()).values;
  }

  /** Every object but Events. */
  async objects() {
    const types = [SECRET, CONFIG_MAP, ...definitionsOf(this.system).map(({ type }) => type)];
    return (await Promise.all(types.map((type) => this.store.list(type)))).flatMap(({ items }) => items);
  }

  /** Moves every object to a new cluster, where it gets a new UID. Call `start` after it. */
  async restore({ withStatus }: { withStatus: boolean }): Promise<void> {
    this.crash();
    const backup = await this.objects();
    this.store = new MemoryStore();
    for (const { metadata, status, ...content } of backup) {
      const { type } = this.#kind(content.kind);
      const { name, namespace, labels, annotations } = metadata;
      await this.store.create(type, { ...content, metadata: { name, namespace, labels, annotations } });
      if (withStatus && status) await this.store.patchStatus(type, metadata, { status });
    }
  }

  #kind(kind: string) {
    const kinds = [{ type: SECRET }, { type: CONFIG_MAP }, ...definitionsOf(this.system)];
    const found = kinds.find(({ type }) => type.kind === kind);
    if (!found) throw new Error(`${kind} is not a kind of ${this.system.title}`);
    return found;
  }

  #name({ metadata }: Document) {
    return { ...metadata, namespace: metadata.namespace ?? NAMESPACE };
  }

  #cluster(whileAlive): Cluster {
    const { store } = this;
    const call = (verb, type, ...rest) => {
      const run = () => store[verb](type, ...rest);
      if (!KUBE_WRITES.includes(verb) || type.kind === EVENT.kind || rest.at(-1)?.dryRun) return run();
      return this.#write(
        { side: 'kubernetes', what: `${verb} ${type.kind} ${(rest[0].metadata ?? rest[0]).name}` },
        run,
      );
    };
    const verbs = ['get', 'list', 'watch', ...KUBE_WRITES];
    return Object.fromEntries(verbs.map((verb) => [verb, (...args) => whileAlive(() => call(verb, ...args))]));
  }

  async #write<T>(write: OperatorWrite, run: () => Promise<T>): Promise<T> {
    this.writes.push(write);
    const mishap = this.mishapFor(write);
    if (mishap?.startsWith('crash')) this.crash();
    if (mishap === 'crash before') return never();
    const result = await run();
    if (mishap !== 'lost') return result;
    throw write.side === 'kubernetes' ? new KubeError(0, 'no reply came') : new Error('the connection was reset');
  }
}
