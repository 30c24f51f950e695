import { OWNERSHIP_REASONS, recordsOwnership } from '../../../support/schedules/ownership.ts';
import { isDeleting, manages, readyOf } from '../../../support/schedules/resources.ts';
import { ADMIN, CONFIGURATION } from './cast.ts';
import { administrators, enabledConfiguration, isLastAdministrator, levelsBeyond } from './facts.ts';

const heldBy = (world, resource) => world.objects(CONFIGURATION).find((it) => recordsOwnership(resource, it));
const isAnotherEnabled = (world, resource) =>
  resource.spec.enabled && ![undefined, heldBy(world, resource)].includes(enabledConfiguration(world));

export const JUSTIFICATIONS = {
  [ADMIN]: {
    ...OWNERSHIP_REASONS,

    Synced(world, resource) {
      const [admin] = world.labelledFor(resource);
      return manages(resource) && resource.spec.access.every((level) => admin?.access.includes(level));
    },

    Rejected: ({ schedule }, { spec }) => schedule.version === '12.3' && spec.access.includes('supportAdmin'),

    Protected: (world, resource) =>
      (isDeleting(resource) || !resource.spec.access.includes('administrator')) &&
      world.namesakesOf(resource).some((admin) => isLastAdministrator(world, admin)),
  },

  [CONFIGURATION]: {
    ...OWNERSHIP_REASONS,

    Synced(world, resource) {
      const { idpName, metadata, enabled } = resource.spec;
      const held = heldBy(world, resource);
      const isMatch = held?.name === idpName && held.metadata === metadata?.trim();
      return manages(resource) && isMatch && held.enabled === (enabled ?? held.enabled);
    },

    Observed: (world, resource) => !manages(resource) && (heldBy(world, resource) ?? world.namesakesOf(resource)[0]),

    DependencyNotReady: (world, resource) => resource.spec.metadataConfigMapRef || isAnotherEnabled(world, resource),

    Conflict: (world, resource) =>
      OWNERSHIP_REASONS.Conflict(world, resource) ||
      isAnotherEnabled(world, resource) ||
      world
        .namesakesOf(resource)
        .filter((it) => !recordsOwnership(resource, it))
        .some(
          (it) => heldBy(world, resource) || world.history.resources().some((other) => recordsOwnership(other, it)),
        ),

    Protected: (world, resource) =>
      isDeleting(resource)
        ? heldBy(world, resource)?.enabled && resource.spec.enabled !== false
        : resource.spec.enabled && administrators(world).length === 0,
  },
};

/** Whatever holds a resource up, short of a lock-out, what it no longer asks for must have ended. */
export function flawInObjects(world, resource): string | undefined {
  if (resource.kind === CONFIGURATION) {
    return resource.spec.enabled === false && heldBy(world, resource)?.enabled ? 'An IdP stays enabled' : undefined;
  }
  const [admin, duplicate] = world.labelledFor(resource);
  if (duplicate) return `An ${ADMIN} has two objects`;
  if (!admin) return undefined;
  const spared = readyOf(resource).reason === 'Protected' || isLastAdministrator(world, admin) ? ['administrator'] : [];
  if (levelsBeyond(world, admin.access, [...resource.spec.access, ...spared]).length > 0) {
    return 'A grant is wider than its resource asks';
  }
  const isOwed = ({ sessionID }) => world.sessionsToEnd.get(sessionID) === resource.metadata.uid;
  return world.element.state.sessions.some(isOwed) ? 'A session keeps access that was taken away' : undefined;
}
