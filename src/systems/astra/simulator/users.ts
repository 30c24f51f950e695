import { Collection, pick } from './collection.ts';
import { type CommonFields, NIL_ID, type Own, type Role, type User } from './objects.ts';
import { conflict, invalidField, refuseChanges, refuseMarkup } from './problems.ts';

export type UserFields = Partial<Own<User>> & CommonFields;

const PROVIDERS = { center: ['local', 'ldap'], service: ['cloud-central'] } as const;

/** What real replies hold for fields that are not set, although the schema forbids most of it. */
const UNSET = {
  authID: '',
  firstName: '',
  lastName: '',
  companyName: '',
  phone: undefined,
  postalAddress: {
    addressCountry: '',
    addressLocality: '',
    addressRegion: '',
    postalCode: '',
    streetAddress1: '',
    streetAddress2: '',
  },
  state: 'active',
  isEnabled: 'true',
} as const;

const SETTABLE = ['email', ...(Object.keys(UNSET) as (keyof typeof UNSET)[])] as const;

export class Users extends Collection<'user'> {
  protected readonly kind = 'user';

  /** Ignores case. */
  byEmail(email: string): User | undefined {
    return this.account.tables.user.where('email', email)[0];
  }

  /** The highest of the user's own and its groups' roles. */
  roleOf(id: string): Role | undefined {
    return this.account.roleOf(id);
  }

  add(fields: UserFields & { email: string }, by = NIL_ID): User {
    const providers: readonly string[] = PROVIDERS[this.account.edition];
    const { authProvider = PROVIDERS[this.account.edition][0] } = fields;
    if (!providers.includes(authProvider)) throw invalidField('authProvider', `must be ${providers.join(' or ')}`);
    const invited = authProvider === 'cloud-central';
    const blank: Own<User> = {
      ...UNSET,
      email: '',
      authProvider,
      isInviteAccepted: fields.isInviteAccepted ?? (invited ? 'false' : 'true'),
      sendWelcomeEmail: invited ? (fields.sendWelcomeEmail ?? 'true') : 'false',
      enableTimestamp: this.account.now(),
      lastActTimestamp: '',
    };
    return this.account.create('user', this.#apply(blank, fields), fields, { by });
  }

  /** Changes the given fields and keeps the rest. */
  update(id: string, fields: UserFields, by = NIL_ID): User {
    return this.#change(this.existing(id), fields, by);
  }

  /** A PUT, which may clear what it leaves out. */
  replace(id: string, fields: UserFields, by: string): User {
    const cleared = this.account.switches.omittedFields === 'cleared' ? UNSET : {};
    return this.#change(this.existing(id), fields, by, cleared);
  }

  /** Replies give it as the user's `lastActTimestamp`. */
  recordActivity(id: string, time = this.account.now()): void {
    this.account.lastActivity.set(id, time);
    this.account.callCounts.set(id, (this.account.callCounts.get(id) ?? 0) + 1);
  }

  acceptInvitation(id: string): User {
    const user = this.existing(id);
    const state = user.state === 'pending' ? 'active' : user.state;
    return this.account.update('user', { ...user, state, isInviteAccepted: 'true', authID: `auth0|${id}` }, {}, id);
  }

  #change(current: User, fields: UserFields, by: string, cleared: Partial<User> = {}): User {
    refuseChanges<Omit<User, 'metadata'>>(current, fields, ['id', 'authProvider']);
    const user = this.#apply(current, fields, cleared);
    if (user.isEnabled === 'true' && current.isEnabled !== 'true') user.enableTimestamp = this.account.now();
    return this.account.update('user', user, fields, by);
  }

  #apply<T extends Own<User>>(current: T, fields: UserFields, cleared: Partial<User> = {}): T {
    const { firstName, lastName, companyName } = fields;
    refuseMarkup({ firstName, lastName, companyName });
    const user = { ...current, ...cleared, ...pick(fields, SETTABLE) };
    if (fields.postalAddress) user.postalAddress = { ...UNSET.postalAddress, ...fields.postalAddress };
    if (fields.email !== undefined) user.email = this.#checkEmail(fields.email, current);
    if (user.authProvider === 'local') {
      if (user.state === 'pending') throw invalidField('state', 'a local user cannot be pending');
      user.authID = user.email;
    }
    if (user.authProvider === 'cloud-central') {
      user.authID = current.authID;
      if (user.state === 'active' && user.isInviteAccepted === 'false') user.state = 'pending';
    }
    return user;
  }

  #checkEmail(sent: string, current: Own<User>): string {
    if (!/^[^\s@]+@[^\s@]+$/.test(sent)) throw invalidField('email', 'is not an email address');
    const { emailCase, emailUniqueness } = this.account.switches;
    const email = emailCase === 'lowered' ? sent.toLowerCase() : sent;
    if (email === current.email) return email;
    const others = this.account.tables.user.where('email', email).filter((other) => other !== current);
    if (others.some((other) => emailUniqueness === 'ignoresCase' || other.email === email)) {
      throw conflict('email', 'another user has this email');
    }
    return email;
  }
}

export function isActive(user: User): boolean {
  return user.isEnabled === 'true' && user.state !== 'suspended';
}
