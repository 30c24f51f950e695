import * as z from 'zod';
import { type Column, define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { immutable, withRules } from '../../../schema/fields.ts';
import type { Target } from '../policy/model.ts';
import { bucketName, CATEGORY, groupName, onePolicy, policyFacts, policyFields } from './common.ts';

const size: Column = { name: 'Bytes', type: 'integer', jsonPath: '.status.bytes' };

export const StorageGridBucketPolicy = define({
  kind: 'StorageGridBucketPolicy',
  plural: 'storagegridbucketpolicies',
  category: CATEGORY,
  shortNames: ['sgbucketpolicy'],
  description: 'The access policy of one bucket in a StorageGRID tenant account.',
  spec: withRules(
    z.strictObject({
      bucket: bucketName.describe('The bucket, which must exist. It cannot change.'),
      allowPublic: z.boolean().optional().describe('Consents to an Allow for everyone, or with NotPrincipal.'),
      allowForeign: z.boolean().optional().describe('Consents to an Allow that names another account.'),
      ...policyFields,
    }),
    immutable('bucket'),
    onePolicy,
  ).describe('The policy as it should be.'),
  facts: policyFacts,
  columns: [{ name: 'Bucket', type: 'string', jsonPath: '.spec.bucket' }, size],
});

export const StorageGridGroupPolicy = define({
  kind: 'StorageGridGroupPolicy',
  plural: 'storagegridgrouppolicies',
  category: CATEGORY,
  shortNames: ['sggrouppolicy'],
  description: 'The S3 policy of one group in a StorageGRID tenant account. The rest of the group stays as it is.',
  spec: withRules(
    z.strictObject({
      group: groupName.describe('The group, which must exist: group/NAME or federated-group/NAME. It cannot change.'),
      ...policyFields,
    }),
    immutable('group'),
    onePolicy,
  ).describe('The policy as it should be.'),
  facts: policyFacts,
  columns: [{ name: 'Group', type: 'string', jsonPath: '.spec.group' }, size],
});

export type BucketPolicySpec = SpecOf<typeof StorageGridBucketPolicy>;
export type GroupPolicySpec = SpecOf<typeof StorageGridGroupPolicy>;
export type PolicySpec = BucketPolicySpec | GroupPolicySpec;
export type PolicyFacts = FactsOf<typeof StorageGridBucketPolicy>;

export const targetOf = (spec: PolicySpec): Target =>
  'bucket' in spec ? { type: 'bucket', name: spec.bucket } : { type: 'group', name: spec.group };
