import { expect, test, vi } from 'vitest';
import { observe, subjectsOf } from '../../../src/reconcile/observe.ts';
import { DELETED, LAG_MS, lamp, taskFor } from './lamp.ts';

const WAITS = { outcome: { reason: 'Progressing', quiet: true, retryInMs: LAG_MS } };

/** The last write to the resource's subjects got no answer. */
function start(draft = {}, seen = { objects: [] }) {
  const { task, io } = taskFor(draft);
  const subjects = subjectsOf(task.kind, io);
  task.journal.noteUnanswered(subjects);
  task.kind.observe.mockResolvedValue(seen);
  return { task, look: (query = {}) => observe(task, io, { subjects, ...query }) };
}

test('absence is believed only once the lag has passed', async () => {
  const { look } = start();
  expect(await look()).toMatchObject(WAITS);
  vi.advanceTimersByTime(LAG_MS);
  expect(await look()).toEqual({ objects: [], startedAt: performance.now() });
});

test('it is the start of the read that counts, not its end', async () => {
  const { task, look } = start();
  task.kind.observe.mockImplementation(async () => (vi.advanceTimersByTime(LAG_MS), { objects: [] }));
  expect(await look()).toMatchObject({ outcome: { quiet: true } });
});

test("someone else's object does not show that its own is absent", async () => {
  expect(await start({}, { objects: [lamp('1')] }).look()).toMatchObject(WAITS);
});

test('its own object is believed at once, and looked at again after the lag unless it is a copy', async () => {
  const objects = [lamp('1', 'a')];
  expect(await start({}, { objects }).look()).toMatchObject({ objects, lookAgainAt: performance.now() + LAG_MS });
  expect(await start({}, { objects, isCopy: true }).look()).toMatchObject({ objects, lookAgainAt: undefined });
});

test.each([
  ['a create need not wait', {}, { objects: [] }],
  ['a resource that had an object waits', { status: { id: '1' } }, WAITS],
  ['a deletion waits', { metadata: DELETED }, WAITS],
])('where the server refuses duplicates, %s', async (_, draft, expected) => {
  const { task, look } = start(draft);
  task.kind.refusesDuplicates = true;
  expect(await look()).toMatchObject(expected);
});

test('reads that contradict each other are waited out during the lag, and are an error after it', async () => {
  const { look } = start({}, { unsure: 'The list lacks it.' });
  expect(await look()).toMatchObject(WAITS);
  vi.advanceTimersByTime(LAG_MS);
  expect(await look()).toMatchObject({ outcome: { reason: 'Unavailable' }, error: { message: 'The list lacks it.' } });
});

test('the kind is told how new its reads must be', async () => {
  const { task, look } = start();
  const unansweredShownAt = performance.now() + LAG_MS;
  vi.advanceTimersByTime(2 * LAG_MS);
  await look({ reread: ['1'] });
  await look({ since: unansweredShownAt + 1 });
  expect(task.kind.observe.mock.calls.map(([, freshness]) => freshness)).toMatchObject([
    { reread: ['1'], since: unansweredShownAt, unansweredShownAt, isSettled: true },
    { reread: [], since: unansweredShownAt + 1, unansweredShownAt, isSettled: true },
  ]);
});
