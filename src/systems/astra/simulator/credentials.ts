import { Collection, pick } from './collection.ts';
import { type CommonFields, type Credential, NIL_ID, type Own } from './objects.ts';
import { invalidField, Problem, refuseChanges } from './problems.ts';

export type CredentialFields = Partial<Own<Credential>> &
  CommonFields & { name: string; keyStore: Record<string, string> };

export interface Password {
  password: string;
  /** At the next sign-in. */
  mustChange: boolean;
}

const REQUIRED_KEYS: Record<string, string[]> = {
  passwordHash: ['cleartext', 'change'],
  apikey: ['apikey'],
  kubeconfig: ['base64'],
  certificate: ['certificate'],
  privkey: ['privkey'],
  s3: ['accessKey', 'accessSecret'],
};

const SETTABLE = ['keyType', 'valid', 'validFromTimestamp', 'validUntilTimestamp'] as const;

const encode = (text: string) => Buffer.from(text).toString('base64');
const decode = (base64 = '') => Buffer.from(base64, 'base64').toString();

export class Credentials extends Collection<'credential'> {
  protected readonly kind = 'credential';
  /** The account's password policy: why it refuses a password, if it does. */
  passwordPolicy = (password: string): string | undefined =>
    password.length < 8 ? 'the password must have at least 8 characters' : undefined;

  readonly #passwords = new WeakMap<Credential, Password>();

  add(fields: CredentialFields, by = NIL_ID): Credential {
    const own: Own<Credential> = { name: fields.name, valid: 'true', ...pick(fields, SETTABLE) };
    const password = this.#check(own, fields.keyStore);
    return this.#remember(this.account.create('credential', own, fields, { by }), password);
  }

  update(id: string, fields: CredentialFields, by = NIL_ID): Credential {
    const current = this.existing(id);
    const fixed = { id, keyType: current.keyType, name: current.keyType === 'passwordHash' ? current.name : undefined };
    refuseChanges(fixed, fields, Object.keys(pick(fixed, ['id', 'keyType', 'name'])) as (keyof typeof fixed)[]);
    const changed: Credential = { ...current, name: fields.name, valid: 'true', ...pick(fields, SETTABLE) };
    const password = this.#check(changed, fields.keyStore);
    const isSame = password && password.password === this.#passwords.get(current)?.password;
    if (isSame && this.account.switches.samePassword === 'refused') throw new Problem(81);
    return this.#remember(this.account.update('credential', changed, fields, by), password);
  }

  override delete(id: string, by = NIL_ID): void {
    const { keyType, name } = this.existing(id);
    if (keyType === 'passwordHash' && this.account.tables.user.get(name)) throw new Problem(11);
    super.delete(id, by);
  }

  /** What no request can read. */
  passwordOf(userID: string): Password | undefined {
    const credential = this.#passwordCredential(userID);
    return credential?.valid === 'true' ? this.#passwords.get(credential) : undefined;
  }

  /** A person chooses a password. */
  setPassword(userID: string, password: string, mustChange = false): Credential {
    const keyStore = { cleartext: encode(password), change: encode(String(mustChange)) };
    const fields = { name: userID, keyType: 'passwordHash', keyStore };
    const current = this.#passwordCredential(userID);
    return current ? this.update(current.id, fields, userID) : this.add(fields, userID);
  }

  #passwordCredential(userID: string): Credential | undefined {
    return this.account.tables.credential.where('name', userID).find(({ keyType }) => keyType === 'passwordHash');
  }

  #remember(credential: Credential, password?: Password): Credential {
    if (password) this.#passwords.set(credential, password);
    return credential;
  }

  /** Gives the password, if the credential is one. */
  #check({ id, name, keyType = 'generic' }: Own<Credential> & { id?: string }, keyStore: Record<string, string>) {
    if (Object.keys(keyStore).length === 0) throw invalidField('keyStore', 'is empty');
    const missing = REQUIRED_KEYS[keyType]?.find((key) => !(key in keyStore));
    if (missing) throw invalidField(`keyStore.${missing}`, `is required for the keyType ${keyType}`);
    if (keyType !== 'passwordHash') return undefined;

    if (this.account.tables.user.get(name)?.authProvider !== 'local') {
      throw invalidField('name', 'must be the id of a local user');
    }
    const existing = this.#passwordCredential(name);
    if (existing && existing.id !== id) throw new Problem(39);
    const [password, change] = [decode(keyStore.cleartext), decode(keyStore.change)];
    if (change !== 'true' && change !== 'false') throw invalidField('keyStore.change', 'must encode true or false');
    const objection = this.passwordPolicy(password);
    if (objection) throw invalidField('keyStore.cleartext', objection);
    return { password, mustChange: change === 'true' };
  }
}
