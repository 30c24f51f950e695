import { stringifyExactly } from '../../../remote/exact-json.ts';
import { hasRemoteCode } from '../../../remote/remote-error.ts';
import { lockOut } from '../policy/lock-out.ts';
import { StorageGridBucketPolicy } from '../schemas/policies.ts';
import { keyHolderOf } from '../schemas/tenant.ts';
import { bucketLock, policiesOfGroups } from './own-access.ts';
import { policyKind } from './policy-kind.ts';

export const bucketPolicyKind = policyKind({
  definition: StorageGridBucketPolicy,
  subjects: ({ spec }) => [bucketLock(spec.bucket)],

  async read({ session, urgency, spec }) {
    try {
      return { id: spec.bucket, document: await session.s3(urgency).getPolicy(spec.bucket) };
    } catch (error) {
      if (hasRemoteCode(error, 'NoSuchBucket')) return undefined;
      throw error;
    }
  },

  async write({ session, urgency, spec }, document) {
    const s3 = session.s3(urgency);
    await (document ? s3.putPolicy(spec.bucket, stringifyExactly(document)) : s3.deletePolicy(spec.bucket));
    // Not read back: a grid may serve the earlier policy from its cache for some seconds.
    return { id: spec.bucket, document };
  },

  async lockOut(io, replacement) {
    const operator = keyHolderOf(io.connection.spec);
    if (!operator) return undefined;
    return lockOut(operator, io.spec.bucket, {
      ...replacement,
      others: await policiesOfGroups(io, operator.groups),
    });
  },
});
