import type { Input } from './input.ts';
import type { Quirks, Quotas } from './quirks.ts';
import { exists, inUse, invalid, notFound, overLimit } from './refusal.ts';
import type { Entity, Policy, Principal, PrincipalKind, Role, Session, State, User } from './state.ts';
import { timestamp } from './state.ts';

export type Caller =
  { type: 'Account' } | { type: 'RAMUser'; userId: string } | { type: 'AssumedRoleUser'; session: Session };

export interface Account {
  accountId: string;
  quirks: Quirks;
  quotas: Quotas;
  /** Access key id to the time of its last call. */
  keyUses: Map<string, string>;
}

export type Result = Record<string, unknown>;
export type Actions = Record<string, (call: Context) => Result | void>;
type EntityOf<K extends PrincipalKind> = { User: User; Group: Principal; Role: Role }[K];

/** What an action works with: its caller, its input and the state that it sees. */
export class Context {
  constructor(
    readonly account: Account,
    readonly state: State,
    readonly caller: Caller,
    readonly input: Input,
  ) {}

  arn(resource: string): string {
    return `acs:ram::${this.account.accountId}:${resource}`;
  }

  lookUp<K extends PrincipalKind>(kind: K, name: string): EntityOf<K> | undefined {
    const fold = (text: string) => (this.account.quirks.namesIgnoreCase ? text.toLowerCase() : text);
    return ([...this.state[kind].values()] as EntityOf<K>[]).find((entity) => fold(entity.name) === fold(name));
  }

  /** The user, group or role that the call names. */
  named<K extends PrincipalKind>(kind: K): EntityOf<K> {
    const entity = this.lookUp(kind, this.input.required(`${kind}Name`));
    if (!entity) throw notFound(kind);
    return entity;
  }

  /** The name of a new user, group or role, if it is free and there is room. */
  freeName(kind: PrincipalKind): string {
    const name = this.input.required(`${kind}Name`);
    if (this.lookUp(kind, name)) throw exists(kind);
    if (this.state[kind].size >= this.account.quotas[kind]) throw overLimit(kind);
    return name;
  }

  /** Applies the `New…` parameters to a user, group or role. */
  update(kind: PrincipalKind, entity: Entity, fields: string[]): void {
    const text = this.input.texts(fields, 'New');
    const name = (kind === 'Role' ? undefined : this.input.optional(`New${kind}Name`)) ?? entity.name;
    if (this.lookUp(kind, name) && this.lookUp(kind, name) !== entity) throw exists(kind);
    Object.assign(entity, { name, updated: timestamp(), text: { ...entity.text, ...text } });
  }

  lookUpPolicy(type: string): Policy | undefined {
    const name = this.input.required('PolicyName').toLowerCase();
    return [...this.state.Policy.values()].find((policy) => policy.type === type && policy.name.toLowerCase() === name);
  }

  policy(type = this.input.oneOf('PolicyType', ['System', 'Custom'])): Policy {
    const policy = this.lookUpPolicy(type);
    if (!policy) throw notFound('Policy');
    return policy;
  }

  /** Refuses a deletion if any of the conflicts holds. */
  refuseIf(conflicts: Record<string, boolean>): void {
    const found = Object.keys(conflicts).filter((code) => conflicts[code]);
    const code = found.at(this.account.quirks.conflictReported === 'first' ? 0 : -1);
    if (code) throw inUse(code);
  }

  /** One page of a list. The marker names the first entity of the next page. */
  page<E extends Entity>(all: E[], show: (page: E[]) => Result, most = 1000): Result {
    const size = this.input.integer('MaxItems', 1, most, 'MaxItems') ?? 100;
    const marker = this.input.optional('Marker') ?? '';
    if (!/^\d*$/.test(marker)) throw invalid('Marker');
    const rest = all.filter((entity) => entity.id >= marker).toSorted((a, b) => (a.id < b.id ? -1 : 1));
    const next = rest[size];
    return { ...show(rest.slice(0, size)), IsTruncated: next !== undefined, ...(next && { Marker: next.id }) };
  }
}
