import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Gate } from '../../../src/remote/gate.ts';
import { Priority } from '../../../src/remote/priority.ts';
import { retryAfterMs, sleep } from '../../../src/remote/retry.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function gateWith(requestsPerSecond, maxConcurrentRequests) {
  const gate = new Gate(() => ({ requestsPerSecond, maxConcurrentRequests }));
  const started = [];
  const call = (name, urgency, takesMs = 0) =>
    gate.run(urgency, () => {
      started.push(name);
      return sleep(takesMs);
    });
  return { gate, started, call };
}

const routine = () => ({ priority: Priority.routine });

test.each([1, 2, 50])('holds %i requests a second, after a burst of one second at most', async (rate) => {
  const { started, call } = gateWith(rate, 16);
  for (let index = 0; index < 1000; index++) void call(index, routine());
  await vi.advanceTimersByTimeAsync(10_000);
  expect(started.length).toBeGreaterThanOrEqual(10 * rate);
  expect(started.length).toBeLessThanOrEqual(11 * rate);
});

test('a revocation finds a slot and a token free, however much routine work waits', async () => {
  const { started, call } = gateWith(20, 4);
  for (let index = 0; index < 1000; index++) void call('routine', routine(), 60_000);
  await vi.advanceTimersByTimeAsync(1);
  void call('revocation', { priority: Priority.revocation }, 60_000);
  void call('one too many', { priority: Priority.revocation });
  await vi.advanceTimersByTimeAsync(0);
  expect(started).toEqual(['routine', 'routine', 'routine', 'revocation']);
});

test('a waiting call moves up when its urgency rises', async () => {
  const { gate, started, call } = gateWith(1000, 2);
  const urgency = routine();
  for (const name of ['first', 'second']) void call(name, routine(), 1000);
  void call('raised', urgency, 1000);
  urgency.priority = Priority.revocation;
  gate.admitWaiting();
  await vi.advanceTimersByTimeAsync(0);
  expect(started).toEqual(['first', 'raised']);
});

test('a short pause holds calls, and a long one fails them with the time that is left', async () => {
  const { gate, started, call } = gateWith(50, 16);
  gate.pause(2000);
  void call('held', routine());
  await vi.advanceTimersByTimeAsync(1999);
  expect(started).toEqual([]);
  await vi.advanceTimersByTimeAsync(1);
  expect(started).toEqual(['held']);
  gate.pause(60_000);
  await expect(call('refused', routine())).rejects.toMatchObject({ reason: 'Unavailable', retryAfterMs: 60_000 });
});

test.each([-600_000, 600_000])(
  'neither the rate nor a pause changes when the wall clock steps by %i ms',
  async (ms) => {
    const { gate, started, call } = gateWith(10, 16);
    for (let index = 0; index < 100; index++) void call(index, { priority: Priority.revocation });
    await vi.advanceTimersByTimeAsync(0);
    gate.pause(500);
    vi.setSystemTime(Date.now() + ms);
    await vi.advanceTimersByTimeAsync(499);
    expect(started).toHaveLength(10);
    await vi.advanceTimersByTimeAsync(1551);
    expect(started).toHaveLength(30);
  },
);

test("a date in Retry-After is read by the server's clock", () => {
  const headers = { date: 'Fri, 01 Jan 2010 00:00:00 GMT', 'retry-after': 'Fri, 01 Jan 2010 00:00:30 GMT' };
  expect(retryAfterMs({ headers })).toBe(30_000);
});

test('Retry-After is seconds or a date, and is capped', () => {
  vi.setSystemTime('2027-01-01T00:00:00Z');
  const read = (value) => retryAfterMs({ status: 429, headers: { 'retry-after': value }, body: '' });
  expect(['7', 'Fri, 01 Jan 2027 00:00:30 GMT', '999999', 'soon'].map(read)).toEqual([
    7000,
    30_000,
    300_000,
    undefined,
  ]);
});
