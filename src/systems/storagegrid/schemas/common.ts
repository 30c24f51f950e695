import * as z from 'zod';
import { commonFields, exactlyOne } from '../../../schema/fields.ts';
import { ACCOUNT_ID, UUID } from '../policy/principal.ts';
import { GROUP_NAME } from '../policy/request.ts';
import { ACTIONS, LONGEST_TEXT } from '../policy/vocabulary.ts';

export const CATEGORY = 'storagegrid';

export const accountID = z.string().max(20).regex(ACCOUNT_ID, 'write the 20 digits of the account ID, in quotes');
export const userUUID = z
  .string()
  .max(36)
  .regex(new RegExp(`^${UUID}$`), 'write a UUID');
export const groupName = z.string().max(1024).regex(GROUP_NAME, 'write group/NAME or federated-group/NAME');
export const bucketName = z
  .string()
  .max(63)
  .regex(/^[a-z0-9][-.a-z0-9]+[a-z0-9]$/, 'write a bucket name: 3 to 63 lower-case letters, digits, "-" and "."');

const request = z.strictObject({
  user: z
    .string()
    .max(1024)
    .regex(/^(anonymous|root|(federated-)?user\/.+)$/, 'write anonymous, root, user/NAME or federated-user/NAME')
    .describe('Who asks: anonymous, root, user/NAME or federated-user/NAME.'),
  account: accountID.optional().describe("The user's account. Default: the tenant's."),
  userUUID: userUUID.optional().describe("The user's UUID, for a policy that names it."),
  groups: z
    .array(groupName)
    .max(32)
    .optional()
    .describe("The user's groups. Default: none, or under a group policy that group."),
  action: z.enum(ACTIONS).describe('One action, such as s3:GetObject.'),
  bucket: bucketName.optional().describe("Default: a bucket policy's own bucket."),
  bucketOwner: accountID.optional().describe("The bucket's account. Default: the tenant's."),
  key: z.string().min(1).max(1024).optional().describe("The object's key, for an action on an object."),
  objectExists: z.boolean().optional().describe('Whether the key is taken, which makes a write an overwrite.'),
  context: z
    .record(z.string(), z.string().max(1024))
    .meta({ maxProperties: 32 })
    .optional()
    .describe('The values of condition keys, such as aws:SourceIp or s3:prefix.'),
});

const requests = z.array(request).max(128).optional();

/** The fields of both policy kinds. */
export const policyFields = {
  policy: z
    .looseObject({})
    .meta({ 'x-kubernetes-preserve-unknown-fields': true })
    .optional()
    .describe('The policy as YAML, with the element names of the JSON form: Statement, Effect and so on.'),
  policyJSON: z.string().min(1).max(LONGEST_TEXT).optional().describe('The policy as JSON text, in place of policy.'),
  expect: z
    .strictObject({
      allowed: requests.describe('Requests that this policy alone must allow.'),
      denied: requests.describe('Requests that this policy alone must not allow.'),
    })
    .optional()
    .describe('Tests of the policy. One that fails them is not written.'),
  // Removing a policy removes its Deny statements too.
  ...commonFields('StorageGridTenant', 'Retain'),
};

export const onePolicy = exactlyOne('policy', 'policyJSON');

export const policyFacts = {
  bytes: z.int().optional().describe('The size of the policy as compact JSON.'),
  accepted: z
    .string()
    .optional()
    .describe('The last policy that passed and was in force, as JSON. While the spec is refused, no more is granted.'),
  warnings: z.array(z.string()).optional().describe('Statements that are valid but cannot do what they seem to.'),
};
