import { expect, test, vi } from 'vitest';
import { taskFor } from './lamp.ts';

const synced = { reason: 'Synced', message: 'It matches.' };
const flicker = { reason: 'Flickers', message: 'Change the bulb.', warn: true };
const conditionsOf = ({ conditions = [] }) => conditions.map((it) => `${it.type}=${it.status} ${it.reason}`);

function start() {
  const it = taskFor();
  const publish = async (outcome) => {
    await it.draft.publish(outcome, it.task.report);
    it.draft.rebase({ ...it.io.resource, status: it.stored.a });
  };
  return { ...it, publish };
}

test("a draft stores its own changes, and undoes nobody else's", async () => {
  const { draft, stored } = taskFor({ status: { id: '1', colour: 'red' } });
  draft.update({ id: '1', colour: 'blue' });
  stored.a = { id: '2', colour: 'red' };
  await draft.save();
  expect(stored.a).toEqual({ id: '2', colour: 'blue' });
});

test('changes carry over to a newer version of the resource, and can be undone', () => {
  const { draft, io } = taskFor({ status: { colour: 'red' } });
  const undo = draft.update({ colour: 'blue', creating: 'hall' });
  draft.rebase({ ...io.resource, status: { id: '2', colour: 'red' } });
  expect(draft.status).toEqual({ id: '2', colour: 'blue', creating: 'hall' });
  draft.update(undo);
  expect(draft.status).toEqual({ id: '2', colour: 'red' });
});

test.each([
  ['Synced', ['Ready=True Synced']],
  ['Unavailable', ['Ready=False Unavailable', 'Reconciling=True Unavailable']],
  ['Rejected', ['Ready=False Rejected', 'Stalled=True Rejected']],
])('%s replaces the conditions of an earlier outcome', async (reason, expected) => {
  const { publish, stored } = start();
  await publish({ reason: 'Conflict', message: '' });
  await publish({ reason, message: '' });
  expect([conditionsOf(stored.a), stored.a.observedGeneration]).toEqual([expected, 1]);
});

test('a quiet outcome stores the facts and leaves Ready as it is', async () => {
  const { publish, stored, draft, task } = start();
  await publish(synced);
  draft.update({ id: '1' });
  await publish({ reason: 'Progressing', message: '', quiet: true });
  expect([stored.a.id, conditionsOf(stored.a)]).toEqual(['1', ['Ready=True Synced']]);
  expect(task.report.became.mock.calls).toEqual([[synced]]);
});

test('only news is reported, and a repeat changes nothing', async () => {
  const { publish, stored, draft, task } = start();
  draft.update({}, { Flickers: flicker });
  await publish(synced);
  const first = stored.a;
  vi.advanceTimersByTime(5000);
  await publish(synced);
  expect([stored.a, task.report.warn.mock.calls, task.report.became.mock.calls]).toEqual([
    first,
    [[flicker]],
    [[synced]],
  ]);
  draft.update({}, { Flickers: undefined });
  await publish(synced);
  expect(conditionsOf(stored.a)).toEqual(['Ready=True Synced']);
});
