import type { Connection, System } from '../../reconcile/index.ts';
import { accessKeyKind } from './kinds/access-key.ts';
import { groupKind } from './kinds/group.ts';
import { policyKind } from './kinds/policy.ts';
import { roleKind } from './kinds/role.ts';
import { roleSessionKind } from './kinds/role-session.ts';
import { userKind } from './kinds/user.ts';
import { purgeChores } from './purge.ts';
import { type AccountFacts, type AccountSpec, AlibabaAccount } from './schemas/account.ts';
import { AlibabaSession, LAG_MS } from './session.ts';
import { settingsChores } from './settings.ts';

export const system: System<AlibabaSession> = {
  name: 'alibaba',
  title: 'RAM',
  lagMs: LAG_MS,
  connection: AlibabaAccount,
  kinds: [userKind, groupKind, roleKind, policyKind, accessKeyKind, roleSessionKind],
  needs: { writeSecrets: true },
  open: (connection: Connection<AccountSpec, AccountFacts>) => new AlibabaSession(connection),
  gauges: [
    {
      name: 'alibaba_deleted_users',
      help: 'Deleted RAM users that can still be revived.',
      labelNames: [],
      samples: (session) => (session.deleted ? [[{}, session.facts().deleted ?? 0]] : []),
    },
  ],
  *chores(session) {
    yield* settingsChores(session);
    yield* purgeChores(session);
  },
};
