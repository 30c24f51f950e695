import { currentReady } from '../schema/conditions.ts';
import { milliseconds } from '../schema/duration.ts';
import type { Notice } from '../schema/outcome.ts';
import { type ConnectionSpec, isManaging, type Resource } from '../schema/resource.ts';
import type { Connection } from './connection.ts';

// What the systems that have `recoveryWindow` share. Each keeps its own record of a deletion on the remote user.

type Recovering = Connection<ConnectionSpec & { accountID: string; recoveryWindow?: string }>;

/** The connections for this account and `ownerID`, this one included. A renamed one takes over its deleted users. */
export const sharingOwner = <C extends Recovering>(connection: C): C[] =>
  (connection.sessions().map((session) => session.connection) as C[]).filter(
    ({ spec }) => spec.accountID === connection.spec.accountID && spec.ownerID === connection.spec.ownerID,
  );

/**
 * When a user that has had no access since `since` may be destroyed: never, if that time is NaN or any of the
 * connections has no window. Record `connection.time.latest`, and compare this with `connection.time.earliest`.
 */
export function purgeTime(connection: Recovering, since: number): number {
  const windows = sharingOwner(connection).map(({ spec }) => milliseconds(spec.recoveryWindow ?? ''));
  const time = since + Math.max(...windows);
  return Number.isFinite(time) ? time : Number.POSITIVE_INFINITY;
}

const REFUSED = new Set(['NotPermitted', 'AlreadyExists', 'Conflict', 'Rejected']);

/**
 * Whether a resource may be about to revive the object, or have done so by a write that reads do not show yet.
 * Ask only of those whose namespace may: a status can be paused, and no other tenant may hold up a deletion.
 */
export const mayBeReviving = (resource: Resource, id: string): boolean =>
  resource.status?.owned
    ? resource.status.id === id
    : isManaging(resource) && !REFUSED.has(currentReady(resource)?.reason ?? '');

export const recoverableCondition = ({ spec: { recoveryWindow } }: Recovering): Notice =>
  recoveryWindow === undefined
    ? {
        status: 'False',
        reason: 'NoRecoveryWindow',
        message: 'Deleting a user destroys it after handoverPeriod. Add recoveryWindow: 720h to this spec.',
      }
    : { reason: 'RecoveryWindow', message: `A deleted user can be revived for ${recoveryWindow}.` };
