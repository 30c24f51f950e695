import type { Definition } from '../../schema/definition.ts';
import { AlibabaAccessKey } from './schemas/access-key.ts';
import { AlibabaAccount } from './schemas/account.ts';
import { AlibabaGroup } from './schemas/group.ts';
import { AlibabaPolicy } from './schemas/policy.ts';
import { AlibabaRoleSession } from './schemas/role-session.ts';
import { AlibabaRole } from './schemas/role.ts';
import { AlibabaUser } from './schemas/user.ts';

export const definitions: Definition[] = [
  AlibabaAccount,
  AlibabaUser,
  AlibabaGroup,
  AlibabaRole,
  AlibabaPolicy,
  AlibabaAccessKey,
  AlibabaRoleSession,
];
