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
import { type Item, NAMESPACE, range, TENANT_NAMESPACE, TYPES } from './workload.ts';

const LATENCY_MS = 20;
const WRITES_AT_ONCE = 16;
export const PATIENCE_MS = 60 * 60_000;
/** What is not being measured runs at this rate. */
const FULL_SPEED = 10_000;

export async function until(what: string, isDone: () => unknown, everyMs = 10) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await sleep(everyMs);
  }
}

export async function inParallel(items: Item[], write: (item: Item) => Promise<unknown>) {
  const rest = items.values();
  const writeRest = async () => {
    for (const item of rest) await write(item);
  };
  await Promise.all(range(WRITES_AT_ONCE).map(writeRest));
}

/** A simulator on loopback that counts its calls. */
export class Account {
  readonly astra = new AstraSimulator();
  served!: Served;
  calls = 0;
  writes = 0;
  /** Of the account's whole lists. */
  pages = 0;

  async open() {
    Object.assign(this.astra, { latencyMs: LATENCY_MS, logLimit: 0 });
    this.astra.onRequest(({ write, route }) => {
      this.calls++;
      if (write) this.writes++;
      else if (!route.includes('{')) this.pages++;
    });
    this.served = await serve(this.astra);
    return this;
  }
}

/** A fresh API server and a fresh Astra account, for one round of one operator. */
export class Stage {
  plane!: ControlPlane;
  account!: Account;
  /** Whether an operator is running that writes an account's status. */
  isAccountReconciled = false;
  private readonly accounts: Account[] = [];
  private readonly caches: Cache<Resource>[] = [];

  constructor(public resyncSeconds: number) {}

  async use<T>(work: (stage: Stage) => Promise<T>) {
    this.plane = await startControlPlane();
    try {
      for (const name of [NAMESPACE, TENANT_NAMESPACE]) await this.plane.kubectl(['create', 'namespace', name]);
      this.account = await this.addAccount('default');
      return await work(this);
    } finally {
      for (const cache of this.caches) cache.stop();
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
      tenants: [
        { namespaces: [NAMESPACE], maxRole: 'owner' },
        { namespaces: [TENANT_NAMESPACE], maxRole: 'member' },
      ],
      resyncInterval: `${this.resyncSeconds}s`,
      requestsPerSecond: FULL_SPEED,
      maxConcurrentRequests: 16,
    };
    await this.plane.cluster.create(AstraAccount.type, { metadata: { name }, spec });
    return account;
  }

  async changeAccount(spec: object, name = 'default') {
    const { cluster } = this.plane;
    const changed = await cluster.patch<Resource>(AstraAccount.type, { name }, { spec });
    const unknown = Object.keys(spec).find((field) => !(field in changed.spec));
    if (unknown) throw new Error(`The AstraAccount CRD has no field ${unknown}`);
    const isAccountReady = async () => isReady(await cluster.get<Resource>(AstraAccount.type, { name }));
    if (this.isAccountReconciled) await until('the account is Ready', isAccountReady, 100);
  }

  /** Resolves once the operator has taken the new rate up, and has gone quiet. */
  async setRate(requestsPerSecond: number, name = 'default') {
    await this.changeAccount({ requestsPerSecond }, name);
    await this.settledWrites();
  }

  create(items: Item[]) {
    return inParallel(items, ({ type, namespace, name, spec }) =>
      this.plane.cluster.create(type, { metadata: { namespace, name }, spec }),
    );
  }

  delete(items: Item[]) {
    return inParallel(items, ({ type, namespace, name }) => this.plane.cluster.delete(type, { namespace, name }));
  }

  edit({ type, namespace, name }: Item, spec: object) {
    return this.plane.cluster.patch(type, { namespace, name }, { spec });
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
    this.caches.push(...caches);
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
