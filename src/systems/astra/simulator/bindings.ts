import { Collection, pick } from './collection.ts';
import { type CommonFields, NIL_ID, type Own, principalOf, type Role, type RoleBinding } from './objects.ts';
import { conflict, invalidField, refuseChanges } from './problems.ts';

export type BindingFields = Partial<Own<RoleBinding>> & CommonFields;

const CONSTRAINT = /^(\*|namespaces:(\*|id='[\da-f-]{36}'|kubernetesLabels='[^'=]+=[^']*')(\.\*)?)$/;

export class Bindings extends Collection<'roleBinding'> {
  protected readonly kind = 'roleBinding';

  /** A user's or a group's own bindings. */
  of(principalID: string): RoleBinding[] {
    return this.account.bindingsOf(principalID);
  }

  add(fields: BindingFields & { role: Role }, by = NIL_ID): RoleBinding {
    const { userID = NIL_ID, groupID = NIL_ID, accountID = this.account.id, role, roleConstraints = ['*'] } = fields;
    if (accountID !== this.account.id) throw conflict('accountID', 'must be the account in the URL');
    if ((userID === NIL_ID) === (groupID === NIL_ID)) throw invalidField('userID', 'give one of userID and groupID');
    const principalType = userID === NIL_ID ? 'group' : 'user';
    this.#checkPrincipal(principalType, principalOf({ userID, groupID }));
    const own = { userID, groupID, accountID, role, roleConstraints: this.#constraints(roleConstraints) };
    return this.account.create('roleBinding', { principalType, ...own }, fields, { by });
  }

  update(id: string, fields: BindingFields, by = NIL_ID): RoleBinding {
    const current = this.existing(id);
    refuseChanges<Omit<RoleBinding, 'metadata'>>(current, fields, ['id', 'userID', 'groupID', 'accountID']);
    const roleConstraints = fields.roleConstraints
      ? this.#constraints(fields.roleConstraints)
      : current.roleConstraints;
    return this.account.update('roleBinding', { ...current, ...pick(fields, ['role']), roleConstraints }, fields, by);
  }

  #checkPrincipal(type: 'user' | 'group', id: string): void {
    if (!this.account.tables[type].get(id)) throw invalidField(`${type}ID`, `there is no such ${type}`);
    if (this.account.switches.secondBinding === 'refused' && this.of(id).length > 0) {
      throw conflict(`${type}ID`, `the ${type} already has a role binding`);
    }
  }

  #constraints(sent: string[]): string[] {
    const unknown = sent.find((constraint) => !CONSTRAINT.test(constraint));
    if (unknown !== undefined) throw invalidField('roleConstraints', `${JSON.stringify(unknown)} is not a constraint`);
    // Descending, so that it also differs from the order of a client that sorts.
    return this.account.switches.constraintOrder === 'kept' ? [...sent] : sent.toSorted().reverse();
  }
}
