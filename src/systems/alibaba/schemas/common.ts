import * as z from 'zod';
import { milliseconds } from '../../../schema/duration.ts';
import { commonFields, duration, withRules } from '../../../schema/fields.ts';

export const CATEGORY = 'alibaba';

export const common = commonFields('AlibabaAccount');

export const userOrGroupName = z
  .string()
  .max(64)
  .regex(/^[A-Za-z0-9._-]+$/, 'write letters, digits, ".", "_" and "-"');
export const roleName = z
  .string()
  .max(64)
  .regex(/^[A-Za-z0-9.-]+$/, 'write letters, digits, "." and "-"');
export const policyName = z
  .string()
  .max(128)
  .regex(/^[A-Za-z0-9-]+$/, 'write letters, digits and "-"');

export const nameField = (name: z.ZodString) =>
  name.optional().describe('The name in RAM. It cannot change. Default: the name of this resource.');

export const comments = z
  .string()
  .max(100)
  .optional()
  .describe("Free text. The owner label follows it, and the two must fit in RAM's 128 characters.");

export const description = z.string().max(900).optional().describe('Free text. The owner label follows it.');

export const policies = z
  .strictObject({
    system: z.array(policyName).max(64).optional().describe("Names of Alibaba Cloud's own policies."),
    custom: z.array(policyName).max(64).optional().describe("Names of the account's policies."),
  })
  .optional()
  .describe('The policies to attach. Those that others attach stay; one that is dropped from here goes.');

// Unknown keys go on to RAM. Dropping a misspelt Condition would widen the statement.
const statement = z
  .looseObject({ Effect: z.enum(['Allow', 'Deny']).describe('Whether the statement allows or denies.') })
  .meta({ 'x-kubernetes-preserve-unknown-fields': true });

export const policyDocument = z.strictObject({
  Version: z.enum(['1']).default('1').describe('The version of the policy language.'),
  Statement: z.array(statement).min(1).max(100).describe("The statements, in RAM's own grammar."),
});

export type PolicyDocument = z.output<typeof policyDocument>;

export const durationBetween = (least: string, most: string) =>
  withRules(duration, {
    cel: `duration(self) >= duration('${least}') && duration(self) <= duration('${most}')`,
    holds: (value) => milliseconds(value) >= milliseconds(least) && milliseconds(value) <= milliseconds(most),
    message: `write a duration from ${least} to ${most}`,
  });

export const seconds = (value: string): number => Math.floor(milliseconds(value) / 1000);

export const grantFacts = {
  granted: z
    .array(z.string())
    .optional()
    .describe('The memberships and attachments that this resource holds, as Group/NAME, System/NAME or Custom/NAME.'),
  unmanaged: z.array(z.string()).optional().describe('Those that someone else made. They are left as they are.'),
};

export const nameFact = z.string().optional().describe('The name in RAM.');
export const nameColumn = { name: 'RAM name', type: 'string', jsonPath: '.status.name' } as const;
