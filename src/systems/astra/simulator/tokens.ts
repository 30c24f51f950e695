import { randomBytes } from 'node:crypto';
import { Collection, pick } from './collection.ts';
import { type CommonFields, NIL_ID, type Own, type Token, type User } from './objects.ts';
import { invalidField, refuseChanges, refuseMarkup } from './problems.ts';
import type { Switches } from './switches.ts';
import { isActive } from './users.ts';

export type TokenFields = Partial<Own<Token>> & CommonFields;
type NewToken = TokenFields & { userID: string };

export const randomSecret = () => `simulated.${randomBytes(24).toString('base64url')}`;

export class Tokens extends Collection<'token'> {
  protected readonly kind = 'token';
  /** A value without a `form` works whichever way the `bearer` switch is set. */
  readonly #values = new Map<string, { id: string; form?: Switches['bearer'] }>();
  /** By token id: whom it acts as, where that is not the user that it belongs to. */
  readonly #actors = new Map<string, string>();

  of(userID: string): Token[] {
    return this.account.tables.token.where('userID', userID);
  }

  /** A token made by hand. Its `token` is ready for use as a bearer value. */
  add({ token = randomSecret(), ...fields }: NewToken & { token?: string }): Token & { token: string } {
    const created = this.#create(fields, NIL_ID);
    this.#values.set(token, { id: created.id });
    return { ...created, token };
  }

  /** A POST. Its `token` is in base64, and the `bearer` switch says whether to decode it. */
  issue(fields: NewToken, by: string): Token & { token: string } {
    const { tokenRights } = this.account.switches;
    const created = this.#create(tokenRights === 'filedUnderCreator' ? { ...fields, userID: by } : fields, by);
    if (tokenRights === 'creator') this.#actors.set(created.id, by);
    const secret = randomSecret();
    const token = Buffer.from(secret).toString('base64');
    this.#values.set(token, { id: created.id, form: 'asReturned' }).set(secret, { id: created.id, form: 'decoded' });
    return { ...created, token };
  }

  update(id: string, fields: TokenFields, by = NIL_ID): Token {
    const current = this.existing(id);
    refuseChanges<Omit<Token, 'metadata'>>(current, fields, ['id', 'userID']);
    refuseMarkup({ name: fields.name });
    return this.account.update('token', { ...current, ...pick(fields, ['name']) }, fields, by);
  }

  byValue(bearer: string): Token | undefined {
    const { id = '', form = this.account.switches.bearer } = this.#values.get(bearer) ?? {};
    return form === this.account.switches.bearer ? this.get(id) : undefined;
  }

  holderOf(bearer: string): User | undefined {
    const token = this.byValue(bearer);
    return token && this.account.tables.user.get(this.#actors.get(token.id) ?? token.userID);
  }

  /** Whether Astra takes this bearer value: it is not revoked, and its user is enabled. */
  works(bearer: string): boolean {
    const user = this.holderOf(bearer);
    return user !== undefined && isActive(user);
  }

  #create(fields: NewToken, by: string): Token {
    const { userID, name = 'made by hand' } = fields;
    if (!this.account.tables.user.get(userID)) throw invalidField('userID', 'there is no such user');
    refuseMarkup({ name });
    const token = this.account.create('token', { name, userID }, fields, { by });
    // Astra keeps a credential for each token, so a credential named after a user need not be its password.
    const key = { name: userID, keyType: 'apikey', valid: 'true' } as const;
    const credential = this.account.create('credential', key, {}, { by, cause: { kind: 'token', id: token.id } });
    this.account.tokenCredentials.set(token.id, credential.id);
    return token;
  }
}
