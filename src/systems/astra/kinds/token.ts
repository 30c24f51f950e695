import { type CredentialSet, issuedKind } from '../../../credentials/index.ts';
import type { Io, Outcome, Step } from '../../../reconcile/index.ts';
import { isOnStandby } from '../../../schema/conditions.ts';
import { type Group, labelOf, type User } from '../api/model.ts';
import { saysMissing } from '../api/problem.ts';
import { tokensOf } from '../api/wire.ts';
import { checkReach, isBelowAdmin, outranksTenant } from '../rules/tenancy.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { ACCOUNT_TOKEN, type AstraSession, clientOf } from '../session.ts';
import { CREATED_IN_LABEL } from './labels.ts';
import {
  absenceOf,
  hasMoved,
  obstacleOf,
  principalResources,
  type Referent,
  referenceFact,
  resolve,
} from './principal.ts';
import { type LiveToken, listTokens, type TokenInput, tokenName } from './token-list.ts';
import { bearerOf, checkRights, tryStored } from './token-proof.ts';

export const tokenKind = issuedKind<TokenInput, LiveToken>({
  definition: AstraToken,
  slots: 10,
  list: listTokens,
  pausedWith: principalResources,
  attempt: (io, live, { token = '' }) => tryStored(io, live, token),
  isUnwanted: (input, { userID }) => hasMoved(input, resolve(input), userID),

  refusal(input) {
    const referent = resolve(input);
    return obstacleOf(referent) && !isOnStandby(referent.resource) ? undefined : refusalOf(input, referent);
  },

  usedBy(input, { id }) {
    input.dependsOn(ACCOUNT_TOKEN);
    const sessions = input.connection.sessions() as AstraSession[];
    return sessions.filter(({ identity }) => identity.tokenID === id).map(({ connection }) => connection);
  },

  derive({ connection }, { token = '' }) {
    const { url, accountID, insecureSkipTLSVerify } = connection.spec;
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

  issue(input, set, { store, discard }) {
    const user = userToIssueFor(input, set);
    if ('reason' in user) return user;
    const userID = user.id;
    return {
      change: { action: 'Issued', what: describe(input, userID) },
      guard: (io) => checkReach(io, user),
      // A token whose reply is lost is found through its user.
      intent: () => ({ userID }),
      async run(io) {
        const client = clientOf(io);
        const draft = { name: tokenName(io), labels: [], owner: io.ownerLabel };
        const made = await client.create(tokensOf(userID), draft);
        io.session.learnUser(client, made.fresh?.createdBy);
        const [id, token] = [made.id, { ...made, userID: made.holderID ?? userID }];
        const probe = async () => {
          const value = await bearerOf(io, token, made.value ?? '');
          const refusal = await checkRights(io, token, value, userID);
          return { next: refusal ? discard(token, refusal) : store({ id, subject: userID, data: { token: value } }) };
        };
        const change = { action: 'Probed', what: describe(input, userID), id };
        return { created: id, next: { effect: 'neutral', isLocal: true, change, run: probe } };
      },
    };
  },

  revoke: (input, { id, userID }) => ({
    change: { action: 'Revoked', what: describe(input, userID), id },
    // In a rename of the user, the new reference may arrive ahead of the resource that it names.
    destroys: !input.isTerminating && isDangling(input, userID),
    async run(io) {
      try {
        await clientOf(io).delete(tokensOf(userID), id);
      } catch (error) {
        if (!saysMissing(error) || (await clientOf(io).get(tokensOf(userID), id))) throw error;
      }
    },
  }),

  keep(input, { live, current, record }) {
    const referent = resolve(input);
    const userID = live.length > 0 ? input.status.userID : referent.object?.id;
    return {
      steps: current ? amend(input, current, input.ownerLabel) : [],
      status: { ...referenceFact(input, referent), userID: userID ?? input.status.userID ?? record?.subject },
      blocked: absenceOf(referent),
    };
  },

  isFor: (input, userID) => resolve(input).object?.id === userID,

  suits(successor, _input, live) {
    const { resource, object } = resolve(successor);
    return !resource || live.every(({ userID }) => userID === object?.id);
  },

  transfer: (input, { live }, successor) => ({
    steps: live.flatMap((token) => amend(input, token, successor.ownerLabel)),
    inherited: live[0] && { userID: live[0].userID, principal: input.status.principal },
  }),
});

function describe(input: TokenInput, userID: string): string {
  return `token "${tokenName(input)}" of ${input.session.inventory.users.get(userID)?.email ?? userID}`;
}

/** actoolkit sends a bare word's token to WORD.astra.netapp.io, so such a host gets its port. It has no form for http. */
function projectOf(url: string): string {
  const project = url.replace(/^https:\/\/|\/+$/g, '');
  return /^[^.:/]+$/.test(project) ? `${project}:443` : project;
}

function isDangling(input: TokenInput, userID: string): boolean {
  const referent = resolve(input);
  return !referent.resource && hasMoved(input, referent, userID);
}

/** A replacement grants nothing, so it does not wait for a user that is merely out of sync. */
function userToIssueFor(input: TokenInput, { current }: CredentialSet<LiveToken>): User | Group | Outcome {
  const referent = resolve(input);
  const { resource, object } = referent;
  const obstacle = obstacleOf(referent);
  if (!object) return obstacle ?? { reason: 'DependencyNotReady', message: `${referent.reference} is not ready.` };
  const isReplacement = current?.userID === resource?.status?.id && current?.userID === object.id;
  const mayGoAhead = isReplacement && !absenceOf(referent) && refusalOf(input, referent) === undefined;
  return obstacle && !mayGoAhead ? obstacle : object;
}

function refusalOf(input: TokenInput, { resource, object: user }: Referent): string | undefined {
  if (!user || !('email' in user)) return undefined;
  const owner = input.connection.ownerOf(AstraUser, user.owner);
  const isHeldHere = owner.is === 'resource' && (owner.resource === resource || isOnStandby(resource));
  const wasCreatedHere = isHeldHere && labelOf(user, CREATED_IN_LABEL) === input.namespace;
  if (isBelowAdmin(input) && !(wasCreatedHere && user.authProvider === 'local')) {
    return `Namespace ${input.namespace} gets tokens only for local users that it created. Refer to such a user.`;
  }
  return outranksTenant(input, user)?.message;
}

/** Gives the token the name in the spec, and an owner label. */
function amend(input: TokenInput, { userID, ...token }: LiveToken, owner: string): Step<Io<TokenInput>>[] {
  const wanted = { name: tokenName(input), owner };
  const fields = (['name', 'owner'] as const).filter((field) => token[field] !== wanted[field]);
  if (fields.length === 0) return [];
  const values = Object.fromEntries(fields.map((field) => [field, { from: token[field], to: wanted[field] }]));
  const action = owner === input.ownerLabel ? 'Updated' : 'HandedOver';
  const change = { action, what: describe(input, userID), id: token.id, fields, values };
  return [{ effect: 'neutral', change, run: (io) => clientOf(io).replace(tokensOf(userID), { ...token, ...wanted }) }];
}
