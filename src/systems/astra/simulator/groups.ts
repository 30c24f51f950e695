import { Collection, pick } from './collection.ts';
import { dnKey, firstCommonName } from './dn.ts';
import { type CommonFields, type Group, NIL_ID, type Own, type User } from './objects.ts';
import { conflict, invalidField, refuseChanges } from './problems.ts';

export type GroupFields = Partial<Own<Group>> & CommonFields;

export class Groups extends Collection<'group'> {
  protected readonly kind = 'group';

  /** Ignores case, and spaces around separators. */
  byDN(dn: string): Group | undefined {
    return this.account.tables.group.where('authID', dn)[0];
  }

  add(fields: GroupFields & { authID: string }, by = NIL_ID): Group {
    const { authID, name = firstCommonName(authID) || authID } = fields;
    this.#checkDN(authID);
    return this.account.create('group', { name, authProvider: 'ldap', authID }, fields, { by });
  }

  update(id: string, fields: GroupFields, by = NIL_ID): Group {
    const current = this.existing(id);
    refuseChanges<{ id: string }>(current, fields, ['id']);
    if (fields.authID !== undefined && fields.authID !== current.authID) this.#checkDN(fields.authID, id);
    return this.account.update('group', { ...current, ...pick(fields, ['name', 'authID']) }, fields, by);
  }

  /** Puts a person into an LDAP group. Astra need not know either of them yet. */
  join(dn: string, email: string): void {
    this.#setMembership('add', dn, email);
  }

  leave(dn: string, email: string): void {
    this.#setMembership('delete', dn, email);
  }

  /** The LDAP members that are users of the account. */
  members(id: string): User[] {
    return this.account.membersOf(id);
  }

  #setMembership(action: 'add' | 'delete', dn: string, email: string): void {
    const { members, groups } = this.account.directory;
    members[action](dnKey(dn), email.toLowerCase());
    groups[action](email.toLowerCase(), dnKey(dn));
  }

  #checkDN(dn: string, ownID?: string): void {
    if (/\\[\\ ](,|$)|\\$/.test(dn)) throw invalidField('authID', 'an RDN cannot end in a backslash or a space');
    const taken = this.account.tables.group.where('authID', dn).some((other) => other.id !== ownID);
    if (taken && this.account.switches.duplicateGroup === 'refused')
      throw conflict('authID', 'another group has this DN');
  }
}
