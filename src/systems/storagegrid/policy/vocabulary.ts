export const RELEASES = ['11.8', '11.9', '12.0'] as const;
export type Release = (typeof RELEASES)[number];

export const MAX_BYTES = { bucket: 20_480, group: 5_120 };
/** Of a policy as it is pasted, with its white space. */
export const LONGEST_TEXT = 131_072;
/** Of an action, a resource or a condition's value. Twice the longest key of an object. */
export const LONGEST_PATTERN = 2048;
export const RESOURCE_PREFIX = 'arn:aws:s3:::';

const actions = (names: string): string[] =>
  names
    .trim()
    .split(/\s+/)
    .map((name) => `s3:${name}`);

export const GROUP_ONLY_ACTIONS = actions('CreateBucket ListAllMyBuckets');
export const POLICY_ACTIONS = actions('GetBucketPolicy PutBucketPolicy DeleteBucketPolicy');
/** On a key that exists, these also need `s3:PutOverwriteObject` not to be denied. */
export const OVERWRITING_ACTIONS = actions('PutObject PutObjectTagging DeleteObjectTagging');

export const BUCKET_ACTIONS = [
  ...GROUP_ONLY_ACTIONS,
  ...POLICY_ACTIONS,
  ...actions(`
    DeleteBucket DeleteBucketMetadataNotification DeleteReplicationConfiguration
    GetBucketAcl GetBucketCompliance GetBucketConsistency GetBucketCORS GetBucketLastAccessTime GetBucketLocation
    GetBucketMetadataNotification GetBucketNotification GetBucketObjectLockConfiguration GetBucketTagging
    GetBucketVersioning GetEncryptionConfiguration GetLifecycleConfiguration GetReplicationConfiguration
    ListBucket ListBucketMultipartUploads ListBucketVersions
    PutBucketCompliance PutBucketConsistency PutBucketCORS PutBucketLastAccessTime PutBucketMetadataNotification
    PutBucketNotification PutBucketObjectLockConfiguration PutBucketTagging PutBucketVersioning
    PutEncryptionConfiguration PutLifecycleConfiguration PutReplicationConfiguration`),
];

export const OBJECT_ACTIONS = actions(`
  AbortMultipartUpload BypassGovernanceRetention ListMultipartUploadParts RestoreObject
  DeleteObject DeleteObjectTagging DeleteObjectVersion DeleteObjectVersionTagging
  GetObject GetObjectAcl GetObjectLegalHold GetObjectRetention GetObjectTagging GetObjectVersion GetObjectVersionTagging
  PutObject PutObjectLegalHold PutObjectRetention PutObjectTagging PutObjectVersionTagging PutOverwriteObject`);

export const ACTIONS = [...BUCKET_ACTIONS, ...OBJECT_ACTIONS];

export interface ConditionKey {
  /** Ends in `/` if a tag's key follows. */
  name: string;
  type: 'address' | 'number' | 'text';
  /** The actions whose requests can carry it. */
  actions: string[];
  since?: Release;
}

const LISTING = actions('ListBucket ListBucketVersions');

export const CONDITION_KEYS: ConditionKey[] = [
  { name: 'aws:SourceIp', type: 'address', actions: ACTIONS },
  { name: 'aws:username', type: 'text', actions: ACTIONS },
  { name: 's3:prefix', type: 'text', actions: LISTING },
  { name: 's3:delimiter', type: 'text', actions: LISTING },
  { name: 's3:max-keys', type: 'number', actions: LISTING },
  {
    name: 's3:ExistingObjectTag/',
    type: 'text',
    actions: actions(`
      GetObject GetObjectVersion GetObjectAcl GetObjectTagging GetObjectVersionTagging
      PutObjectTagging PutObjectVersionTagging DeleteObjectTagging DeleteObjectVersionTagging`),
  },
  {
    name: 's3:RequestObjectTag/',
    type: 'text',
    actions: actions('PutObject PutObjectTagging PutObjectVersionTagging'),
  },
  { name: 's3:object-lock-remaining-retention-days', type: 'number', actions: actions('PutObject PutObjectRetention') },
  { name: 's3:object-lock-mode', type: 'text', actions: OBJECT_ACTIONS, since: '12.0' },
  { name: 's3:x-amz-server-side-encryption-customer-algorithm', type: 'text', actions: OBJECT_ACTIONS, since: '12.0' },
];

export const findConditionKey = (key: string): ConditionKey | undefined =>
  CONDITION_KEYS.find(({ name }) => (name.endsWith('/') ? key.startsWith(name) && key !== name : key === name));

export const VARIABLES = ['aws:SourceIp', 'aws:username', 's3:prefix', 's3:max-keys'];

/** The end of a message about an unknown name. Whether a grid minds case is not documented, so this code does. */
export function spellingHint(name: string, known: Iterable<string>): string {
  const bare = (text: string) => text.trim().toLowerCase().replace(/^\w+:/, '');
  const meant = [...known].find((candidate) => bare(candidate) === bare(name));
  return meant === undefined ? '' : `; write ${meant}`;
}
