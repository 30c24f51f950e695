import * as z from 'zod';
import { type Definition, define, type FactsOf, type SpecOf } from '../../schema/definition.ts';
import { loginSecretRef } from '../../credentials/index.ts';
import {
  commonFields,
  connectionFields,
  connectionRules,
  endpointUrl,
  exactlyOne,
  immutable,
  objectName,
  secretKey,
  tenantList,
  tenantNamespaces,
  withRules,
} from '../../schema/fields.ts';

const category = 'element';
const common = commonFields('ElementCluster');

export const ElementCluster = define({
  kind: 'ElementCluster',
  plural: 'elementclusters',
  clusterScoped: true,
  category,
  shortNames: ['elcluster'],
  description: 'A connection to one NetApp Element (SolidFire) cluster.',
  spec: withRules(
    z.strictObject({
      url: endpointUrl.describe("The cluster's management virtual IP or its name, as https://HOST."),
      credentialsSecretRef: loginSecretRef.describe(
        'The Secret with a local or LDAP cluster admin that has administrator access.',
      ),
      clusterUUID: z
        .string()
        .max(36)
        .regex(/^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/, 'write a UUID, as in status.clusterUUID')
        .optional()
        .describe('The cluster that url must lead to. Unset: the one that it first led to.'),
      tenants: tenantList(z.strictObject({ namespaces: tenantNamespaces })),
      ...connectionFields,
    }),
    ...connectionRules,
  ),
  facts: {
    clusterName: z.string().optional().describe('The name that the cluster gives itself.'),
    clusterUUID: z.string().optional().describe('The cluster that this connection is pinned to.'),
    idpAuthentication: z.boolean().optional().describe('Whether the UI signs people in through an IdP.'),
    unmanaged: z.int().optional().describe('How many IdP configurations and IdP admins no resource here owns.'),
  },
  columns: [
    { name: 'Cluster', type: 'string', jsonPath: '.status.clusterName' },
    { name: 'SSO', type: 'boolean', jsonPath: '.status.idpAuthentication' },
    { name: 'Unmanaged', type: 'integer', jsonPath: '.status.unmanaged' },
    { name: 'URL', type: 'string', jsonPath: '.spec.url', priority: 1 },
  ],
});
export type ClusterSpec = SpecOf<typeof ElementCluster>;
export type ClusterFacts = FactsOf<typeof ElementCluster>;

export const ElementIdpConfiguration = define({
  kind: 'ElementIdpConfiguration',
  plural: 'elementidpconfigurations',
  category,
  shortNames: ['elidp'],
  description: 'A SAML identity provider (IdP) that an Element cluster trusts for sign-in to its UI.',
  spec: withRules(
    z.strictObject({
      idpName: z.string().min(1).max(256).describe('The name of the configuration in Element.'),
      metadata: z.string().min(1).max(524_288).optional().describe("The IdP's SAML 2.0 metadata, as XML."),
      metadataConfigMapRef: z
        .strictObject({
          name: objectName.describe('The name of the ConfigMap, in the same namespace.'),
          key: secretKey.default('metadata.xml').describe('The key of the metadata.'),
        })
        .optional()
        .describe('Where to read the metadata instead. It is read again at each resync.'),
      enabled: z
        .boolean()
        .optional()
        .describe(
          'Whether the UI signs people in through this IdP alone. Set it to true only once the IdP has loaded status.spMetadataURL. A change signs everyone out. Unset: not managed.',
        ),
      certificateRevision: z
        .int()
        .min(0)
        .default(1)
        .describe(
          "Raise it to replace the cluster's service provider certificate once. Sign-in then fails until the IdP loads status.spMetadataURL again.",
        ),
      ...common,
    }),
    exactlyOne('metadata', 'metadataConfigMapRef'),
  ),
  facts: {
    enabled: z.boolean().optional().describe('Whether the UI signs people in through this IdP.'),
    spMetadataURL: z.string().optional().describe("Where the IdP's administrator gets the cluster's own metadata."),
    certificateExpiresAt: z.string().optional().describe('When the service provider certificate expires.'),
    certificateRevision: z.int().optional().describe('The highest revision that has been dealt with.'),
    rotation: z
      .object({ revision: z.int(), replaces: z.string() })
      .optional()
      .describe('Set while the certificate is being replaced: the revision, and a SHA-256 of the old certificate.'),
  },
  columns: [
    { name: 'IdP', type: 'string', jsonPath: '.spec.idpName' },
    { name: 'Enabled', type: 'boolean', jsonPath: '.status.enabled' },
    { name: 'Certificate expires', type: 'string', jsonPath: '.status.certificateExpiresAt' },
  ],
});
export type ConfigurationSpec = SpecOf<typeof ElementIdpConfiguration>;
export type ConfigurationFacts = FactsOf<typeof ElementIdpConfiguration>;

const accessLevel = z.enum([
  'accounts',
  'administrator',
  'clusterAdmins',
  'drives',
  'nodes',
  'read',
  'reporting',
  'repositories',
  'supportAdmin',
  'volumes',
  'write',
]);

export const ElementIdpClusterAdmin = define({
  kind: 'ElementIdpClusterAdmin',
  plural: 'elementidpclusteradmins',
  category,
  shortNames: ['eladmin'],
  description: 'Access to an Element cluster for everyone whose SAML assertion holds one name=value pair.',
  spec: withRules(
    z.strictObject({
      username: z
        .string()
        .max(1024)
        .regex(/^[^=\s]([^=]*[^=\s])?=\S(.*\S)?$/, 'write a SAML name=value, such as group=storage-admins')
        .describe('A SAML name=value, such as group=storage-admins. Case counts. It cannot change.'),
      access: z
        .array(accessLevel)
        .min(1)
        .max(accessLevel.options.length)
        .describe('The access levels. Taking one away signs out everyone who signed in through this pair.'),
      acceptEula: z
        .boolean()
        .optional()
        .describe("Must be true, except with Observe: you accept NetApp's End User License Agreement for this admin."),
      ...common,
    }),
    immutable('username'),
    {
      cel: "self.managementPolicy == 'Observe' || (has(self.acceptEula) && self.acceptEula)",
      holds: (spec) => spec.managementPolicy === 'Observe' || spec.acceptEula === true,
      message: "write acceptEula: true to accept NetApp's End User License Agreement; Element adds no admin without it",
    },
  ),
  facts: {
    endingSessions: z
      .boolean()
      .optional()
      .describe('Set from just before access narrows until the sign-ins have ended.'),
    impliedRead: z.boolean().optional().describe('True when Element adds read to this access by itself.'),
  },
  columns: [
    { name: 'Username', type: 'string', jsonPath: '.spec.username' },
    { name: 'Access', type: 'string', jsonPath: '.spec.access' },
  ],
});
export type AdminSpec = SpecOf<typeof ElementIdpClusterAdmin>;
export type AdminFacts = FactsOf<typeof ElementIdpClusterAdmin>;

export const definitions: Definition[] = [ElementCluster, ElementIdpConfiguration, ElementIdpClusterAdmin];
