import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { issuedFacts, rotationField, secretFields } from '../../../credentials/index.ts';
import { reference } from '../../../schema/fields.ts';
import { CATEGORY, common, principalFact } from './common.ts';

export const AstraToken = define({
  kind: 'AstraToken',
  plural: 'astratokens',
  category: CATEGORY,
  shortNames: ['atoken'],
  description:
    'An API token of an Astra Control user, kept in a Secret with the keys token, url, accountID and config.yaml.',
  spec: z
    .strictObject({
      userRef: reference('AstraUser').describe('The user whom the token acts as.'),
      name: z
        .string()
        .min(1)
        .max(63)
        .optional()
        .describe('The name that Astra shows. Default: the name of this resource.'),
      ...secretFields,
      rotation: rotationField,
      ...common,
    })
    .describe('The token as it should be.'),
  facts: {
    principal: principalFact,
    userID: z.string().optional().describe("The id of the token's user."),
    ...issuedFacts,
  },
  columns: [
    { name: 'User', type: 'string', jsonPath: '.spec.userRef.name' },
    { name: 'Secret', type: 'string', jsonPath: '.status.secretName' },
    { name: 'Rotates', type: 'string', jsonPath: '.status.rotatesAt' },
  ],
});

export type TokenSpec = SpecOf<typeof AstraToken>;
export type TokenFacts = FactsOf<typeof AstraToken>;
