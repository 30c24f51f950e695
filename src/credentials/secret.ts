import { keyOf, SECRET, type Secret } from '../kube/cluster.ts';
import { OWNER_LABEL } from '../reconcile/owner-label.ts';
import { Blocked } from '../reconcile/outcome.ts';
import type { Pass } from '../reconcile/pass.ts';
import { secretTopic } from '../reconcile/secrets.ts';
import type { IssuedPass } from './issuer.ts';
import { LEDGER_ANNOTATION, type Ledger } from './ledger.ts';

/** Resources of two kinds may share a name, and so a mark. */
export const KIND_LABEL = 'astra-operator.io/kind';

export const secretNameOf = ({ spec, metadata }: IssuedPass['resource']): string => spec.secretName ?? metadata.name;

export function readSecret(pass: Pass, name: string): Promise<Secret | undefined> {
  const location = { namespace: pass.namespace, name };
  pass.dependsOn(secretTopic(keyOf(location)));
  return pass.cluster.get<Secret>(SECRET, location);
}

/** The mark of a Secret that a resource of this kind wrote. */
export function markOn(pass: Pass, secret: Secret | undefined): string | undefined {
  const labels = secret?.metadata.labels;
  return labels?.[KIND_LABEL] === pass.subject.type.kind ? labels[OWNER_LABEL] : undefined;
}

export function someoneElses(secret: Secret): Blocked {
  const owner = secret.metadata.labels?.[OWNER_LABEL] ?? 'someone else';
  const message = `Secret ${keyOf(secret.metadata)} belongs to ${owner}. Delete it, or choose another secretName.`;
  return new Blocked('Conflict', message, { poll: true });
}

export function requireMutable(secret: Secret | undefined): void {
  if (!secret?.immutable) return;
  throw new Blocked('Conflict', `Secret ${keyOf(secret.metadata)} is immutable. Delete it, and it is made again.`);
}

export interface Contents {
  name: string;
  mark: string;
  ledger?: Ledger;
  data?: Record<string, string>;
}

/** There is no owner reference: garbage collection would race with the finalizer and with restores. */
export function writeSecret(pass: Pass, existing: Secret | undefined, contents: Contents): Promise<Secret> {
  const location = { namespace: pass.namespace, name: contents.name };
  const metadata = {
    labels: { [OWNER_LABEL]: contents.mark, [KIND_LABEL]: pass.subject.type.kind },
    ...(contents.ledger && { annotations: { [LEDGER_ANNOTATION]: JSON.stringify(contents.ledger) } }),
  };
  const values = Object.entries(contents.data ?? {});
  const data = Object.fromEntries(values.map(([key, value]) => [key, Buffer.from(value).toString('base64')]));
  if (!existing) return pass.cluster.create(SECRET, { metadata: { ...location, ...metadata }, data });
  const { resourceVersion } = existing.metadata;
  return pass.cluster.patch(SECRET, location, { metadata: { ...metadata, resourceVersion }, data });
}

export async function deleteSecret(pass: Pass, secret: Secret | undefined): Promise<void> {
  if (!secret || markOn(pass, secret) !== pass.mark) return;
  await pass.cluster.delete(SECRET, secret.metadata, { uid: secret.metadata.uid });
}
