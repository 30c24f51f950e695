import { expect, test, vi } from 'vitest';
import { runChores } from '../../../src/reconcile/chores.ts';
import { notYet } from '../../../src/reconcile/outcome.ts';
import { RemoteError } from '../../../src/remote/remote-error.ts';
import { LAG_MS, PAUSED, step, taskFor } from './lamp.ts';

const chore = (...steps) => ({ subjects: ['hall'], plan: async () => steps });
const failing = (error) => ({ subjects: ['cellar'], plan: () => Promise.reject(error) });

function start() {
  const { task, io, draft } = taskFor();
  return {
    task,
    io,
    run: (...chores) => runChores(chores, { place: task, caller: io, draft }),
    written: () => task.report.wrote.mock.calls.map(([{ action }]) => action),
  };
}

test('a chore is planned under the locks of its subjects', async () => {
  const { run, task, written } = start();
  await run({ subjects: ['hall'], plan: async () => [step('neutral', `Locked: ${task.locks.isTaken('hall')}`)] });
  expect(written()).toEqual(['Locked: true']);
});

test('nothing is destroyed while reads may lack a write to a subject', async () => {
  const { run, task, written } = start();
  const purge = step('neutral', 'Purged', { destroys: true });
  task.journal.noteAnswered(['a', 'hall'], { leavesObject: true });
  await run(chore(step('revoke', 'Disabled'), purge));
  expect(written()).toEqual(['Disabled']);
  vi.advanceTimersByTime(LAG_MS);
  await run(chore(purge));
  expect(written()).toEqual(['Disabled', 'Purged']);
});

test('a failure holds up no other chore; the first that is not brief is returned, and only a bug is logged', async () => {
  const { run, task, written } = start();
  const bug = new TypeError('a bug');
  const brief = chore(step('neutral', 'Waited', { guard: async () => notYet(0, 'soon') }));
  const { undone } = await run(
    brief,
    failing(new RemoteError('Rejected', 'no')),
    failing(bug),
    chore(step('grant', 'Set')),
  );
  expect([undone.reason, written(), task.report.failed.mock.calls]).toEqual(['Rejected', ['Set'], [[bug]]]);
});

test('a paused connection writes nothing, and counts the revocations that wait', async () => {
  const { run, io, written } = start();
  Object.assign(io.connection.resource.metadata, PAUSED);
  const report = await run(chore(step('revoke', 'Disabled'), step('grant', 'Set')), chore(step('revoke', 'Deleted')));
  expect([report, written()]).toEqual([{ heldBack: 2 }, []]);
});
