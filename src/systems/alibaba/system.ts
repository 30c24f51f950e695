import type { System } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { accessKeyKind } from './kinds/access-key.ts';
import { groupKind } from './kinds/group.ts';
import { policyKind } from './kinds/policy.ts';
import { roleKind } from './kinds/role.ts';
import { roleSessionKind } from './kinds/role-session.ts';
import { userKind } from './kinds/user.ts';
import { type AccountFacts, type AccountSpec, AlibabaAccount } from './schemas/account.ts';
import { AlibabaSession } from './session.ts';

export const system: System = {
  name: 'alibaba',
  title: 'RAM',
  connection: AlibabaAccount,
  kinds: [userKind, groupKind, roleKind, policyKind, accessKeyKind, roleSessionKind],
  needs: { writeSecrets: true },
  open: (link: Link<AccountSpec, AccountFacts>) => new AlibabaSession(link),
};
