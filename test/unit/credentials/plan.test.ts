import { describe, expect, test } from 'vitest';
import { KIND_LABEL } from '../../../src/credentials/index.ts';
import { OWNER_LABEL } from '../../../src/reconcile/index.ts';
import { accessKeyKind } from '../../../src/systems/alibaba/kinds/access-key.ts';
import { roleSessionKind } from '../../../src/systems/alibaba/kinds/role-session.ts';
import { system as alibaba } from '../../../src/systems/alibaba/system.ts';
import { tokenKind } from '../../../src/systems/astra/kinds/token.ts';
import { system as astra } from '../../../src/systems/astra/system.ts';
import { accessKey, account, role, roleSession, user } from '../../support/alibaba/resources.ts';
import { inputsOf, readyWith, stepsOf } from '../../support/input.ts';
import { resource } from '../../support/rig.ts';

const ALIBABA = account({ accountId: '1234567890123456' }).spec;
const ago = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
const summary = (plan) => [...stepsOf(plan), ...(plan.blocked ? [plan.blocked.reason] : [])];
const recordOf = (more = {}) => ({ id: 'new', subject: 'ci', issuedAt: ago(90), revision: 1, retiring: [], ...more });

/** A set whose Secret holds `current`. */
function setOf({ ownerLabel, definition }, current, more = {}) {
  const labels = { [OWNER_LABEL]: ownerLabel, [KIND_LABEL]: definition.type.kind };
  const secret = { metadata: { namespace: 'identity', name: 'ci', labels } };
  const set = { id: 'new', owner: ownerLabel, secret, record: recordOf(), others: [], isSettled: true };
  return { ...set, live: [current], current, ...more };
}

describe('an access key', () => {
  const [current, old] = ['new', 'old'].map((id) => ({ id, userName: 'ci', isActive: true }));
  const overlapping = (minutes) => ({
    live: [old, current],
    record: recordOf({ retiring: [{ id: 'old', since: ago(minutes) }] }),
  });
  const refusal = { reason: 'Unauthorized', message: '' };
  const outOfSync = readyWith('1', { conditions: [] });
  const none = { live: [], current: undefined };

  test.each([
    ['in sync', {}, {}, []],
    ['missing', {}, none, ['grant Issued']],
    ['missing, for a user out of sync', {}, none, ['DependencyNotReady'], outOfSync],
    ['due by time', { rotation: { every: '1h' } }, {}, ['revoke Issued']],
    ['due, for a user out of sync', { revision: 2 }, {}, ['revoke Issued'], outOfSync],
    ["due, beside someone else's", { revision: 2 }, { others: ['theirs'] }, ['Conflict']],
    ['due, in an overlap', { revision: 2 }, overlapping(1), ['revoke Revoked']],
    ['due, in a backoff', { revision: 2 }, { backoff: { reason: 'Conflict' } }, ['Conflict']],
    ['in an overlap', {}, overlapping(59), []],
    ['after an overlap', {}, overlapping(61), ['revoke Revoked']],
    ['refused, after an overlap', {}, { ...overlapping(61), refusal }, ['Unauthorized']],
    ['whose value was lost', {}, { current: undefined }, ['revoke Revoked', 'grant Issued']],
    ['switched off', { active: false }, overlapping(1), ['revoke Revoked', 'revoke Disabled active']],
    ['whose next has worked', { revision: 2 }, { live: [current, old], next: { credential: old } }, ['revoke Stored']],
    ["in someone else's Secret", {}, { ...none, owner: undefined, secret: { metadata: {} } }, ['Conflict']],
  ])('%s', (_, spec, set, ...rest) => {
    const [expected, status = readyWith('1')] = rest;
    const [input] = inputsOf(alibaba, ALIBABA, accessKey('ci', spec), { ...user('ci'), status });
    expect(summary(accessKeyKind.plan(input, setOf(input, current, set), 'present'))).toEqual(expected);
  });

  test('is not rotated for a namespace that is no tenant', () => {
    const documents = [accessKey('ci', { revision: 2 }, 'shop'), { ...user('ci', {}, 'shop'), status: readyWith('1') }];
    const [input] = inputsOf(alibaba, ALIBABA, ...documents);
    expect(stepsOf(accessKeyKind.plan(input, setOf(input, current), 'present'))).toEqual([]);
  });
});

test.each([
  ['in sync', readyWith('1'), ['grant Issued']],
  ['out of sync', readyWith('1', { conditions: [] }), ['grant Issued']],
  [
    'without a limit',
    readyWith('1', { conditions: [{ type: 'LimitMissing', status: 'True' }] }),
    ['DependencyNotReady'],
  ],
  ['not made yet', undefined, ['DependencyNotReady']],
])('a session of a role that is %s', (_, status, expected) => {
  const [input] = inputsOf(alibaba, ALIBABA, roleSession('ci', { roleRef: { name: 'r' } }), { ...role('r'), status });
  expect(summary(roleSessionKind.plan(input, undefined, 'present'))).toEqual(expected);
});

describe('a token', () => {
  const connection = {
    url: 'https://astra.invalid',
    accountID: '00000000-0000-4000-8000-000000000000',
    ownerID: 'prod',
    tokenSecretRef: { namespace: 'identity', name: 'credentials' },
    tenants: [{ namespaces: ['identity'], maxRole: 'owner' }],
  };
  const token = (name) => resource('AstraToken', name, { userRef: { name: 'ci' }, secretName: 'ci' });
  const live = { id: 'new', userID: 'u', name: 'ci', owner: 'prod.identity.ci' };
  const planFor = (goalOf, status = {}) => {
    const [input, successor] = inputsOf(astra, connection, { ...token('ci'), status }, token('successor'));
    return tokenKind.plan(input, setOf(input, live), goalOf(successor));
  };

  test.each([
    ['is revoked before its Secret goes', () => 'absent', ['revoke Revoked', 'neutral Deleted']],
    ['is handed over in one step', (transferTo) => ({ transferTo }), ['neutral HandedOver owner']],
  ])('%s', (_, goalOf, expected) => expect(summary(planFor(goalOf))).toEqual(expected));

  test.each([
    ['AstraUser/ci', []],
    ['AstraUser/before', [true]],
  ])(
    'whose AstraUser is missing is revoked only if the reference has moved, and after a wait (%s)',
    (principal, waits) => {
      const { steps, blocked } = planFor(() => 'present', { principal });
      expect(steps.filter(({ effect }) => effect === 'revoke').map(({ destroys }) => destroys)).toEqual(waits);
      expect(blocked.reason).toBe('DependencyNotReady');
    },
  );
});
