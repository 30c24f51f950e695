import { deletions } from '../../../support/schedules/git.ts';
import type { Model } from '../../../support/schedules/play.ts';
import { badCommits } from './bad-commits.ts';
import { LAG_MS } from './cast.ts';
import { edits } from './edits.ts';
import { schedules } from './generators.ts';
import { handChanges } from './hand.ts';
import { mishaps } from './mishaps.ts';
import { AstraWorld } from './world.ts';

export const model: Model = {
  name: 'astra',
  schedules,
  actions: { ...edits, ...deletions, ...badCommits, ...handChanges, ...mishaps },
  lagMs: LAG_MS,
  createWorld: (schedule, clock) => new AstraWorld(schedule, clock),
};
