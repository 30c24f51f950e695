import fc from 'fast-check';
import {
  callFault,
  mishap,
  mostly,
  oneOf,
  policies,
  schedulesOf,
  step,
  switchesOf,
  weighted,
} from '../../../support/schedules/draws.ts';
import { editDraws } from '../../../support/schedules/edits.ts';
import { BUCKET, BUCKETS, GROUP, GROUPS, LAG_MS, NAMES } from './cast.ts';
import { GRID_FAULTS } from './mishaps.ts';

const SWITCHES = {
  strictPolicies: [false, true],
  returnsVerbatim: [true, false],
  countsWhitespace: [true, false],
  deleteOfMissingPolicyStatus: [204, 404],
  acceptsChecksumHeaders: [true, false],
  requiresContentMd5: [false, true],
};

const statement = weighted([5, oneOf('read', 'write', 'keep', 'manage')], [1, oneOf('public', 'invalid', 'freeze')]);
const statements = fc.uniqueArray(statement, { minLength: 1, maxLength: 3 });
const common = { statements, ...policies, deletionPolicy: mostly('Delete', 'Retain') };

const FIELDS = {
  [BUCKET]: { bucket: oneOf('docs', ...BUCKETS), allowPublic: oneOf(undefined, true), ...common },
  [GROUP]: { group: oneOf(...GROUPS), ...common },
};

const edits = editDraws(NAMES, FIELDS, ['statements']);
const target = oneOf(...BUCKETS, ...GROUPS);

export const schedules = schedulesOf({
  settings: { switches: switchesOf(SWITCHES) },
  opening: fc.array(edits.declare, { maxLength: 3 }),
  steps: [
    ...edits.steps,
    [5, step('toggleByHand', { target, statement: oneOf('read', 'write', 'public', 'keep') })],
    [1, step('createOrDeleteByHand', { target })],
    [7, mishap('failGrid', callFault(GRID_FAULTS))],
    [3, mishap('cachePolicies', { lagMs: oneOf(1000, LAG_MS), forMs: oneOf(10_000, 30_000) })],
    [2, mishap('deny', { skip: fc.nat(5), fault: oneOf('missingPolicy', 'missingBucket', 'missingGroup') })],
  ],
});
