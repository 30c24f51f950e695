import { isPaused } from '../schema/annotations.ts';
import type { Outcome } from '../schema/outcome.ts';
import type { Decision } from './decide.ts';
import type { Input } from './input.ts';
import { observe, ownSubject, subjectsOf } from './observe.ts';
import { heldAmong } from './ownership.ts';
import { paused } from './pause.ts';
import { StatusDraft } from './status.ts';
import type { Task } from './task.ts';

/**
 * Applies a transfer with the successor at rest and ready for the object. If it is not, the plan is blocked, and so
 * only ends what the successor does not ask for. To wait for it would keep this reconcile's locks from revocations.
 */
export function withSuccessor<T>(
  task: Task,
  decision: Decision,
  successor: Input,
  apply: (decision: Decision) => Promise<T>,
): Promise<T> {
  if (isPaused(successor.resource)) {
    const name = `${successor.definition.type.kind} ${successor.key}, which is to get the object`;
    return apply({ ...decision, blocked: { ...paused(name), poll: true } });
  }
  const lock = ownSubject(successor);
  if (task.locks.isTaken(lock)) return apply({ ...decision, blocked: busy(successor) });
  const prepareAndApply = async () =>
    apply({ ...decision, blocked: decision.blocked ?? (await prepare(task, decision, successor)) });
  return task.locks.run(() => [lock], task.urgency, prepareAndApply);
}

const busy = ({ key }: Input): Outcome => ({
  reason: 'Progressing',
  message: `Waiting to hand the object over to ${key}, which is busy.`,
  poll: true,
});

async function prepare(task: Task, { targets, inherited }: Decision, successor: Input): Promise<Outcome | undefined> {
  const { kind, store } = task;
  const io = task.openOther(successor.resource);
  if (!io) return busy(successor);
  // A write of its own that got no answer may have given it an object already.
  const seen = await observe(task, io, { subjects: subjectsOf(kind, io) });
  if (!('objects' in seen)) return { ...busy(successor), ...(seen.outcome?.quiet && seen.outcome) };
  if (heldAmong(kind, io, seen.objects).some(({ id }) => id !== targets[0]?.id)) return busy(successor);
  if (!(await store.confirm(successor.resource))) return busy(successor);
  // Were it deleted before its first reconcile, the object would otherwise be left behind.
  if (!(await store.addFinalizer(store.latest(successor.resource) ?? successor.resource))) return busy(successor);
  const draft = new StatusDraft(store, successor.resource);
  draft.update(inherited);
  return (await draft.save()) ? undefined : busy(successor);
}
