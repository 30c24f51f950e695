import { expect, test } from 'vitest';
import { ownSubject } from '../../../src/reconcile/observe.ts';
import { withSuccessor } from '../../../src/reconcile/transfer.ts';
import { DELETED, lamp, PAUSED, taskFor } from './lamp.ts';

const inherited = { id: '1', owned: true };

function start(draft = {}) {
  const { task, all, stored } = taskFor({ metadata: DELETED }, draft);
  const [, successor] = all;
  const lock = ownSubject(successor);
  const apply = async ({ blocked }) => ({
    reason: blocked?.reason,
    status: stored.b,
    isLocked: task.locks.isTaken(lock),
  });
  const transfer = (more = {}) =>
    withSuccessor(task, { targets: [lamp('1', 'a')], inherited, ...more }, successor, apply);
  return { task, stored, successor, lock, transfer };
}

test('the steps run with the successor locked, once it has its finalizer and the record', async () => {
  const { transfer, task, successor } = start();
  expect(await transfer()).toEqual({ status: inherited, isLocked: true });
  expect(task.store.addFinalizer.mock.calls).toEqual([[successor.resource]]);
});

test.each([
  [
    'is being reconciled',
    ({ task, lock }) =>
      void task.locks.run(
        () => [lock],
        task.urgency,
        () => new Promise(() => {}),
      ),
  ],
  ['has an object', ({ task }) => task.kind.observe.mockResolvedValue({ objects: [lamp('2', 'b')] })],
  ['may have got one by a write with no answer', ({ task, lock }) => task.journal.noteUnanswered([lock])],
  ['has been edited', ({ task }) => task.store.confirm.mockResolvedValue(false)],
  ['cannot be given a finalizer', ({ task }) => task.store.addFinalizer.mockResolvedValue(false)],
  ['is gone', ({ task }) => (task.openOther = () => undefined)],
])('the plan is blocked, and nothing is inherited, if the successor %s', async (_, prepare) => {
  const it = start();
  prepare(it);
  const { reason, status } = await it.transfer();
  expect([reason, status]).toEqual(['Progressing', {}]);
});

test('a paused successor is not written to', async () => {
  expect(await start({ metadata: PAUSED }).transfer()).toEqual({ reason: 'Paused', status: {}, isLocked: false });
});

test('a plan that is blocked already hands nothing over', async () => {
  const { reason, status } = await start().transfer({ blocked: { reason: 'Protected' } });
  expect([reason, status]).toEqual(['Protected', {}]);
});
