import { type Cluster, hasKubeStatus, keyOf, SECRET, type Secret } from '../kube/cluster.ts';
import { waitFor } from './outcome.ts';

export interface SecretName {
  namespace: string;
  name: string;
}

export function decodeSecret(secret: Secret): Record<string, string> {
  const entries = Object.entries(secret.data ?? {});
  return Object.fromEntries(entries.map(([key, value]) => [key, Buffer.from(value, 'base64').toString()]));
}

/** Changes whenever the Secret does, and tells nothing of what is in it. */
export const versionOf = ({ metadata }: Secret): string => `${metadata.uid}/${metadata.resourceVersion}`;

/** Notified when a Secret with the owner label changes. */
export const secretDependency = (key: string): string => `Secret ${key}`;

/** The Secret, which must have a value under each of the keys. */
export async function requireSecret(cluster: Cluster, name: SecretName, keys: string[]): Promise<Secret> {
  const secret = await cluster.get<Secret>(SECRET, name).catch((error: unknown) => {
    if (!hasKubeStatus(error, 403)) throw error;
    throw waitFor(`The operator may not read Secret ${keyOf(name)}. Move it to a namespace that the operator serves.`);
  });
  if (!secret) throw waitFor(`Secret ${keyOf(name)} does not exist. Create it.`);
  for (const key of keys) requireValue(secret, key);
  return secret;
}

export function requireValue(secret: Secret, key: string): string {
  const values = decodeSecret(secret);
  const value = Object.hasOwn(values, key) ? values[key] : undefined;
  if (!value?.trim()) throw waitFor(`Secret ${keyOf(secret.metadata)} has no value under the key "${key}". Add one.`);
  return value;
}
