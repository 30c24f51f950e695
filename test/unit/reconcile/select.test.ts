import { expect, test, vi } from 'vitest';
import { select, signatureOf } from '../../../src/reconcile/select.ts';
import { actionsOf, HANDOVER_MS, LAG_MS, step, taskFor } from './lamp.ts';

const [grant, rename, revoke] = [step('grant', 'Granted'), step('neutral', 'Renamed'), step('revoke', 'Revoked')];
const destroy = step('neutral', 'Deleted', { destroys: true });
const blocked = { reason: 'DependencyNotReady' };

function start() {
  const { task, io } = taskFor();
  const choose = (plan, seen = {}) => select(task, io, plan, { objects: [], startedAt: performance.now(), ...seen });
  const noteMade = (made) => (task.memory.unconfirmed = new Map([[signatureOf(made), performance.now()]]));
  return { task, choose, noteMade };
}

test.each([
  ['revocations come first, all of them', { steps: [grant, revoke, rename, revoke] }, ['Revoked', 'Revoked']],
  ['grants come last', { steps: [grant, rename] }, ['Renamed']],
  ['a blocked plan still revokes', { steps: [grant, revoke], blocked }, ['Revoked']],
  ['a blocked plan does nothing else', { steps: [grant, rename], blocked }, []],
  ['a revocation does not wait with a step that destroys', { steps: [destroy, revoke] }, ['Revoked']],
])('%s', (_, plan, expected) => {
  expect(actionsOf(start().choose(plan))).toEqual(expected);
});

test('a step that destroys waits out the handover period, which starts over if it was called off', () => {
  const { choose } = start();
  choose({ steps: [destroy] });
  vi.advanceTimersByTime(HANDOVER_MS - 1);
  expect(choose({ steps: [destroy] })).toEqual({ steps: [], handoverEndsAt: performance.now() + 1 });
  choose({ steps: [] });
  vi.advanceTimersByTime(1);
  expect(actionsOf(choose({ steps: [destroy] }))).toEqual([]);
  vi.advanceTimersByTime(HANDOVER_MS);
  expect(choose({ steps: [destroy] })).toEqual({ steps: [destroy] });
});

test('with no handover period, it still waits for reads that lag', () => {
  const { task, choose } = start();
  task.handoverMs = 0;
  const lookAgainAt = performance.now() + LAG_MS;
  expect(choose({ steps: [destroy] }, { lookAgainAt })).toEqual({ steps: [], handoverEndsAt: lookAgainAt });
});

test('a write that does not show yet is not repeated, and holds up the grants after it', () => {
  const { choose, noteMade } = start();
  noteMade(revoke);
  expect(choose({ steps: [revoke, grant] })).toMatchObject({ steps: [], unconfirmed: { outcome: { quiet: true } } });
});

test('a write that still does not show after the lag is an error, and is then tried again', () => {
  const { choose, noteMade } = start();
  noteMade(rename);
  vi.advanceTimersByTime(LAG_MS);
  const { unconfirmed } = choose({ steps: [rename] });
  expect(unconfirmed.error.message).toBe('The house accepted the change but still differs in lamp.');
  expect(actionsOf(choose({ steps: [rename] }))).toEqual(['Renamed']);
});

test('a write that has shown is made again as soon as it is undone', () => {
  const { choose, noteMade } = start();
  noteMade(revoke);
  choose({ steps: [] });
  expect(actionsOf(choose({ steps: [revoke] }))).toEqual(['Revoked']);
});
