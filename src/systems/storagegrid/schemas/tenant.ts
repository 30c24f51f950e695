import * as z from 'zod';
import { define, type SpecOf } from '../../../schema/definition.ts';
import { loginSecretRef } from '../../../credentials/index.ts';
import {
  connectionFields,
  connectionRules,
  endpointUrl,
  immutable,
  secretKey,
  secretLocation,
  tenantList,
  tenantNamespaces,
  withRules,
} from '../../../schema/fields.ts';
import type { KeyHolder } from '../policy/lock-out.ts';
import { USER_NAME } from '../policy/request.ts';
import { RELEASES } from '../policy/vocabulary.ts';
import { accountID, CATEGORY, groupName, userUUID } from './common.ts';
import { ipAddress } from './ip-address.ts';

const origin = withRules(endpointUrl, {
  cel: "self.matches('^[a-z]+://[^/]+/?$')",
  holds: (url) => /^[a-z]+:\/\/[^/]+\/?$/.test(url) && URL.canParse(url),
  message: 'write the host and port alone, with no path',
});

const s3 = withRules(
  z.strictObject({
    url: origin.describe('A load balancer endpoint or a storage node, such as https://s3.example.com:10443.'),
    region: z
      .string()
      .max(64)
      .regex(/^[-a-zA-Z0-9]+$/, 'write letters, digits and "-"')
      .default('us-east-1')
      .describe('The region to sign for.'),
    credentialsSecretRef: z
      .strictObject({
        ...secretLocation,
        accessKeyIDKey: secretKey.default('accessKeyID').describe('The key of the access key ID.'),
        secretAccessKeyKey: secretKey.default('secretAccessKey').describe('The key of the secret access key.'),
      })
      .describe("The Secret with the operator's S3 access key."),
    user: z
      .string()
      .max(1024)
      .regex(USER_NAME, 'write root, user/NAME or federated-user/NAME')
      .describe('Whose key it is: root, user/NAME or federated-user/NAME. The lock-out check rests on it.'),
    groups: z.array(groupName).max(64).optional().describe("All of that user's groups. Required unless it is root."),
    userUUID: userUUID.optional().describe("That user's UUID. Unset: any UUID in a Deny may be the operator's."),
    sourceIP: ipAddress
      .optional()
      .describe("An address that the grid sees the operator at. Unset: any address in a Deny may be the operator's."),
  }),
  {
    cel: "self.user == 'root' || has(self.groups)",
    holds: ({ user, groups }) => user === 'root' || groups !== undefined,
    message: "list the user's groups, or write groups: [] if it has none",
  },
);

const management = z.strictObject({
  url: origin.describe('An admin node, such as https://admin.example.com.'),
  credentialsSecretRef: loginSecretRef.describe('The Secret with a tenant user that has the root access permission.'),
});

export const StorageGridTenant = define({
  kind: 'StorageGridTenant',
  plural: 'storagegridtenants',
  clusterScoped: true,
  category: CATEGORY,
  shortNames: ['sgtenant'],
  description: 'A connection to one StorageGRID tenant account, and the namespaces that may use it.',
  spec: withRules(
    z.strictObject({
      accountID: accountID.describe('The ID of the tenant account, in quotes. It cannot change.'),
      release: z
        .enum(RELEASES)
        .default('11.8')
        .describe(
          'The policy language to check against. 11.9 has that of 11.8; 12.0 adds IfExists and two condition keys.',
        ),
      s3: s3.optional().describe('The S3 API, which bucket policies need.'),
      management: management.optional().describe('The Tenant Management API, which group policies need.'),
      tenants: tenantList(z.strictObject({ namespaces: tenantNamespaces })),
      ...connectionFields,
    }),
    immutable('accountID'),
    {
      cel: 'has(self.s3) || has(self.management)',
      holds: (spec) => spec.s3 !== undefined || spec.management !== undefined,
      message: 'write s3, management or both',
    },
    ...connectionRules,
  ).describe('How to reach the tenant account.'),
  facts: {},
  columns: [
    { name: 'Account', type: 'string', jsonPath: '.spec.accountID' },
    { name: 'S3', type: 'string', jsonPath: '.spec.s3.url' },
  ],
});

export type TenantSpec = SpecOf<typeof StorageGridTenant>;

/** Undefined when no policy can lock the operator out: it has no S3 key, or root's. */
export function keyHolderOf({ accountID: account, s3: access }: TenantSpec): KeyHolder | undefined {
  if (!access || access.user === 'root') return undefined;
  const { user, groups = [], userUUID: uuid, sourceIP } = access;
  return { account, user, groups, uuid, sourceIP };
}
