import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { immutable, withRules } from '../../../schema/fields.ts';
import {
  CATEGORY,
  common,
  description,
  nameColumn,
  nameFact,
  nameField,
  policyDocument,
  policyName,
} from './common.ts';

export const AlibabaPolicy = define({
  kind: 'AlibabaPolicy',
  plural: 'alibabapolicies',
  category: CATEGORY,
  shortNames: ['alipolicy'],
  description: 'A custom RAM policy of an Alibaba Cloud account. Users, groups and roles attach it by name.',
  spec: withRules(
    z.strictObject({
      name: nameField(policyName),
      description,
      document: policyDocument.describe('The policy, of up to 6144 bytes as JSON. It is compared by meaning.'),
      ...common,
    }),
    immutable('name'),
  ).describe('The policy as it should be.'),
  facts: { name: nameFact },
  columns: [nameColumn],
});

export type PolicySpec = SpecOf<typeof AlibabaPolicy>;
export type PolicyFacts = FactsOf<typeof AlibabaPolicy>;
