import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { currentReady } from '../schema/conditions.ts';
import { definitionsOf, type System } from '../reconcile/index.ts';
import { Operator } from '../manager/operator.ts';
import type { CommonSpec, Resource } from '../schema/resource.ts';
import { CONFIG_MAP, keyOf, type ResourceType, SECRET } from '../kube/cluster.ts';
import { MemoryStore } from '../kube/memory/store.ts';
import type { SystemDemo, Stage } from '../simulation/demo.ts';
import { connectionManifests } from './connection-manifests.ts';
import { type Input, readInput } from './input/manifests.ts';
import { print } from './output/print.ts';
import { table } from './output/table.ts';
import { painter } from './output/terminal.ts';
import { counted, plain } from './output/text.ts';
import { loadDefinitions, loadSystemDemo, loadSystem, type SystemName } from './systems.ts';
import { UserError } from './user-error.ts';

export interface DemoOptions {
  system: SystemName;
  filename?: string[];
}

const CONFIG = fileURLToPath(new URL('../../config', import.meta.url));
/** Never dialled: every call goes straight into the simulator. */
const SIMULATOR_URL = 'https://simulator.invalid';

export async function demo(options: DemoOptions): Promise<void> {
  const [system, systemDemo] = await Promise.all([loadSystem(options.system), loadSystemDemo(options.system)]);
  const known = await loadDefinitions();
  const input = await readInput(options.filename ?? [samplesOf(system)], known);
  input.manifests = input.manifests.filter(({ type }) => definitionsOf(system).some((it) => it.type === type));
  if (input.manifests.length === 0) throw new UserError(`the manifests hold no ${system.title} resource.`);

  const stage = new DemoStage(system, systemDemo);
  try {
    await stage.say(`Applying ${counted(input.manifests.length, 'resource')} to a simulated ${system.title}.`);
    await stage.open(input);
    await stage.show();
    if (!options.filename) await systemDemo.story(stage);
  } finally {
    await stage.operator.stop();
  }
}

const samplesOf = ({ name }: System): string => join(CONFIG, name === 'astra' ? 'samples' : `examples/${name}`);

/** The real controllers, on the in-memory store and a simulator. */
class DemoStage implements Stage {
  readonly operator: Operator;
  readonly #store = new MemoryStore();
  readonly #paint = painter();
  #samples: Input['manifests'] = [];

  constructor(
    private readonly system: System,
    private readonly systemDemo: SystemDemo,
  ) {
    const log = pino({ level: 'error' }, process.stderr);
    const { openTransport } = systemDemo.simulator;
    this.operator = new Operator({
      cluster: this.#store,
      openTransport,
      // The simulator's reads do not lag.
      systems: [{ ...system, lagMs: 0 }],
      log,
      events: false,
      handoverMs: 0,
    });
  }

  async open({ manifests, secrets, configMaps }: Input): Promise<void> {
    const { connection } = this.system;
    const connections = new Map<string, object | undefined>();
    for (const secret of secrets) await this.#store.apply(SECRET, secret);
    for (const configMap of configMaps) await this.#store.apply(CONFIG_MAP, configMap);
    this.#samples = manifests.filter((it) => it.type !== connection.type);
    for (const { type, manifest } of this.#samples) {
      connections.set((manifest.spec as CommonSpec).accountRef.name, undefined);
      await this.#store.apply(type, manifest);
    }
    for (const { manifest } of manifests.filter((it) => it.type === connection.type)) {
      connections.set(manifest.metadata.name, manifest.spec as object);
    }
    for (const [name, own] of connections) {
      const settings = { ...own, requestsPerSecond: 10_000 };
      const [secret, { metadata, spec }] = connectionManifests(this.system, this.systemDemo, {
        url: SIMULATOR_URL,
        name,
        settings,
      });
      await this.#store.apply(SECRET, secret);
      await this.#store.apply(connection.type, { metadata, spec: connection.spec.parse(spec) });
    }
    await this.operator.start();
    await this.operator.settle();
  }

  say(text: string): Promise<void> {
    return print(`\n${this.#paint('bold', text)}`);
  }

  note(text: string): Promise<void> {
    return print(plain(text));
  }

  async show(...names: string[]): Promise<void> {
    const rows: string[][] = [];
    const troubles: string[] = [];
    for (const { type } of definitionsOf(this.system)) {
      const { items } = await this.#store.list<Resource<unknown>>(type);
      for (const resource of items.filter(({ metadata }) => names.length === 0 || names.includes(metadata.name))) {
        const { status = 'Unknown', reason = '', message = '' } = currentReady(resource) ?? {};
        const name = keyOf(resource.metadata);
        rows.push([type.kind, name, status, reason, this.systemDemo.holds({ ...resource, kind: type.kind })]);
        if (status !== 'True') troubles.push(`${type.kind} ${name}: ${message}`);
      }
    }
    await print(table(['KIND', 'NAME', 'READY', 'REASON', `IN ${this.system.title.toUpperCase()}`], rows));
    for (const trouble of troubles) await this.note(trouble);
  }

  async resync(): Promise<void> {
    await this.operator.resync();
    await this.operator.settle();
  }

  async edit(kind: string, name: string, spec: object): Promise<void> {
    await this.#store.patch(this.#typeOf(kind), { namespace: 'default', name }, { spec });
    await this.operator.settle();
  }

  async delete(kind: string, name: string): Promise<void> {
    await this.#store.delete(this.#typeOf(kind), { namespace: 'default', name });
    await this.operator.settle();
  }

  async deleteAll(): Promise<void> {
    for (const { type, manifest } of this.#samples) await this.#store.delete(type, manifest.metadata);
    await this.operator.settle();
  }

  async applyAll(): Promise<void> {
    for (const { type, manifest } of this.#samples) await this.#store.apply(type, manifest);
    await this.operator.settle();
  }

  #typeOf(kind: string): ResourceType {
    const definition = definitionsOf(this.system).find(({ type }) => type.kind === kind);
    if (!definition) throw new Error(`${kind} is not a kind of ${this.system.title}`);
    return definition.type;
  }
}
