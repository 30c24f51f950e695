import { pino } from 'pino';
import { Operator } from '../../../src/manager/operator.ts';
import { KubeError } from '../../../src/kube/cluster.ts';
import { delay } from '../../../src/simulation/simulator.ts';
import type { World } from './world.ts';

/** Without a reason, each abort would build an exception. */
const ENDED = 'ended';
const never = () => new Promise<never>(() => {});

let logTo: (line) => void;
/** Shared, since making a logger costs more than most reconciles. */
const log = pino({ level: 'error' }, { write: (line) => logTo(JSON.parse(line)) });

/** One run of the operator, behind a network that delays every call and that a kill cuts off. */
export class Process {
  isDead = false;
  readonly #operator: Operator;
  readonly #watches = new Set<(error: Error) => void>();

  constructor(private readonly world: World) {
    logTo = (line) => this.#onLoggedError(line);
    const openTransport = () => ({ send: (request) => this.#send(request), close() {} });
    this.#operator = new Operator({
      cluster: this.#cluster(),
      openTransport,
      systems: [world.system],
      log,
      events: false,
    });
    void this.#operator.start();
  }

  /** A request that is on its way still lands. Nothing else is sent, and no reply is heard. */
  kill(): void {
    this.isDead = true;
    void this.#operator.stop();
  }

  dropWatches(isTooOld: boolean): void {
    for (const drop of this.#watches) drop(new KubeError(isTooOld ? 410 : 0, 'the watch ended'));
  }

  #onLoggedError({ err, msg }): void {
    if (['KubeError', 'StartOver'].includes(err?.type)) return;
    this.world.violations.push(`The operator logged an error: ${err?.stack ?? msg}`);
  }

  async #call(call) {
    if (this.isDead) return never();
    const stall = this.world.stalls.next();
    if (stall) {
      this.world.history.log(`a call stalls for ${stall.ms} ms`);
      this.world.history.noteDelay(stall.ms);
      await delay(stall.ms);
      if (this.isDead) return never();
    }
    await delay(Math.ceil(Math.random() * this.world.schedule.latencyMs));
    return call().finally(() => this.isDead && never());
  }

  #write(what: string, write) {
    return this.#call(async () => {
      this.world.writes.push(what);
      const kill = this.isDead ? undefined : this.world.kills.next();
      if (!kill) return write();
      this.world.history.log(`the operator is killed ${kill.lands ? 'after' : 'before'} ${what}`);
      this.world.restart(kill.downMs);
      return kill.lands ? write() : never();
    });
  }

  #send(request) {
    const { world } = this;
    const send = () => {
      const reply = world.clock.onServer(() => world.send(request));
      const what = () => `${request.method} ${decodeURIComponent(request.path)} ${request.body ?? ''}`;
      return this.#traced(what, reply, ({ status, body }) => `${status} ${body}`);
    };
    return world.isWrite(request) ? this.#write(`${request.method} ${request.route}`, send) : this.#call(send);
  }

  #traced(what: () => string, reply, show) {
    if (!this.world.isTraced) return reply;
    const tell = (text) => this.world.history.log(`        ${what().slice(0, 400)} -> ${text.slice(0, 400)}`);
    reply.then(
      (value) => tell(show(value)),
      (error) => tell(String(error)),
    );
    return reply;
  }

  #cluster() {
    const { store, schedule, clock } = this.world;
    const call = (verb, type, ...rest) => {
      const reply = clock.onServer(() => store[verb](type, ...rest));
      return this.#traced(
        () => `${verb} ${type.kind} ${JSON.stringify(rest)}`,
        reply,
        () => 'ok',
      );
    };
    const read =
      (verb) =>
      (...args) =>
        this.#call(() => call(verb, ...args));
    const write = (verb) => (type, target, more) => {
      const name = target.metadata ?? target;
      const what = `${verb} ${type.kind} ${name.name}`;
      return this.#write(what, async () => {
        const fault = this.world.kubernetesFaults.next();
        const reply = fault?.status ? undefined : await call(verb, type, target, more);
        if (store === this.world.store) await this.world.noteResource(type.kind, name);
        if (!fault) return reply;
        this.world.history.log(`${what} ${fault.status ? `fails with ${fault.status}` : 'loses its reply'}`);
        throw new KubeError(fault.status, 'the API server failed');
      });
    };
    const watch = (type, request, onEvent) => {
      // Each kind lags by a time of its own, so that the caches disagree.
      const lagMs = Math.floor(Math.random() * schedule.watchLagMs);
      const { signal } = request;
      const abort = new AbortController();
      return new Promise<void>((resolve, reject) => {
        const end = (error?: Error) => {
          this.#watches.delete(end);
          signal.removeEventListener('abort', onAbort);
          abort.abort(ENDED);
          if (error) reject(error);
          else resolve();
        };
        const onAbort = () => end();
        if (signal.aborted) return resolve();
        this.#watches.add(end);
        signal.addEventListener('abort', onAbort);
        const deliver = (event) => setTimeout(() => this.isDead || abort.signal.aborted || onEvent(event), lagMs);
        store.watch(type, { ...request, signal: abort.signal }, deliver).catch(end);
      });
    };
    const writes = ['create', 'patch', 'patchStatus', 'delete'].map((verb) => [verb, write(verb)]);
    return { get: read('get'), list: read('list'), watch, ...Object.fromEntries(writes) };
  }
}
