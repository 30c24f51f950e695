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

// One read may wrongly deny a group or a bucket, and the guard would then miss what is at stake. So it asks twice.

/** Without the Tenant Management API, none is known. */
export async function policiesOfGroups(io: PolicyIo, names: string[]): Promise<AttachedPolicy[]> {
  if (!io.connection.spec.management) return [];
  const management = io.session.management(io.urgency);
  async function read(name: string) {
    const group = (await management.findGroup(name)) ?? (await management.findGroup(name));
    return inForce(io, { type: 'group', name }, group?.policies?.s3);
  }
  return (await Promise.all(names.map(read))).flat();
}

/** Undefined for a bucket that the operator cannot reach as it is, where it has nothing to lose. */
export async function policyOfBucket(io: PolicyIo, name: string): Promise<AttachedPolicy[] | undefined> {
  const read = () => io.session.s3(io.urgency).getPolicy(name);
  const again = (error: unknown) => (hasRemoteCode(error, 'NoSuchBucket') ? read() : Promise.reject(error));
  try {
    return inForce(io, { type: 'bucket', name }, await read().catch(again));
  } catch (error) {
    if (hasRemoteCode(error, 'NoSuchBucket', 'AccessDenied', 'MethodNotAllowed')) return undefined;
    throw error;
  }
}
