import type { System } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { instrument } from './gauges.ts';
import { bindingKind } from './kinds/binding.ts';
import { groupKind } from './kinds/group.ts';
import { tokenKind } from './kinds/token.ts';
import { userKind } from './kinds/user.ts';
import { type AccountFacts, type AccountSpec, AstraAccount } from './schemas/account.ts';
import { AstraSession } from './session.ts';

export const system: System = {
  name: 'astra',
  title: 'Astra',
  connection: AstraAccount,
  kinds: [userKind, groupKind, bindingKind, tokenKind],
  needs: { writeSecrets: true },
  open: (link: Link<AccountSpec, AccountFacts>) => new AstraSession(link),
  instrument: (registry, sessions) => instrument(registry, sessions as () => AstraSession[]),
};
