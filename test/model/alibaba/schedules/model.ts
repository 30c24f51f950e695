import { editsOf } from '../../../support/schedules/edits.ts';
import type { Model } from '../../../support/schedules/play.ts';
import { documentOf, KEY, LAG_MS, NAMES, PASSWORD_SECRET, ROLE, TRUST_POLICY } from './cast.ts';
import { schedules } from './generators.ts';
import { handChanges } from './hand.ts';
import { mishaps } from './mishaps.ts';
import { deletionsOfUsers } from './recovery.ts';
import { RamWorld } from './world.ts';

function admit(kind: string, { allows, ...spec }, existing) {
  if (existing?.spec.name) spec.name = existing.spec.name;
  if (allows) spec.document = documentOf('Allow', allows);
  if (kind === ROLE) spec.trustPolicy = TRUST_POLICY;
  if (kind === KEY) spec.rotation = { overlap: '5s' };
  if (spec.login?.revision) {
    const { revision, requireMFA } = spec.login;
    spec.login = { requireMFA, initialPassword: { secretRef: { name: PASSWORD_SECRET }, revision } };
  }
  return spec;
}

export const model: Model = {
  name: 'alibaba',
  schedules,
  actions: { ...editsOf(NAMES, admit), ...deletionsOfUsers, ...handChanges, ...mishaps },
  lagMs: LAG_MS,
  createWorld: (schedule, clock) => new RamWorld(schedule, clock),
};
