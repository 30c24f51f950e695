import { expect } from 'vitest';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { lifecycleSuite } from '../../support/lifecycle-suite.ts';
import { A, allow, deny, policyOf } from '../../support/storagegrid/policies.ts';
import {
  bucketPolicy,
  groupPolicy,
  STAFF_RIGHTS,
  secretOf,
  simulate,
  tenant,
} from '../../support/storagegrid/world.ts';

const Delete = { deletionPolicy: 'Delete' };
const first = { bucket: [allow(A, 's3:GetObject')], group: [allow(undefined, 's3:ListBucket')] };
const second = { bucket: [...first.bucket, deny('*', 's3:DeleteObject')], group: [allow(undefined, 's3:PutObject')] };
const declare = ({ bucket, group }, spec = {}) => [
  bucketPolicy(bucket, { ...Delete, ...spec }),
  groupPolicy(group, { ...Delete, ...spec }),
];

const state = (sim) => ({ bucket: sim.bucketPolicy('docs'), group: sim.group('group/staff').policies });

const expectHeld = (held?) => (sim) =>
  expect(state(sim)).toEqual({
    bucket: held && policyOf(...held.bucket),
    group: { management: STAFF_RIGHTS, s3: held ? policyOf(...held.group) : null },
  });

function setByHand(sim) {
  sim.setBucket('docs', policyOf(allow('*', 's3:*')));
  sim.group('group/staff').policies.s3 = policyOf(allow(undefined, 's3:*'));
}

lifecycleSuite({
  system,
  simulate,
  connection: (sim) => [secretOf(sim.operator), tenant()],
  state,
  identities: (sim) => [...sim.grid.groups.keys()],
  story: [
    { name: 'create', apply: declare(first), check: expectHeld(first) },
    { name: 'change', apply: declare(second), check: expectHeld(second) },
    { name: 'repair', byHand: setByHand, check: expectHeld(second) },
    { name: 'delete', delete: declare(second), check: expectHeld() },
    {
      name: 'adopt',
      byHand: setByHand,
      apply: declare(first, { adoptionPolicy: 'IfUnowned' }),
      check: expectHeld(first),
    },
  ],
});
