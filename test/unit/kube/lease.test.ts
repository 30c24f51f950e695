import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { KubeError, LEASE } from '../../../src/kube/cluster.ts';
import { Election } from '../../../src/kube/lease.ts';
import { MemoryStore } from '../../../src/kube/memory/store.ts';
import { CLOCK_STEPS, overriding, stepWallClock } from './support.ts';

const NAME = { namespace: 'default', name: 'leader' };
const refuse = () => Promise.reject(new KubeError(500, 'down'));
const hang = () => new Promise(() => {});
const settle = (ms = 0) => vi.advanceTimersByTimeAsync(ms);
let store;

beforeEach(() => {
  vi.useFakeTimers();
  store = new MemoryStore();
});
afterEach(() => vi.useRealTimers());

async function candidate(identity, faults = {}) {
  const onError = vi.fn();
  const election = new Election(overriding(store, faults), { ...NAME, identity, onError });
  const onLost = vi.fn();
  const acquired = election.acquire();
  void election.lost.then(onLost);
  await settle();
  return { election, acquired, onLost, onError, faults };
}

/** The time at which the condition first holds, counted from now. */
async function timeUntil(condition) {
  const began = Date.now();
  while (!condition() && Date.now() - began < 60_000) await settle(100);
  return Date.now() - began;
}

it.each(['b', 'a'])('keeps one leader, also against a standby named %s', async (identity) => {
  const [a, b] = [await candidate('a'), await candidate(identity)];
  expect(await timeUntil(() => !a.election.isLeading || b.election.isLeading)).toBe(60_000);
  expect(a.onError).not.toHaveBeenCalled();
});

it.each([
  ['fail', refuse],
  ['hang', hang],
])('stops leading well before it is replaced, within 20 s, when its calls %s', async (_, fault) => {
  const [a, b] = [await candidate('a'), await candidate('b')];
  await settle(4000);
  a.faults.get = fault;
  const stopped = await timeUntil(() => !a.election.isLeading);
  expect(a.onLost).toHaveBeenCalled();
  const gap = await timeUntil(() => b.election.isLeading);
  expect(gap).toBeGreaterThanOrEqual(5000);
  expect(stopped + gap).toBeLessThan(20_000);
});

it('rides out a short outage', async () => {
  const a = await candidate('a');
  a.faults.patch = refuse;
  await settle(7000);
  delete a.faults.patch;
  expect(await timeUntil(() => !a.election.isLeading)).toBe(60_000);
});

it('knows at once after a pause that it no longer leads, and does not resume', async () => {
  const a = await candidate('a');
  // The clock has gone on, and no timer has fired yet.
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 11_000);
  onTestFinished(() => clock.mockRestore());
  expect(a.election.isLeading).toBe(false);
  await settle(2000);
  expect([a.election.isLeading, a.onLost.mock.calls.length]).toEqual([false, 1]);
});

it.each(['1990', '2990'])('waits one lease by its own clock for a holder whose clock says %s', async (year) => {
  const spec = { holderIdentity: 'a', leaseDurationSeconds: 15, renewTime: `${year}-01-01T00:00:00.000000Z` };
  await store.create(LEASE, { metadata: NAME, spec });
  const b = await candidate('b');
  expect(await timeUntil(() => b.election.isLeading)).toSatisfy((ms) => ms >= 15_000 && ms <= 16_000);
});

it('hands over at once on release', async () => {
  const [a, b] = [await candidate('a'), await candidate('b')];
  const released = a.election.release();
  expect(a.election.isLeading).toBe(false);
  await released;
  expect(await timeUntil(() => b.election.isLeading)).toBeLessThanOrEqual(1000);
  expect(a.onLost).not.toHaveBeenCalled();
});

it("ends a pending acquire on release, and leaves the leader's lease alone", async () => {
  await candidate('a');
  const b = await candidate('b');
  await b.election.release();
  await b.acquired;
  expect([b.election.isLeading, (await store.get(LEASE, NAME)).spec.holderIdentity]).toEqual([false, 'a']);
});

it('leads when the reply to its winning write was lost', async () => {
  const a = await candidate('a', { create: (...args) => store.create(...args).then(refuse) });
  expect(await timeUntil(() => a.election.isLeading)).toBe(1000);
});

it('keeps its leader when the lease is deleted', async () => {
  const [a, b] = [await candidate('a'), await candidate('b')];
  await store.delete(LEASE, NAME);
  expect(await timeUntil(() => !a.election.isLeading || b.election.isLeading)).toBe(60_000);
});

it('gives up a lease that another holds', async () => {
  const a = await candidate('a');
  await store.patch(LEASE, NAME, { spec: { holderIdentity: 'b' } });
  expect(await timeUntil(() => a.onLost.mock.calls.length > 0)).toBeLessThanOrEqual(2000);
});

it.each(CLOCK_STEPS)('keeps its leader when the wall clock steps by %i ms, and still stops in time', async (ms) => {
  const [a, b] = [await candidate('a'), await candidate('b')];
  stepWallClock(ms);
  expect(await timeUntil(() => !a.election.isLeading || b.election.isLeading)).toBe(60_000);
  a.faults.get = hang;
  stepWallClock(ms);
  expect(await timeUntil(() => !a.election.isLeading)).toSatisfy((took) => took >= 8000 && took <= 10_000);
  expect(b.election.isLeading).toBe(false);
});
