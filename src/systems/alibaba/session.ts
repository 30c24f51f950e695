import type { Session } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { Blocked, isExpected, type Outcome, outcomeOf } from '../../reconcile/outcome.ts';
import type { Pass } from '../../reconcile/pass.ts';
import type { CommonSpec } from '../../schema/resource.ts';
import { decodeSecret } from '../../reconcile/secrets.ts';
import type { Send } from '../../remote/message.ts';
import { Priority, type Urgency } from '../../remote/priority.ts';
import { keyOf } from '../../kube/cluster.ts';
import { throttlingPause } from './api/errors.ts';
import { type Principal, RamClient } from './api/ram.ts';
import { type Credentials, credentialsIn } from './api/sign.ts';
import { principalOf, StsClient } from './api/sts.ts';
import { Lag } from './lag.ts';
import type { AccountFacts, AccountSpec } from './schemas/account.ts';
import { applySettings } from './settings.ts';

export type AlibabaPass<Spec extends CommonSpec = CommonSpec, Facts = object> = Pass<Spec, Facts, AlibabaSession>;

/** Notified when an account starts to use another key. */
export const ACCOUNT_KEY = 'account key';

const ROUTINE = { priority: Priority.edit };

export class AlibabaSession implements Session<AccountSpec, AccountFacts> {
  readonly lag = new Lag();
  /** The last credentials that proved to be of this account. */
  credentials: Credentials = { accessKeyId: '', accessKeySecret: '' };
  setback?: Outcome;
  #callerARN?: string;
  /** The key that the Secret last held, whether or not it has been proved. */
  #offeredKeyID?: string;

  constructor(readonly link: Link<AccountSpec, AccountFacts>) {}

  ram(urgency: Urgency): RamClient {
    const url = this.link.spec.ramURL;
    return new RamClient({ url, send: this.#sendTo(url, urgency), credentials: this.credentials });
  }

  sts(urgency: Urgency, credentials = this.credentials): StsClient {
    const url = this.link.spec.stsURL;
    return new StsClient({ url, send: this.#sendTo(url, urgency), credentials });
  }

  /** The user or role that the operator acts as. Unset for a key of the account itself. */
  get caller(): Principal | undefined {
    // After a restart, another connection to the account may be at work before this one has signed in.
    return principalOf(this.#callerARN ?? this.link.resource.status?.caller ?? '');
  }

  signsInWith(keyID: string): boolean {
    return keyID === this.credentials.accessKeyId || keyID === this.#offeredKeyID;
  }

  async refresh(): Promise<void> {
    await this.#signIn();
    try {
      await applySettings(this.link, this.ram(ROUTINE));
      this.setback = undefined;
    } catch (error) {
      if (!isExpected(error)) throw error;
      // An alias that is taken must not hold up revocations and renewals.
      this.setback = outcomeOf(error);
    }
  }

  facts(): AccountFacts {
    return { caller: this.#callerARN };
  }

  /** RAM counts calls by account, so every connection to it waits. */
  #sendTo(url: string, urgency: Urgency): Send {
    return this.link.sendTo(url, urgency, (reply) => {
      const ms = throttlingPause(reply);
      if (ms !== undefined) for (const { link } of [this, ...sessionsOf(this)]) link.gate.pause(ms);
    });
  }

  async #signIn(): Promise<void> {
    const { credentialsSecretRef, accountID } = this.link.spec;
    const where = `Secret ${keyOf(credentialsSecretRef)}`;
    const secret = await this.link.readSecret(credentialsSecretRef, ['accessKeyId', 'accessKeySecret']);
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
    if (isAnotherKey) this.link.notify(ACCOUNT_KEY);
  }
}

export const ramOf = (pass: AlibabaPass): RamClient => pass.session.ram(pass.urgency);

/** Every connection to the pass's account, its own included. */
export const sessionsOf = ({ link }: Pick<AlibabaSession, 'link'>): AlibabaSession[] =>
  (link.context.sessions() as AlibabaSession[]).filter((other) => other.link.spec.accountID === link.spec.accountID);
