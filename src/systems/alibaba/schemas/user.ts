import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { initialPassword } from '../../../credentials/index.ts';
import { immutable, objectName, userDeletionPolicy, withRules } from '../../../schema/fields.ts';
import { LIMIT } from '../../../schema/limits.ts';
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

const login = withRules(
  z.strictObject({
    enabled: z.boolean().default(true).meta(LIMIT).describe('False removes the login, and with it the password.'),
    initialPassword: initialPassword.optional().describe('The first password. It is set once.'),
    requireMFA: z.boolean().optional().meta(LIMIT).describe('Whether the person must bind an MFA device to sign in.'),
  }),
  {
    cel: '!self.enabled || has(self.initialPassword)',
    holds: ({ enabled, initialPassword }) => !enabled || initialPassword !== undefined,
    message: 'a login needs a password: write initialPassword, or enabled: false',
  },
);

const mfa = z.strictObject({
  enabled: z.boolean().default(true).describe('False removes the device that the operator made, and its Secret.'),
  secretName: objectName
    .optional()
    .describe(
      'The Secret to write, with the keys seed, uri and serialNumber. Default: the name of this resource and -mfa.',
    ),
});

export const AlibabaUser = define({
  kind: 'AlibabaUser',
  plural: 'alibabausers',
  category: CATEGORY,
  shortNames: ['aliuser'],
  description: 'A RAM user of an Alibaba Cloud account. An optional field that is unset is left as it is in RAM.',
  spec: withRules(
    z.strictObject({
      name: nameField(userOrGroupName),
      displayName: z.string().min(1).max(128).optional().describe('The name that the console shows.'),
      email: z
        .string()
        .max(254)
        .regex(/^([^@\s]+@[^@\s]+)?$/, 'write an email address, such as ada@example.com')
        .optional()
        .describe('The email address. China site only.'),
      mobilePhone: z
        .string()
        .max(32)
        .regex(/^([0-9]+-[0-9]+)?$/, 'write the country code, "-" and the number, such as 86-18600008888')
        .optional()
        .describe('The mobile number. China site only.'),
      comments,
      groups: z
        .array(userOrGroupName)
        .max(64)
        .optional()
        .describe('RAM names of the groups to join. Memberships that others add stay; one dropped from here goes.'),
      policies,
      login: login.optional().describe('Signing in to the console.'),
      mfa: mfa.optional().meta(LIMIT).describe('A virtual MFA device, bound to the user.'),
      ...common,
      deletionPolicy: userDeletionPolicy,
    }),
    immutable('name'),
  ).describe('The user as it should be.'),
  facts: {
    name: nameFact,
    ...grantFacts,
    unmanagedKeys: z
      .array(z.string())
      .optional()
      .describe('Its access keys that no AlibabaAccessKey made. They are left as they are.'),
    passwordRevision: z.int().optional().describe('The revision of initialPassword that needs no more work.'),
    mfaSecretName: z.string().optional().describe("The Secret that got the MFA device's seed."),
  },
  columns: [nameColumn],
});

export type UserSpec = SpecOf<typeof AlibabaUser>;
export type UserFacts = FactsOf<typeof AlibabaUser>;
