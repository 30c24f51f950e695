import { ownerLabelFor, purgeTime, type Step } from '../../../reconcile/index.ts';
import { type AstraObject, type Label, labelOf, type User } from '../api/model.ts';
import {
  DELETED_AT_LABEL,
  DELETED_FROM_LABEL,
  isDeleted,
  PURGE_AT_LABEL,
  REVIVING_LABEL,
  stampOf,
  timeIn,
  without,
} from '../kinds/labels.ts';
import { type AstraStep, changeStep, type Managed } from '../kinds/steps.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AccountView, AstraCaller, AstraInput } from '../session.ts';

// With `recoveryWindow`, a deletion is recorded on the object in Astra, and the resource goes at once.

const LATEST_STAMP = Date.UTC(10_000, 0);

/** No resource can have this name, so the object is an orphan of its namespace, and still this cluster's. */
export const deletedOwnerLabel = ({ connection, namespace }: Pick<AstraInput, 'connection' | 'namespace'>): string =>
  ownerLabelFor(connection.spec.ownerID, `${namespace}/-deleted`);

export const hasWindow = ({ connection }: AccountView): boolean => connection.spec.recoveryWindow !== undefined;

/** Whether it is recorded as deleted, and that is this cluster's to carry out or call off. */
export const isDeletedHere = ({ connection }: AccountView, object: AstraObject): boolean =>
  isDeleted(object) && connection.ownerOf(AstraUser, object.owner).is === 'orphan';

/** A deleted object needs no `adoptionPolicy`. */
export const offerIfDeleted = <T extends Managed>(view: AccountView, object: T): T =>
  isDeletedHere(view, object) ? { ...object, isSpare: true } : object;

export const HOW_TO_PURGE =
  'That user is deleted, and is kept for the recoveryWindow. To free its email sooner, declare it as it was, with enabled: false and deletionPolicy: Purge, and delete that resource.';

export const withoutRecord = (labels: readonly Label[]): Label[] =>
  without(labels, DELETED_FROM_LABEL, DELETED_AT_LABEL, PURGE_AT_LABEL, REVIVING_LABEL);

const recordOf = (input: AstraInput, { labels }: Managed) => ({
  owner: deletedOwnerLabel(input),
  labels: [...withoutRecord(labels), { name: DELETED_FROM_LABEL, value: input.ownerLabel }],
});

/** No deletion stays armed in Kubernetes: one that the lock-out guard refuses is recorded for the account to carry out. */
export function orRecorded<C extends AstraCaller>(input: AstraInput, object: Managed, step: Step<C>): Step<C> {
  if (!hasWindow(input) || !input.isTerminating) return step;
  const record = changeStep(input, object, recordOf(input, object), {
    action: 'DeletionDeferred',
    effect: step.effect,
  });
  return { ...step, ifProtected: { ...record, ends: true } };
}

/** Disables a user and starts its window, in one write. */
export function startWindow(view: AccountView, user: User, action: string, record: Partial<User> = {}): AstraStep {
  const kept = without(record.labels ?? user.labels, DELETED_AT_LABEL, PURGE_AT_LABEL);
  function changesNow(): Partial<User> {
    const { latest } = view.connection.time;
    const times = { [DELETED_AT_LABEL]: latest, [PURGE_AT_LABEL]: purgeTime(view.connection, latest) };
    const stamps = Object.entries(times).filter(([, time]) => time < LATEST_STAMP);
    return {
      ...record,
      isEnabled: false,
      labels: [...kept, ...stamps.map(([name, time]) => ({ name, value: stampOf(time) }))],
    };
  }
  const how = { action, effect: 'revoke' } as const;
  return {
    ...changeStep(view, user, changesNow(), how),
    async run(caller) {
      // The guard's reads take time, and the window must not start before the write.
      const step = changeStep(view, user, changesNow(), how);
      await step.run(caller);
      return { change: step.change };
    },
  };
}

export const deleteRecoverably = (input: AstraInput, user: User): AstraStep => ({
  ...startWindow(input, user, 'DeletedRecoverably', recordOf(input, user)),
  ends: true,
});

/**
 * When a disabled user may be destroyed: never, if `record` does not say since when. Astra's own time of the last change
 * counts too where a fresh read gives it, so neither a forged label nor a spell of being enabled shortens the window.
 */
export function endOfWindow({ connection }: AccountView, user: User, record: AstraObject = user): number {
  if (user.isEnabled) return Number.POSITIVE_INFINITY;
  // That time may be cut to the second.
  const changedAt = Date.parse(user.fresh?.modificationTimestamp ?? '') + 999 || 0;
  return purgeTime(connection, Math.max(timeIn(labelOf(record, DELETED_AT_LABEL)), changedAt));
}
