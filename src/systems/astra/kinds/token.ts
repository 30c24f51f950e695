import type { Credential, Issuer } from '../../../credentials/issuer.ts';
import { issuedKind } from '../../../credentials/kind.ts';
import type { Ledger } from '../../../credentials/ledger.ts';
import { secretNameOf } from '../../../credentials/secret.ts';
import { StartOver } from '../../../reconcile/outcome.ts';
import { LIST_LAG_MS } from '../../../manager/resource-set.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import { sleep } from '../../../remote/retry.ts';
import { fitsInHeader } from '../api/client.ts';
import { labelOf, type Token } from '../api/model.ts';
import { Problem, saysMissing } from '../api/problem.ts';
import { ID_PATTERN, tokensOf } from '../api/wire.ts';
import { AstraToken, type TokenFacts, type TokenSpec } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { ACCOUNT_TOKEN, type AstraPass, clientOf, identities } from '../session.ts';
import { CREATED_IN_LABEL } from './labels.ts';
import { absenceOf, hasMoved, noteReference, obstacleOf, requireGrantee, resolve } from './principal.ts';
import { isBelowAdmin, outranksTenant, requireWithinReach } from '../rules/tenancy.ts';

type TokenPass = AstraPass<TokenSpec, TokenFacts>;

interface LiveToken extends Credential {
  userID: string;
  token: Token;
}

/** Until the Secret is written, nothing else names a new token. */
const LAST_ISSUED = 'last issued';
const LAST_REVOKED = 'last revoked';

const tokenName = ({ spec, resource }: TokenPass): string => spec.name ?? resource.metadata.name.slice(0, 63);

function describe(pass: TokenPass, userID: string): string {
  return `token "${tokenName(pass)}" of ${pass.session.inventory.users.get(userID)?.email ?? userID}`;
}

/** actoolkit sends a bare word's token to WORD.astra.netapp.io, so such a host gets its port. It has no form for http. */
function projectOf(url: string): string {
  const project = url.replace(/^https:\/\/|\/+$/g, '');
  return /^[^.:/]+$/.test(project) ? `${project}:443` : project;
}

const issuer: Issuer<TokenPass, LiveToken> = {
  slots: 10,

  async live(pass, ledger) {
    const recorded = pass.isObserving ? [] : await recordedUsers(pass, ledger);
    const referent = resolve(pass);
    // In a rename of the user, the new reference may arrive ahead of the resource that it names.
    const isUnwanted = (userID: string) =>
      hasMoved(pass, referent, userID) && (referent.resource !== undefined || pass.hasWaitedForHandover());
    const live: LiveToken[] = [];
    for (const userID of new Set(referent.object ? [referent.object.id, ...recorded] : recorded)) {
      pass.dependsOn(userID);
      for (const token of (await tokensOfUser(pass, userID, ledger)).filter((it) => isOurs(pass, it))) {
        const drift = [...(token.name === tokenName(pass) ? [] : ['name']), ...(token.owner ? [] : ['owner'])];
        live.push({ id: token.id, userID, token, drift, isUnwanted: isUnwanted(userID) });
      }
    }
    // After a restore only the Secret may name the user, and it may be deleted before this resource is.
    if (live[0] && !live.some(({ userID }) => userID === pass.status.userID)) pass.status.userID = live[0].userID;
    return live;
  },

  async works(pass, { id, userID }, { token = '' }) {
    for (const identity of identities(pass)) if (identity.token === token) identity.tokenID = id;
    // Astra would recognise anyone's token, so a value that was seen to change is not asked about.
    if (pass.memory.has(id)) return pass.memory.get(id) === token;
    if (!(await isRecognised(pass, userID, id, token))) {
      // One 401 proves nothing: it must come again while Astra accepts the operator's own token.
      await clientOf(pass).get(tokensOf(userID), id);
      if (!(await isRecognised(pass, userID, id, token))) return false;
    }
    pass.memory.clear();
    pass.memory.set(id, token);
    return true;
  },

  derive(pass, { token = '' }) {
    const { url, accountID, insecureSkipTLSVerify } = pass.link.spec;
    // A JSON string is a YAML string too.
    const config = [
      `astra_project: ${JSON.stringify(projectOf(url))}`,
      `uid: ${JSON.stringify(accountID)}`,
      'headers:',
      `  Authorization: ${JSON.stringify(`Bearer ${token}`)}`,
      `verifySSL: ${!insecureSkipTLSVerify}`,
    ];
    return { url, accountID, 'config.yaml': `${config.join('\n')}\n` };
  },

  requireIssuable: (pass) => requireWithinReach(pass, requireGrantee(pass)),

  async issue(pass, live) {
    const user = requireGrantee(pass);
    const userID = user.id;
    if (live.some((token) => token.userID !== userID)) throw new StartOver();
    noteReference(pass, resolve(pass));
    await requireWithinReach(pass, user);
    // Tokens can be listed by user only, so one whose reply is lost is found by this.
    pass.status.userID = userID;
    await pass.saveStatus();
    const client = clientOf(pass);
    const {
      id,
      value = '',
      fresh,
    } = await client.create(tokensOf(userID), { name: tokenName(pass), labels: [], owner: pass.mark });
    pass.memory.set(LAST_ISSUED, id);
    pass.session.learnUser(client, fresh?.createdBy);
    pass.wrote({ action: 'Issued', what: describe(pass, userID), id });
    // Astra does not document which of the two is the bearer value.
    for (const token of [value, Buffer.from(value, 'base64').toString()]) {
      if (await isRecognised(pass, userID, id, token)) return { id, subject: userID, data: { token } };
    }
    throw new RemoteError('Unavailable', 'Astra does not accept the token that it has just issued.');
  },

  async revoke(pass, { id, userID }) {
    try {
      await clientOf(pass).delete(tokensOf(userID), id);
      pass.memory.set(LAST_REVOKED, id);
      if (pass.memory.get(LAST_ISSUED) === id) pass.memory.delete(LAST_ISSUED);
      pass.wrote({ action: 'Revoked', what: describe(pass, userID), id });
    } catch (error) {
      if (!saysMissing(error) || (await tokensOfUser(pass, userID)).some((token) => token.id === id)) throw error;
    }
  },

  async amend(pass, { id, userID, token, drift }, owner) {
    await clientOf(pass).replace(tokensOf(userID), { ...token, name: tokenName(pass), owner });
    const isHandover = owner !== pass.mark;
    pass.wrote({
      action: isHandover ? 'HandedOver' : 'Updated',
      what: describe(pass, userID),
      id,
      fields: isHandover ? ['owner'] : drift,
    });
  },

  async bequeath(_pass, heir, [token]) {
    heir.status.userID = token?.userID;
    await heir.saveStatus();
  },

  isInUse(pass, { id }) {
    pass.dependsOn(ACCOUNT_TOKEN);
    return identities(pass).some(({ tokenID }) => tokenID === id);
  },
};

export const tokenKind = issuedKind(
  {
    definition: AstraToken,
    claim: (resource) => `${resource.metadata.namespace}/${secretNameOf(resource)}/${resource.spec.userRef.name}`,
    refusal,
    conclude(pass, { ledger, live }) {
      const referent = resolve(pass);
      noteReference(pass, referent);
      // The reference may have moved during the pass, and a token is found only through its own user.
      const userID = live.length > 0 ? live[0]?.userID : referent.object?.id;
      pass.status.userID = userID ?? pass.status.userID ?? ledger?.subject;
      const absence = absenceOf(referent);
      if (absence) throw absence;
    },
  },
  issuer,
);

function refusal(pass: TokenPass): string | undefined {
  const referent = resolve(pass);
  const user = referent.object;
  if (!user || !('email' in user) || obstacleOf(referent)) return undefined;
  const owner = pass.link.ownerOf(AstraUser, user.owner);
  const isHeldHere = owner.is === 'resource' && owner.resource === referent.resource;
  const wasCreatedHere = isHeldHere && labelOf(user, CREATED_IN_LABEL) === pass.namespace;
  if (isBelowAdmin(pass) && !(wasCreatedHere && user.authProvider === 'local')) {
    return `Namespace ${pass.namespace} gets tokens only for local users that it created. Refer to such a user.`;
  }
  return outranksTenant(pass, user)?.message;
}

/** The users that tokens were issued for. One that a list left out is read, lest the reference seem to have moved. */
async function recordedUsers(pass: TokenPass, ledger?: Ledger): Promise<string[]> {
  const { users } = pass.session.inventory;
  const ids = [...new Set([pass.status.userID ?? '', ledger?.subject ?? ''])].filter((id) => ID_PATTERN.test(id));
  for (const id of ids) if (!users.get(id)) await users.read(clientOf(pass), id);
  return ids;
}

function isOurs(pass: TokenPass, token: Token): boolean {
  if (pass.isObserving) return token.owner === pass.mark || token.name === tokenName(pass);
  return token.owner === pass.mark || (!token.owner && pass.status.owned === true && token.id === pass.status.id);
}

/** A token that the resource knows of is gone only when the list lacks it and a read of it fails too. */
async function tokensOfUser(pass: TokenPass, userID: string, ledger?: Ledger): Promise<Token[]> {
  const client = clientOf(pass);
  const wire = tokensOf(userID);
  let tokens = await client.list(wire).catch(async (error: unknown) => {
    if (!saysMissing(error) || (await pass.session.inventory.users.read(client, userID))) throw error;
    return [] as Token[];
  });
  const retiring = (ledger?.retiring ?? []).map(({ id }) => id);
  const known = new Set([pass.status.id, pass.memory.get(LAST_ISSUED), ledger?.id, ...retiring]);
  // Around a handover the list may still show the old owner, and then it disagrees with the Secret.
  const isBelieved = ({ owner }: Token) => pass.isObserving || (ledger !== undefined && owner === pass.mark);
  for (const id of known) {
    const isInDoubt = id !== undefined && ID_PATTERN.test(id) && !tokens.some((it) => it.id === id && isBelieved(it));
    const token = isInDoubt && (await client.get(wire, id));
    if (token) tokens = [...tokens.filter((it) => it.id !== id), token];
  }
  if (ledger?.subject !== userID || tokens.some(({ id }) => id === ledger.id)) return tokens;
  if (pass.memory.get(LAST_REVOKED) === ledger.id) return tokens;
  // A list may lack a token that is this new, which leaves the read as the only witness.
  const age = Date.now() - Date.parse(ledger.issuedAt);
  if (!(age >= 0 && age < LIST_LAG_MS)) return tokens;
  await sleep(LIST_LAG_MS - age);
  return tokensOfUser(pass, userID, ledger);
}

/** Tries a value. Astra knowing the caller is enough: its user may be disabled, or have no role yet. */
async function isRecognised(pass: TokenPass, userID: string, id: string, token: string): Promise<boolean> {
  if (!fitsInHeader(token)) return false;
  try {
    await pass.session.client(pass.urgency, token).get(tokensOf(userID), id);
    return true;
  } catch (error) {
    if (hasRemoteCode(error, Problem.noToken, Problem.invalidToken)) return false;
    if (hasRemoteCode(error, Problem.notPermitted, Problem.callerDisabled, Problem.notAuthorized)) return true;
    throw error;
  }
}
