import * as z from 'zod';

// Only the fields in use are decoded, and only identities are required: real clusters send null for many others.

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');

const listOf = <T extends z.ZodType>(item: T) =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);

export const AUTH_METHODS = ['Cluster', 'Ldap', 'Idp'] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

/** NetApp's documents also spell these `Local`, `LDAP` and `IdP`. A method that is not known stays as it came. */
function normalAuthMethod(spelling: string): string {
  const lower = spelling.toLowerCase();
  if (lower === 'local') return 'Cluster';
  return AUTH_METHODS.find((method) => method.toLowerCase() === lower) ?? spelling;
}

const authMethod = text.transform(normalAuthMethod);
const access = listOf(z.string().transform((level) => (level === 'clusterAdmin' ? 'clusterAdmins' : level)));

export const idpConfiguration = z.object({
  idpConfigurationID: z.string().min(1),
  idpName: z.string(),
  idpMetadata: text,
  enabled: z.boolean(),
  serviceProviderCertificate: text,
  spMetadataUrl: text,
});
export type IdpConfiguration = z.output<typeof idpConfiguration>;

export const clusterAdmin = z.object({
  clusterAdminID: z.int(),
  username: z.string(),
  authMethod,
  access,
  attributes: z
    .record(z.string(), z.unknown())
    .nullish()
    .transform((attributes) => attributes ?? {}),
});
export type ClusterAdmin = z.output<typeof clusterAdmin>;

export const authSession = z.object({
  sessionID: z.string().min(1),
  username: text,
  authMethod,
  clusterAdminIDs: listOf(z.int()),
  accessGroupList: access,
  sessionCreationTime: text,
  lastAccessTimeout: text,
  finalTimeout: text,
});
export type AuthSession = z.output<typeof authSession>;

export const clusterInfo = z.object({ uuid: z.string().min(1), name: text });
export type ClusterInfo = z.output<typeof clusterInfo>;

export const envelope = z.object({
  result: z.unknown().optional(),
  error: z.object({ name: text, message: text }).nullish(),
});
