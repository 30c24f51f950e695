import { hasRemoteCode } from '../../../remote/remote-error.ts';
import type { AttachedPolicy } from '../policy/match.ts';
import { StorageGridBucketPolicy } from '../schemas/policies.ts';
import { inForce, type PolicyPass } from './policy-kind.ts';

// Two writes at once could each count on the Allow that the other removes.
export const OWN_GROUPS_LOCK = "the operator's groups";
export const bucketLock = (bucket: string): string => `the operator's access to ${bucket}`;

/** The buckets whose policies the operator has to keep reaching. */
export function declaredBuckets({ link }: PolicyPass): string[] {
  const permitted = [...link.resources(StorageGridBucketPolicy)].filter(({ metadata }) =>
    link.tenantOf(metadata.namespace ?? ''),
  );
  return [...new Set(permitted.map(({ spec }) => spec.bucket))];
}

/** Without the Tenant Management API, none is known. */
export async function policiesOfGroups(pass: PolicyPass, names: string[]): Promise<AttachedPolicy[]> {
  if (!pass.link.spec.management) return [];
  const management = pass.session.management(pass.urgency);
  const read = async (name: string) =>
    inForce(pass, { type: 'group', name }, (await management.findGroup(name))?.policies?.s3);
  return (await Promise.all(names.map(read))).flat();
}

/** Undefined for a bucket that the operator cannot reach as it is, where it has nothing to lose. */
export async function policyOfBucket(pass: PolicyPass, name: string): Promise<AttachedPolicy[] | undefined> {
  try {
    return inForce(pass, { type: 'bucket', name }, await pass.session.s3(pass.urgency).getPolicy(name));
  } catch (error) {
    if (hasRemoteCode(error, 'NoSuchBucket', 'AccessDenied', 'MethodNotAllowed')) return undefined;
    throw error;
  }
}
