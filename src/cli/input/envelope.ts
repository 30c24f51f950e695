import * as z from 'zod';
import { UserError } from '../user-error.ts';

const DNS_LABEL = '[a-z0-9]([-a-z0-9]*[a-z0-9])?';

const namespaceName = z
  .string()
  .max(63, { abort: true })
  .regex(
    new RegExp(`^${DNS_LABEL}$`),
    'must be lower-case letters, digits and "-", with a letter or digit at each end',
  );

const objectName = z
  .string()
  .max(253, { abort: true })
  .regex(
    new RegExp(`^${DNS_LABEL}(\\.${DNS_LABEL})*$`),
    'must be lower-case letters, digits, "-" and ".", with a letter or digit at each end',
  );

const ignored = z.unknown().optional();
const strings = z.record(z.string(), z.string()).optional();

const WORD = '[A-Za-z0-9]([-\\w.]{0,61}[A-Za-z0-9])?';
const WORD_RULE = 'at most 63 letters, digits, "-", "_" and ".", with a letter or digit at each end';
const KEY = `^((?=[^/]{1,253}/)${DNS_LABEL}(\\.${DNS_LABEL})*/)?${WORD}$`;
const KEY_RULE = `as a key, must be ${WORD_RULE}, after an optional prefix such as "example.com/"`;
const MAX_ANNOTATION_KIB = 256;

const labels = z.record(
  z.string().regex(new RegExp(KEY), KEY_RULE),
  z.string().regex(new RegExp(`^(${WORD})?$`), `must be ${WORD_RULE}. Other text belongs in an annotation`),
);

const annotations = z
  .record(z.string().regex(new RegExp(KEY, 'i'), KEY_RULE), z.string())
  .refine(
    (all) => Buffer.byteLength(Object.entries(all).flat().join('')) <= MAX_ANNOTATION_KIB * 1024,
    `must be at most ${MAX_ANNOTATION_KIB} KiB together`,
  );

/** What `kubectl get` adds is accepted and not used. */
const metadata = z.strictObject({
  name: objectName,
  namespace: namespaceName.or(z.literal('')).optional(),
  labels: labels.optional(),
  annotations: annotations.optional(),
  creationTimestamp: ignored,
  deletionGracePeriodSeconds: ignored,
  deletionTimestamp: ignored,
  finalizers: ignored,
  generateName: ignored,
  generation: ignored,
  managedFields: ignored,
  ownerReferences: ignored,
  resourceVersion: ignored,
  selfLink: ignored,
  uid: ignored,
});

export type WrittenMetadata = z.infer<typeof metadata>;

/** A whole resource around the schema of its spec. */
export const envelope = (spec: z.ZodType) =>
  z.strictObject({ apiVersion: z.string(), kind: z.string(), metadata, spec, status: ignored });

export const secretEnvelope = z.object({
  metadata,
  data: strings,
  stringData: strings,
});

/** Checks the options whose values go into manifests. */
export function checkNames({ namespace, account }: { namespace?: string; account?: string }): void {
  const results = {
    '--namespace': namespaceName.optional().safeParse(namespace),
    '--account': objectName.optional().safeParse(account),
  };
  for (const [option, { error }] of Object.entries(results)) {
    if (error) throw new UserError(`${option}: ${error.issues[0]?.message}`);
  }
}
