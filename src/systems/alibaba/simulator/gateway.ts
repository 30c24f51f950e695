import type { Account, Caller } from './context.ts';
import { Refusal } from './refusal.ts';
import type { Proof } from './signature.ts';
import { type State, timestamp } from './state.ts';

const CLOCK_SKEW_MS = 15 * 60_000;

/** Decides who is calling. */
export class Gateway {
  /** Access key id to secret, for keys of the account itself. */
  readonly rootKeys = new Map<string, string>();
  /** Nonce to the time when it was seen, oldest first. */
  readonly #nonces = new Map<string, number>();

  constructor(private readonly account: Account) {}

  authenticate(proof: Proof, state: State): Caller {
    if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/.test(proof.date) || Number.isNaN(Date.parse(proof.date))) {
      throw new Refusal(400, 'InvalidTimeStamp.Format', 'The time must be written as YYYY-MM-DDThh:mm:ssZ.');
    }
    if (Math.abs(Date.parse(proof.date) - Date.now()) > CLOCK_SKEW_MS) {
      throw new Refusal(400, 'InvalidTimeStamp.Expired', 'The time is more than 15 minutes off.');
    }
    const [caller, secret] = this.#session(proof, state) ?? this.#key(proof, state);
    proof.verify(secret);
    this.#spend(proof.nonce);
    if (this.account.quirks.networkRefuses(proof.keyId)) {
      throw new Refusal(400, 'InvalidAccessKeyId.AccessPolicyDenied', 'An access policy denies this access key.');
    }
    const waitMs = this.account.quirks.throttledUntil - Date.now();
    if (waitMs > 0) throw new Refusal(400, 'Throttling.User', 'Too many calls.', { 'x-acs-retry-after': `${waitMs}` });
    if (caller.type === 'RAMUser') this.account.keyUses.set(proof.keyId, timestamp());
    return caller;
  }

  #session({ keyId, token }: Proof, state: State): [Caller, string] | undefined {
    const session = state.sessions.get(keyId);
    if (!session) return undefined;
    if (!token) throw new Refusal(400, 'MissingSecurityToken', 'An STS key needs its security token.');
    if (token !== session.token) throw new Refusal(400, 'InvalidSecurityToken.Malformed', 'Not the right token.');
    const ended = this.account.quirks.deletingRoleEndsSessions && !state.Role.has(session.roleId);
    if (ended || session.expires <= Date.now()) {
      throw new Refusal(400, 'InvalidSecurityToken.Expired', 'The security token has expired.');
    }
    return [{ type: 'AssumedRoleUser', session }, session.secret];
  }

  #key({ keyId }: Proof, state: State): [Caller, string] {
    const rootSecret = this.rootKeys.get(keyId);
    if (rootSecret) return [{ type: 'Account' }, rootSecret];
    for (const user of state.User.values()) {
      const key = user.keys.find(({ id }) => id === keyId);
      if (key?.active) return [{ type: 'RAMUser', userId: user.id }, key.secret];
      if (key) throw new Refusal(400, 'InvalidAccessKeyId.Inactive', 'The access key is disabled.');
    }
    throw new Refusal(404, 'InvalidAccessKeyId.NotFound', 'No such access key.');
  }

  #spend(nonce: string): void {
    for (const [old, seen] of this.#nonces) {
      if (seen > Date.now() - 2 * CLOCK_SKEW_MS) break;
      this.#nonces.delete(old);
    }
    if (this.#nonces.has(nonce)) throw new Refusal(400, 'SignatureNonceUsed', 'The nonce was used before.');
    this.#nonces.set(nonce, Date.now());
  }
}
