import { describe, expect, it } from 'vitest';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import { clusterContract } from './contract.ts';
import { resize, WIDGET, widget } from './support.ts';

describe('the contract', () => {
  clusterContract(() => ({ cluster: new MemoryStore(), namespace: 'shop' }));
});

it('answers 410 to a watch from before its history', async () => {
  const store = new MemoryStore({ historyLimit: 2 });
  const created = await store.create(WIDGET, widget('a'));
  for (const size of [2, 3, 4]) await resize(store, created, size);
  const request = { resourceVersion: created.metadata.resourceVersion, signal: new AbortController().signal };
  await expect(store.watch(WIDGET, request, () => {})).rejects.toMatchObject({ status: 410 });
});

it('applies by replacing spec and labels, and keeps finalizers and status', async () => {
  const store = new MemoryStore();
  const { metadata } = await store.apply(WIDGET, { metadata: { name: 'a', labels: { x: '1' } }, spec: { size: 1 } });
  await store.patch(WIDGET, metadata, { metadata: { finalizers: ['hold'] } });
  await store.patchStatus(WIDGET, metadata, { status: { id: 'x' } });
  const manifest = widget('a', { labels: { y: '2' } }, { power: 'on' });
  const applied = await store.apply(WIDGET, manifest);
  expect(applied).toMatchObject({ metadata: { uid: metadata.uid, generation: 2, finalizers: ['hold'] } });
  expect([applied.spec, applied.metadata.labels, applied.status]).toEqual([{ power: 'on' }, { y: '2' }, { id: 'x' }]);
  expect(await store.apply(WIDGET, manifest)).toEqual(applied);
});

it('shares no object with its callers', async () => {
  const store = new MemoryStore();
  const manifest = widget('a');
  const created = await store.create(WIDGET, manifest);
  manifest.spec.size = created.spec.size = 9;
  expect((await store.get(WIDGET, created.metadata)).spec.size).toBe(1);
});
