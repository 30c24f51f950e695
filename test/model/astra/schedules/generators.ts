import fc from 'fast-check';
import { SWITCHES } from '../../../../src/systems/astra/simulator/switches.ts';
import { DNS, KNOWN_EMAILS, NAMES, NEW_EMAILS } from './cast.ts';
import { ASTRA_FAULTS, FAULT_SCOPES } from './mishaps.ts';

const oneOf = fc.constantFrom;
const weighted = (...choices: [number, fc.Arbitrary<unknown>][]) =>
  fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const mostly = (usual, ...others) => weighted([4, fc.constant(usual)], [1, oneOf(...others)]);
const record = (fields) => fc.record(fields, { noNullPrototype: true });
/** Picks among whatever exists when the step runs. */
const pick = fc.nat(59);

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

const policies = {
  deletionPolicy: weighted([7, oneOf('Delete')], [1, oneOf('Retain')]),
  adoptionPolicy: oneOf('Never', 'IfUnowned', 'Never', 'Always'),
  managementPolicy: weighted([7, oneOf('Manage')], [1, oneOf('Observe')]),
};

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
const patchFor = (kind) =>
  fc.oneof(
    fc.oneof(...KEY_EDITS[kind].map(record)),
    fc.oneof(...Object.entries(FIELDS[kind]).map(([field, values]) => record({ [field]: values }))),
  );

const waitMs = oneOf(0, 1000, 10, 40, 150, 400, 2500, 5000, 12_000);
const step = (action: string, fields = {}) => record({ action: fc.constant(action), ...fields, waitMs });
/** Lies in wait for the calls that the next steps cause. */
const mishap = (action: string, fields) => record({ action: fc.constant(action), ...fields, waitMs: fc.constant(0) });
const faultScope = oneOf(...Object.keys(FAULT_SCOPES));
const burst = { skip: fc.nat(3), times: fc.integer({ min: 1, max: 5 }) };

const declareUser = step('declareUser', {
  namespace,
  user: draft('AstraUser'),
  bindings: drafts('AstraRoleBinding', 2),
  tokens: drafts('AstraToken', 1),
});

const anyStep = weighted(
  [6, step('delete', { pick })],
  [5, declareUser],
  [2, step('declareGroup', { namespace, group: draft('AstraGroup'), bindings: drafts('AstraRoleBinding', 2) })],
  [2, step('declareBinding', { pick, binding: draft('AstraRoleBinding') })],
  [8, step('edit', { pick, patches: perKind(patchFor) })],
  [3, step('rename', { pick, to: pick, pruneFirst: fc.boolean(), gapMs: oneOf(0, 50, 1000) })],
  [1, step('move', { pick, namespace, pruneFirst: fc.boolean(), gapMs: oneOf(0, 50, 1000) })],
  [1, step('deleteBindingsOf', { pick })],
  [1, step('deleteNamespace', { namespace })],
  [2, step('changeByHand', { pick, email: oneOf(...NEW_EMAILS), role, how: oneOf('spoil', 'rekey', 'unlabel') })],
  [1, step('createByHand', { pick, email: oneOf(...NEW_EMAILS), role, what: oneOf('binding', 'user', 'token') })],
  [1, step('deleteByHand', { pick, what: oneOf('bindings', 'users', 'groups', 'tokens', 'Secret') })],
  [7, mishap('failAstra', { fault: oneOf(...Object.keys(ASTRA_FAULTS)), scope: faultScope, ...burst })],
  [1, mishap('lagLists', { lagMs: oneOf(300, 1500), forMs: oneOf(2000, 10_000) })],
  [2, mishap('failKubernetes', { lands: fc.boolean(), ...burst })],
  [4, mishap('kill', { skip: fc.nat(6), lands: fc.boolean(), downMs: oneOf(200, 2000, 6000) })],
  [1, step('restore', { withStatus: fc.boolean(), withSecrets: fc.boolean(), gapMs: oneOf(0, 300) })],
);

export const schedules = record({
  /** For jitter and latency. */
  seed: fc.noShrink(fc.integer({ min: 1, max: 2 ** 30 })),
  switches: record(Object.fromEntries(Object.entries(SWITCHES).map(([name, values]) => [name, mostly(...values)]))),
  /** As an admin, the operator's own user is not the owner that remains. */
  operatorRole: oneOf('admin', 'owner'),
  /** Whether resources adopt the account's first owner at the start. */
  managesRoot: fc.boolean(),
  latencyMs: oneOf(5, 40),
  watchLagMs: oneOf(0, 30, 300),
  opening: fc.array(declareUser, { maxLength: 2 }),
  steps: fc.array(anyStep, { maxLength: 30, size: 'max' }),
});
