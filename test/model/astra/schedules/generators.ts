import fc from 'fast-check';
import { LIMITING_SWITCHES, SWITCHES } from '../../../../src/systems/astra/simulator/switches.ts';
import {
  callFault,
  mishap,
  mostly,
  oneOf,
  patchOf,
  pick,
  policies,
  record,
  schedulesOf,
  step,
  switchesOf,
  syncOrder,
  weighted,
} from '../../../support/schedules/draws.ts';
import { badCommitSteps, recoveryWindow } from './bad-commits.ts';
import { DNS, KNOWN_EMAILS, LAG_MS, NAMES, NEW_EMAILS } from './cast.ts';
import { ASTRA_FAULTS } from './mishaps.ts';

const namespace = weighted([12, oneOf('identity')], [3, oneOf('ops')], [4, oneOf('team-a')], [1, oneOf('stranger')]);
const email = weighted([2, oneOf(...NEW_EMAILS)], [1, oneOf(...KNOWN_EMAILS)]);
const role = oneOf('viewer', 'member', 'owner', 'admin');
const userRef = record({ name: oneOf(...NAMES.AstraUser, 'root') });
const groupRef = record({ name: oneOf(...NAMES.AstraGroup) });
const labels = mostly(undefined, { team: 'a' }, { team: 'b', tier: '1' });
const scope = oneOf(
  undefined,
  { namespaces: [{ name: 'team-a' }] },
  { namespaces: [{ name: 'team-a', cluster: 'prod' }] },
  { namespaces: [{ name: 'shop' }, { name: 'nowhere' }] },
  { namespaceLabels: ['env=dev'] },
  { roleConstraints: [] },
);

const FIELDS = {
  AstraUser: {
    email,
    authProvider: mostly(undefined, 'ldap'),
    firstName: mostly(undefined, 'Ann', 'Bob'),
    enabled: mostly(true, false),
    lastBindingPolicy: oneOf('Park', 'DeleteUser'),
    labels,
    ...policies,
  },
  AstraGroup: { authID: oneOf(...DNS), name: mostly(undefined, 'Team'), labels, ...policies },
  AstraRoleBinding: { role, scope, expiresInMs: mostly(undefined, -1000, 2000, 15_000), labels, ...policies },
  AstraToken: { revision: oneOf(1, 2, 3), secretName: mostly(undefined, 'shared', 't1'), ...policies },
};

/** The fields whose edits move, grant or take access, drawn more often than the rest. */
const KEY_EDITS = {
  AstraUser: [{ email }, { enabled: fc.boolean() }],
  AstraGroup: [{ authID: oneOf(...DNS) }],
  AstraRoleBinding: [{ userRef }, { groupRef }, { role }],
  AstraToken: [{ userRef }],
};

const perKind = (make) => record(Object.fromEntries(Object.keys(FIELDS).map((kind) => [kind, make(kind)])));
const draft = (kind, more = {}) => record({ name: oneOf(...NAMES[kind]), spec: record({ ...FIELDS[kind], ...more }) });
const drafts = (kind, maxLength) => fc.array(draft(kind), { maxLength });
const patchFor = (kind) => fc.oneof(fc.oneof(...KEY_EDITS[kind].map(record)), patchOf(FIELDS[kind]));

const declareUser = step('declareUser', {
  namespace,
  user: draft('AstraUser'),
  bindings: drafts('AstraRoleBinding', 2),
  tokens: drafts('AstraToken', 1),
});

const steps = [
  [6, step('delete', { pick })],
  ...badCommitSteps,
  [5, declareUser],
  [2, step('declareGroup', { namespace, group: draft('AstraGroup'), bindings: drafts('AstraRoleBinding', 2) })],
  [2, step('declareBinding', { pick, binding: draft('AstraRoleBinding') })],
  [8, step('edit', { pick, patches: perKind(patchFor) })],
  [3, step('rename', { pick, to: pick, ...syncOrder })],
  [1, step('move', { pick, namespace, ...syncOrder })],
  [1, step('deleteBindingsOf', { pick })],
  [1, step('deleteNamespace', { namespace })],
  [2, step('changeByHand', { pick, email: oneOf(...NEW_EMAILS), role, how: oneOf('spoil', 'rekey', 'unlabel') })],
  [1, step('createByHand', { pick, email: oneOf(...NEW_EMAILS), role, what: oneOf('binding', 'user', 'token') })],
  [1, step('deleteByHand', { pick, what: oneOf('bindings', 'users', 'groups', 'tokens', 'Secret') })],
  [1, step('deleteNamespaceInCluster', { pick })],
  [7, mishap('failAstra', callFault(ASTRA_FAULTS))],
  [2, mishap('lagLists', { lagMs: oneOf(300, 1500, LAG_MS), forMs: oneOf(2000, 10_000) })],
  [1, mishap('lagReads', { lagMs: oneOf(300, LAG_MS), forMs: oneOf(2000, 10_000) })],
  [
    2,
    mishap('deny', {
      fault: oneOf('missingObject', 'missingCollection', 'emptyList', 'shortList'),
      skip: fc.nat(5),
      pick,
    }),
  ],
  [1, mishap('lagTooLong', { lagMs: oneOf(LAG_MS + 500, 3 * LAG_MS), forMs: oneOf(10_000) })],
  [2, mishap('keepDenying', { ...callFault(ASTRA_FAULTS), fault: oneOf('emptyList', 'missingCollection') })],
];

/** Resources adopt the account's first owner. */
const adoptRoot = fc.array(mishap('adoptRoot', {}), { maxLength: 1 });

export const schedules = schedulesOf({
  settings: {
    switches: switchesOf({ ...SWITCHES, ...LIMITING_SWITCHES }),
    recoveryWindow,
    /** As an admin, the operator's own user is not the owner that remains. */
    operatorRole: oneOf('admin', 'owner'),
  },
  opening: fc.tuple(adoptRoot, fc.array(declareUser, { maxLength: 2 })).map((parts) => parts.flat()),
  steps,
});
