import type { Definition } from '../../schema/definition.ts';
import { StorageGridBucketPolicy, StorageGridGroupPolicy } from './schemas/policies.ts';
import { StorageGridTenant } from './schemas/tenant.ts';

export const definitions: Definition[] = [StorageGridTenant, StorageGridBucketPolicy, StorageGridGroupPolicy];
