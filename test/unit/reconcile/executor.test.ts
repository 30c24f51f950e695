import { expect, test, vi } from 'vitest';
import { execute } from '../../../src/reconcile/executor.ts';
import { NEVER } from '../../../src/reconcile/journal.ts';
import { Priority } from '../../../src/remote/priority.ts';
import { RemoteError } from '../../../src/remote/remote-error.ts';
import { LAG_MS, step, taskFor } from './lamp.ts';

const refused = new RemoteError('Rejected', 'no', { status: 400 });
const unanswered = new RemoteError('Unavailable', 'no reply');
const failing = (error) => ({ run: () => Promise.reject(error) });
const guarded = (reason) => ({ guard: async () => ({ reason, message: '' }) });

function start() {
  const it = taskFor();
  const { task, io, draft } = it;
  return {
    ...it,
    run: (steps, more = {}) => execute(steps, { place: task, caller: io, subjects: ['a', 'hall'], draft, ...more }),
    written: () => task.report.wrote.mock.calls.map(([{ action }]) => action),
  };
}

test('a create is reported, recorded in the status and journalled', async () => {
  const { run, task, draft } = start();
  await run([step('grant', 'Created', { run: async () => ({ created: '1', status: { colour: 'red' } }) })]);
  expect(task.report.wrote.mock.calls).toEqual([[{ id: '1', action: 'Created', what: 'lamp' }]]);
  expect(draft.status).toEqual({ id: '1', owned: true, colour: 'red' });
  expect(task.journal.absenceCountsFrom(['a'])).toBe(performance.now() + LAG_MS);
});

test('a step that ends leaves no record of an object', async () => {
  const { run, task, draft } = start();
  draft.update({ id: '1', owned: true });
  await run([step('revoke', 'Deleted', { ends: true })]);
  expect([draft.status, task.journal.absenceCountsFrom(['a'])]).toEqual([{}, NEVER]);
});

test.each([
  ['is taken back if the server refuses', refused, {}, false],
  ['is taken back after a conflict', new RemoteError('Unavailable', '', { status: 409 }), {}, false],
  ['stays if the write may have landed', unanswered, { creating: 'hall' }, true],
])('an intent is stored before the write, and %s', async (_, error, status, isJournalled) => {
  const { run, task, draft, stored, written } = start();
  let atWrite;
  const write = () => ((atWrite = stored.a), Promise.reject(error));
  const failure = await run([step('grant', 'Created', { intent: () => ({ creating: 'hall' }), run: write })]);
  expect([atWrite, draft.status, failure.error, written()]).toEqual([{ creating: 'hall' }, status, error, []]);
  expect(task.journal.absenceCountsFrom(['b', 'hall']) > NEVER).toBe(isJournalled);
});

test('nothing is written for a resource that is gone before its intent is stored', async () => {
  const { run, stored, written } = start();
  delete stored.a;
  const failure = await run([step('grant', 'Created', { intent: () => ({ creating: 'hall' }) })]);
  expect([failure.outcome.message, written()]).toEqual(['The resource is gone.', []]);
});

test.each([
  ['a refusal holds up no other step', 'grant', refused, ['Second']],
  ['an outage holds up the other grants', 'grant', unanswered, []],
  ['an outage holds up no revocation', 'revoke', unanswered, ['Second']],
])('%s', async (_, effect, error, expected) => {
  const { run, written } = start();
  const failure = await run([step(effect, 'First', failing(error)), step(effect, 'Second')]);
  expect([failure.error, written()]).toEqual([error, expected]);
});

test.each([
  ['Protected', undefined, ['Recorded']],
  ['NotPermitted', 'NotPermitted', []],
])('a guard that answers %s stops the write', async (reason, result, expected) => {
  const { run, written } = start();
  const failure = await run([
    step('revoke', 'Deleted', { ...guarded(reason), ifProtected: step('revoke', 'Recorded') }),
  ]);
  expect([failure?.outcome.reason, written()]).toEqual([result, expected]);
});

test('nothing is destroyed unless the API server confirms the spec', async () => {
  const { run, task, written } = start();
  task.store.confirm.mockResolvedValue(false);
  await run([step('revoke', 'Deleted', { destroys: true }), step('revoke', 'Disabled')]);
  expect(written()).toEqual(['Disabled']);
});

test('a step that has begun is finished, though the rest is called off', async () => {
  const { run, written } = start();
  const issue = step('grant', 'Issued', { run: async () => ({ next: step('neutral', 'Stored') }) });
  await run([issue, step('grant', 'Granted')], { isCalledOff: () => written().length > 0 });
  expect(written()).toEqual(['Issued', 'Stored']);
});

test("a step's lock is held around its guard and its write, and a revocation runs at its own priority", async () => {
  const { run, task, io } = start();
  const seen = [];
  const look = vi.fn(async () => void seen.push([task.locks.isTaken('owners'), io.urgency.priority]));
  await run([step('revoke', 'Demoted', { lock: 'owners', guard: look, run: look })]);
  expect(seen).toEqual([0, 1].map(() => [true, Priority.revocation]));
  expect(task.locks.isTaken('owners')).toBe(false);
});
