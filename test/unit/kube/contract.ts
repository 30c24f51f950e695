import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { SECRET } from '../../../src/kube/cluster.ts';
import { resize, WIDGET, widget } from './support.ts';

const FINALIZER = 'test.example.com/hold';

/** What every `Cluster` must do. `fresh` gives a cluster and an empty namespace in it. */
export function clusterContract(fresh) {
  let cluster;
  let namespace;
  beforeEach(async () => ({ cluster, namespace } = await fresh()));

  const create = (name, metadata?, spec?) => cluster.create(WIDGET, widget(name, { namespace, ...metadata }, spec));
  const get = (name) => cluster.get(WIDGET, { namespace, name });
  const patch = (name, change) => cluster.patch(WIDGET, { namespace, name }, change);
  const patchStatus = (name, change) => cluster.patchStatus(WIDGET, { namespace, name }, change);
  const expectStatus = (call, status) => expect(call).rejects.toMatchObject({ status });

  async function watch(request = {}) {
    const abort = new AbortController();
    const events = [];
    const { resourceVersion } = await cluster.list(WIDGET, { namespace });
    const ended = cluster.watch(WIDGET, { namespace, resourceVersion, signal: abort.signal, ...request }, (event) => {
      if (event.type !== 'BOOKMARK') events.push(event);
    });
    onTestFinished(() => abort.abort());
    const expectSeen = (...lines) =>
      expect.poll(() => events.map(({ type, object }) => `${type} ${object.metadata.name}`)).toEqual(lines);
    return { events, expectSeen, ended, abort };
  }

  it('creates once, ignoring status and the fields that the server sets', async () => {
    const created = await cluster.create(WIDGET, { ...widget('a', { namespace, generation: 7 }), status: { id: 'x' } });
    expect(created).toMatchObject({ apiVersion: 'test.example.com/v1', kind: 'Widget', metadata: { generation: 1 } });
    expect(created.metadata.creationTimestamp).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
    expect(created.status?.id).toBeUndefined();
    expect(await get('a')).toEqual(created);
    await expectStatus(create('a'), 409);
  });

  it('stores nothing in a dry run, and refuses what it would refuse', async () => {
    const dryRun = { dryRun: true };
    await cluster.create(WIDGET, widget('a', { namespace }), dryRun);
    expect(await get('a')).toBeUndefined();
    const created = await create('a');
    await cluster.patch(WIDGET, created.metadata, { spec: { size: 2 } }, dryRun);
    expect(await get('a')).toEqual(created);
    await expectStatus(cluster.create(WIDGET, widget('a', { namespace }), dryRun), 409);
  });

  it('lets a missing object be read and deleted, but not patched', async () => {
    expect(await get('a')).toBeUndefined();
    await cluster.delete(WIDGET, { namespace, name: 'a' });
    await expectStatus(patch('a', { spec: { size: 2 } }), 404);
    await expectStatus(patchStatus('a', { status: { id: 'x' } }), 404);
  });

  it('merges maps, replaces lists and removes nulls', async () => {
    await create('a', {}, { tags: { x: '1', y: '2' }, parts: ['p', 'q'], power: 'on' });
    const { spec } = await patch('a', { spec: { tags: { x: null, z: '3' }, parts: ['r'], power: undefined } });
    expect([spec.tags, spec.parts, spec.power]).toEqual([{ y: '2', z: '3' }, ['r'], 'on']);
  });

  it('raises the generation for the spec alone', async () => {
    await create('a');
    await patch('a', { metadata: { labels: { x: 'y' }, finalizers: [FINALIZER] } });
    expect((await patchStatus('a', { status: { id: 'x' } })).metadata.generation).toBe(1);
    expect((await patch('a', { spec: { size: 2 } })).metadata.generation).toBe(2);
  });

  it('keeps status apart from the rest', async () => {
    await create('a');
    await patchStatus('a', { status: { id: 'kept' }, spec: { size: 9 }, metadata: { labels: { x: 'y' } } });
    const patched = await patch('a', { status: { id: 'ignored' } });
    expect([patched.status.id, patched.spec.size, patched.metadata.labels]).toEqual(['kept', 1, undefined]);
  });

  it('refuses a write whose precondition is out of date', async () => {
    const created = await create('a');
    const { resourceVersion } = created.metadata;
    const { metadata } = await patch('a', { metadata: { resourceVersion }, spec: { size: 2 } });
    expect(Number(metadata.resourceVersion)).toBeGreaterThan(Number(resourceVersion));
    await expectStatus(patch('a', { metadata: { resourceVersion }, spec: { size: 3 } }), 409);
    await expectStatus(patchStatus('a', { metadata: { resourceVersion }, status: { id: 'x' } }), 409);
    await expectStatus(cluster.delete(WIDGET, metadata, { resourceVersion }), 409);
    await expectStatus(cluster.delete(WIDGET, metadata, { uid: 'another' }), 409);
    await cluster.delete(WIDGET, metadata, { uid: metadata.uid, resourceVersion: metadata.resourceVersion });
    expect((await create('a')).metadata.uid).not.toBe(metadata.uid);
  });

  it('refuses another UID in a patch, but overlooks it in a status patch', async () => {
    const { uid } = (await create('a')).metadata;
    await expectStatus(patch('a', { metadata: { uid: 'another' } }), 422);
    expect((await patchStatus('a', { metadata: { uid: 'another' }, status: { id: 'x' } })).metadata.uid).toBe(uid);
  });

  it('neither stores nor reports a write that changes nothing', async () => {
    const created = await create('a');
    const { metadata } = await patchStatus('a', { status: { id: 'x' } });
    const { expectSeen } = await watch();
    await resize(cluster, created, 1);
    expect((await patchStatus('a', { status: { id: 'x' } })).metadata.resourceVersion).toBe(metadata.resourceVersion);
    await create('b');
    await expectSeen('ADDED b');
  });

  it('holds a deleted object until its last finalizer goes', async () => {
    const created = await create('a', { finalizers: [FINALIZER] });
    const { events, expectSeen } = await watch();
    await cluster.delete(WIDGET, created.metadata);
    await cluster.delete(WIDGET, created.metadata);
    const { metadata } = await get('a');
    expect(metadata).toMatchObject({ generation: 2, deletionTimestamp: expect.any(String) });
    await expectStatus(patch('a', { metadata: { finalizers: [FINALIZER, 'test.example.com/more'] } }), 422);

    const last = await patch('a', { metadata: { finalizers: [] } });
    expect(last.metadata.finalizers).toBeUndefined();
    expect(last.metadata.resourceVersion).toBe(metadata.resourceVersion);
    expect(await get('a')).toBeUndefined();
    await expectSeen('MODIFIED a', 'DELETED a');
    expect(Number(events[1].object.metadata.resourceVersion)).toBeGreaterThan(Number(metadata.resourceVersion));
  });

  it('pages through one snapshot, in order of name', async () => {
    for (const name of ['c', 'a', 'b']) await create(name);
    const first = await cluster.list(WIDGET, { namespace, limit: 2 });
    await cluster.delete(WIDGET, { namespace, name: 'c' });
    await create('d');
    const second = await cluster.list(WIDGET, { namespace, limit: 2, continue: first.continue });
    expect([first, second].map((page) => page.items.map((item) => item.metadata.name))).toEqual([['a', 'b'], ['c']]);
    expect([second.resourceVersion, second.continue]).toEqual([first.resourceVersion, undefined]);
  });

  it('selects by label, and reports entering and leaving the selection', async () => {
    await create('a', { labels: { team: 'red' } });
    await create('b');
    const count = async (labelSelector) => (await cluster.list(WIDGET, { namespace, labelSelector })).items.length;
    expect([await count('team'), await count('team=red'), await count('team=blue')]).toEqual([1, 1, 0]);
    const { expectSeen } = await watch({ labelSelector: 'team=red' });
    await patch('b', { spec: { size: 2 } });
    await patch('b', { metadata: { labels: { team: 'red' } } });
    await patch('a', { metadata: { labels: { team: null } } });
    await expectSeen('ADDED b', 'DELETED a');
  });

  it('watches one namespace from a past version, in order, until aborted', async () => {
    const created = await create('a');
    await resize(cluster, created, 2);
    await create(namespace, { namespace: 'default' });
    const { expectSeen, ended, abort } = await watch({ resourceVersion: created.metadata.resourceVersion });
    await cluster.delete(WIDGET, created.metadata);
    await expectSeen('MODIFIED a', 'DELETED a');
    abort.abort();
    await expect(ended).resolves.toBeUndefined();
  });

  it("turns a Secret's stringData into data, and gives it no generation", async () => {
    const secret = await cluster.create(SECRET, { metadata: { namespace, name: 's' }, stringData: { key: 'é' } });
    expect([secret.data, secret.stringData, secret.metadata.generation]).toEqual([
      { key: 'w6k=' },
      undefined,
      undefined,
    ]);
  });
}
