import { idsIn, type Listing, type Stored } from '../../../credentials/index.ts';
import type { Io } from '../../../reconcile/index.ts';
import type { Token } from '../api/model.ts';
import { saysMissing } from '../api/problem.ts';
import { ID_PATTERN, tokensOf } from '../api/wire.ts';
import type { TokenFacts, TokenSpec } from '../schemas/token.ts';
import { type AstraInput, clientOf } from '../session.ts';
import { resolve } from './principal.ts';

// Astra lists tokens by user only. This file finds a resource's own.

export type TokenInput = AstraInput<TokenSpec, TokenFacts>;
export type LiveToken = Token & { userID: string };

export const tokenName = ({ spec, resource }: TokenInput): string => spec.name ?? resource.metadata.name.slice(0, 63);

const validIDs = (ids: (string | undefined)[]): string[] =>
  [...new Set(ids)].filter((id): id is string => id !== undefined && ID_PATTERN.test(id));

export async function listTokens(
  io: Io<TokenInput>,
  { record }: Stored,
  expected: string[],
): Promise<Listing<TokenInput, LiveToken>> {
  const { users } = io.session.inventory;
  const recorded = io.isObserving ? [] : validIDs([io.status.userID, record?.subject]);
  // A user that a list left out is read, lest the reference seem to have moved.
  for (const id of recorded) if (!users.get(id)) await users.read(clientOf(io), id);

  const known = validIDs([io.status.id, ...expected, ...idsIn(record)]);
  // Around a transfer a list may show the old owner, and then it disagrees with the Secret.
  const isBelieved = ({ owner }: Token) => io.isObserving || (record !== undefined && owner === io.ownerLabel);
  const live: LiveToken[] = [];
  for (const userID of usersToAsk(io, recorded, record !== undefined)) {
    io.dependsOn(userID);
    const tokens = new Map((await tokensOfUser(io, userID)).map((token) => [token.id, token]));
    for (const id of known) {
      const listed = tokens.get(id);
      const read = listed && isBelieved(listed) ? undefined : await clientOf(io).get(tokensOf(userID), id);
      if (read) tokens.set(id, read);
    }
    for (const token of tokens.values()) if (isOwn(io, token)) live.push({ ...token, userID });
  }
  // After a restore only the Secret may name the user, and it may be deleted before this resource is.
  const isNamed = live.some(({ userID }) => userID === io.status.userID);
  return { live, status: live[0] && !isNamed ? { userID: live[0].userID } : {} };
}

function usersToAsk(input: TokenInput, recorded: string[], isStored: boolean): string[] {
  // Astra may file a token under its creator. Then none is ever stored, and one whose reply was lost is there.
  const creator = !isStored && recorded.length > 0 ? input.session.identity.userID : undefined;
  return validIDs([resolve(input).object?.id, ...recorded, creator]);
}

function tokensOfUser(io: Io<TokenInput>, userID: string): Promise<Token[]> {
  const client = clientOf(io);
  return client.list(tokensOf(userID)).catch(async (error: unknown) => {
    if (!saysMissing(error) || (await io.session.inventory.users.read(client, userID))) throw error;
    return [];
  });
}

function isOwn(input: TokenInput, { id, owner, name }: Token): boolean {
  if (owner === input.ownerLabel) return true;
  return input.isObserving
    ? name === tokenName(input)
    : !owner && input.status.owned === true && id === input.status.id;
}
