import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { immutable, withRules } from '../../../schema/fields.ts';
import {
  CATEGORY,
  comments,
  common,
  grantFacts,
  nameColumn,
  nameFact,
  nameField,
  policies,
  userOrGroupName,
} from './common.ts';

export const AlibabaGroup = define({
  kind: 'AlibabaGroup',
  plural: 'alibabagroups',
  category: CATEGORY,
  shortNames: ['aligroup'],
  description: 'A RAM user group of an Alibaba Cloud account. Users join it through their own groups field.',
  spec: withRules(
    z.strictObject({ name: nameField(userOrGroupName), comments, policies, ...common }),
    immutable('name'),
  ).describe('The group as it should be.'),
  facts: { name: nameFact, ...grantFacts },
  columns: [nameColumn],
});

export type GroupSpec = SpecOf<typeof AlibabaGroup>;
export type GroupFacts = FactsOf<typeof AlibabaGroup>;
