import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { initialPassword } from '../../../credentials/index.ts';
import { immutable, userDeletionPolicy, withRules } from '../../../schema/fields.ts';
import { CATEGORY, common, email, labels, managedAs, managedLabels, observedAs, undeclaredColumn } from './common.ts';
import { LIMIT } from '../../../schema/limits.ts';

const line = z.string().min(1).max(63);

const postalAddress = z.strictObject({
  addressCountry: z.string().min(2).max(2).describe('Two letters, such as GB.'),
  addressLocality: line.describe('The town or city.'),
  addressRegion: line.describe('The state or region.'),
  postalCode: line.describe('The postal code.'),
  streetAddress1: line.describe('The first line of the address.'),
  streetAddress2: line.optional().describe('The second line.'),
});

export const AstraUser = define({
  kind: 'AstraUser',
  plural: 'astrausers',
  category: CATEGORY,
  shortNames: ['auser'],
  description: 'A user of an Astra Control account. An optional field that is unset is left as it is in Astra.',
  spec: withRules(
    z.strictObject({
      email: email.describe('Unique in the account, without regard to case.'),
      authProvider: z
        .enum(['local', 'ldap', 'cloud-central'])
        .optional()
        .describe("How the user signs in. Unset: the server's default. It cannot change."),
      authID: z.string().max(2048).optional().describe('The DN of an LDAP user.'),
      firstName: z.string().max(63).optional().describe('The first name.'),
      lastName: z.string().max(63).optional().describe('The last name.'),
      companyName: line.optional().describe('The company.'),
      phone: line.optional().describe('The phone number.'),
      postalAddress: postalAddress.optional().describe('The postal address.'),
      sendWelcomeEmail: z.boolean().optional().describe('Whether a new cloud-central user gets a welcome email.'),
      enabled: z
        .boolean()
        .default(true)
        .meta(LIMIT)
        .describe('Whether the user may sign in. A parked user is disabled either way.'),
      labels,
      initialPassword: initialPassword.optional().describe('The first password of a local user. It is set once.'),
      lastBindingPolicy: z
        .enum(['Park', 'DeleteUser'])
        .default('Park')
        .describe(
          'Astra deletes a local user with its last role binding. Park keeps the user, disabled and without access.',
        ),
      ...common,
      deletionPolicy: userDeletionPolicy,
    }),
    immutable('authProvider'),
    {
      cel: "!has(self.authID) || self.authID == '' || (has(self.authProvider) && self.authProvider == 'ldap')",
      holds: (spec) => !spec.authID || spec.authProvider === 'ldap',
      message: 'authID is the DN of an LDAP user: write authProvider: ldap, or remove authID',
    },
    {
      cel: "!has(self.initialPassword) || !has(self.authProvider) || self.authProvider == 'local'",
      holds: (spec) => !spec.initialPassword || (spec.authProvider ?? 'local') === 'local',
      message: 'only a local user has a password: write authProvider: local, or remove initialPassword',
    },
  ).describe('The user as it should be.'),
  facts: {
    authProvider: z.string().optional().describe('How the user signs in.'),
    state: z.string().optional().describe("Astra's active, pending or suspended; or disabled, or parked."),
    managedLabels,
    observedAs,
    managedAs,
    initialPassword: z
      .object({
        userID: z.string().describe('The user that it was settled for.'),
        revision: z.int().describe('The revision that was settled.'),
      })
      .optional()
      .describe('Records that the initial password needs no more work.'),
    removedAtGeneration: z.int().optional().describe('The generation at which the user went with its last binding.'),
  },
  columns: [
    { name: 'Email', type: 'string', jsonPath: '.spec.email' },
    { name: 'Provider', type: 'string', jsonPath: '.status.authProvider' },
    { name: 'State', type: 'string', jsonPath: '.status.state' },
  ],
  lastColumns: [undeclaredColumn],
});

export type UserSpec = SpecOf<typeof AstraUser>;
export type UserFacts = FactsOf<typeof AstraUser>;
