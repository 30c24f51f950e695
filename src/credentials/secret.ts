import { KubeError, keyOf, SECRET, type Secret, type WriteOptions } from '../kube/cluster.ts';
import { type Input, type Io, type Outcome, OWNER_LABEL, secretDependency } from '../reconcile/index.ts';
import { type CredentialRecord, RECORD_ANNOTATION } from './record.ts';

/** Resources of two kinds may share a name, and so an owner label. */
export const KIND_LABEL = 'astra-operator.io/kind';

export function readSecret(io: Io, name: string): Promise<Secret | undefined> {
  const location = { namespace: io.namespace, name };
  io.dependsOn(secretDependency(keyOf(location)));
  return io.cluster.get<Secret>(SECRET, location);
}

/** The owner label of a Secret that a resource of this kind wrote. */
export function ownerOfSecret(input: Input, secret: Secret | undefined): string | undefined {
  const labels = secret?.metadata.labels;
  return labels?.[KIND_LABEL] === input.definition.type.kind ? labels[OWNER_LABEL] : undefined;
}

export const isOwnSecret = (input: Input, secret: Secret | undefined): boolean =>
  ownerOfSecret(input, secret) === input.ownerLabel;

export function someoneElses(secret: Secret): Outcome {
  const owner = secret.metadata.labels?.[OWNER_LABEL] ?? 'someone else';
  const message = `Secret ${keyOf(secret.metadata)} belongs to ${owner}. Delete it, or choose another secretName.`;
  return { reason: 'Conflict', message, poll: true };
}

interface Contents {
  name: string;
  /** Default: the resource's own owner label. */
  owner?: string;
  record?: CredentialRecord;
  /** `undefined` removes a key. */
  data?: Record<string, string | undefined>;
}

/** There is no owner reference: garbage collection would race with the finalizer and with restores. */
export function writeSecret(
  io: Io,
  existing: Secret | undefined,
  contents: Contents,
  options?: WriteOptions,
): Promise<Secret> {
  const location = { namespace: io.namespace, name: contents.name };
  const metadata = {
    labels: { [OWNER_LABEL]: contents.owner ?? io.ownerLabel, [KIND_LABEL]: io.definition.type.kind },
    ...(contents.record && { annotations: { [RECORD_ANNOTATION]: JSON.stringify(contents.record) } }),
  };
  const values = Object.entries(contents.data ?? {});
  const data = Object.fromEntries(
    values.map(([key, value]) => [key, value === undefined ? null : Buffer.from(value).toString('base64')]),
  );
  if (!existing) return io.cluster.create(SECRET, { metadata: { ...location, ...metadata }, data }, options);
  const { resourceVersion } = existing.metadata;
  return io.cluster.patch(SECRET, location, { metadata: { ...metadata, resourceVersion }, data }, options);
}

/** Why Kubernetes would refuse the write, say for a quota or a policy. */
export async function checkWritable(
  io: Io,
  existing: Secret | undefined,
  contents: Contents,
): Promise<Outcome | undefined> {
  try {
    await writeSecret(io, existing, contents, { dryRun: true });
    return undefined;
  } catch (error) {
    if (!(error instanceof KubeError && [400, 403, 422].includes(error.status))) throw error;
    const message = `Nothing is issued while its Secret cannot be written. Kubernetes: ${error.message}`;
    return { reason: 'Unavailable', message, poll: true };
  }
}

/** Leaves alone a Secret that is not the resource's own. */
export async function deleteSecret(io: Io, secret: Secret | undefined): Promise<void> {
  if (secret && isOwnSecret(io, secret)) await io.cluster.delete(SECRET, secret.metadata, { uid: secret.metadata.uid });
}
