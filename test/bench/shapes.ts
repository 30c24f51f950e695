// The CPU time of odd shapes of input at two sizes, on the in-memory store: cost must grow no faster than the input.
import { pino } from 'pino';
import { SECRET } from '../../src/kube/cluster.ts';
import { MemoryStore } from '../../src/kube/memory/store.ts';
import { Operator } from '../../src/manager/operator.ts';
import { definitionsOf } from '../../src/reconcile/index.ts';
import { sleep } from '../../src/remote/retry.ts';
import { isReady } from '../../src/schema/conditions.ts';
import { AstraSimulator } from '../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../src/systems/astra/system.ts';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const user = (name: string, account = 'a0') => ['AstraUser', name, { email: `${name}@example.com` }, account];
const binding = (name: string, spec: object) => [
  'AstraRoleBinding',
  name,
  { userRef: { name: 'ada' }, role: 'viewer', ...spec },
];

/** By name: the larger size, and the resources for a size. */
const SHAPES = {
  'bindings of one user': [1000, (size) => [user('ada'), ...range(size).map((it) => binding(`b${it}`, {}))]],
  'namespaces in one binding': [
    1000,
    (size, astra) => {
      // A spec names 256 at most, so each is on four clusters.
      const names = range(size / 4).map((it) => `n${it}`);
      for (const cluster of range(4).map((it) => astra.clusters.add({ name: `c${it}` }).name))
        for (const name of names) astra.namespaces.add({ name, cluster });
      return [user('ada'), binding('b', { scope: { namespaces: names.map((name) => ({ name })) } })];
    },
  ],
  'accounts of ten users': [100, (size) => range(size * 10).map((it) => user(`u${it}`, `a${it % size}`))],
  'users with a token': [
    1000,
    (size) => range(size).flatMap((it) => [user(`u${it}`), ['AstraToken', `t${it}`, { userRef: { name: `u${it}` } }]]),
  ],
};

async function cpuSeconds(resourcesFor, size: number): Promise<number> {
  const store = new MemoryStore();
  const accounts = new Map([['a0', new AstraSimulator()]]);
  const resources = resourcesFor(size, accounts.get('a0'));
  for (const [, , , account = 'a0'] of resources)
    if (!accounts.has(account)) accounts.set(account, new AstraSimulator());
  const apply = (kind, name, spec) => {
    const definition = definitionsOf(system).find(({ type }) => type.kind === kind);
    return store.apply(definition.type, { metadata: { namespace: 'a', name }, spec: definition.spec.parse(spec) });
  };
  for (const [name, { accountID, token }] of accounts) {
    await store.apply(SECRET, { metadata: { namespace: 'a', name }, stringData: { token } });
    const tenants = [{ namespaces: ['a'], maxRole: 'owner' }];
    const spec = { url: `https://${name}`, accountID, ownerID: 'bench', tenants, requestsPerSecond: 10_000 };
    await apply('AstraAccount', name, { ...spec, tokenSecretRef: { namespace: 'a', name } });
  }
  const openTransport = ({ url }) => accounts.get(new URL(url).host).openTransport({ url });
  const log = pino({ enabled: false });
  const operator = new Operator({ cluster: store, openTransport, systems: [system], log, events: false });
  const before = process.cpuUsage();
  await operator.start();
  for (const [kind, name, spec, account = 'a0'] of resources)
    await apply(kind, name, { ...spec, accountRef: { name: account } });
  const areReady = async ({ definition }) => (await store.list(definition.type)).items.every(isReady);
  do await sleep(100).then(() => operator.settle());
  while ((await Promise.all(system.kinds.map(areReady))).includes(false));
  await operator.resync();
  await operator.settle();
  const used = process.cpuUsage(before);
  await operator.stop();
  return (used.user + used.system) / 1e6;
}

console.log('| Shape | Size | CPU at a tenth (s) | CPU (s) | Ratio |\n|---|--:|--:|--:|--:|');
for (const [name, [size, resourcesFor]] of Object.entries(SHAPES).filter(([it]) =>
  it.includes(process.argv[2] ?? ''),
)) {
  // Once to warm up.
  await cpuSeconds(resourcesFor, size / 10);
  const [small, large] = [await cpuSeconds(resourcesFor, size / 10), await cpuSeconds(resourcesFor, size)];
  console.log(
    `| ${name} | ${String(size)} | ${small.toFixed(2)} | ${large.toFixed(2)} | ${(large / small).toFixed(1)} |`,
  );
}
