import { isTenant, OWNERSHIP_REASONS, recordsOwnership } from '../../../support/schedules/ownership.ts';
import { isDeleting, manages, readyOf } from '../../../support/schedules/resources.ts';
import { BUCKET, GROUP, namesIn, OPERATOR_GROUP } from './cast.ts';
import { bucketsLost, canManage, declaredBy, isDeny, isValid, without } from './facts.ts';

const statementsFor = (world, resource) => world.namesakesOf(resource)[0]?.statements;
const hasPolicy = (world, resource) => statementsFor(world, resource)?.length > 0;

/** The operator keeps its way in only to the buckets that git names at the time, so a later one may be shut. */
export const isOutOfReach = (world, { kind, spec }) => kind === BUCKET && !canManage(world, spec.bucket);

const reasons = {
  ...OWNERSHIP_REASONS,

  Synced: (world, resource) =>
    manages(resource) &&
    isTenant(resource) &&
    isValid(resource) &&
    statementsFor(world, resource)?.join() === declaredBy(resource).join(),

  Observed: (world, resource) => !manages(resource) && hasPolicy(world, resource),
  NotFound: (world, resource) => !statementsFor(world, resource) || (!manages(resource) && !hasPolicy(world, resource)),
  AlreadyExists: (world, resource) => resource.spec.adoptionPolicy === 'Never' && hasPolicy(world, resource),
  Rejected: (_, resource) => !isValid(resource),
  // The message of a spoilt reply lasts until the backoff is over.
  Unauthorized: (world, resource) =>
    isOutOfReach(world, resource) && readyOf(resource).message.includes('AccessDenied'),

  Protected(world, resource) {
    const target = world.externalName(resource);
    const wanted = isDeleting(resource) ? [] : declaredBy(resource);
    if (wanted.includes('freeze')) return resource.kind === BUCKET || target === OPERATOR_GROUP;
    return bucketsLost(world, target, statementsFor(world, resource) ?? [], wanted).length > 0;
  },
};

export const JUSTIFICATIONS = { [BUCKET]: reasons, [GROUP]: reasons };

/** While a spec is refused, nothing is allowed beyond the last policy that passed, and its Deny statements hold. */
export function flawInObjects(world, resource): string | undefined {
  const [holder] = world.namesakesOf(resource);
  if (!holder || !recordsOwnership(resource, holder) || !resource.status.accepted) return undefined;
  if (isDeleting(resource) || readyOf(resource).reason === 'Unauthorized') return undefined;
  const accepted = namesIn(JSON.parse(resource.status.accepted));
  if (without(holder.statements, accepted).some((name) => !isDeny(name)))
    return 'A grant is wider than its resource asks';
  return without(accepted, holder.statements).some(isDeny) ? 'A Deny stays lifted' : undefined;
}
