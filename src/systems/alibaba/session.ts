import {
  Blocked,
  type Caller,
  type Connection,
  decodeSecret,
  type Input,
  recoverableCondition,
  type Session,
} from '../../reconcile/index.ts';
import type { CommonSpec } from '../../schema/resource.ts';
import type { Send } from '../../remote/message.ts';
import { Priority, type Urgency } from '../../remote/priority.ts';
import { keyOf } from '../../kube/cluster.ts';
import { throttlingPause } from './api/errors.ts';
import { ImsClient } from './api/ims.ts';
import { type Principal, RamClient } from './api/ram.ts';
import { type Credentials, credentialsIn } from './api/sign.ts';
import { principalOf, StsClient } from './api/sts.ts';
import type { AccountFacts, AccountSpec } from './schemas/account.ts';

export type AlibabaInput<Spec extends CommonSpec = CommonSpec, Facts = object> = Input<Spec, Facts, AlibabaSession>;
export type AlibabaCaller = Caller<AlibabaSession>;

/** Notified when an account starts to use another key. */
export const ACCOUNT_KEY = 'account key';

/** How long a read may trail a write. The vendor gives no bound; reports speak of seconds. */
export const LAG_MS = 10_000;

const ROUTINE = { priority: Priority.edit };

export class AlibabaSession implements Session<AccountSpec, AccountFacts> {
  /** The last credentials that proved to be of this account. */
  credentials: Credentials = { accessKeyId: '', accessKeySecret: '' };
  /** The users that wait out `recoveryWindow`, as the last resync listed them. */
  deleted?: { id: string; name: string }[];
  /** Ids of the users that it has purged, which a read that lags still shows to another connection. */
  readonly purged = new Set<string>();
  #callerARN?: string;
  /** The key that the Secret last held, whether or not it has been proved. */
  #offeredKeyID?: string;

  constructor(readonly connection: Connection<AccountSpec, AccountFacts>) {}

  ram(urgency: Urgency): RamClient {
    const url = this.connection.spec.ramURL;
    return new RamClient({ url, send: this.#sendTo(url, urgency), credentials: this.credentials });
  }

  ims(urgency: Urgency): ImsClient {
    const url = this.connection.spec.imsURL;
    return new ImsClient({ url, send: this.#sendTo(url, urgency), credentials: this.credentials });
  }

  sts(urgency: Urgency, credentials = this.credentials): StsClient {
    const url = this.connection.spec.stsURL;
    return new StsClient({ url, send: this.#sendTo(url, urgency), credentials });
  }

  /** The user or role that the operator acts as. Unset for a key of the account itself. */
  get caller(): Principal | undefined {
    // After a restart, another connection to the account may be at work before this one has signed in.
    return principalOf(this.#callerARN ?? this.connection.resource.status?.caller ?? '');
  }

  signsInWith(keyID: string): boolean {
    return keyID === this.credentials.accessKeyId || keyID === this.#offeredKeyID;
  }

  facts(): AccountFacts {
    // Until the users have been listed, the count in the status stands.
    if (!this.deleted && this.connection.spec.recoveryWindow) return { caller: this.#callerARN };
    return { caller: this.#callerARN, deleted: this.deleted?.filter(({ id }) => !this.purged.has(id)).length };
  }

  conditions() {
    return { Recoverable: recoverableCondition(this.connection) };
  }

  /** RAM counts calls by account, so every connection to it waits. */
  #sendTo(url: string, urgency: Urgency): Send {
    return this.connection.sendTo(url, urgency, (reply) => {
      const ms = throttlingPause(reply);
      if (ms !== undefined) for (const { connection } of [this, ...sessionsOf(this)]) connection.pause(ms);
    });
  }

  async refresh(): Promise<void> {
    const { credentialsSecretRef, accountID } = this.connection.spec;
    const where = `Secret ${keyOf(credentialsSecretRef)}`;
    const secret = await this.connection.readSecret(credentialsSecretRef, ['accessKeyId', 'accessKeySecret']);
    const credentials = credentialsIn(decodeSecret(secret));
    if (!credentials) {
      throw new Blocked('Unauthorized', `${where} has a character that no credential has. Store each value alone.`);
    }
    this.#offeredKeyID = credentials.accessKeyId;
    const { AccountId, Arn } = await this.sts(ROUTINE, credentials).callerIdentity();
    if (AccountId !== accountID) {
      throw new Blocked('Unauthorized', `${where} has a key of account ${AccountId}. Store one of ${accountID}.`);
    }
    const isAnotherKey = credentials.accessKeyId !== this.credentials.accessKeyId;
    this.credentials = credentials;
    this.#callerARN = Arn;
    if (isAnotherKey) this.connection.notify(ACCOUNT_KEY);
  }
}

export const ramOf = ({ session, urgency }: AlibabaCaller): RamClient => session.ram(urgency);

/** Every connection to the same account, this one included. */
export const sessionsOf = ({ connection }: Pick<AlibabaCaller, 'connection'>): AlibabaSession[] =>
  (connection.sessions() as AlibabaSession[]).filter(
    (it) => it.connection.spec.accountID === connection.spec.accountID,
  );
