import { STALE_MS } from '../../../support/schedules/history.ts';
import {
  isDestroyedUnasked,
  isUnowned,
  makesDuplicate,
  RACE_MS,
  recentlyAsking,
  recentOwners,
} from '../../../support/schedules/ownership.ts';
import { ADMIN, CERTIFICATE, CONFIGURATION } from './cast.ts';
import { administrators, enabledConfiguration, isAdministrator, levelsBeyond } from './facts.ts';

function grantsUnasked(world, { kind, id, before, after }) {
  if (kind !== ADMIN || !after) return false;
  const added = levelsBeyond(world, after.access, before?.access ?? []);
  // Element has no conditional write, so one can put back what a person has only just taken away.
  if (added.length === 0 || world.wasTouchedByHand(id, STALE_MS)) return false;
  return !recentlyAsking(world, after).some(({ spec }) => levelsBeyond(world, added, spec.access).length === 0);
}

const touchesUnowned = (world, { kind, id, before }) =>
  kind !== CERTIFICATE && before && isUnowned(world, before) && !world.wasTouchedByHand(id, RACE_MS);

function switchesUnasked(world, { kind, id, before, after }) {
  const isEnabled = after?.enabled ?? false;
  if (kind !== CONFIGURATION || isEnabled === (before?.enabled ?? false) || world.wasTouchedByHand(id, RACE_MS))
    return false;
  const resources = [...recentOwners(world, after ?? before), ...recentlyAsking(world, after ?? before)];
  return !resources.some(({ spec }) => spec.enabled === isEnabled);
}

function locksOut(world, { before, after }) {
  if (!enabledConfiguration(world) || administrators(world).length > 0) return false;
  const isCause = isAdministrator(before) || (after?.enabled && !before?.enabled);
  return isCause && !world.wasTouchedByHand(undefined, RACE_MS);
}

/** Each raise of a revision in git pays for one replacement. */
const replacesCertificateUnasked = (world, { kind, before, after }) =>
  kind === CERTIFICATE && before && after && world.certificateReplacements >= world.revisionRaises;

/** What may be wrong with a change that the operator has just made. */
export const RULES = {
  always: {
    'Access was granted unasked': grantsUnasked,
    'A local admin was touched': (_, { kind, before }) => kind === ADMIN && before && before.authMethod !== 'Idp',
  },
  withinModel: {
    'An unowned object was touched': touchesUnowned,
    'An object was destroyed unasked': (world, change) =>
      change.kind !== CERTIFICATE && isDestroyedUnasked(world, change),
    'Something exists twice': makesDuplicate,
    'Single sign-on was switched unasked': switchesUnasked,
    'No administrator can sign in': locksOut,
    'The certificate was replaced unasked': replacesCertificateUnasked,
    "Someone else's attributes were lost": (world, { id, before, after }) =>
      before && after && before.note !== after.note && !world.wasTouchedByHand(id, RACE_MS),
  },
};
