import { beforeAll, describe, expect, type TestContext, test } from 'vitest';
import type { FaultProxy } from '../../control-plane/proxy.ts';
import { useCluster } from '../support/cluster.ts';
import { proxyFor } from '../support/confinement.ts';
import { hold } from '../support/hold.ts';
import { user } from '../support/manifests.ts';
import { OperatorProcess } from '../support/operator.ts';
import { eventually, type Site } from '../support/site.ts';
import { ada, adaBinding, sres } from '../support/team.ts';

const cluster = useCluster({ operator: false });

type Replica = OperatorProcess & { proxy: FaultProxy };

const launch = (proxy: FaultProxy, ...args: string[]): Replica =>
  Object.assign(new OperatorProcess(['run', '--kubeconfig', proxy.kubeconfig, ...args]), { proxy });

async function startReplica(context: TestContext, site: Site, ...args: string[]) {
  const replica = launch(await proxyFor(site), ...args);
  context.onTestFinished(() => replica.kill());
  return replica;
}

const statusOf = async (replica: Replica, path: string) => (await replica.probe(path)).status;

/** It takes two minutes to give up, which it spends while the other tests run. */
let cutOff: Replica;
beforeAll(async () => {
  const proxy = await cluster.plane.proxy();
  proxy.beforeRequest = () => 'reset';
  cutOff = launch(proxy);
  await cutOff.untilLogged('Could not list or watch');
  return () => cutOff.kill();
});

test('an operator that cannot reach Kubernetes yet is alive, but not ready', async () => {
  expect([await statusOf(cutOff, '/healthz'), await statusOf(cutOff, '/readyz')]).toEqual([200, 503]);
});

describe('the operator catches up by itself, and stays healthy', () => {
  test.for<[string, (proxy: FaultProxy, missed: () => Promise<void>) => Promise<unknown>]>([
    ['its watches are reset', (proxy, missed) => whileDeaf(proxy, () => proxy.resetWatches(), missed)],
    ['its watches get a 410', (proxy, missed) => whileDeaf(proxy, () => proxy.expireWatches(), missed)],
    ['its watches stall in silence', (proxy, missed) => Promise.resolve(proxy.stallWatches()).then(missed)],
    ['the API server restarts', (proxy, missed) => whileDeaf(proxy, () => cluster.plane.restartApiServer(), missed)],
  ])(
    'when %s',
    async ([, disturb], context) => {
      const site = await cluster.open(context, { settings: { resyncInterval: '1h' } });
      const operator = await startReplica(context, site);
      const [id = ''] = await site.sync(ada, adaBinding, sres);
      const bob = user('bob');

      await disturb(operator.proxy, async () => {
        await site.edit(adaBinding, { role: 'viewer' });
        await site.delete(sres);
        await site.create(bob);
        expect(await statusOf(operator, '/healthz')).toBe(200);
      });
      await site.expectReady(adaBinding, bob);
      await site.expectGone(sres);
      expect(site.astra.bindings.of(id)).toMatchObject([{ role: 'viewer' }]);
      expect([await statusOf(operator, '/healthz'), await statusOf(operator, '/readyz')]).toEqual([200, 200]);
    },
    300_000,
  );
});

/** No new list or watch gets through until the changes have been made. */
async function whileDeaf(proxy: FaultProxy, endWatches: () => unknown, missed: () => Promise<void>) {
  proxy.beforeRequest = () => 'reset';
  await endWatches();
  await missed();
  proxy.beforeRequest = undefined;
}

// One pair at a time: on a busy machine, several that start at once can cost a leader its lease.
describe('two replicas', () => {
  async function startPair(context: TestContext) {
    const site = await cluster.open(context);
    const args = ['--leader-elect', '--leader-election-namespace', site.namespace];
    const leader = await (await startReplica(context, site, ...args)).untilLogged('Read all resources');
    const standby = await startReplica(context, site, ...args);
    await eventually(async () => expect(await statusOf(standby, '/readyz')).toBe(200));
    return { site, leader, standby };
  }

  const leaseRequests = ({ proxy }: Replica) => proxy.requests.filter(({ path }) => path.includes('/leases'));

  test('only the leader writes, and a killed one is replaced when its lease runs out', async (context) => {
    const { site, leader, standby } = await startPair(context);
    await site.sync(ada, adaBinding);
    expect(standby.proxy.writes).toEqual([]);
    expect(site.astra.writes).toHaveLength(leader.log.filter(({ action }) => action).length);
    expect((await leader.probe('/metrics')).text).toContain('astra_operator_leader 1');
    expect((await standby.probe('/metrics')).text).toContain('astra_operator_leader 0');

    await leader.kill();
    await site.sync(sres);
    const renewal = leaseRequests(leader).findLast(({ isWrite }) => isWrite);
    const since = leaseRequests(standby).filter(({ at }) => at > renewal.at);
    const polls = since.findIndex(({ isWrite }) => isWrite);
    expect(since[polls].at - renewal.at).toBeGreaterThanOrEqual(15_000);
    // The standby asks once a second, or less often on a busy machine, so this bound holds under any load.
    expect(polls).toBeLessThan(20);
  });

  test('on SIGTERM the leader finishes the call in flight, records it, and frees the lease', async (context) => {
    const { site, leader, standby } = await startPair(context);
    const post = hold(site.astra, { method: 'POST' });
    await site.create(ada);
    await post.arrived;
    leader.signal('SIGTERM');
    await leader.untilLogged('Stopping');
    expect(standby.proxy.writes).toEqual([]);
    post.release();
    expect(await leader.exited).toBe(0);

    const bodies = leader.proxy.writes.map(({ body }) => body);
    expect(bodies.join()).toContain(site.astra.users.byEmail('ada@example.com')?.id);
    expect(bodies.join()).toContain('Created user ada@example.com');
    expect(bodies.at(-1)).toContain('"holderIdentity":null');
    await site.sync(adaBinding);
    expect(site.astra.writes).toHaveLength(2);
  });

  test('a leader that is paused past its lease writes nothing when it goes on', async (context) => {
    const { site, leader } = await startPair(context);
    await site.expectReady(site.account);
    leader.signal('SIGSTOP');
    await site.sync(ada, adaBinding);
    leader.signal('SIGCONT');
    expect(await leader.exited).toBe(1);
    expect(leader.proxy.writes.filter(({ path }) => path.includes(`/${site.namespace}/astra`))).toEqual([]);
    expect(site.astra.writes).toHaveLength(2);
  });

  test('a leader that cannot renew is gone before the other takes over', async (context) => {
    const { site, leader, standby } = await startPair(context);
    leader.proxy.beforeRequest = ({ path }) => (path.includes('/leases') ? 'hang' : undefined);
    expect(await leader.exited).toBe(1);
    expect(standby.proxy.writes).toEqual([]);
    await site.sync(ada);
  });
});

test('/healthz fails once the operator has long been unable to catch up, and recovers', async () => {
  await eventually(async () => expect(await statusOf(cutOff, '/healthz')).toBe(503), 150_000);
  cutOff.proxy.beforeRequest = undefined;
  await eventually(async () => expect(await statusOf(cutOff, '/readyz')).toBe(200));
  expect(await statusOf(cutOff, '/healthz')).toBe(200);
}, 300_000);
