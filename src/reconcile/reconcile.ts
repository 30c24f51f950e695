import { monotonic } from '../remote/clock.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { reconcileRequestOf, wasEdited } from '../schema/annotations.ts';
import { currentReady, isReady } from '../schema/conditions.ts';
import type { Outcome } from '../schema/outcome.ts';
import { hasFinalizer, isManaging, isTerminating, type Resource } from '../schema/resource.ts';
import { type Decision, decide } from './decide.ts';
import { execute } from './executor.ts';
import type { Io } from './input.ts';
import { NEVER } from './journal.ts';
import { type Observation, observe, ownSubject, subjectsOf, waitForReads } from './observe.ts';
import { isConflict, isKnownError, type Verdict, verdictOf } from './outcome.ts';
import { hasExpired, heldAmong } from './ownership.ts';
import { holdBack, type Pause, pauseOf } from './pause.ts';
import { type Selection, select, signatureOf } from './select.ts';
import { StatusDraft } from './status.ts';
import type { Step } from './step.ts';
import type { Task } from './task.ts';
import { withSuccessor } from './transfer.ts';

export interface Result extends Verdict {
  hasWritten: boolean;
  /** It put right a hand-made change. */
  repairedDrift: boolean;
  /** When to run again, on the monotonic clock and on the wall clock. */
  lookAgainAt?: number;
  dueAt?: number;
}

/** A round observes, plans and applies once. It ends with a verdict, or asks for another. */
type Round = Promise<Verdict | typeof AGAIN>;
const AGAIN = undefined;
const GONE: Verdict = {};

const MOST_ROUNDS = 16;
const MOST_CONFLICTS = 3;
const RESTLESS = 'The object keeps changing while the operator works on it. It will try again.';
const WAY_OUT = 'To delete this resource and leave the remote object, set deletionPolicy: Retain.';

/** Observes, plans and applies until there is nothing left to do, then writes the status. */
export const reconcile = (task: Task): Promise<Result> => new Reconcile(task).run();

class Reconcile {
  readonly #result: Result = { hasWritten: false, repairedDrift: false };
  readonly #draft: StatusDraft;
  /** Writes that the server refused because someone else's came first. */
  readonly #conflicts = { count: 0, at: NEVER, ofCreate: false };
  /** Set while the resource has an object, and reads may lack a write to it. */
  #mayHideGrantUntil?: number;
  #plannedUnder?: Pause['on'];

  constructor(private readonly task: Task) {
    this.#draft = new StatusDraft(task.store, task.resource);
  }

  async run(): Promise<Result> {
    const { report } = this.task;
    let verdict: Verdict | undefined;
    for (let round = 0; !verdict && round < MOST_ROUNDS; round++) verdict = await this.#round().catch(verdictOf);
    verdict ??= {
      outcome: { reason: 'Progressing', message: RESTLESS },
      error: new RemoteError('Unavailable', RESTLESS),
    };
    if (verdict.error !== undefined && !isKnownError(verdict.error)) report.failed(verdict.error);
    const result = Object.assign(this.#result, verdict);
    await this.#publish(verdict.outcome).catch((error: unknown) => {
      report.failed(error);
      result.error = error;
    });
    return result;
  }

  async #publish(outcome?: Outcome): Promise<void> {
    if (!outcome || (outcome.quiet && !this.#result.hasWritten)) return;
    const isStuck = isTerminating(this.#draft.resource) && !['Progressing', 'Paused'].includes(outcome.reason);
    const message = isStuck ? `${outcome.message} ${WAY_OUT}` : outcome.message;
    this.#draft.update(this.task.kind.summary?.(this.#draft.resource as Resource));
    await this.#draft.publish({ ...outcome, message }, this.task.report);
  }

  async #round(): Round {
    const { task } = this;
    const { kind, store, resource } = task;
    if (!store.latest(resource)) return GONE;
    this.#draft.rebase(resource);
    this.#takeRequest(resource);
    if (isReady(resource)) task.memory.readyAt = resource.metadata.generation;
    if (isTerminating(resource) && leavesRemoteAlone(resource)) return this.#letGo();
    const obstacle = task.obstacle();
    if (obstacle) return obstacle;

    const io = task.open(this.#draft);
    let subjects: string[] = [];
    const names = () => (subjects = subjectsOf(kind, io));
    return task.locks.run(names, task.urgency, () => this.#lockedRound(io, subjects));
  }

  /** Whoever asks for a reconcile has seen something that a copy may lack. */
  #takeRequest(resource: Resource): void {
    const request = reconcileRequestOf(resource);
    const { id, lastHandledReconcileAt } = this.#draft.status;
    if (request === undefined || request === lastHandledReconcileAt) return;
    if (id !== undefined) this.task.memory.reread = [id];
    this.#draft.update({ lastHandledReconcileAt: request });
  }

  async #lockedRound(io: Io, subjects: string[]): Round {
    const { kind, memory, store } = this.task;
    const { resource } = io;
    // Each wait, for a lock or for a read, may outlast the spec.
    if (store.latest(resource) !== resource) return AGAIN;
    const isRefused = !isTerminating(resource) && io.refusal() !== undefined;
    if (!isRefused && lacksFinalizer(resource)) return this.#addFinalizer(resource);

    const { reread = [] } = memory;
    const seen = await this.#observe(io, subjects, isRefused);
    if (!('objects' in seen)) return seen;
    const latest = store.latest(resource);
    if (!latest || wasEdited(resource, latest)) return AGAIN;
    // The reads may have led to an object whose lock is not held.
    if (!subjectsOf(kind, io).every((subject) => subjects.includes(subject))) return AGAIN;
    memory.reread = undefined;
    this.#draft.update(seen.status);
    const holdsAnything = heldAmong(kind, io, seen.objects).length > 0;
    // Only a polled kind pays a call to look, and nothing tells it of a new object anyway.
    memory.isEmptyHanded = isRefused && !holdsAnything && kind.polled;
    this.#mayHideGrantUntil = holdsAnything ? seen.lookAgainAt : undefined;
    // A restore drops the finalizer, and a resource that is refused must still be able to revoke what it has.
    if (holdsAnything && lacksFinalizer(resource)) return this.#addFinalizer(resource);
    return this.#plan(io, subjects, seen, reread);
  }

  async #observe(io: Io, subjects: string[], isRefused: boolean): Promise<Observation | Verdict> {
    const { kind, memory } = this.task;
    // Whoever is refused must neither learn what the account holds nor use up its rate limit.
    if (isRefused && (io.isObserving || memory.isEmptyHanded)) return { objects: [], startedAt: monotonic() };
    const wantsObject = !isRefused && !isTerminating(io.resource) && !hasExpired(kind, io.resource, io.now);
    const since = wantsObject ? Math.max(memory.seenAt, this.#conflicts.at) : NEVER;
    return observe(this.task, io, { subjects, reread: memory.reread, since });
  }

  async #plan(io: Io, subjects: string[], seen: Observation, reread: readonly string[]): Round {
    const { task } = this;
    const found = { ...seen, wasCreateRefused: this.#conflicts.ofCreate };
    const decision = holdBack(task.kind, io, decide(task.kind, io, found));
    this.#plannedUnder = pauseOf(task.kind, io)?.on;
    const selection = select(task, io, decision, seen);
    const targets = decision.targets.map(({ id }) => id);
    const willWrite = selection.steps.length > 0 || decision.successor !== undefined;
    // No write rests on a copy: the next round reads these objects afresh, and plans again.
    if (willWrite && seen.isCopy && !targets.every((id) => reread.includes(id))) {
      task.memory.reread = targets;
      return AGAIN;
    }
    this.#draft.update(decision.status, decision.conditions);
    this.#result.dueAt = decision.dueAt;
    this.#result.lookAgainAt = earliest(seen.lookAgainAt, selection.handoverEndsAt);
    if (!decision.successor) return this.#apply(io, subjects, decision, selection);
    return withSuccessor(task, decision, decision.successor, (it) =>
      this.#apply(io, subjects, it, select(task, io, it, seen)),
    );
  }

  async #apply(io: Io, subjects: string[], decision: Decision, selection: Selection): Round {
    if (selection.steps.length === 0) return this.#conclude(io, decision, selection);
    const { task } = this;
    const onDone = (step: Step<Io>) => {
      (task.memory.unconfirmed ??= new Map()).set(signatureOf(step), monotonic());
      if (step.ends && decision.successor)
        task.journal.noteAnswered([ownSubject(decision.successor)], { leavesObject: true });
      this.#result.hasWritten = true;
      if (decision.isExpected || !wasInSync(task, io.resource)) return;
      this.#result.repairedDrift = true;
      if (step.effect === 'grant') task.report.undidLockOut(step.change);
    };
    const isCalledOff = () => pauseOf(task.kind, io, task.store.latest(io.resource))?.on !== this.#plannedUnder;
    const execution = { place: task, caller: io, subjects, draft: this.#draft, onDone, isCalledOff };
    const failure = await execute(selection.steps, execution);
    if (!failure) return AGAIN;
    if (failure.error !== undefined) task.memory.reread = decision.targets.map(({ id }) => id);
    if (isConflict(failure.error) && ++this.#conflicts.count < MOST_CONFLICTS) {
      Object.assign(this.#conflicts, { at: monotonic(), ofCreate: decision.targets.length === 0 });
      return AGAIN;
    }
    return this.#stop(io, failure);
  }

  /** There is no step to run now. */
  #conclude(io: Io, { blocked, done, successor }: Decision, { unconfirmed, handoverEndsAt }: Selection): Round {
    if (unconfirmed && (unconfirmed.error !== undefined || !blocked)) return Promise.resolve(unconfirmed);
    if (blocked) return this.#stop(io, { outcome: { retryInMs: unconfirmed?.outcome?.retryInMs, ...blocked } });
    if (done) return Promise.resolve({ outcome: done });
    if (handoverEndsAt === undefined) return successor ? this.#letGo() : this.#leave(io);
    const message = `Waiting up to ${io.connection.spec.handoverPeriod} for a renamed resource to claim the object.`;
    return Promise.resolve({ outcome: { reason: 'Progressing', message } });
  }

  /** A tenant can always delete its own resource, if need be without the object. */
  async #stop(io: Io, verdict: Verdict): Round {
    if (!isTerminating(io.resource) || verdict.outcome?.reason !== 'NotPermitted') return verdict;
    return this.#leave(io, `The remote object is left as it is. ${verdict.outcome.message}`);
  }

  /** A read that lags may hide a grant, which nothing would revoke once the resource is gone. */
  async #leave(io: Io, warning?: string): Round {
    if (this.#mayHideGrantUntil !== undefined) return waitForReads(io, this.#mayHideGrantUntil);
    if (warning) this.task.report.warn({ reason: 'Released', message: warning });
    return this.#letGo();
  }

  async #addFinalizer(resource: Resource): Round {
    await this.task.store.addFinalizer(resource);
    return AGAIN;
  }

  async #letGo(): Round {
    return (await this.task.store.removeFinalizer(this.task.resource)) ? GONE : AGAIN;
  }
}

/** Then what differs is someone's handiwork. A pause does not change that, unless the spec is known to be newer. */
function wasInSync({ memory }: Task, resource: Resource): boolean {
  const { generation } = resource.metadata;
  const wasPaused = currentReady(resource)?.reason === 'Paused' && resource.status?.owned === true;
  return isReady(resource) || (wasPaused && (memory.readyAt ?? generation) === generation);
}

const lacksFinalizer = (resource: Resource): boolean => isManaging(resource) && !hasFinalizer(resource);

/** Whether a terminating resource may go with no remote call, and so with no connection. */
const leavesRemoteAlone = (resource: Resource): boolean =>
  resource.spec.deletionPolicy === 'Retain' || resource.spec.managementPolicy === 'Observe' || !hasFinalizer(resource);

const earliest = (a?: number, b?: number): number | undefined => (a === undefined ? b : Math.min(a, b ?? a));
