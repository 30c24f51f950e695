import type { Connection, System } from '../../reconcile/index.ts';
import { gauges } from './gauges.ts';
import { bindingKind } from './kinds/binding.ts';
import { groupKind } from './kinds/group.ts';
import { tokenKind } from './kinds/token.ts';
import { userKind } from './kinds/user.ts';
import { recordedDeletions } from './recovery/chores.ts';
import { type AccountFacts, type AccountSpec, AstraAccount } from './schemas/account.ts';
import { AstraSession, LAG_MS } from './session.ts';
import { undeclaredChores } from './undeclared/removal.ts';

export const system: System<AstraSession> = {
  name: 'astra',
  title: 'Astra',
  lagMs: LAG_MS,
  connection: AstraAccount,
  kinds: [userKind, groupKind, bindingKind, tokenKind],
  needs: { writeSecrets: true },
  open: (connection: Connection<AccountSpec, AccountFacts>) => new AstraSession(connection),
  *chores(session) {
    session.newAdmins.look(session);
    yield* undeclaredChores(session);
    yield* recordedDeletions(session);
  },
  gauges,
};
