import type { Connection, System } from '../../reconcile/index.ts';
import { bucketPolicyKind } from './kinds/bucket-policy.ts';
import { groupPolicyKind } from './kinds/group-policy.ts';
import { StorageGridTenant, type TenantSpec } from './schemas/tenant.ts';
import { GridSession } from './session.ts';

export const system: System = {
  name: 'storagegrid',
  title: 'StorageGRID',
  // A grid may cache a bucket's policy for this long.
  lagMs: 8000,
  connection: StorageGridTenant,
  kinds: [bucketPolicyKind, groupPolicyKind],
  open: (connection: Connection<TenantSpec>) => new GridSession(connection),
};
