import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { EVENT, KubeError } from '../../../src/kube/cluster.ts';
import { EventSink } from '../../../src/kube/events.ts';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import { CLOCK_STEPS, stepWallClock, WIDGET, widget } from './support.ts';

const account = { type: { ...WIDGET, namespaced: false }, object: { metadata: { name: 'account', uid: '1' } } };
let store, sink, isBusy, errors;

beforeEach(() => {
  vi.useFakeTimers();
  [store, isBusy, errors] = [new MemoryStore(), false, []];
  sink = new EventSink(store, { isBusy: () => isBusy, onError: (error) => errors.push(error), capacity: 2 });
});
afterEach(() => vi.useRealTimers());

const emit = (reason, severity = 'Normal') =>
  sink.emit({
    type: WIDGET,
    object: widget('a', { namespace: 'shop' }),
    severity,
    reason,
    message: 'm',
    overflowTo: account,
  });

async function recorded() {
  await vi.advanceTimersByTimeAsync(1000);
  return (await store.list(EVENT)).items;
}

it('sends only while there is no other work', async () => {
  const create = store.create.bind(store);
  vi.spyOn(store, 'create').mockImplementationOnce((...args) => {
    isBusy = true;
    return create(...args);
  });
  emit('First');
  emit('Second');
  expect(await recorded()).toMatchObject([{ reason: 'First', involvedObject: { kind: 'Widget', name: 'a' } }]);
  isBusy = false;
  expect([(await recorded()).length, vi.getTimerCount()]).toEqual([2, 0]);
});

it('sends while busy what has waited for long', async () => {
  isBusy = true;
  emit('Overdue');
  await vi.advanceTimersByTimeAsync(10_000);
  emit('Recent');
  expect(await recorded()).toMatchObject([{ reason: 'Overdue' }]);
});

it('sends overdue Events one at a tick, so that they do not slow a long cold start', async () => {
  isBusy = true;
  emit('First');
  emit('Second');
  await vi.advanceTimersByTimeAsync(10_050);
  expect((await store.list(EVENT)).items).toMatchObject([{ reason: 'First' }]);
  expect(await recorded()).toHaveLength(2);
});

it('sums up what its buffer cannot hold in one Event on the account', async () => {
  for (let count = 0; count < 5; count++) emit('Created');
  emit('Rejected', 'Warning');
  const [summary, ...kept] = await recorded();
  expect(summary).toMatchObject({
    metadata: { namespace: 'default' },
    involvedObject: { name: 'account' },
    type: 'Warning',
  });
  expect(summary.message).toContain('3 Created, 1 Rejected');
  expect(kept).toHaveLength(2);
});

it('reports a failure and goes on', async () => {
  vi.spyOn(store, 'create').mockRejectedValueOnce(new KubeError(403, 'forbidden'));
  emit('Lost');
  emit('Kept');
  expect([await recorded(), errors]).toMatchObject([[{ reason: 'Kept' }], [{ status: 403 }]]);
});

it('flushes while busy, and sends nothing once stopped', async () => {
  isBusy = true;
  emit('Flushed');
  await sink.flush();
  emit('Dropped');
  sink.stop();
  emit('Late');
  expect(vi.getTimerCount()).toBe(0);
  await sink.flush();
  expect(await recorded()).toMatchObject([{ reason: 'Flushed' }]);
});

it.each(CLOCK_STEPS)('waits as long while busy when the wall clock steps by %i ms', async (ms) => {
  isBusy = true;
  emit('Overdue');
  stepWallClock(ms);
  expect(await recorded()).toEqual([]);
  await vi.advanceTimersByTimeAsync(9000);
  expect(await recorded()).toHaveLength(1);
});
