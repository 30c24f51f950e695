import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ApiServer } from '../../../src/kube/api-server.ts';
import { LEASE, SECRET } from '../../../src/kube/cluster.ts';
import { loadKubeConfig } from '../../../src/kube/config.ts';
import { EventSink } from '../../../src/kube/events.ts';
import { Election } from '../../../src/kube/lease.ts';
import { clusterContract } from '../../unit/kube/contract.ts';
import { resize, WIDGET, widget, widgetCache } from '../../unit/kube/support.ts';
import { startWithWidgets } from './widget.ts';

const NAMESPACE = { ...SECRET, kind: 'Namespace', plural: 'namespaces', namespaced: false };
let plane;
beforeAll(async () => {
  plane = await startWithWidgets();
});
afterAll(() => plane?.stop());

async function newNamespace() {
  return (await plane.cluster.create(NAMESPACE, { metadata: { name: randomUUID() } })).metadata.name;
}

async function throughProxy(options?) {
  const proxy = await plane.proxy();
  const cluster = new ApiServer(await loadKubeConfig(proxy.kubeconfig), options);
  onTestFinished(() => cluster.close());
  return { proxy, cluster };
}

describe('the contract', () => {
  clusterContract(async () => ({ cluster: plane.cluster, namespace: await newNamespace() }));
});

describe('a generated CRD', () => {
  const apply = (name, spec) => {
    const manifest = { apiVersion: 'test.example.com/v1', kind: 'Widget', ...widget(name), spec };
    return plane.kubectl(['apply', '-f', '-'], JSON.stringify(manifest));
  };

  it('applies defaults, keeps free-form fields, and serves its names and descriptions', async () => {
    const spec = { size: 3, power: 'on', until: '2027-01-31T00:00:00+01:00', extra: { any: [1] } };
    await apply('full', spec);
    const stored = await plane.cluster.get(WIDGET, widget('full').metadata);
    expect([stored.spec, stored.status]).toEqual([{ ...spec, owner: { name: 'default' } }, { observedGeneration: -1 }]);
    expect(await plane.kubectl(['get', 'toys'])).toMatch(/SIZE[\s\S]*full +3/);
    await expect.poll(() => plane.kubectl(['explain', 'wd.spec.size'])).toContain('How big it is.');
  });

  it.each([
    [undefined, 'spec: Required'],
    [{ size: 1, parts: [] }, 'write size or parts, not both'],
    [{ power: 'maybe' }, 'supported values: "on", "off"'],
    [{ until: 'tomorrow' }, 'date-time'],
    [{ tags: { a: '', b: '', c: '' } }, 'at most 2'],
    [{ sise: 1 }, 'unknown field'],
  ])('refuses the spec %j', async (spec, message) => {
    await expect(apply('bad', spec)).rejects.toThrow(message);
  });

  it('enforces a rule set inside .optional()', async () => {
    await apply('painted', { colour: 'red' });
    await expect(apply('painted', { colour: 'blue' })).rejects.toThrow('colour is immutable');
  });
});

describe('Events', () => {
  async function send(...subjects) {
    const errors = [];
    const sink = new EventSink(plane.cluster, { isBusy: () => false, onError: (error) => errors.push(error) });
    for (const subject of subjects) sink.emit({ ...subject, severity: 'Normal', reason: 'Tested', message: 'It ran' });
    await sink.flush();
    sink.stop();
    return errors;
  }

  it('show in kubectl describe, for the longest name and for a cluster-scoped object', async () => {
    const object = await plane.cluster.create(WIDGET, widget(`${'a'.repeat(199)}-${'b'.repeat(53)}`));
    const scoped = await plane.cluster.get(NAMESPACE, { name: 'kube-public' });
    expect(await send({ type: WIDGET, object }, { type: NAMESPACE, object: scoped })).toEqual([]);
    expect(await plane.kubectl(['describe', 'widget', object.metadata.name])).toMatch(/Tested.*astra-operator +It ran/);
    expect(await plane.kubectl(['get', 'events', '-n', 'default'])).toContain('namespace/kube-public');
  });

  it('are dropped without an error in a terminating or missing namespace', async () => {
    const terminating = await newNamespace();
    await plane.cluster.delete(NAMESPACE, { name: terminating });
    const probe = () => plane.cluster.create(SECRET, { metadata: { namespace: terminating, name: randomUUID() } });
    await expect.poll(() => probe().catch((error) => error.status)).toBe(403);
    const subjects = [terminating, 'missing'].map((namespace) => ({
      type: WIDGET,
      object: widget('a', { namespace }),
    }));
    expect(await send(...subjects)).toEqual([]);
  });
});

describe('leader election', () => {
  it('has one leader of two, hands over on release, and replaces a leader that is cut off', async () => {
    const name = { namespace: 'default', name: 'leader' };
    const errors = [];
    const join = async (identity) => {
      const { proxy, cluster } = await throughProxy();
      const election = new Election(cluster, { ...name, identity, onError: (error) => errors.push(error) });
      onTestFinished(() => election.release());
      return { proxy, election };
    };
    const pair = [await join('a'), await join('b')];
    await Promise.race(pair.map(({ election }) => election.acquire()));
    const [first, second] = pair[0].election.isLeading ? pair : pair.toReversed();
    await expect.poll(() => first.proxy.writes.length).toBeGreaterThan(2);
    expect([first.election.isLeading, second.election.isLeading]).toEqual([true, false]);
    await first.election.release();
    await second.election.acquire();
    expect(errors).toEqual([]);

    const third = await join('c');
    second.proxy.beforeRequest = () => 'hang';
    await third.election.acquire();
    expect([second.election.isLeading, third.election.isLeading]).toEqual([false, true]);
    expect((await plane.cluster.get(LEASE, name)).spec).toMatchObject({ holderIdentity: 'c', leaseTransitions: 2 });
  });
});

describe('the cache', () => {
  async function watching(options?) {
    const namespace = await newNamespace();
    const object = await plane.cluster.create(
      WIDGET,
      widget('a', { namespace, finalizers: ['test.example.com/hold'] }),
    );
    const { proxy, cluster } = await throughProxy(options);
    const watched = widgetCache(cluster, { namespaces: [namespace] });
    await watched.cache.start();
    await expect.poll(() => proxy.openWatches).toBe(1);
    const release = () => plane.cluster.patch(WIDGET, object.metadata, { metadata: { finalizers: null } });
    return { ...watched, proxy, object, namespace, release };
  }

  it.each([
    ['resetWatches', 1],
    ['stallWatches', 1],
    ['expireWatches', 0],
  ])('catches up after %s, with %i errors', async (fault, errorCount) => {
    const { proxy, cache, changes, errors, object } = await watching({ watchSeconds: 6 });
    proxy[fault]();
    await resize(plane.cluster, object, 2);
    await expect.poll(() => changes).toEqual(['a >1', 'a 1>2']);
    expect([cache.healthy, errors.length]).toEqual([true, errorCount]);
  });

  it('renews a quiet watch with no error and no list', async () => {
    const { proxy, errors } = await watching({ watchSeconds: 4 });
    await expect.poll(() => proxy.requests.length).toBeGreaterThan(2);
    expect([proxy.requests.filter((request) => !request.isWatch).length, errors]).toEqual([1, []]);
  });

  it('tells an object that was made again, unseen, from an edited one', async () => {
    const { proxy, changes, object, namespace, release } = await watching();
    proxy.beforeRequest = () => ({ status: 503 });
    proxy.resetWatches();
    await release();
    await plane.cluster.delete(WIDGET, object.metadata);
    await plane.cluster.create(WIDGET, widget('a', { namespace }, { size: 2 }));
    proxy.beforeRequest = undefined;
    await expect.poll(() => changes).toEqual(['a >1', 'a 1>', 'a >2']);
  });

  it('stays ahead of a lagging watch, to the end of an object', async () => {
    const { proxy, cache, changes, object, namespace, release } = await watching();
    proxy.lagMs = 1000;
    cache.record(await resize(plane.cluster, object, 2));
    await plane.cluster.delete(WIDGET, object.metadata);
    cache.record(await release());
    expect(cache.size).toBe(0);
    const known = changes.length;
    await plane.cluster.create(WIDGET, widget('marker', { namespace }));
    await expect.poll(() => changes.slice(known)).toEqual(['marker >1']);
  });

  it('stays healthy through a restart of the API server, after which old versions get a 410', async () => {
    const namespace = await newNamespace();
    const object = await plane.cluster.create(WIDGET, widget('a', { namespace }));
    const { cache, changes, errors } = widgetCache(plane.cluster, { namespaces: [namespace] });
    await cache.start();
    await plane.restartApiServer(() => expect.poll(() => errors.length).toBeGreaterThan(1));
    expect(cache.healthy).toBe(true);
    await resize(plane.cluster, object, 2);
    await expect.poll(() => changes).toEqual(['a >1', 'a 1>2']);
    const request = { resourceVersion: '1', signal: new AbortController().signal };
    await expect.poll(() => plane.cluster.watch(WIDGET, request, () => {}).catch((error) => error.status)).toBe(410);
  });
});
