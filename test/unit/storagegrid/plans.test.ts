import { expect, it } from 'vitest';
import { bucketPolicyKind } from '../../../src/systems/storagegrid/kinds/bucket-policy.ts';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { inputsOf, readyWith } from '../../support/input.ts';
import { A, allow, deny, policyOf } from '../../support/storagegrid/policies.ts';
import { bucketPolicy, tenant } from '../../support/storagegrid/world.ts';

const STATEMENTS = {
  read: allow(A, 's3:GetObject'),
  write: allow(A, 's3:PutObject'),
  public: allow('*', 's3:ListBucket'),
  keep: deny('*', 's3:DeleteObject'),
};
const statementsOf = (names: string) => names.split(' ').map((name) => STATEMENTS[name]);
const documentOf = (names: string) => (names ? policyOf(...statementsOf(names)) : undefined);
const holding = (names: string, narrowing?: string) => ({
  id: 'docs',
  document: documentOf(names),
  narrowing: narrowing === undefined ? undefined : { document: documentOf(narrowing) },
});

const namesIn = ({ Statement = [] } = {}) =>
  Statement.map(({ Action }) => Object.keys(STATEMENTS).find((name) => STATEMENTS[name].Action === String(Action)));

/** Each step with the statements that it leaves, and then why the plan is blocked. */
function outline(declared: string, holder, goal, connection = {}) {
  const document = { ...bucketPolicy(statementsOf(declared)), status: readyWith('docs') };
  const [input] = inputsOf(system, tenant(connection).spec, document);
  const { steps = [], blocked } = bucketPolicyKind.plan(input, holder, goal);
  const shown = steps.map(({ effect, change, destroys }) =>
    [effect, change.action, ...namesIn(change.values.policy.to), ...(destroys ? ['(waits)'] : [])].join(' '),
  );
  return blocked ? [...shown, blocked.reason] : shown;
}

it.each([
  ['read', undefined, ['grant Created read']],
  ['read', holding(''), ['grant Created read']],
  ['read keep', holding('keep read'), []],
  ['write', holding('read'), ['grant Updated write']],
  ['read', holding('read write', 'read'), ['grant Updated read']],
  ['read keep', holding('read write', 'read'), ['revoke Narrowed read', 'grant Updated read keep']],
  ['public', holding('read write', 'read'), ['revoke Narrowed read', 'grant Deleted', 'Rejected']],
  ['public', holding('public'), ['Rejected']],
])('keeps the policy "%s" in step (%#)', (declared, holder, steps) => {
  expect(outline(declared, holder, 'present')).toEqual(steps);
});

it.each([
  ['read', {}, ['revoke Deleted', 'grant Deleted (waits)']],
  ['keep', {}, ['grant Deleted (waits)']],
  ['read keep', {}, ['revoke Narrowed keep', 'grant Deleted (waits)']],
  ['read', { tenants: [] }, ['revoke Deleted', 'grant Deleted (waits)']],
  ['read keep', { tenants: [] }, ['revoke Narrowed keep', 'grant Deleted (waits)', 'NotPermitted']],
])('ends the grants of "%s" at once, and lifts a Deny only for a tenant (%#)', (held, connection, steps) => {
  expect(outline(held, holding(held), 'absent', connection)).toEqual(steps);
});

it('writes nothing in a transfer', () => {
  expect(outline('read', holding('write'), { transferTo: {} })).toEqual([]);
});
