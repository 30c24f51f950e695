import { vi } from 'vitest';
import { AstraSimulator } from '../../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../../src/systems/astra/system.ts';
import { definitionsOf } from '../../../../src/reconcile/kind.ts';
import { SECRET } from '../../../../src/kube/cluster.ts';
import { MemoryStore } from '../../../../src/kube/memory/store.ts';
import { accountSpec, populate } from './cast.ts';
import { describe, History } from './history.ts';
import { leavesObjects, objectsOf, secretKeyOf } from './facts.ts';
import { Process } from './process.ts';
import { unsafeIn } from './safety.ts';

const DEFINITIONS = Object.fromEntries(definitionsOf(system).map((it) => [it.type.kind, it]));
export const typeOf = (kind: string) => DEFINITIONS[kind]?.type ?? SECRET;

/** A mishap that lets `skip` calls pass and then hits `times` of them. */
export class Countdown {
  #mishap;

  set(mishap?): void {
    this.#mishap = mishap && { times: 1, ...mishap };
  }

  next() {
    const mishap = this.#mishap;
    return mishap && mishap.skip-- <= 0 && mishap.times-- > 0 ? mishap : undefined;
  }
}

/** A cluster, an Astra account and the operator between them. Every change to the account is judged as it happens. */
export class World {
  store = new MemoryStore();
  readonly astra: AstraSimulator;
  readonly history = new History();
  readonly violations: string[] = [];
  /** What the operator has tried to write, on either side. */
  readonly writes: string[] = [];
  readonly kills = new Countdown();
  readonly kubernetesFaults = new Countdown();
  /** The objects whose resource went in a way that does not clean up. */
  readonly leftBehind = new Set<string>();
  /** Tokens are listed by user only. With status and Secret lost, nothing leads to one of a former user. */
  readonly forgottenTokens = new Set<string>();
  #process?: Process;
  #restartTimer;

  constructor(readonly schedule) {
    let ids = 0;
    const newID = () => `00000000-0000-4000-8000-${String(++ids).padStart(12, '0')}`;
    // The token of an empty account keeps an owner's rights, so that only the operator's guards prevent a lock-out.
    this.astra = new AstraSimulator({ empty: true, switches: schedule.switches, newID });
    this.astra.logLimit = 0;
    this.astra.hangTimeoutMs = 1000;
    populate(this.astra, schedule.operatorRole);
    this.astra.onChange((change) => {
      if (change.kind === 'credential') return;
      this.violations.push(...unsafeIn(this, change));
      this.history.noteChange(change);
    });
  }

  async connect(): Promise<void> {
    const metadata = { namespace: 'astra-operator', name: 'credentials' };
    await this.store.apply(SECRET, { metadata, stringData: { token: this.astra.token } });
    const { type, spec } = DEFINITIONS.AstraAccount;
    await this.store.apply(type, {
      metadata: { name: 'default' },
      spec: spec.parse(accountSpec(this.astra.accountID)),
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

  async wait(ms: number): Promise<void> {
    await vi.advanceTimersByTimeAsync(ms);
  }

  async apply(kind: string, { namespace, name }, spec): Promise<void> {
    const metadata = { namespace, name };
    this.history.log(`apply ${describe({ kind, metadata })} ${JSON.stringify(spec)}`);
    await this.store.apply(typeOf(kind), { metadata, spec: DEFINITIONS[kind].spec.parse(spec) });
    await this.noteResource(kind, metadata);
  }

  async delete({ kind, metadata }): Promise<void> {
    this.history.log(`delete ${describe({ kind, metadata })}`);
    if (kind === 'Secret') this.#loseSecret(metadata);
    await this.store.delete(typeOf(kind), metadata);
    await this.noteResource(kind, metadata, { isByUser: true });
  }

  #loseSecret(metadata): void {
    for (const resource of this.history.resources('AstraToken')) {
      if (resource.status?.userID || secretKeyOf(resource) !== secretKeyOf({ metadata })) continue;
      for (const { id } of objectsOf(this, resource)) this.forgottenTokens.add(id);
    }
  }

  /** Call it after each write to the store. */
  async noteResource(kind: string, metadata, { isByUser = false } = {}): Promise<void> {
    if (kind === 'AstraAccount' || kind === 'Secret') return;
    const resource = await this.store.get(typeOf(kind), metadata);
    const last = this.history.resource(kind, metadata.namespace, metadata.name);
    // A resource that a user's delete removes at once had no finalizer yet.
    if (!resource && last && (isByUser || leavesObjects(this, last))) this.leaveBehind(last);
    this.history.noteResource({ kind, metadata }, resource);
  }

  leaveBehind(resource): void {
    for (const { id } of objectsOf(this, resource)) {
      this.leftBehind.add(id);
      if (resource.kind === 'AstraToken') this.forgottenTokens.add(id);
    }
  }

  async secrets() {
    return (await this.store.list(SECRET)).items.filter(({ metadata }) => metadata.namespace !== 'astra-operator');
  }
}
