import * as z from 'zod';
import { DURATION_PATTERN, milliseconds } from './duration.ts';

export interface Rule<T> {
  /** What the API server checks, in CEL. */
  cel: string;
  /** The same check, for manifests that never reach an API server. Left out for a rule on `oldSelf`. */
  holds?(value: T): boolean;
  /** Says what to write. */
  message: string;
}

/** Adds rules to a schema. Apply it after `.extend()` and the like, which drop them. */
export function withRules<T extends z.ZodType>(schema: T, ...rules: Rule<z.output<T>>[]): T {
  const checked = rules.reduce((it, rule) => it.refine((value) => rule.holds?.(value) ?? true, rule.message), schema);
  const earlier = schema.meta()?.['x-kubernetes-validations'];
  const validations = rules.map(({ cel, message }) => ({ rule: cel, message }));
  return checked.meta({
    ...schema.meta(),
    'x-kubernetes-validations': Array.isArray(earlier) ? [...(earlier as unknown[]), ...validations] : validations,
  });
}

/** A rule for the object that holds `field`, so that setting or unsetting it counts as a change too. */
export const immutable = (field: string): Rule<unknown> => ({
  cel: `has(self.${field}) == has(oldSelf.${field}) && (!has(self.${field}) || self.${field} == oldSelf.${field})`,
  message: `${field} cannot change: write its earlier value again, or make a new resource`,
});

export const exactlyOne = <Field extends string>(one: Field, other: Field): Rule<Partial<Record<Field, unknown>>> => ({
  cel: `has(self.${one}) != has(self.${other})`,
  holds: (value) => (value[one] === undefined) !== (value[other] === undefined),
  message: `write exactly one of ${one} and ${other}`,
});

export const objectName = z
  .string()
  .max(253)
  .regex(/^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$/, 'write a Kubernetes name: lower-case letters, digits, "-" and "."');

export const namespaceName = z
  .string()
  .max(63)
  .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, 'write a namespace name: lower-case letters, digits and "-"');

export const duration = withRules(z.string().max(24), {
  cel: `self.matches(r'${DURATION_PATTERN.source}') && duration(self) >= duration('1s')`,
  holds: (value) => milliseconds(value) >= 1000,
  message: 'write a duration of 1s or more in h, m and s, such as 90s or 1h30m',
});

/** Not Kubernetes' `date-time`, which lets through times that `Date.parse` cannot read. */
export const time = z
  .string()
  .max(40)
  .regex(z.regexes.datetime({ offset: true }), 'write a time with its zone, such as 2027-01-31T00:00:00Z');

/** Names a resource in the same namespace. */
export const reference = (kind: string) =>
  z.strictObject({ name: objectName.describe(`The name of the ${kind}, in the same namespace.`) });

export const secretKey = z
  .string()
  .max(253)
  .regex(/^[-._a-zA-Z0-9]+$/, 'write a key of letters, digits, "-", "_" and "."');

/** The part of a Secret reference that every connection has. */
export const secretLocation = {
  namespace: namespaceName.describe('The namespace of the Secret.'),
  name: objectName.describe('The name of the Secret.'),
};

/** The fields of every namespaced kind. */
export const commonFields = (connectionKind: string, deletionPolicy: 'Delete' | 'Retain' = 'Delete') => ({
  accountRef: withRules(
    z.strictObject({ name: objectName.default('default').describe(`The name of the ${connectionKind}.`) }),
    immutable('name'),
  )
    .default({ name: 'default' })
    .describe(`The ${connectionKind} to work in. It cannot change.`),
  deletionPolicy: z
    .enum(['Delete', 'Retain'])
    .default(deletionPolicy)
    .describe('Whether deleting this resource deletes the remote object. Retain also frees a blocked deletion.'),
  adoptionPolicy: z
    .enum(['Never', 'IfUnowned', 'Always'])
    .default('Never')
    .describe('Whether to take over a matching remote object. Always also takes one from another ownerID.'),
  managementPolicy: z
    .enum(['Manage', 'Observe'])
    .default('Manage')
    .describe('Observe writes nothing, and lists the fields that differ in status.drift.'),
});

/** In place of the common one, for a kind that `recoveryWindow` covers. */
export const userDeletionPolicy = z
  .enum(['Delete', 'Retain', 'Purge'])
  .default('Delete')
  .describe(
    'Whether deleting this resource deletes the user. Purge skips the recoveryWindow. Retain also frees a blocked deletion.',
  );

export const recoveryWindow = duration
  .optional()
  .describe(
    'For how long a deleted user is kept, without access, so that declaring it again revives it. Write 720h. Unset: it is destroyed after handoverPeriod.',
  );

export const deletedFact = z.int().optional().describe('Deleted users that can still be revived.');

export const tenantNamespaces = z
  .array(
    z
      .string()
      .max(63)
      .regex(/^[-a-z0-9*]+$/, 'write a namespace name, with * for any run of characters'),
  )
  .max(256)
  .describe('Namespace names; * stands for any run of characters.');

export const tenantList = <T extends z.ZodType>(tenant: T) =>
  z.array(tenant).max(256).describe('The namespaces that may use this connection. The first match counts.');

export const endpointUrl = withRules(z.string().max(2048), {
  cel: "self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')",
  holds: (url) => /^(https:\/\/[^/?#@ ]+|http:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?)(\/[^?# ]*)?$/.test(url),
  message: 'write https://HOST, with no user name or query; http is for a loopback host only',
});

/** The fields of every connection kind, besides its address, credentials and tenants. */
export const connectionFields = {
  ownerID: z
    .string()
    .max(32)
    .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, 'write lower-case letters, digits and "-"')
    .describe('Tells apart the clusters that share a remote account. It starts each owner label, and cannot change.'),
  caBundle: z
    .string()
    .max(262_144)
    .regex(/-----BEGIN |^$/, 'write PEM text, which has -----BEGIN CERTIFICATE-----, not its base64')
    .optional()
    .describe('PEM certificates to trust in place of the public CAs.'),
  insecureSkipTLSVerify: z.boolean().optional().describe('Accept any certificate. Prefer caBundle.'),
  resyncInterval: duration.default('1m').describe('How often to look for hand-made changes.'),
  handoverPeriod: duration
    .default('10s')
    .describe('How long a deletion that destroys an identity waits for a renamed resource to claim it.'),
  requestsPerSecond: z.int().min(1).max(10_000).default(50).describe('The most calls to make in a second.'),
  maxConcurrentRequests: z.int().min(1).max(256).default(16).describe('The most calls to have in flight.'),
};

export const connectionRules: Rule<{ caBundle?: string; insecureSkipTLSVerify?: boolean }>[] = [
  immutable('ownerID'),
  {
    cel: '!(has(self.caBundle) && has(self.insecureSkipTLSVerify) && self.insecureSkipTLSVerify)',
    holds: (spec) => !(spec.caBundle !== undefined && spec.insecureSkipTLSVerify),
    message: 'write either caBundle or insecureSkipTLSVerify: true, not both',
  },
];
