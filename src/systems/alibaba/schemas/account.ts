import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import {
  connectionFields,
  connectionRules,
  deletedFact,
  endpointUrl,
  immutable,
  recoveryWindow,
  secretLocation,
  tenantList,
  tenantNamespaces,
  withRules,
} from '../../../schema/fields.ts';
import { LIMIT } from '../../../schema/limits.ts';
import { CATEGORY } from './common.ts';

const patterns = z.array(z.string().min(1).max(128)).max(64);

const limits = z.strictObject({
  names: patterns.describe('The names that its users, groups, roles and policies may have.'),
  policies: z
    .strictObject({
      system: patterns.optional().describe('System policies. Unset: none.'),
      custom: patterns.optional().describe('Custom policies. Unset: none.'),
    })
    .optional()
    .describe('The policies that it may attach. Unset: none.'),
  assumableRoles: patterns
    .optional()
    .describe('The roles that it may get sessions of: names in this account, or whole ARNs. Unset: none.'),
  writePolicies: z
    .boolean()
    .optional()
    .describe('Whether it may have AlibabaPolicy resources. Whoever can write a policy and attach it can do anything.'),
});

const tenant = z.strictObject({
  namespaces: tenantNamespaces,
  limits: limits
    .optional()
    .meta(LIMIT)
    .describe('What these namespaces may do; * stands for any run of characters. Unset: all that the operator may.'),
});

const flag = (what: string) => z.boolean().optional().describe(what);
const between = (least: number, most: number, what: string) => z.int().min(least).max(most).optional().describe(what);

const passwordPolicy = z.strictObject({
  minimumPasswordLength: between(8, 32, 'The fewest characters.'),
  requireLowercaseCharacters: flag('Whether a lower-case letter is needed.'),
  requireUppercaseCharacters: flag('Whether an upper-case letter is needed.'),
  requireNumbers: flag('Whether a digit is needed.'),
  requireSymbols: flag('Whether a symbol is needed.'),
  hardExpiry: flag('Whether an expired password bars signing in.'),
  maxPasswordAge: between(0, 1095, 'Days until a password expires; 0 for never.'),
  passwordReusePrevention: between(0, 24, 'How many earlier passwords may not be used again.'),
  maxLoginAttempts: between(0, 32, 'Wrong passwords before a user is locked; 0 for no limit.'),
});

const securityPreference = z.strictObject({
  enableSaveMFATicket: flag('Whether a browser may skip MFA for seven days.'),
  allowUserToChangePassword: flag('Whether users may change their passwords.'),
  allowUserToManageAccessKeys: flag('Whether users may manage their access keys.'),
  allowUserToManageMFADevices: flag('Whether users may manage their MFA devices.'),
  allowUserToManagePublicKeys: flag('Whether users may manage their public keys.'),
  loginSessionDuration: between(1, 24, 'Hours that a console session lasts.'),
  loginNetworkMasks: z
    .array(
      z
        .string()
        .max(43)
        .regex(/^[0-9a-fA-F.:]+(\/[0-9]{1,3})?$/, 'write a CIDR, such as 192.0.2.0/24'),
    )
    .max(40)
    .optional()
    .describe('The networks from which the console may be used. An empty list lifts the limit, as in RAM.'),
});

export const AlibabaAccount = define({
  kind: 'AlibabaAccount',
  plural: 'alibabaaccounts',
  clusterScoped: true,
  category: CATEGORY,
  shortNames: ['aliacct'],
  description: 'A connection to RAM and STS of one Alibaba Cloud account, and the namespaces that may use it.',
  spec: withRules(
    z.strictObject({
      accountID: z
        .string()
        .max(32)
        .regex(/^[0-9]+$/, 'write the account id: digits, in quotes')
        .describe('The id of the account. Credentials of another account are refused. It cannot change.'),
      credentialsSecretRef: z
        .strictObject(secretLocation)
        .describe('A Secret with the keys accessKeyId and accessKeySecret, and for STS credentials securityToken.'),
      ramURL: endpointUrl.default('https://ram.aliyuncs.com').describe('Where RAM is.'),
      stsURL: endpointUrl.default('https://sts.aliyuncs.com').describe('Where STS is.'),
      imsURL: endpointUrl
        .default('https://ims.aliyuncs.com')
        .describe('Where IMS is. It is called only to switch the login of a deleted user off and on.'),
      tenants: tenantList(tenant),
      recoveryWindow,
      alias: z
        .string()
        .max(32)
        .regex(
          /^([a-z0-9](-?[a-z0-9]){2,}|[a-z0-9]-[a-z0-9])?$/,
          'write 3 to 32 lower-case letters, digits and single "-"',
        )
        .optional()
        .describe('The alias of the account; "" clears it. Unset: left as it is.'),
      passwordPolicy: passwordPolicy.optional().describe('Rules for passwords. An unset field is left as it is.'),
      securityPreference: securityPreference.optional().describe('Security settings. An unset field is left as it is.'),
      ...connectionFields,
    }),
    immutable('accountID'),
    ...connectionRules,
  ).describe('How to reach the account, and its account-wide settings.'),
  facts: { caller: z.string().optional().describe('The ARN that the operator acts as.'), deleted: deletedFact },
  columns: [
    { name: 'Account', type: 'string', jsonPath: '.spec.accountID' },
    { name: 'Caller', type: 'string', jsonPath: '.status.caller' },
  ],
});

export type AccountSpec = SpecOf<typeof AlibabaAccount>;
export type AccountFacts = FactsOf<typeof AlibabaAccount>;
