import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { KubeError } from '../../../src/kube/cluster.ts';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import { OversizedReply } from '../../../src/kube/wire.ts';
import { CLOCK_STEPS, overriding, resize, stepWallClock, WIDGET, widget, widgetCache } from './support.ts';

let store;
beforeEach(() => {
  vi.useFakeTimers();
  store = new MemoryStore();
});
afterEach(() => vi.useRealTimers());

const settle = (ms = 0) => vi.advanceTimersByTimeAsync(ms);
const release = (object) => store.patch(WIDGET, object.metadata, { metadata: { finalizers: null } });

/** The store behind a line on which events, and on demand pages, wait until they are let through. */
function slowLine() {
  const waiting = [];
  let fail;
  const line = {
    holdsLists: false,
    breakWatch: () => fail?.(new KubeError(0, 'reset')),
    async deliver(count = Infinity) {
      await settle();
      for (let sent = 0; sent < count && waiting.length > 0; sent++) {
        waiting.shift()();
        await settle();
      }
    },
    cluster: overriding(store, {
      async list(...args) {
        const page = await store.list(...args);
        if (line.holdsLists) await new Promise((resolve) => waiting.push(resolve));
        return page;
      },
      watch(type, request, onEvent) {
        const abort = new AbortController();
        const later = (event) => waiting.push(() => abort.signal.aborted || onEvent(event));
        return new Promise((resolve, reject) => {
          fail = reject;
          store.watch(type, { ...request, signal: abort.signal }, later).then(resolve, reject);
        }).finally(() => abort.abort());
      },
    }),
  };
  return line;
}

async function laggingCache(options?) {
  const line = slowLine();
  const watched = widgetCache(line.cluster, options);
  await watched.cache.start();
  return { line, ...watched };
}

describe('listing and watching', () => {
  it('lists in pages of 500, then follows changes', async () => {
    for (let index = 0; index < 1001; index++) await store.create(WIDGET, widget(`w${index}`));
    const list = vi.spyOn(store, 'list');
    const { cache, changes } = widgetCache(store);
    await cache.start();
    expect([cache.synced, cache.size, list.mock.calls.length]).toEqual([true, 1001, 3]);
    await resize(store, cache.get('default/w7'), 2);
    await store.delete(WIDGET, widget('w8').metadata);
    await settle();
    expect(changes.slice(1001)).toEqual(['w7 1>2', 'w8 1>']);
  });

  it('holds only its namespaces and labels, whatever is recorded', async () => {
    const { cache } = widgetCache(store, { namespaces: ['a', 'b'], labelSelector: 'ours' });
    await cache.start();
    const labels = { ours: '' };
    for (const namespace of ['a', 'b', 'c'])
      cache.record(await store.create(WIDGET, widget('x', { namespace, labels })));
    cache.record(await store.create(WIDGET, widget('y', { namespace: 'a' })));
    expect([...cache.values()].map(({ metadata }) => metadata.namespace)).toEqual(['a', 'b']);
    expect([cache.get('b/x')?.metadata.name, cache.get('c/x')]).toEqual(['x', undefined]);
  });

  it('drops the bulk before slimming, and leaves a recorded object as it was', async () => {
    const slim = vi.fn((object) => ({ ...object, spec: { size: 0 } }));
    const { cache } = await laggingCache({ slim });
    const created = await store.create(WIDGET, widget('a', { annotations: { a: 'b' }, managedFields: [{}] }));
    const copy = structuredClone(created);
    cache.record(created);
    expect(JSON.stringify(slim.mock.calls)).not.toMatch(/annotations|managedFields|apiVersion|kind/);
    expect([cache.get('default/a').spec.size, created]).toEqual([0, copy]);
  });

  it('reports only the differences after a relist, and a new UID as a removal and an addition', async () => {
    for (const name of ['same', 'gone', 'reborn']) await store.create(WIDGET, widget(name));
    const { line, changes } = await laggingCache();
    for (const name of ['gone', 'reborn']) await store.delete(WIDGET, widget(name).metadata);
    await store.create(WIDGET, widget('reborn', {}, { size: 2 }));
    line.breakWatch();
    await settle(1000);
    expect(changes.slice(3)).toEqual(['reborn 1>', 'reborn >2', 'gone 1>']);
  });

  it('follows an etcd restore back in time', async () => {
    const created = await store.create(WIDGET, widget('a', { finalizers: ['hold'] }));
    const other = await store.create(WIDGET, widget('b'));
    const backup = await store.list(WIDGET);
    const { line, cache, changes } = await laggingCache();
    cache.record(await resize(store, other, 5));
    cache.record(await store.create(WIDGET, widget('c')));
    await store.delete(WIDGET, created.metadata);
    cache.record(await release(created));

    vi.spyOn(store, 'list').mockResolvedValue(backup);
    const watch = vi.spyOn(store, 'watch').mockReturnValue(new Promise(() => {}));
    line.breakWatch();
    await settle(1000);
    expect(changes.slice(5)).toEqual(['a >1', 'b 5>1', 'c 1>']);
    expect(watch.mock.calls[0][1].resourceVersion).toBe(backup.resourceVersion);
  });

  it('resumes a watch that ended from its last bookmark, and does not spin', async () => {
    const watch = vi.fn(async (_type, _request, onEvent) => {
      onEvent({ type: 'BOOKMARK', object: { metadata: { resourceVersion: '42' } } });
    });
    const list = vi.spyOn(store, 'list');
    await widgetCache(overriding(store, { watch })).cache.start();
    await settle(60_000);
    expect([watch.mock.lastCall[1].resourceVersion, list.mock.calls.length]).toEqual(['42', 1]);
    expect(watch.mock.calls.length).toBeLessThan(25);
  });

  it.each([0, ...CLOCK_STEPS])('retries for ever, and is unhealthy after two minutes (clock step: %i)', async (ms) => {
    const list = vi.spyOn(store, 'list').mockRejectedValue(new KubeError(500, 'down'));
    const { cache, errors } = widgetCache(store);
    const started = cache.start();
    await settle(119_000);
    stepWallClock(ms);
    expect([cache.synced, cache.healthy]).toEqual([false, true]);
    await settle(2000);
    expect(cache.healthy).toBe(false);
    expect(errors.length).toBeLessThan(35);
    list.mockRestore();
    await settle(10_000);
    await started;
    expect([cache.synced, cache.healthy]).toEqual([true, true]);
  });

  const throttled = (retryAfterMs) => Object.assign(new KubeError(429, 'too many requests'), { retryAfterMs });

  it('waits as long as a 429 to a watch asks, and resumes without a list', async () => {
    const list = vi.spyOn(store, 'list');
    const watch = vi.spyOn(store, 'watch').mockRejectedValueOnce(throttled(5000));
    const { cache, changes } = widgetCache(store);
    await cache.start();
    await store.create(WIDGET, widget('a'));
    await settle(4999);
    expect([watch.mock.calls.length, changes]).toEqual([1, []]);
    await settle(200);
    expect([watch.mock.calls.length, list.mock.calls.length, changes]).toEqual([2, 1, ['a >1']]);
    await settle(300_000);
    expect(cache.healthy).toBe(true);
  });

  it('is unhealthy when its watches are throttled for two minutes', async () => {
    vi.spyOn(store, 'watch').mockRejectedValue(throttled(5000));
    const { cache } = widgetCache(store);
    await cache.start();
    await settle(121_000);
    expect(cache.healthy).toBe(false);
  });

  it('waits as long as a 429 to a list asks, and lists again', async () => {
    vi.spyOn(store, 'list').mockRejectedValueOnce(throttled(60_000));
    await store.create(WIDGET, widget('a'));
    const { cache } = widgetCache(store);
    void cache.start();
    await settle(59_999);
    expect(cache.synced).toBe(false);
    await settle(200);
    expect([cache.synced, cache.size]).toEqual([true, 1]);
  });

  it.each([10n ** 19n - 4n, 10n ** 40n])('orders versions from %s on', async (start) => {
    const at = (step, size) => widget('a', { uid: 'a', resourceVersion: String(start + step) }, { size });
    const list = async () => ({ items: [at(1n, 1)], resourceVersion: String(start + 1n) });
    const watch = vi.fn(async (_type, _request, onEvent) => onEvent({ type: 'MODIFIED', object: at(2n, 2) }));
    const { cache, changes } = widgetCache({ list, watch });
    await cache.start();
    await settle(200);
    for (const step of [4n, 3n]) cache.record(at(step, Number(step)));
    expect(changes).toEqual(['a >1', 'a 1>2', 'a 2>4']);
    expect(watch.mock.lastCall[1].resourceVersion).toBe(String(start + 2n));
  });

  it('asks for smaller pages when a page is too large', async () => {
    await store.create(WIDGET, widget('a'));
    const list = (type, page) => (page.limit > 40 ? Promise.reject(new OversizedReply()) : store.list(type, page));
    const { cache } = widgetCache(overriding(store, { list }));
    void cache.start();
    await settle(1000);
    expect(cache.size).toBe(1);
  });

  it('gives up a list that never ends, and is not synced by it', async () => {
    const list = vi.fn(async () => ({ items: [], resourceVersion: '1', continue: 'more' }));
    const { cache, errors } = widgetCache({ list });
    void cache.start();
    await settle();
    expect([cache.synced, list.mock.calls.length]).toEqual([false, 5000]);
    expect(errors).toMatchObject([{ message: expect.stringContaining('more than 5000 pages') }]);
  });

  it('settles its start on stop, and leaves no timer', async () => {
    vi.spyOn(store, 'list').mockRejectedValue(new KubeError(500, 'down'));
    const { cache } = widgetCache(store);
    const started = cache.start();
    await settle(1000);
    cache.stop();
    await started;
    expect([cache.synced, vi.getTimerCount()]).toEqual([false, 0]);
  });

  it('goes on when a listener throws', async () => {
    for (const name of ['a', 'b']) await store.create(WIDGET, widget(name));
    const { cache, errors } = widgetCache(store, { onChange: () => JSON.parse('{') });
    await cache.start();
    expect([cache.size, errors.length]).toEqual([2, 2]);
  });
});

describe('recording our own writes', () => {
  it('shows a write at once, and neither its echo nor an older event or reply changes anything', async () => {
    const { line, cache, changes } = await laggingCache();
    const created = await store.create(WIDGET, widget('a'));
    cache.record(await resize(store, created, 2));
    cache.record(created);
    await line.deliver();
    expect(changes).toEqual(['a >2']);
  });

  it('does not bring back an object whose deletion it has seen', async () => {
    const { line, cache, changes } = await laggingCache();
    const created = await store.create(WIDGET, widget('a'));
    await store.delete(WIDGET, created.metadata);
    await line.deliver();
    cache.record(created);
    expect(changes).toEqual(['a >1', 'a 1>']);
  });

  it.each([0, 1, 2])('takes the removal of the last finalizer as the end, with %i events seen', async (seen) => {
    const { line, cache, changes } = await laggingCache();
    const created = await store.create(WIDGET, widget('a', { finalizers: ['hold'] }));
    await store.delete(WIDGET, created.metadata);
    await line.deliver(seen);
    cache.record(await release(created));
    expect(cache.size).toBe(0);
    changes.length = 0;
    cache.record(created);
    await store.create(WIDGET, widget('a', {}, { size: 2 }));
    await line.deliver();
    expect(changes).toEqual(['a >2']);
  });

  it('lets no list that began earlier undo a write', async () => {
    const edited = await store.create(WIDGET, widget('edited'));
    const ended = await store.create(WIDGET, widget('ended', { finalizers: ['hold'] }));
    await store.delete(WIDGET, ended.metadata);
    const { line, cache, changes } = await laggingCache();
    line.holdsLists = true;
    line.breakWatch();
    await settle(1000);
    cache.record(await resize(store, edited, 2));
    cache.record(await release(ended));
    cache.record(await store.create(WIDGET, widget('new')));
    await line.deliver();
    expect(changes.slice(2)).toEqual(['edited 1>2', 'ended 1>', 'new >1']);
  });

  it('never goes back and ends equal to the cluster, however replies, events and lists interleave', async () => {
    const actions = [
      'create',
      'resize',
      'resize',
      'delete',
      'release',
      'reply',
      'reply',
      'deliver',
      'deliver',
      'break',
    ];
    const steps = fc.array(fc.tuple(fc.constantFrom(...actions), fc.nat(3)), { minLength: 20, maxLength: 60 });
    await fc.assert(fc.asyncProperty(steps, expectOrderly), { numRuns: 300 });
  });
});

async function expectOrderly(steps) {
  store = new MemoryStore();
  const versions = new Map();
  const ended = new Set();
  const replies = [];
  const { line, cache, errors } = await laggingCache({
    onChange(before, after) {
      if (!after) return void ended.add(before.metadata.uid);
      const { name, uid, resourceVersion } = after.metadata;
      if (ended.has(uid)) throw new Error(`${name} came back`);
      if (Number(resourceVersion) <= versions.get(name)) throw new Error(`${name} went back`);
      versions.set(name, Number(resourceVersion));
    },
  });
  line.holdsLists = true;
  const keep = (call) => call.then((reply) => replies.push(reply)).catch(() => {});
  for (const [index, [action, pick]] of steps.entries()) {
    const object = widget(pick === 0 ? 'a' : 'b', { finalizers: ['hold'] });
    await {
      create: () => keep(store.create(WIDGET, object)),
      resize: () => keep(resize(store, object, index)),
      release: () => keep(release(object)),
      delete: () => store.delete(WIDGET, object.metadata),
      reply: () => replies.splice(pick % replies.length, 1).forEach((reply) => cache.record(reply)),
      deliver: () => line.deliver(pick + 1),
      break: () => Promise.resolve(line.breakWatch()).then(() => settle(10_000)),
    }[action]();
  }
  await line.deliver();
  for (const reply of replies) cache.record(reply);
  cache.stop();
  const summary = (objects) =>
    Object.fromEntries(objects.map(({ metadata }) => [metadata.uid, metadata.resourceVersion]));
  expect(errors.filter((error) => !(error instanceof KubeError))).toEqual([]);
  expect(summary([...cache.values()])).toEqual(summary((await store.list(WIDGET)).items));
}
