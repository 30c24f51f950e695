import { hasRemoteCode } from '../../../remote/remote-error.ts';
import type { AttachedPolicy } from '../policy/match.ts';
import { StorageGridBucketPolicy } from '../schemas/policies.ts';
import { inForce, type PolicyInput, type PolicyIo } from './policy-kind.ts';

// Two writes at once could each count on the Allow that the other removes.
export const OWN_GROUPS_LOCK = "the operator's groups";
export const bucketLock = (bucket: string): string => `the operator's access to ${bucket}`;

/** The buckets whose policies the operator has to keep reaching. */
export function declaredBuckets({ connection }: PolicyInput): string[] {
  const permitted = [...connection.resources(StorageGridBucketPolicy)].filter(({ metadata }) =>
    connection.tenantOf(metadata.namespace ?? ''),
  );
  return [...new Set(permitted.map(({ spec }) => spec.bucket))];
}

/** Without the Tenant Management API, none is known. */
export async function policiesOfGroups(io: PolicyIo, names: string[]): Promise<AttachedPolicy[]> {
  if (!io.connection.spec.management) return [];
  const management = io.session.management(io.urgency);
  const read = async (name: string) =>
    inForce(io, { type: 'group', name }, (await management.findGroup(name))?.policies?.s3);
  return (await Promise.all(names.map(read))).flat();
}

/** Undefined for a bucket that the operator cannot reach as it is, where it has nothing to lose. */
export async function policyOfBucket(io: PolicyIo, name: string): Promise<AttachedPolicy[] | undefined> {
  try {
    return inForce(io, { type: 'bucket', name }, await io.session.s3(io.urgency).getPolicy(name));
  } catch (error) {
    if (hasRemoteCode(error, 'NoSuchBucket', 'AccessDenied', 'MethodNotAllowed')) return undefined;
    throw error;
  }
}
