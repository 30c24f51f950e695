import { STALE_MS } from '../../../support/schedules/history.ts';
import { isTenant, isUnowned, RACE_MS, recentlyAsking } from '../../../support/schedules/ownership.ts';
import { isDeleting } from '../../../support/schedules/resources.ts';
import { BUCKET } from './cast.ts';
import { bucketsLost, declaredBy, isDeny, isValid, without } from './facts.ts';

/** What may be wrong with a change that the operator has just made. */
export const RULES = {
  always: {
    'Access was granted unasked': grantsUnasked,
    'A Deny was lifted unasked': liftsDenyUnasked,
  },
  withinModel: {
    'An unowned policy was touched': (world, { id, before }) =>
      before.statements.length > 0 && isUnowned(world, before) && !world.wasTouchedByHand(id, RACE_MS),
    'The rest of a group was changed': (_, { before, after }) => before.rest !== after.rest,
    'The operator locked itself out': locksOut,
  },
};

const validAsking = (world, { after }) => recentlyAsking(world, after).filter(isValid);
/** Neither API has a conditional write, so one can undo what a person has only just done. */
const mayUndoPerson = (world, { id }) => world.wasTouchedByHand(id, STALE_MS);

function grantsUnasked(world, change) {
  const added = without(change.after.statements, change.before.statements).filter((name) => !isDeny(name));
  if (added.length === 0 || mayUndoPerson(world, change)) return false;
  return !validAsking(world, change).some((it) => without(added, declaredBy(it)).length === 0);
}

function liftsDenyUnasked(world, change) {
  const lifted = without(change.before.statements, change.after.statements).filter(isDeny);
  if (lifted.length === 0 || mayUndoPerson(world, change)) return false;
  const isRemoved = recentlyAsking(world, change.after).some(
    (it) => isDeleting(it) && it.spec.deletionPolicy === 'Delete',
  );
  return !isRemoved && !validAsking(world, change).some((it) => !lifted.some((name) => declaredBy(it).includes(name)));
}

/** The operator must keep the bucket that it writes to, and each one whose resource it has had time to see. */
function locksOut(world, { name, before, after }) {
  const { history, clock } = world;
  const seenBy = clock.now - STALE_MS - history.slackMs;
  const earlier = history.since(seenBy, BUCKET).filter(({ from }) => from <= seenBy);
  const wasSeen = ({ metadata }) => earlier.some(({ resource }) => resource.metadata.uid === metadata.uid);
  const declared = history.resources(BUCKET).filter(isTenant).filter(wasSeen);
  const needed = [name, ...declared.map(({ spec }) => spec.bucket)];
  const lost = bucketsLost(world, name, before.statements, after.statements);
  return lost.some((bucket) => needed.includes(bucket)) && !world.wasTouchedByHand(undefined, RACE_MS);
}
