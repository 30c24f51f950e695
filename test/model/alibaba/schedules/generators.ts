import fc from 'fast-check';
import {
  callFault,
  mishap,
  mostly,
  oneOf,
  pick,
  policies,
  record,
  schedulesOf,
  step,
  switchesOf,
} from '../../../support/schedules/draws.ts';
import { editDraws } from '../../../support/schedules/edits.ts';
import { GROUP, KEY, LAG_MS, NAMES, POLICY, RAM_NAMES, ROLE, SESSION, USER } from './cast.ts';
import { RAM_FAULTS } from './mishaps.ts';

const SWITCHES = {
  conflictReported: ['first', 'last'],
  roleConflict: ['Role.Policy', 'Policy.Role'],
  namesIgnoreCase: [false, true],
  trustedPrincipalsMustExist: [false, true],
  reformatsPolicies: [false, true],
  emptyLists: ['array', 'omitted'],
  unsetFields: ['omitted', 'empty'],
  deletingRoleEndsSessions: [true, false],
};

const some = (...values) => fc.uniqueArray(oneOf(...values), { maxLength: 2 });
const nameOf = (kind) => oneOf(...RAM_NAMES[kind]);
const system = ['ReadOnlyAccess', 'AdministratorAccess', 'AliyunOSSFullAccess'];
const custom = ['logs', 'shared', 'limit-a', 'limit-b'];
const attached = record({ system: some(...system), custom: some(...custom) });

const FIELDS = {
  [USER]: {
    name: nameOf(USER),
    displayName: mostly(undefined, 'Ann', 'Bob'),
    groups: some('dev', 'staff', 'staff', 'gone'),
    policies: attached,
    login: oneOf(undefined, { enabled: false }, { revision: 1 }, { revision: 1, requireMFA: true }, { revision: 2 }),
    ...policies,
    deletionPolicy: mostly('Delete', 'Retain', 'Purge'),
  },
  [GROUP]: { name: nameOf(GROUP), policies: attached, ...policies },
  [ROLE]: { name: nameOf(ROLE), policies: attached, ...policies },
  [POLICY]: { name: nameOf(POLICY), allows: oneOf('oss:Get*', 'oss:*'), ...policies },
  [KEY]: {
    userRef: record({ name: oneOf(...NAMES[USER]) }),
    active: mostly(true, false),
    revision: oneOf(1, 2, 3),
    ...policies,
  },
  [SESSION]: { roleRef: record({ name: oneOf(...NAMES[ROLE]) }), revision: oneOf(1, 2), ...policies },
};

const edits = editDraws(NAMES, FIELDS, ['groups', 'policies', 'login', 'allows', 'userRef', 'active', 'revision']);
const grant = oneOf('Group/staff', 'Group/dev', 'System/ReadOnlyAccess', 'Custom/logs', 'Custom/shared');

export const schedules = schedulesOf({
  settings: {
    switches: switchesOf(SWITCHES),
    /** How many policies one principal may hold. */
    quotas: oneOf({}, { System: 2, Custom: 1 }),
    windowMs: oneOf(undefined, 20_000, undefined, 3_600_000),
  },
  opening: fc
    .tuple(fc.array(edits.declarationOf(USER), { maxLength: 2 }), fc.array(edits.declare, { maxLength: 3 }))
    .map((parts) => parts.flat()),
  steps: [
    ...edits.steps,
    [2, edits.declarationOf(KEY)],
    [2, step('deleteUser', { pick })],
    [2, step('revert', { pick })],
    [2, step('toggleGrantByHand', { pick, grant })],
    [1, step('changeByHand', { pick, how: oneOf('spoil', 'unlabel') })],
    [1, step('deleteByHand', { pick })],
    [1, step('deleteSecret', { pick })],
    [7, mishap('failRam', callFault(RAM_FAULTS))],
    [3, mishap('lagReads', { lagMs: oneOf(1000, 4000, LAG_MS), forMs: oneOf(10_000, 30_000) })],
    [2, mishap('deny', { skip: fc.nat(5), fault: oneOf('missingEntity', 'emptyList') })],
    [2, mishap('lagTooLong', { lagMs: oneOf(2 * LAG_MS), forMs: oneOf(30_000) })],
  ],
});
