import { RemoteError } from '../../../remote/remote-error.ts';
import { tokensOf } from '../api/wire.ts';
import { type Access, type Survey, works } from './access.ts';
import { timestamp } from './details.ts';
import { by, groupBy } from '../../../plan/order.ts';

export interface TokenRow {
  /** An email. */
  user: string;
  name: string;
  /** `dormant` works again as soon as its user gets any role. `disabled` needs its user to be enabled as well. */
  state: 'works' | 'dormant' | 'disabled';
  createdAt: string | null;
  creator: string | null;
  managed: boolean;
  owner: string | null;
  id: string;
  userID: string;
}

function stateOf(rows: Access[]): TokenRow['state'] {
  if (rows.some(works)) return 'works';
  // The operator enables a parked user when it gets a binding.
  return rows.some(({ state }) => ['disabled', 'suspended', 'deleted'].includes(state ?? '')) ? 'disabled' : 'dormant';
}

/** Astra has no list of all tokens, so this takes a call for each user. `hidden` are those whose list was refused. */
export async function readTokens({ reader, details, isManaged, rows }: Survey, userIDs: Set<string>) {
  const users = groupBy(
    rows.filter(({ type, id }) => type === 'user' && userIDs.has(id)),
    ({ id }) => id,
  );
  const tokens: TokenRow[] = [];
  const hidden: string[] = [];
  await reader.forEach('Reading tokens', [...users], async ([userID, access]) => {
    const user = access[0]?.name ?? '';
    const listed = await reader.listUnder(details.noting(tokensOf(userID))).catch((error: unknown) => {
      if (!(error instanceof RemoteError && error.status === 403)) throw error;
      hidden.push(user);
      return [];
    });
    const state = stateOf(access);
    for (const token of listed) {
      tokens.push({
        user,
        name: token.name,
        state,
        createdAt: token.createdAt ? timestamp(token.createdAt) : null,
        creator: details.creatorOf(token),
        managed: isManaged('token', token),
        owner: token.owner ?? null,
        id: token.id,
        userID,
      });
    }
  });
  tokens.sort(
    by(
      ({ user }) => user,
      ({ name }) => name,
      ({ id }) => id,
    ),
  );
  return { tokens, hidden: hidden.sort() };
}
