import type { System } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { bucketPolicyKind } from './kinds/bucket-policy.ts';
import { groupPolicyKind } from './kinds/group-policy.ts';
import { StorageGridTenant, type TenantSpec } from './schemas/tenant.ts';
import { GridSession } from './session.ts';

export const system: System = {
  name: 'storagegrid',
  title: 'StorageGRID',
  connection: StorageGridTenant,
  kinds: [bucketPolicyKind, groupPolicyKind],
  open: (link: Link<TenantSpec>) => new GridSession(link),
};
