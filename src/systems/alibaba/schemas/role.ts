import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { immutable, withRules } from '../../../schema/fields.ts';
import {
  CATEGORY,
  common,
  description,
  durationBetween,
  grantFacts,
  nameFact,
  nameField,
  policies,
  policyDocument,
  roleName,
} from './common.ts';

export const AlibabaRole = define({
  kind: 'AlibabaRole',
  plural: 'alibabaroles',
  category: CATEGORY,
  shortNames: ['alirole'],
  description: 'A RAM role of an Alibaba Cloud account.',
  spec: withRules(
    z.strictObject({
      name: nameField(roleName),
      description,
      trustPolicy: policyDocument.describe('Who may assume the role. It is compared by meaning.'),
      maxSessionDuration: durationBetween('1h', '12h')
        .optional()
        .describe('The longest session, from 1h to 12h. Unset: left as it is, which for a new role is 1h.'),
      policies,
      ...common,
    }),
    immutable('name'),
  ).describe('The role as it should be.'),
  facts: { name: nameFact, arn: z.string().optional().describe('The ARN of the role.'), ...grantFacts },
  columns: [{ name: 'ARN', type: 'string', jsonPath: '.status.arn' }],
});

export type RoleSpec = SpecOf<typeof AlibabaRole>;
export type RoleFacts = FactsOf<typeof AlibabaRole>;
