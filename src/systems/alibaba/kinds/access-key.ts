import { type CredentialSet, idsIn, issuedKind, type Trial } from '../../../credentials/index.ts';
import { timestamp } from '../../../kube/cluster.ts';
import { type Connection, inTurn, type Io, notShownYet, type Outcome, type Step } from '../../../reconcile/index.ts';
import { isReady } from '../../../schema/conditions.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { NETWORK_DENIED } from '../api/errors.ts';
import { AlibabaAccessKey } from '../schemas/access-key.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { ACCOUNT_KEY, ramOf, sessionsOf } from '../session.ts';
import { fold, parseNote } from './entity.ts';
import {
  isFound,
  type KeyInput,
  keyIDsFact,
  type LiveKey,
  listKeys,
  notReady,
  referredName,
  userOf,
} from './key-record.ts';
import { refusalCode, refusedByNetwork } from './proof.ts';
import { limitsOf } from './tenancy.ts';

const KEYS_PER_USER = 2;

const NOT_ACCEPTED_YET: Outcome = {
  reason: 'Progressing',
  message: 'Waiting for Alibaba Cloud to accept the key.',
  retryInMs: 2000,
};
const IN_USE: Outcome = {
  reason: 'Protected',
  message: 'The operator signs in with this key. First point the AlibabaAccount at another.',
};

export const accessKeyKind = issuedKind<KeyInput, LiveKey>({
  definition: AlibabaAccessKey,
  slots: KEYS_PER_USER,
  list: listKeys,
  usedBy,
  pausedWith: (input) => [input.get(AlibabaUser, input.spec.userRef.name) ?? []].flat(),

  subjects: (input) =>
    [referredName(input), input.status.userName].flatMap((name) => (name ? `AlibabaUser ${fold(name)}` : [])),

  refusal(input) {
    if (!limitsOf(input) || userOf(input)?.spec.managementPolicy !== 'Observe') return undefined;
    return `Namespace ${input.namespace} has limits, so it gets keys only for users that it manages. Refer to one.`;
  },

  async attempt(io, { id, isActive }, data) {
    if (!isActive) return data.accessKeyId === id ? 'works' : 'wrong';
    const code = await refusalCode(io, id, data);
    if (code === undefined) return 'works';
    if (code === NETWORK_DENIED) return networkTrial(io);
    // RAM lists the key, so a gateway that does not know it is only behind.
    return code.startsWith('InvalidAccessKeyId') ? NOT_ACCEPTED_YET : 'wrong';
  },

  isUnwanted: (input, key, record) => isOfAnotherUser(input, key) || (!input.spec.active && key.id !== record?.id),

  issue(input, set, { store }) {
    const userName = referredName(input) ?? '';
    const obstacle = obstacleToIssuing(input, set, userName);
    if (obstacle) return obstacle;
    const before = [...set.live.map(({ id }) => id), ...set.others];
    return {
      change: { action: 'Issued', what: `a key of ${userName}` },
      guard: (io) => checkUser(io, userName),
      // So that a key whose reply is lost can be told from those that were there. RAM dates it by its own clock.
      intent: () => ({ userName, issuing: { at: timestamp(input.connection.time.server), before } }),
      async run(io) {
        const { AccessKeyId: id, AccessKeySecret: accessKeySecret } = await ramOf(io).createKey(userName);
        const status = { ...keyIDsFact([...(io.status.keyIDs ?? []), id]), issuing: undefined };
        const storing = store({ id, subject: userName, data: { accessKeyId: id, accessKeySecret }, isUntried: true });
        const disabling = setActive({ id, userName, isActive: true }, false);
        const next = input.spec.active ? storing : inTurn(disabling, [storing]);
        return { created: id, status, next: { ...next, intent: () => status } };
      },
    };
  },

  revoke: (_input, { id, userName }) => ({
    change: { action: 'Revoked', what: `key ${id} of ${userName}`, id },
    async run(io) {
      await ramOf(io).deleteKey(userName, id);
      return { status: keyIDsFact(io.status.keyIDs?.filter((other) => other !== id) ?? []) };
    },
  }),

  suspend: (key) => (key.isActive ? [setActive(key, false)] : []),

  keep(input, { current }) {
    const { active } = input.spec;
    if (!current || current.isActive === active || input.isObserving) return {};
    if (!active && isInUse(input, current)) return { blocked: IN_USE };
    return { steps: [setActive(current, active)], blocked: active ? userObstacle(input) : undefined };
  },

  isFor: (input, userName) =>
    fold(referredName(input) ?? '') === fold(userName) &&
    input.rivals().every(({ spec, status }) => !status.owned || spec.active === input.spec.active),

  suits: (successor, _input, live) => !live.some((key) => isOfAnotherUser(successor, key)),

  // The successor learns of keys from the Secret alone, so one that the Secret does not carry ends here.
  transfer(_input, { live, current, record }, successor) {
    const inSecret = current ? idsIn(record) : [];
    const lost = live.map(({ id }) => id).filter((id) => !inSecret.includes(id));
    return { lost, intent: { heir: successor.ownerLabel } };
  },
});

const isOfAnotherUser = (input: KeyInput, { userName }: LiveKey): boolean =>
  fold(referredName(input) ?? userName) !== fold(userName);

function usedBy(input: KeyInput, { id }: { id: string }): Connection[] {
  input.dependsOn(ACCOUNT_KEY);
  return sessionsOf(input).flatMap((session) => (session.signsInWith(id) ? session.connection : []));
}

const isInUse = (input: KeyInput, key: { id: string }): boolean => usedBy(input, key).length > 0;

/** A key that the operator is to sign in with must work from where the operator is. */
function networkTrial(input: KeyInput): Trial {
  const remedy = 'Allow it in that policy';
  if (input.status.keyIDs?.some((id) => isInUse(input, { id }))) return refusedByNetwork(remedy);
  if (input.spec.expectNetworkRefusal) return 'works';
  return refusedByNetwork(`${remedy} or, if it is meant for another network, set expectNetworkRefusal: true`);
}

/** Replacing a key grants nothing, so it does not wait for a user that is merely out of sync. */
function userObstacle(input: KeyInput, replaced?: LiveKey): Outcome | undefined {
  const user = userOf(input);
  const isEnough = user && (replaced ? isFound(user) : isReady(user)) && !isTerminating(user);
  return isEnough ? undefined : notReady('AlibabaUser', input.spec.userRef.name, user);
}

/**
 * Keys go by name, and a user that was renamed by hand may have left its name to another. A resource that only
 * observes a deleted user is Ready all the same.
 */
async function checkUser(io: Io<KeyInput>, userName: string): Promise<Outcome | undefined> {
  const named = await ramOf(io).getUser(userName);
  if (named && parseNote(named.Comments).record !== undefined) {
    const message = `User ${userName} is switched off by its deletion. Declare it again, and its keys follow.`;
    return { reason: 'DependencyNotReady', message };
  }
  if (!named || named.UserId === userOf(io)?.status?.id) return undefined;
  const message = `In RAM, ${userName} is not the user that AlibabaUser ${io.spec.userRef.name} stands for. See its conditions.`;
  return { reason: 'DependencyNotReady', message, poll: true };
}

function obstacleToIssuing(input: KeyInput, set: CredentialSet<LiveKey>, userName: string): Outcome | undefined {
  const { live, others, current, isSettled } = set;
  // A disabled key would take the place of the operator's own in its Secret.
  if (!input.spec.active && live.some((key) => isInUse(input, key))) return IN_USE;
  const obstacle = userObstacle(input, current);
  const staying = live.filter((key) => !isOfAnotherUser(input, key));
  if (obstacle || others.length === 0 || others.length + staying.length < KEYS_PER_USER) return obstacle;
  if (!isSettled) return notShownYet(input, 1000);
  const remedy = `Delete a key that this resource did not make: ${others.join(' or ')}`;
  return {
    reason: 'Conflict',
    message: `RAM allows ${userName} two keys, so there is no room for a new one. ${remedy}.`,
  };
}

function setActive({ id, userName, isActive }: LiveKey, active: boolean): Step<Io<KeyInput>> {
  const values = { active: { from: isActive, to: active } };
  return {
    effect: active ? 'grant' : 'revoke',
    guard: active ? (io) => checkUser(io, userName) : undefined,
    change: {
      action: active ? 'Enabled' : 'Disabled',
      what: `key ${id} of ${userName}`,
      id,
      fields: ['active'],
      values,
    },
    run: (io) => ramOf(io).setKeyActive(userName, id, active),
  };
}
