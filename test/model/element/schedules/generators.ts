import fc from 'fast-check';
import { CONTRARY_BEHAVIOUR, LIKELY_BEHAVIOUR } from '../../../../src/systems/element/simulator/behaviour.ts';
import {
  callFault,
  mishap,
  mostly,
  oneOf,
  pick,
  policies,
  schedulesOf,
  step,
  switchesOf,
} from '../../../support/schedules/draws.ts';
import { editDraws } from '../../../support/schedules/edits.ts';
import { ADMIN, CONFIGURATION, IDP_NAMES, METADATA, NAMES, USERNAMES } from './cast.ts';
import { ELEMENT_FAULTS } from './mishaps.ts';

const SWITCHES = Object.fromEntries(
  Object.entries(LIKELY_BEHAVIOUR).map(([name, likely]) => [name, [likely, CONTRARY_BEHAVIOUR[name]]]),
);

const username = oneOf(...USERNAMES);
const idpName = oneOf(...IDP_NAMES);
const access = oneOf(
  ['administrator'],
  ['volumes'],
  ['volumes', 'nodes'],
  ['read'],
  ['administrator', 'supportAdmin'],
  ['supportAdmin', 'read'],
);

const FIELDS = {
  [ADMIN]: { username, access, ...policies },
  [CONFIGURATION]: {
    idpName,
    /** `missing` stands for a ConfigMap that does not exist. */
    metadata: mostly(METADATA[0], METADATA[1], 'missing'),
    enabled: oneOf(true, false, undefined),
    certificateRevision: oneOf(1, 2, 3),
    ...policies,
  },
};

const edits = editDraws(NAMES, FIELDS, ['access', 'enabled', 'metadata', 'certificateRevision']);

export const schedules = schedulesOf({
  settings: {
    switches: switchesOf(SWITCHES),
    /** 12.3 refuses `supportAdmin`, which blocks a plan that also takes access away. */
    version: oneOf('12.5', '12.3'),
    hasHandMadeAdministrator: fc.boolean(),
  },
  opening: fc.array(edits.declare, { maxLength: 4 }),
  steps: [
    ...edits.steps,
    [3, step('signIn', { username })],
    [3, step('changeByHand', { pick, access, how: oneOf('spoil', 'toggle', 'unlabel') })],
    [1, step('createByHand', { username, idpName, access, kind: oneOf(ADMIN, CONFIGURATION) })],
    [1, step('deleteByHand', { pick })],
    [7, mishap('failElement', callFault(ELEMENT_FAULTS))],
    [2, mishap('deny', { skip: fc.nat(5), pick })],
    [2, mishap('keepDenying', { skip: fc.nat(3), times: oneOf(2, 5), pick })],
  ],
});
