import { hasRemoteCode } from '../../../remote/remote-error.ts';
import { ADOPT, type Candidate, type Candidates, type Declared } from '../../../schema/candidate.ts';
import type { ManagementClient } from '../api/management.ts';
import type { S3Client } from '../api/s3.ts';
import { parseStored, statementsIn } from '../policy/compare.ts';
import { toDocument } from '../policy/document.ts';
import { exposures } from '../policy/exposure.ts';
import { type Target, targetName } from '../policy/model.ts';
import { parsePolicy } from '../policy/parse.ts';
import { validatePolicy } from '../policy/validate.ts';
import { StorageGridBucketPolicy, StorageGridGroupPolicy } from '../schemas/policies.ts';

/** A tenant account, through either of its APIs or both. */
export interface Tenant {
  accountID: string;
  s3?: S3Client;
  management?: ManagementClient;
}

/** The policies of a tenant's buckets and groups. One that has none gives nothing to adopt. */
export async function findCandidates({ accountID, s3, management }: Tenant): Promise<Candidates> {
  const found: Candidates = { candidates: [], remarks: [] };
  const add = (target: Target, document?: object | null) => {
    if (statementsIn(document).length > 0) found.candidates.push(candidateOf(target, document, accountID));
  };
  for (const name of (await s3?.listBuckets()) ?? []) {
    try {
      add({ type: 'bucket', name }, await s3?.getPolicy(name));
    } catch (error) {
      if (!hasRemoteCode(error, 'AccessDenied', 'NoSuchBucket')) throw error;
      found.remarks.push(`Left out the policy of bucket ${name}: reading it gave ${error.code}.`);
    }
  }
  for (const { uniqueName, policies } of (await management?.listGroups()) ?? []) {
    add({ type: 'group', name: uniqueName }, policies?.s3);
  }
  if (!s3) found.remarks.push('Bucket policies were not read, since no S3 address was given.');
  if (!management) found.remarks.push('Group policies were not read, since no address of the tenant API was given.');
  return found;
}

const candidateOf = (target: Target, document: unknown, account: string): Candidate => ({
  definition: target.type === 'bucket' ? StorageGridBucketPolicy : StorageGridGroupPolicy,
  what: `the policy of ${targetName(target)}`,
  id: target.name,
  externalName: target.name,
  owner: null,
  declare: () => declare(target, document, account),
});

function declare(target: Target, document: unknown, account: string): Declared {
  const what = `the policy of ${targetName(target)}`;
  const policy = parseStored(document);
  const errors = policy ? validatePolicy(policy, target, '12.0') : (parsePolicy(document).errors ?? []);
  if (!policy || errors.length > 0) return { remarks: [`Left out ${what}: ${errors.join('. ')}.`] };

  const exposed = exposures(policy, account);
  const consents = Object.fromEntries(exposed.map(({ consent }) => [consent, true]));
  const remarks = exposed.map(
    ({ consent, message }) => `Set ${consent} on ${what}: ${message}. Check that it is meant.`,
  );
  if (validatePolicy(policy, target, '11.8').length > 0) {
    remarks.push(`Set release: "12.0" on the StorageGridTenant, which ${what} needs.`);
  }
  return { spec: { [target.type]: target.name, ...consents, policy: toDocument(policy), ...ADOPT }, remarks };
}
