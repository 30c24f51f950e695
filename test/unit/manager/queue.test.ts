import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Locks } from '../../../src/manager/locks.ts';
import { WorkQueue } from '../../../src/manager/queue.ts';
import { Priority } from '../../../src/remote/priority.ts';
import { sleep } from '../../../src/remote/retry.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function queueWith(workers) {
  const runs = [];
  const queue = new WorkQueue({
    workers: () => workers,
    run: (key, urgency) => {
      runs.push({ key, urgency });
      return sleep(100);
    },
  });
  return { queue, runs, keys: () => runs.map(({ key }) => key) };
}

test('runs a key once, at the highest priority that it was added with', async () => {
  const { queue, keys } = queueWith(1);
  for (const key of ['a', 'b', 'c', 'a']) queue.add(key, Priority.routine);
  queue.add('c', Priority.edit);
  queue.add('c', Priority.routine);
  await vi.runAllTimersAsync();
  expect(keys()).toEqual(['c', 'a', 'b']);
  expect(queue.isIdle).toBe(true);
});

test('a key that is added while it runs is hurried, and runs once more afterwards', async () => {
  const { queue, runs, keys } = queueWith(4);
  queue.add('a', Priority.routine);
  await vi.advanceTimersByTimeAsync(10);
  queue.add('a', Priority.revocation);
  queue.add('a', Priority.edit);
  await vi.advanceTimersByTimeAsync(10);
  expect(runs).toMatchObject([{ key: 'a', urgency: { priority: Priority.revocation } }]);
  await vi.runAllTimersAsync();
  expect(keys()).toEqual(['a', 'a']);
});

test('a revocation starts although every worker is busy', async () => {
  const { queue, keys } = queueWith(1);
  queue.add('busy', Priority.edit);
  queue.add('waiting', Priority.edit);
  await vi.advanceTimersByTimeAsync(10);
  queue.add('revocation', Priority.revocation);
  await vi.advanceTimersByTimeAsync(10);
  expect(keys()).toEqual(['busy', 'revocation']);
});

test('stop waits for what runs, and starts nothing more', async () => {
  const { queue, keys } = queueWith(1);
  for (const key of ['a', 'b']) queue.add(key, Priority.edit);
  await vi.advanceTimersByTimeAsync(10);
  const stopped = vi.fn();
  void queue.stop().then(stopped);
  await vi.advanceTimersByTimeAsync(10);
  expect(stopped).not.toHaveBeenCalled();
  await vi.runAllTimersAsync();
  expect(stopped).toHaveBeenCalled();
  expect(keys()).toEqual(['a']);
});

test('locks taken in opposite orders do not deadlock, and the holder takes on the urgency of who waits', async () => {
  const locks = new Locks();
  const steps = [];
  const holder = { priority: Priority.routine };
  const work = (name) => async () => {
    steps.push(`${name} starts`);
    await sleep(100);
    steps.push(`${name} ends`);
  };
  void locks.run(() => ['x', 'y'], holder, work('first'));
  void locks.run(() => ['y', 'x'], { priority: Priority.revocation }, work('second'));
  expect(holder.priority).toBe(Priority.revocation);
  await vi.runAllTimersAsync();
  expect(steps).toEqual(['first starts', 'first ends', 'second starts', 'second ends']);
});
