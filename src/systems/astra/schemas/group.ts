import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { CATEGORY, common, labels, managedAs, managedLabels, observedAs, undeclaredColumn } from './common.ts';

export const AstraGroup = define({
  kind: 'AstraGroup',
  plural: 'astragroups',
  category: CATEGORY,
  shortNames: ['agroup'],
  description: 'An LDAP group in an Astra Control account. Its members are kept in LDAP.',
  spec: z
    .strictObject({
      authID: z.string().min(1).max(2048).describe('The DN of the group, such as CN=SREs,OU=Groups,DC=example,DC=com.'),
      name: z
        .string()
        .min(1)
        .max(2048)
        .optional()
        .describe('The name that Astra shows. Default: the first CN of the DN.'),
      labels,
      ...common,
    })
    .describe('The group as it should be.'),
  facts: { name: z.string().optional().describe('The name that Astra shows.'), managedLabels, observedAs, managedAs },
  columns: [
    { name: 'Group', type: 'string', jsonPath: '.status.name' },
    { name: 'DN', type: 'string', jsonPath: '.spec.authID' },
  ],
  lastColumns: [undeclaredColumn],
});

export type GroupSpec = SpecOf<typeof AstraGroup>;
export type GroupFacts = FactsOf<typeof AstraGroup>;
