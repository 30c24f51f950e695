import { AstraAccount } from '../../src/systems/astra/schemas/account.ts';
import { AstraRoleBinding } from '../../src/systems/astra/schemas/binding.ts';
import { AstraSimulator } from '../../src/systems/astra/simulator/simulator.ts';
import { isReady } from '../../src/schema/conditions.ts';
import type { Resource } from '../../src/schema/resource.ts';
import { sleep } from '../../src/remote/retry.ts';
import { Cache } from '../../src/kube/cache.ts';
import { SECRET } from '../../src/kube/cluster.ts';
import { type Served, serve } from '../../src/simulation/serve.ts';
import { type ControlPlane, startControlPlane } from '../control-plane/index.ts';
import { sum } from './statistics.ts';
import { type Item, NAMESPACE, range, TYPES } from './workload.ts';

const LATENCY_MS = 20;
const CREATES_AT_ONCE = 16;
const PATIENCE_MS = 15 * 60_000;

export async function until(what: string, isDone: () => unknown, everyMs = 10) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await sleep(everyMs);
  }
}

/** A simulator on loopback that counts its calls. */
export class Account {
  readonly astra = new AstraSimulator();
  served!: Served;
  calls = 0;
  writes = 0;

  async open() {
    Object.assign(this.astra, { latencyMs: LATENCY_MS, logLimit: 0 });
    this.astra.onRequest(({ write }) => {
      this.calls++;
      if (write) this.writes++;
    });
    this.served = await serve(this.astra);
    return this;
  }
}

/** A fresh API server and a fresh Astra account, for one round of one operator. */
export class Stage {
  plane!: ControlPlane;
  account!: Account;
  private readonly accounts: Account[] = [];

  constructor(public resyncSeconds: number) {}

  async use<T>(work: (stage: Stage) => Promise<T>) {
    this.plane = await startControlPlane();
    try {
      await this.plane.kubectl(['create', 'namespace', NAMESPACE]);
      this.account = await this.addAccount('default');
      return await work(this);
    } finally {
      await Promise.all([this.plane.stop(), ...this.accounts.map(({ served }) => served.close())]);
    }
  }

  async addAccount(name: string) {
    const account = await new Account().open();
    this.accounts.push(account);
    const secret = { namespace: NAMESPACE, name: `astra-${name}` };
    await this.plane.cluster.create(SECRET, { metadata: secret, stringData: { token: account.astra.token } });
    const spec = {
      url: account.served.url,
      accountID: account.astra.accountID,
      ownerID: 'bench',
      tokenSecretRef: secret,
      tenants: [{ namespaces: [NAMESPACE], maxRole: 'owner' }],
      resyncInterval: `${this.resyncSeconds}s`,
      requestsPerSecond: 10_000,
      maxConcurrentRequests: 16,
    };
    await this.plane.cluster.create(AstraAccount.type, { metadata: { name }, spec });
    return account;
  }

  async changeAccount(spec: object) {
    const { cluster } = this.plane;
    await cluster.patch(AstraAccount.type, { name: 'default' }, { spec });
    await until(
      'the account is Ready',
      async () => {
        const account = await cluster.get<Resource>(AstraAccount.type, { name: 'default' });
        return account && isReady(account);
      },
      100,
    );
  }

  async create(items: Item[]) {
    const rest = items.values();
    const createRest = async () => {
      for (const { type, name, spec } of rest) {
        await this.plane.cluster.create(type, { metadata: { namespace: NAMESPACE, name }, spec });
      }
    };
    await Promise.all(range(CREATES_AT_ONCE).map(createRest));
  }

  binding(name: string) {
    return this.plane.cluster.get<Resource<{ role: string }>>(AstraRoleBinding.type, { namespace: NAMESPACE, name });
  }

  setRole(name: string, role: string) {
    return this.plane.cluster.patch(AstraRoleBinding.type, { namespace: NAMESPACE, name }, { spec: { role } });
  }

  /** Starts to watch. The function returned resolves once `count` resources are Ready, and ends the watch. */
  async watchReadiness() {
    const ready = new Set<string>();
    const onChange = (_?: Resource, after?: Resource) => after && isReady(after) && ready.add(after.metadata.uid);
    const caches = TYPES.map((type) => new Cache(this.plane.cluster, type, { onChange, onError: console.error }));
    await Promise.all(caches.map((cache) => cache.start()));
    return async (count: number) => {
      await until(`${count} resources are Ready`, () => ready.size >= count);
      for (const cache of caches) cache.stop();
    };
  }

  /** Writes so far, refused ones too: to the operator's kinds, and Events. */
  async kubeWrites() {
    const counts = await this.plane.writeCounts();
    const ours = Object.entries(counts).filter(([resource]) => resource.startsWith('astra'));
    return { resources: sum(ours.map(([, count]) => count)), events: counts.events ?? 0 };
  }

  /** Resolves with the counts once a second has gone by with no write. */
  async settledWrites() {
    for (let before = await this.kubeWrites(); ; ) {
      await sleep(1000);
      const after = await this.kubeWrites();
      if (after.resources + after.events === before.resources + before.events) return after;
      before = after;
    }
  }
}
