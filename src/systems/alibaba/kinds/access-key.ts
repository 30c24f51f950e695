import type { Credential, Issuer } from '../../../credentials/issuer.ts';
import { issuedKind } from '../../../credentials/kind.ts';
import { secretNameOf } from '../../../credentials/secret.ts';
import { Blocked, StartOver } from '../../../reconcile/outcome.ts';
import { decodeSecret } from '../../../reconcile/secrets.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { timestamp } from '../../../kube/cluster.ts';
import { AlibabaAccessKey } from '../schemas/access-key.ts';
import { ACCOUNT_KEY, ramOf, sessionsOf } from '../session.ts';
import { fold, nameOf } from './entity.ts';
import { idsIn, type KeyPass, keysSubject, listKeys, ownKeys, record, requireUser, userOf } from './key-record.ts';
import { tryCredentials } from './proof.ts';
import { limitsOf } from './tenancy.ts';

interface LiveKey extends Credential {
  userName: string;
  isActive: boolean;
}

const KEYS_PER_USER = 2;
const TRY_AGAIN_MS = 2000;

function referredName(pass: KeyPass): string | undefined {
  const user = userOf(pass);
  return user && nameOf(user);
}

function isInUse(pass: KeyPass, { id }: Credential): boolean {
  pass.dependsOn(ACCOUNT_KEY);
  return sessionsOf(pass).some((session) => session.signsInWith(id));
}

function requireUnused(pass: KeyPass, ids: string[]): void {
  if (!ids.some((id) => isInUse(pass, { id }))) return;
  throw new Blocked('Protected', 'The operator signs in with this key. First point the AlibabaAccount at another.');
}

async function setActive(pass: KeyPass, key: LiveKey, isActive: boolean): Promise<void> {
  const { id, userName } = key;
  if (key.isActive === isActive) return;
  if (isActive) requireUser(pass);
  else requireUnused(pass, [id]);
  await pass.session.lag.during(keysSubject(userName), ramOf(pass).setKeyActive(userName, id, isActive));
  pass.wrote({ action: isActive ? 'Enabled' : 'Disabled', what: `key ${id} of ${userName}`, id, fields: ['active'] });
  key.isActive = isActive;
}

/** Notes which keys there are first, so that a key whose reply is lost can be told from them. */
async function createKey(pass: KeyPass, userName: string) {
  const before = [...(pass.status.keyIDs ?? []), ...(await listKeys(pass, userName)).map((key) => key.AccessKeyId)];
  Object.assign(pass.status, { userName, issuing: { at: timestamp(), before: [...new Set(before)] } });
  await pass.saveStatus();
  const key = await pass.session.lag
    .during(keysSubject(userName), ramOf(pass).createKey(userName))
    .catch((error: unknown) => {
      const wasRefused = error instanceof RemoteError && error.code !== undefined && (error.status ?? 500) < 500;
      if (wasRefused) pass.status.issuing = undefined;
      throw error;
    });
  record(pass, [...(pass.status.keyIDs ?? []), key.AccessKeyId]);
  pass.status.issuing = undefined;
  await pass.saveStatus();
  return key;
}

const issuer: Issuer<KeyPass, LiveKey> = {
  slots: KEYS_PER_USER,

  async live(pass, ledger) {
    const userName = pass.status.userName ?? ledger?.subject;
    if (!userName) return [];
    const keys = await ownKeys(pass, userName, ledger);
    if (keys.length > 0) pass.status.userName = userName;
    const hasMoved = fold(referredName(pass) ?? userName) !== fold(userName);
    return keys.map(({ AccessKeyId: id, Status }) => {
      const isActive = Status === 'Active';
      const isUnwanted = hasMoved || (!pass.spec.active && id !== ledger?.id);
      return { id, userName, isActive, isUnwanted, drift: isActive === pass.spec.active ? [] : ['active'] };
    });
  },

  async works(pass, { id, isActive }, data) {
    if (!isActive) return data.accessKeyId === id;
    const { refusal } = await tryCredentials(pass, id, data);
    // RAM lists the key, so a gateway that does not know it is only behind.
    return refusal === undefined || refusal.startsWith('InvalidAccessKeyId');
  },

  async requireIssuable(pass) {
    // A disabled key would take the place of the operator's own in its Secret.
    if (!pass.spec.active) requireUnused(pass, pass.status.keyIDs ?? []);
    const userName = requireUser(pass);
    const readAt = Date.now();
    const ids = (await listKeys(pass, userName)).map((key) => key.AccessKeyId);
    const others = ids.filter((id) => !pass.status.keyIDs?.includes(id));
    if (ids.length < KEYS_PER_USER || others.length === 0) return;
    pass.session.lag.requireCaughtUp(pass, keysSubject(userName), readAt);
    const remedy = `Delete a key that this resource did not make: ${others.join(' or ')}`;
    throw new Blocked('Conflict', `RAM allows ${userName} two keys, so there is no room for a new one. ${remedy}.`);
  },

  async issue(pass, live) {
    const userName = requireUser(pass);
    if (live.some((key) => fold(key.userName) !== fold(userName))) throw new StartOver();
    const { AccessKeyId: id, AccessKeySecret: accessKeySecret } = await createKey(pass, userName);
    pass.wrote({ action: 'Issued', what: `key ${id} of ${userName}`, id });
    await setActive(pass, { id, userName, isActive: true }, pass.spec.active);
    return { id, subject: userName, data: { accessKeyId: id, accessKeySecret } };
  },

  async revoke(pass, { id, userName }) {
    await pass.session.lag.during(keysSubject(userName), ramOf(pass).deleteKey(userName, id));
    pass.wrote({ action: 'Revoked', what: `key ${id} of ${userName}`, id });
    record(pass, pass.status.keyIDs?.filter((other) => other !== id) ?? []);
  },

  // The heir learns of keys from the Secret alone, so one that the Secret does not carry ends here.
  async bequeath(pass, heir, live, ledger) {
    const inSecret = ledger ? idsIn(ledger) : [];
    for (const key of live) if (!inSecret.includes(key.id) && !isInUse(pass, key)) await issuer.revoke(pass, key);
    pass.status.heir = heir.mark;
    await pass.saveStatus();
  },

  amend: async (pass, key, mark) => (mark === pass.mark ? setActive(pass, key, pass.spec.active) : undefined),
  narrow: (pass, key) => setActive(pass, key, key.isActive && pass.spec.active),
  isInUse,
};

export const accessKeyKind = issuedKind(
  {
    definition: AlibabaAccessKey,
    claim: (resource) => `${resource.metadata.namespace}/${secretNameOf(resource)}/${resource.spec.userRef.name}`,
    locks: (pass) =>
      [referredName(pass), pass.status.userName].flatMap((name) => (name ? `AlibabaUser ${fold(name)}` : [])),

    refusal(pass) {
      if (!limitsOf(pass) || userOf(pass)?.spec.managementPolicy !== 'Observe') return undefined;
      return `Namespace ${pass.namespace} has limits, so it gets keys only for users that it manages. Refer to one.`;
    },

    async conclude(pass, { id, secret }) {
      if (pass.isObserving || !secret) return;
      pass.session.lag.lookAgain(pass, keysSubject(pass.status.userName ?? ''));
      if (!pass.spec.active || (await tryCredentials(pass, id, decodeSecret(secret))).arn) return;
      pass.wakeAt(Date.now() + TRY_AGAIN_MS);
      throw new Blocked('Progressing', 'Waiting for Alibaba Cloud to accept the key.');
    },
  },
  issuer,
);
