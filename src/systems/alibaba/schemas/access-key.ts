import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { issuedFacts, rotationField, secretFields } from '../../../credentials/index.ts';
import { reference } from '../../../schema/fields.ts';
import { LIMIT } from '../../../schema/limits.ts';
import { CATEGORY, common } from './common.ts';

export const AlibabaAccessKey = define({
  kind: 'AlibabaAccessKey',
  plural: 'alibabaaccesskeys',
  category: CATEGORY,
  shortNames: ['alikey'],
  description: 'An access key of a RAM user, kept in a Secret with the keys accessKeyId and accessKeySecret.',
  spec: z
    .strictObject({
      userRef: reference('AlibabaUser').describe('The user whom the key acts as.'),
      active: z.boolean().default(true).meta(LIMIT).describe('False disables the key, and ends any overlap.'),
      expectNetworkRefusal: z
        .boolean()
        .optional()
        .describe("True if a network policy refuses the key from the operator's address, and that is as it should be."),
      ...secretFields,
      rotation: rotationField,
      ...common,
    })
    .describe('The key as it should be.'),
  facts: {
    userName: z.string().optional().describe("The RAM name of the key's user."),
    keyIDs: z.array(z.string()).optional().describe("The user's keys that this resource made."),
    heir: z
      .string()
      .optional()
      .describe('In a rename, the owner label of the resource that gets the Secret and its keys.'),
    issuing: z
      .object({
        at: z.iso.datetime().describe('When the key was asked for.'),
        before: z.array(z.string()).describe('The keys that the user had until then.'),
      })
      .optional()
      .describe('Set while a key is being made, so that it is found if the reply is lost.'),
    ...issuedFacts,
  },
  columns: [
    { name: 'User', type: 'string', jsonPath: '.spec.userRef.name' },
    { name: 'Active', type: 'boolean', jsonPath: '.spec.active' },
    { name: 'Secret', type: 'string', jsonPath: '.status.secretName' },
    { name: 'Rotates', type: 'string', jsonPath: '.status.rotatesAt' },
  ],
});

export type AccessKeySpec = SpecOf<typeof AlibabaAccessKey>;
export type AccessKeyFacts = FactsOf<typeof AlibabaAccessKey>;
