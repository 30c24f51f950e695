import { isProven, noteProven, type Trial } from '../../../credentials/index.ts';
import type { Io, Outcome } from '../../../reconcile/index.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { fitsInHeader } from '../api/client.ts';
import type { Token } from '../api/model.ts';
import { Problem } from '../api/problem.ts';
import { tokensOf } from '../api/wire.ts';
import { clientOf, identities } from '../session.ts';
import type { LiveToken, TokenInput } from './token-list.ts';

type TokenName = Pick<LiveToken, 'id' | 'userID'>;

const isForbidden = (error: unknown): boolean =>
  hasRemoteCode(error, Problem.notPermitted, Problem.callerDisabled, Problem.notAuthorized);

const ACTS_AS_OPERATOR: Outcome = {
  reason: 'Rejected',
  message:
    "Astra gave the new token the operator's own rights, not its user's, so it was revoked. " +
    'Have that user make a token in Astra instead.',
};
const UNPROVEN: Outcome = {
  reason: 'Rejected',
  message:
    "Astra does not show whether the new token has its user's rights or the operator's, so it was revoked. " +
    'Ask for it from a namespace whose maxRole is owner.',
};

/** Tries the value that a Secret holds. */
export async function tryStored(io: Io<TokenInput>, token: TokenName, value: string): Promise<Trial> {
  for (const identity of identities(io)) if (identity.token === value) identity.tokenID = token.id;
  // Astra would recognise anyone's token, so a value that was seen to change is not asked about.
  const isKnown = isProven(io, token.id, value);
  if (isKnown !== undefined) return isKnown ? 'works' : 'wrong';
  if (!(await isRecognised(io, token, value))) {
    // One 401 proves nothing: it must come again while Astra accepts the operator's own token.
    await clientOf(io).get(tokensOf(token.userID), token.id);
    if (!(await isRecognised(io, token, value))) return 'wrong';
  }
  return 'works';
}

/** Astra does not document whether the bearer value is a new token as it is returned, or decoded. */
export async function bearerOf(io: Io<TokenInput>, token: TokenName, returned: string): Promise<string> {
  for (const value of [returned, Buffer.from(returned, 'base64').toString()])
    if (await isRecognised(io, token, value)) return value;
  throw new RemoteError('Unavailable', 'Astra does not accept the token that it has just issued.');
}

/**
 * Why a new token must not be handed out as the user's: NetApp's manual gives a token the rights of its creator. Astra
 * has no "who am I", so the token must be refused something that the operator may do, or show as the user in a write.
 */
export async function checkRights(
  io: Io<TokenInput>,
  token: LiveToken,
  value: string,
  userID: string,
): Promise<Outcome | undefined> {
  const operatorID = token.fresh?.createdBy;
  if (token.userID !== userID) return ACTS_AS_OPERATOR;
  if (operatorID === userID) return undefined;
  const client = io.session.client(io.urgency, value);
  const isOperatorKnown = operatorID !== undefined && io.session.inventory.users.get(operatorID) !== undefined;
  let second: Token;
  try {
    if (isOperatorKnown) await client.list(tokensOf(operatorID));
    // With the owner label, a crash leaves it to be revoked like any token that no Secret holds.
    second = await client.create(tokensOf(userID), { name: token.name, labels: [], owner: io.ownerLabel });
  } catch (error) {
    if (isForbidden(error)) return undefined;
    throw error;
  }
  await clientOf(io).delete(tokensOf(second.holderID ?? userID), second.id);
  const author = second.fresh?.createdBy;
  if (author === userID) return undefined;
  if (isOperatorKnown && author === operatorID) return ACTS_AS_OPERATOR;
  return io.tenant?.maxRole === 'owner' ? undefined : UNPROVEN;
}

/** Astra knowing the caller is enough: its user may be disabled, or have no role yet. */
async function isRecognised(io: Io<TokenInput>, { id, userID }: TokenName, value: string): Promise<boolean> {
  if (!fitsInHeader(value)) return false;
  try {
    // A false denial may not have looked at the caller, so the value is then tried again next time.
    if (!(await io.session.client(io.urgency, value).get(tokensOf(userID), id))) return true;
  } catch (error) {
    if (hasRemoteCode(error, Problem.noToken, Problem.invalidToken)) return false;
    if (!isForbidden(error)) throw error;
  }
  noteProven(io, id, value);
  return true;
}
