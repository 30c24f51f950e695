import { editsOf } from '../../../support/schedules/edits.ts';
import type { Model } from '../../../support/schedules/play.ts';
import { ADMIN, NAMES } from './cast.ts';
import { schedules } from './generators.ts';
import { handChanges } from './hand.ts';
import { mishaps } from './mishaps.ts';
import { ElementWorld } from './world.ts';

function admit(kind: string, spec, existing) {
  if (kind === ADMIN) return { ...spec, username: (existing?.spec ?? spec).username, acceptEula: true };
  if (spec.metadata === 'missing') return { ...spec, metadata: undefined, metadataConfigMapRef: { name: 'missing' } };
  return spec.metadata ? { ...spec, metadataConfigMapRef: undefined } : spec;
}

export const model: Model = {
  name: 'element',
  schedules,
  actions: { ...editsOf(NAMES, admit), ...handChanges, ...mishaps },
  // NetApp documents no lag for Element.
  lagMs: 0,
  createWorld: (schedule, clock) => new ElementWorld(schedule, clock),
};
