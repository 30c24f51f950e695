import { pino } from 'pino';
import { system } from '../../../../src/systems/astra/system.ts';
import { Operator } from '../../../../src/manager/operator.ts';
import { KubeError } from '../../../../src/kube/cluster.ts';
import { delay } from '../../../../src/simulation/simulator.ts';
import type { World } from './world.ts';

const never = () => new Promise<never>(() => {});

/** One run of the operator, behind a network that delays every call and that a kill cuts off. */
export class Process {
  isDead = false;
  readonly #operator: Operator;

  constructor(private readonly world: World) {
    const log = pino({ level: 'error' }, { write: (line) => this.#onLoggedError(JSON.parse(line)) });
    const openTransport = () => ({ send: (request) => this.#send(request), close() {} });
    this.#operator = new Operator({ cluster: this.#cluster(), openTransport, systems: [system], log, events: false });
    void this.#operator.start();
  }

  /** A request that is on its way still lands. Nothing else is sent, and no reply is heard. */
  kill(): void {
    this.isDead = true;
    void this.#operator.stop();
  }

  #onLoggedError({ err }): void {
    if (!['KubeError', 'StartOver'].includes(err.type)) this.world.violations.push(`The operator threw ${err.stack}`);
  }

  async #call(call) {
    if (this.isDead) return never();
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
    const send = () => this.world.astra.send(request);
    return request.method === 'GET' ? this.#call(send) : this.#write(`${request.method} ${request.route}`, send);
  }

  #cluster() {
    const { store, schedule } = this.world;
    const read =
      (verb) =>
      (...args) =>
        this.#call(() => store[verb](...args));
    const write = (verb) => (type, target, more) => {
      const name = target.metadata ?? target;
      const what = `${verb} ${type.kind} ${name.name}`;
      return this.#write(what, async () => {
        const fault = this.world.kubernetesFaults.next();
        const reply = fault?.lands === false ? undefined : await store[verb](type, target, more);
        if (store === this.world.store) await this.world.noteResource(type.kind, name);
        if (!fault) return reply;
        this.world.history.log(`${what} ${fault.lands ? 'loses its reply' : 'fails'}`);
        throw new KubeError(fault.lands ? 0 : 500, 'the API server failed');
      });
    };
    const watch = (type, request, onEvent) => {
      // Each kind lags by a time of its own, so that the caches disagree.
      const lagMs = Math.floor(Math.random() * schedule.watchLagMs);
      // A watch keeps its order, which fake timers alone would not: one set during a tick fires a millisecond late.
      const pending = [];
      return store.watch(type, request, (event) => {
        pending.push(event);
        setTimeout(() => this.isDead || onEvent(pending.shift()), lagMs);
      });
    };
    const writes = ['create', 'patch', 'patchStatus', 'delete'].map((verb) => [verb, write(verb)]);
    return { get: read('get'), list: read('list'), watch, ...Object.fromEntries(writes) };
  }
}
