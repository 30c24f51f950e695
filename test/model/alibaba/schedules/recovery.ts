import { choose, living } from '../../../support/schedules/git.ts';
import { RACE_MS, recentOwners } from '../../../support/schedules/ownership.ts';
import { isDeleting, isForeign, manages, readyOf } from '../../../support/schedules/resources.ts';
import { isLimit, KEY, USER } from './cast.ts';

// What changes when the account has a `recoveryWindow`.

/** A purge that falls due this soon is waited for, or it would disturb the check of a world at rest. */
const IDLE_MS = 30_000;

export const deletionsOfUsers = {
  async deleteUser(world, { pick }) {
    const resource = choose(living(world, USER), pick);
    if (resource) await world.delete(resource);
  },

  /** Declares a user again as it was when it went. */
  async revert(world, { pick }) {
    const resource = choose(world.goneUsers, pick);
    // Another may have taken its place, and `spec.name` cannot change.
    if (!resource || world.history.resource(USER, resource.metadata.namespace, resource.metadata.name)) return;
    await world.apply(USER, resource.metadata, resource.spec);
  },
};

/** It carries this operator's record of a deletion. */
export const isKept = (user) => user?.record?.startsWith('deleted') === true && !isForeign(user.label);

/** A group is left out, since one that only denies stays until the purge. */
const allowsOf = (user) => user?.grants.filter((it) => !isLimit(it) && !it.startsWith('Group/')) ?? [];

const hasAccess = (world, user) =>
  user.login?.isActive ||
  allowsOf(user).length > 0 ||
  world.objects(KEY).some((key) => key.user === user.name && key.isActive);

export const switchesLogin = (on, off): boolean => on?.login?.isActive === true && off?.login?.isActive === false;

/** The name of the user that a change takes access from, or marks as deleted. */
export function userCutOffBy({ kind, before, after }): string | undefined {
  if (kind === KEY) return before?.isActive && after?.isActive === false ? before.user : undefined;
  if (kind !== USER || !before || !after) return undefined;
  const isCutOff =
    switchesLogin(before, after) ||
    allowsOf(after).length < allowsOf(before).length ||
    (isKept(after) && !isKept(before));
  return isCutOff ? after.name : undefined;
}

const isOver = (world, { name }) => world.clock.now - world.cutOffAt.get(name) >= world.schedule.windowMs - RACE_MS;

/** Under a window, only `Purge` destroys a user that has not been without access for all of it. */
export function isPurgedEarly(world, { before, after }): boolean {
  const isPurge = (it) => isDeleting(it) && it.spec.deletionPolicy === 'Purge';
  if (after || recentOwners(world, before).some(isPurge)) return false;
  return !isKept(before) || !isOver(world, before);
}

/** The account leaves a deleted user to a resource that may revive it. */
export function flawInKeptUser(world, user): string | undefined {
  const mayRevive = (it) => manages(it) && it.spec.name === user.name && readyOf(it)?.reason !== 'NotPermitted';
  if (world.history.resources(USER).some(mayRevive)) return undefined;
  if (hasAccess(world, user)) return `A deleted user has access: ${user.name}`;
  // The later of the two clocks starts the window, and the earlier ends it.
  const endsAt = Date.parse(user.record.split(' ')[1]) + world.schedule.windowMs;
  const isDue = endsAt < Math.min(world.clock.now, world.clock.operatorNow) + IDLE_MS;
  return isDue ? `A deleted user is not purged: ${user.name}` : undefined;
}
