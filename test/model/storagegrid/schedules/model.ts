import { editsOf } from '../../../support/schedules/edits.ts';
import type { Model } from '../../../support/schedules/play.ts';
import { BUCKET, LAG_MS, NAMES, policyOf } from './cast.ts';
import { schedules } from './generators.ts';
import { handChanges } from './hand.ts';
import { mishaps } from './mishaps.ts';
import { GridWorld } from './world.ts';

function admit(kind: string, { statements, ...spec }, existing) {
  const field = kind === BUCKET ? 'bucket' : 'group';
  const target = (existing?.spec ?? spec)[field];
  const policy = statements ? policyOf(target, statements) : spec.policy;
  return { ...spec, [field]: target, policy };
}

export const model: Model = {
  name: 'storagegrid',
  schedules,
  actions: { ...editsOf(NAMES, admit), ...handChanges, ...mishaps },
  lagMs: LAG_MS,
  createWorld: (schedule, clock) => new GridWorld(schedule, clock),
};
