import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { issuedFacts, secretFields } from '../../../credentials/index.ts';
import { exactlyOne, reference, withRules } from '../../../schema/fields.ts';
import { LIMIT } from '../../../schema/limits.ts';
import { CATEGORY, common, durationBetween, policyDocument } from './common.ts';

export const AlibabaRoleSession = define({
  kind: 'AlibabaRoleSession',
  plural: 'alibabarolesessions',
  category: CATEGORY,
  shortNames: ['alisession'],
  description:
    'Short-lived credentials of a RAM role, kept in a Secret with the keys accessKeyId, accessKeySecret, ' +
    'securityToken and expiration, and renewed halfway through their life.',
  spec: withRules(
    z.strictObject({
      roleRef: reference('AlibabaRole').optional().describe('The role to assume. Write this or roleARN.'),
      roleARN: z
        .string()
        .max(128)
        .regex(/^acs:ram::[0-9]+:role\/[A-Za-z0-9.-]+$/, 'write acs:ram::ACCOUNT:role/NAME')
        .optional()
        .describe('The role to assume, which may be in another account.'),
      sessionName: z
        .string()
        .min(2)
        .max(64)
        .regex(/^[A-Za-z0-9.@_-]+$/, 'write letters, digits, ".", "@", "_" and "-"')
        .optional()
        .describe('The name in audit logs. Default: the namespace and name of this resource.'),
      duration: durationBetween('15m', '12h')
        .default('1h')
        .describe("How long each session lasts, from 15m to the role's maxSessionDuration."),
      policy: policyDocument
        .optional()
        .meta(LIMIT)
        .describe("Narrows the role's permissions. Up to 2048 characters as JSON."),
      externalID: z
        .string()
        .min(2)
        .max(1224)
        .regex(/^[A-Za-z0-9_+=,.@:/-]+$/, 'write letters, digits and any of _+=,.@:/-')
        .optional()
        .describe("The sts:ExternalId that the role's trust policy asks for."),
      ...secretFields,
      ...common,
    }),
    exactlyOne('roleRef', 'roleARN'),
  ).describe('The session as it should be.'),
  facts: {
    roleARN: z.string().optional().describe('The role that was assumed.'),
    expiresAt: z.iso.datetime().optional().describe('When the credentials in the Secret stop working.'),
    ...issuedFacts,
  },
  columns: [
    { name: 'Role', type: 'string', jsonPath: '.status.roleARN' },
    { name: 'Secret', type: 'string', jsonPath: '.status.secretName' },
    { name: 'Expires', type: 'string', jsonPath: '.status.expiresAt' },
  ],
});

export type RoleSessionSpec = SpecOf<typeof AlibabaRoleSession>;
export type RoleSessionFacts = FactsOf<typeof AlibabaRoleSession>;
