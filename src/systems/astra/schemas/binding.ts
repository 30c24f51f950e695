import * as z from 'zod';
import { define, type FactsOf, type SpecOf } from '../../../schema/definition.ts';
import { exactlyOne, namespaceName, reference, time, withRules } from '../../../schema/fields.ts';
import type { Resource } from '../../../schema/resource.ts';
import { LIMIT } from '../../../schema/limits.ts';
import { CATEGORY, clusterName, common, labels, managedLabels, principalFact, role } from './common.ts';

const namespace = z.strictObject({
  name: namespaceName.describe('The name of the namespace.'),
  cluster: clusterName
    .optional()
    .meta(LIMIT)
    .describe('The name of a managed cluster. Unset: every cluster that has the namespace.'),
});

// Only what a Kubernetes label can hold, so that it cannot break out of the constraint's quotes.
const namespaceLabel = z
  .string()
  .max(381)
  .regex(/^[-./\w]+=[-.\w]*$/, 'write a Kubernetes label as key=value');

const scope = withRules(
  z.strictObject({
    namespaces: z.array(namespace).max(256).optional().describe('Namespaces by name, with everything in them.'),
    namespaceLabels: z.array(namespaceLabel).max(64).optional().describe('Namespaces by label, as key=value.'),
    roleConstraints: z
      .array(z.string().min(1).max(1024))
      .max(256)
      .optional()
      .describe("Astra's own constraint strings, sent as they are."),
  }),
  {
    cel: 'has(self.namespaces) || has(self.namespaceLabels) || has(self.roleConstraints)',
    holds: (lists) => Object.values(lists).some((list) => list !== undefined),
    message:
      'write namespaces, namespaceLabels or roleConstraints. For every namespace remove scope; for none write roleConstraints: []',
  },
);

export const AstraRoleBinding = define({
  kind: 'AstraRoleBinding',
  plural: 'astrarolebindings',
  category: CATEGORY,
  shortNames: ['arb'],
  description: 'Grants a role in an Astra Control account to a user or a group.',
  spec: withRules(
    z.strictObject({
      userRef: reference('AstraUser').optional().describe('The user who gets the role. Write this or groupRef.'),
      groupRef: reference('AstraGroup').optional().describe('The group that gets the role. Write this or userRef.'),
      role: role.describe('The role, from viewer, the lowest, to owner.'),
      scope: scope
        .optional()
        .meta(LIMIT)
        .describe('Where a viewer or member holds the role: the union of the lists. Unset: everywhere.'),
      expiresAt: time.optional().meta(LIMIT).describe('When the grant ends, such as 2027-01-31T00:00:00Z.'),
      labels,
      ...common,
    }),
    exactlyOne('userRef', 'groupRef'),
    {
      cel: "!has(self.scope) || self.role in ['viewer', 'member']",
      holds: (spec) => !spec.scope || spec.role === 'viewer' || spec.role === 'member',
      message: 'an admin or owner has the whole account: remove scope, or write role: member or viewer',
    },
  ).describe('The grant as it should be.'),
  facts: {
    principal: principalFact,
    scope: z.string().optional().describe('The scope, in short.'),
    managedLabels,
  },
  columns: [
    { name: 'Principal', type: 'string', jsonPath: '.status.principal' },
    { name: 'Role', type: 'string', jsonPath: '.spec.role' },
    { name: 'Scope', type: 'string', jsonPath: '.status.scope' },
    { name: 'Expires', type: 'string', jsonPath: '.spec.expiresAt' },
  ],
});

export type BindingSpec = SpecOf<typeof AstraRoleBinding>;
export type BindingFacts = FactsOf<typeof AstraRoleBinding>;

export const expiryOf = ({ spec }: { spec: BindingSpec }): number | undefined =>
  spec.expiresAt === undefined ? undefined : Date.parse(spec.expiresAt);

export const externalNameOf = ({ metadata, spec }: Resource<BindingSpec>): string =>
  `${metadata.namespace}/${(spec.userRef ?? spec.groupRef)?.name}`;
