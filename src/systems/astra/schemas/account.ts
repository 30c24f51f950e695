import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import {
  connectionFields,
  connectionRules,
  deletedFact,
  endpointUrl,
  immutable,
  recoveryWindow,
  secretKey,
  secretLocation,
  tenantList,
  tenantNamespaces,
  withRules,
} from '../../../schema/fields.ts';
import { LIMIT } from '../../../schema/limits.ts';
import { ID_PATTERN } from '../api/wire.ts';
import { CATEGORY, clusterName, email, role } from './common.ts';

const tenant = z.strictObject({
  namespaces: tenantNamespaces,
  maxRole: role.describe('The highest role that these namespaces may grant.'),
  ownNamespaceOnly: z
    .boolean()
    .optional()
    .meta(LIMIT)
    .describe("A binding's scope must name the binding's own namespace and no other."),
  requireScope: z
    .boolean()
    .optional()
    .describe('A viewer or member binding must have a scope. Everywhere is roleConstraints: ["*"].'),
  clusters: z
    .array(clusterName)
    .max(64)
    .optional()
    .meta(LIMIT)
    .describe('The managed clusters on which the entries of scope.namespaces resolve. Unset: all of them.'),
});

const undeclaredBindings = z.strictObject({
  policy: z
    .enum(['Report', 'RemoveFromManaged', 'Remove'])
    .default('Report')
    .describe('RemoveFromManaged removes those of users and groups that a resource manages; Remove, all of them.'),
  limit: z.int().min(0).max(1000).default(20).describe('With more than this many to remove, none is removed.'),
});

const counts = (what: string) =>
  z
    .object({
      users: z.int().describe('Users.'),
      groups: z.int().describe('Groups.'),
      bindings: z.int().describe('Role bindings.'),
    })
    .optional()
    .describe(what);

export const AstraAccount = define({
  kind: 'AstraAccount',
  plural: 'astraaccounts',
  clusterScoped: true,
  category: CATEGORY,
  shortNames: ['aacct'],
  description: 'A connection to one Astra Control account, and the namespaces that may use it.',
  spec: withRules(
    z.strictObject({
      url: endpointUrl.describe('Where Astra Control is, such as https://astra.example.com.'),
      accountID: z
        .string()
        .max(36)
        .regex(ID_PATTERN, 'write the account id, which is a UUID')
        .describe('The id of the account. It cannot change.'),
      tokenSecretRef: z
        .strictObject({ ...secretLocation, key: secretKey.default('token').describe('The key that holds the token.') })
        .describe('The API token of an owner, or of an admin if no owner is to be managed.'),
      tenants: tenantList(tenant),
      protectedUsers: z
        .array(email)
        .max(256)
        .optional()
        .describe(
          'The emails of users who are never deleted, disabled or demoted, nor given another email or password.',
        ),
      recoveryWindow,
      undeclaredBindings: undeclaredBindings
        .optional()
        .describe('What becomes of role bindings with no owner label. Unset: Report.'),
      ...connectionFields,
    }),
    immutable('accountID'),
    ...connectionRules,
  ).describe('How to reach the account.'),
  facts: {
    userID: z.string().optional().describe("The id of the token's own user, once a write has shown it."),
    secretVersion: z.string().optional().describe('The UID and resourceVersion of the Secret that userID goes with.'),
    unmanaged: counts('Objects in Astra with no owner label.'),
    deleted: deletedFact,
    orphaned: counts("Objects in Astra with this cluster's owner label, whose resource is gone."),
  },
  columns: [
    { name: 'URL', type: 'string', jsonPath: '.spec.url' },
    { name: 'Unmanaged users', type: 'integer', jsonPath: '.status.unmanaged.users' },
  ],
});

export type AccountSpec = SpecOf<typeof AstraAccount>;
export type AccountFacts = FactsOf<typeof AstraAccount>;
