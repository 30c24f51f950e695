import { randomUUID } from 'node:crypto';
import type { Json } from '../../../simulation/json.ts';

export interface GridUser {
  account: string;
  /** `root`, `user/NAME` or `federated-user/NAME`. */
  uniqueName: string;
  id: string;
  /** The unique names of its groups. */
  memberOf: string[];
  password?: string;
  accessKeyID?: string;
  secretAccessKey?: string;
}

export interface GridGroup extends Json {
  id: string;
  accountId: string;
  uniqueName: string;
  groupURN: string;
  federated: boolean;
  displayName?: string;
  managementReadOnly?: boolean;
  policies: { management?: Json | null; s3?: Json | null; swift?: Json | null } | null;
}

export interface GridBucket {
  account: string;
  /** As it was sent. */
  policy?: string;
  /** What the cache may still serve in its place, oldest first. */
  cached?: { policy?: string; until: number }[];
}

/** What NetApp's documents leave open, with the behaviour assumed by default. */
export const DEFAULT_SWITCHES = {
  /** Refuse empty statement lists, `Resource: "*"`, other buckets' ARNs, and names outside the grammar. */
  strictPolicies: false,
  /** Otherwise a policy comes back with its lists reversed, single values as lists, and no Version, Id or Sid. */
  returnsVerbatim: true,
  /** With `returnsVerbatim` off, names also come back as `urn:sgws:…` and `SGWS`. */
  returnsLegacyNames: false,
  /** For how long after a write the bucket's earlier policy is read and enforced. NetApp allows up to 8000. */
  bucketPolicyCacheMs: 0,
  /** Of the tenant API. A grid before 11.8 has `[3]`. */
  apiVersions: [3, 4],
  countsWhitespace: true,
  deleteOfMissingPolicyStatus: 204 as 204 | 404,
  duplicateGroupStatus: 409,
  oversizedGroupStatus: 422,
  foreignUsersNeedGroupAllow: false,
  acceptsChecksumHeaders: true,
  requiresContentMd5: false,
  /** If set, a request signed for another region is refused. */
  region: undefined as string | undefined,
};

/** The state of a grid, shared by its two APIs. */
export class Grid {
  readonly switches = { ...DEFAULT_SWITCHES };
  readonly users: GridUser[] = [];
  /** By id. */
  readonly groups = new Map<string, GridGroup>();
  readonly buckets = new Map<string, GridBucket>();
  readonly sessions = new Map<string, { user: GridUser; expires: number }>();
  singleSignOn = false;
  /** Where every request seems to come from. */
  sourceIP = '127.0.0.1';

  addGroup(accountId: string, uniqueName: string, fields: Partial<GridGroup> = {}): GridGroup {
    const group = {
      displayName: uniqueName.slice(uniqueName.indexOf('/') + 1).slice(0, 32),
      managementReadOnly: false,
      policies: null,
      ...fields,
      id: randomUUID(),
      accountId,
      uniqueName,
      federated: uniqueName.startsWith('federated-'),
      groupURN: `urn:sgws:identity::${accountId}:${uniqueName}`,
    };
    this.groups.set(group.id, group);
    return group;
  }

  writePolicy(bucket: GridBucket, policy: string | undefined): void {
    const now = Date.now();
    const replaced = { policy: bucket.policy, until: now + this.switches.bucketPolicyCacheMs };
    bucket.cached = [...(bucket.cached ?? []), replaced].filter(({ until }) => until > now);
    bucket.policy = policy;
  }

  servedPolicy(bucket: GridBucket): string | undefined {
    return (bucket.cached?.find(({ until }) => until > Date.now()) ?? bucket).policy;
  }

  groupsIn(account: string): GridGroup[] {
    return [...this.groups.values()].filter(({ accountId }) => accountId === account);
  }

  groupsOf(user: GridUser): GridGroup[] {
    return this.groupsIn(user.account).filter(({ uniqueName }) => user.memberOf.includes(uniqueName));
  }
}
