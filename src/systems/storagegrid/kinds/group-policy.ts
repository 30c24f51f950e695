import { RemoteError } from '../../../remote/remote-error.ts';
import type { Group } from '../api/management.ts';
import { lockOut, lockOutOfEveryBucket } from '../policy/lock-out.ts';
import { type GroupPolicySpec, StorageGridGroupPolicy } from '../schemas/policies.ts';
import { keyHolderOf } from '../schemas/tenant.ts';
import { bucketLock, declaredBuckets, OWN_GROUPS_LOCK, policiesOfGroups, policyOfBucket } from './own-access.ts';
import { type Holder, type PolicyInput, policyKind } from './policy-kind.ts';

const holderOf = ({ id, policies }: Group): Holder => ({ id, document: policies?.s3 ?? undefined });

/** The operator's S3 user, if it is a member of the group. */
function memberOf({ connection, spec }: PolicyInput<GroupPolicySpec>) {
  const operator = keyHolderOf(connection.spec);
  return operator?.groups.includes(spec.group) ? operator : undefined;
}

export const groupPolicyKind = policyKind({
  definition: StorageGridGroupPolicy,
  subjects: (input) => (memberOf(input) ? [OWN_GROUPS_LOCK, ...declaredBuckets(input).map(bucketLock)] : []),

  async read({ session, urgency, spec }) {
    const group = await session.management(urgency).findGroup(spec.group);
    return group && holderOf(group);
  },

  async write({ session, urgency, spec }, document, id) {
    const management = session.management(urgency);
    // The whole group goes back, so it is read at the last moment.
    const group = await management.findGroup(spec.group);
    if (!group || (id !== undefined && group.id !== id))
      throw new RemoteError('Unavailable', `${spec.group} has just been deleted.`, { status: 409 });
    return holderOf(await management.setS3Policy(group, document ?? null));
  },

  async lockOut(io, replacement, mayLag) {
    const operator = memberOf(io);
    if (!operator) return undefined;
    const otherGroups = operator.groups.filter((name) => name !== io.spec.group);
    const ofGroups = await policiesOfGroups(io, otherGroups);
    for (const bucket of declaredBuckets(io)) {
      const ofBucket = await policyOfBucket(io, bucket);
      const others = mayLag ? ofGroups : [...ofGroups, ...(ofBucket ?? [])];
      const reason = ofBucket && lockOut(operator, bucket, { ...replacement, others });
      if (reason) return reason;
    }
    return lockOutOfEveryBucket(operator, replacement.after);
  },
});
