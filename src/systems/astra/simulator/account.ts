import { dnKey } from './dn.ts';
import {
  type Cause,
  type Change,
  type CommonFields,
  type Edition,
  type Kind,
  type Label,
  type Objects,
  type Own,
  principalOf,
  ROLES,
  type Role,
  toLabels,
} from './objects.ts';
import { invalidField } from './problems.ts';
import type { Switches } from './switches.ts';
import { MultiMap, Table } from './table.ts';

const VERSIONS: Record<Kind, string> = {
  user: '1.2',
  group: '1.1',
  roleBinding: '1.1',
  token: '1.0',
  credential: '1.1',
  namespace: '1.2',
  managedCluster: '1.7',
};

const isServers = (label: Label) => label.name.startsWith('astra.netapp.io/labels/read-only/');
const fitsKubernetes = ({ name, value }: Label) =>
  /^([a-z\d.-]{1,253}\/)?[\w.-]{1,63}$/.test(name) && /^[\w.-]{0,63}$/.test(value);

/** Who makes a change, and what led to it. */
export interface Origin {
  by: string;
  cause?: Cause;
}

/** The state of one account, and what each deletion takes with it. */
export class Account {
  readonly tables: { [K in Kind]: Table<Objects[K]> } = {
    user: new Table({ email: { field: (user) => user.email }, authID: { field: (user) => user.authID } }),
    group: new Table({ authID: { field: (group) => group.authID, key: dnKey } }),
    roleBinding: new Table({
      userID: { field: (binding) => binding.userID },
      groupID: { field: (binding) => binding.groupID },
    }),
    token: new Table({ userID: { field: (token) => token.userID } }),
    credential: new Table({ name: { field: (credential) => credential.name } }),
    namespace: new Table({ clusterID: { field: (namespace) => namespace.clusterID } }),
    managedCluster: new Table(),
  };
  /** LDAP's view, which outlives Astra's users and groups: lower-case emails by the key of a DN, and the reverse. */
  readonly directory = { members: new MultiMap<string>(), groups: new MultiMap<string>() };
  /** The id of the credential that stands behind each token. */
  readonly tokenCredentials = new Map<string, string>();
  /** By user id. Kept beside the users, since activity is no write, and reports no change. */
  readonly lastActivity = new Map<string, string>();
  /** By user id: how many calls it has made. */
  readonly callCounts = new Map<string, number>();
  readonly listeners = new Set<(change: Change) => void>();

  constructor(
    readonly id: string,
    readonly edition: Edition,
    readonly switches: Switches,
    readonly newID: () => string,
  ) {}

  now(): string {
    const time = new Date(Date.now()).toISOString();
    return this.switches.timestamps === 'seconds' ? `${time.slice(0, 19)}Z` : time.replace('Z', '000Z');
  }

  create<K extends Kind>(kind: K, own: Own<Objects[K]>, sent: CommonFields, origin: Origin): Objects[K] {
    const now = this.now();
    const labels = this.#labels([], sent);
    const metadata = { labels, creationTimestamp: now, modificationTimestamp: now, createdBy: origin.by };
    const id = sent.id ?? this.newID();
    const after = { type: `application/astra-${kind}`, version: VERSIONS[kind], id, ...own, metadata } as Objects[K];
    this.tables[kind].put(after);
    this.#report({ kind, action: 'create', id, after, ...origin } as Change);
    return after;
  }

  /** Stores `changed`, a copy of an object with new values. */
  update<K extends Kind>(kind: K, changed: Objects[K], sent: CommonFields, by: string): Objects[K] {
    const before = this.tables[kind].get(changed.id);
    const labels = this.#labels(changed.metadata.labels, sent);
    const after = {
      ...changed,
      metadata: Object.assign({}, changed.metadata, { labels, modificationTimestamp: this.now(), modifiedBy: by }),
    };
    this.tables[kind].put(after);
    this.#report({ kind, action: 'update', id: after.id, before, after, by } as Change);
    return after;
  }

  delete(kind: Kind, id: string, origin: Origin): void {
    const before = this.tables[kind].get(id);
    if (!before) return;
    this.tables[kind].delete(id);
    const change = { kind, action: 'delete', id, before, ...origin } as Change;
    this.#report(change);
    for (const next of this.#dependents(change))
      this.delete(next.kind, next.id, { by: origin.by, cause: { kind, id } });
    this.tokenCredentials.delete(id);
  }

  bindingsOf(principalID: string): Objects['roleBinding'][] {
    const bindings = this.tables.roleBinding;
    return [...bindings.where('userID', principalID), ...bindings.where('groupID', principalID)];
  }

  groupsOf(userID: string): Objects['group'][] {
    const user = this.tables.user.get(userID);
    return user?.authProvider === 'ldap' ? this.groupsOfEmail(user.email) : [];
  }

  groupsOfEmail(email: string): Objects['group'][] {
    return this.directory.groups.get(email.toLowerCase()).flatMap((dn) => this.tables.group.where('authID', dn));
  }

  membersOf(groupID: string): Objects['user'][] {
    const emails = this.directory.members.get(dnKey(this.tables.group.get(groupID)?.authID ?? ''));
    return emails
      .flatMap((email) => this.tables.user.where('email', email))
      .filter((user) => user.authProvider === 'ldap');
  }

  /** The highest role of a group, or of a user and its groups. */
  roleOf(principalID: string): Role | undefined {
    const ids = [principalID, ...this.groupsOf(principalID).map((group) => group.id)];
    const held = ids.flatMap((id) => this.bindingsOf(id)).map((binding) => binding.role);
    return ROLES.findLast((role) => held.includes(role));
  }

  #dependents({ kind, id, before }: Change): Cause[] {
    const all = (kind: Kind, objects: { id: string }[]) => objects.map(({ id }) => ({ kind, id }));
    switch (kind) {
      case 'user': {
        const passwords = this.tables.credential.where('name', id).filter(({ keyType }) => keyType === 'passwordHash');
        const tokens = this.tables.token.where('userID', id);
        return [...all('roleBinding', this.bindingsOf(id)), ...all('token', tokens), ...all('credential', passwords)];
      }
      case 'group':
        return all('roleBinding', this.bindingsOf(id));
      case 'roleBinding': {
        const user = before && this.tables.user.get(principalOf(before));
        const wasLast = user && user.authProvider !== 'ldap' && this.bindingsOf(user.id).length === 0;
        return wasLast ? all('user', [user]) : [];
      }
      case 'token': {
        const credentialID = this.tokenCredentials.get(id);
        return credentialID ? [{ kind: 'credential', id: credentialID }] : [];
      }
      case 'managedCluster':
        return all('namespace', this.tables.namespace.where('clusterID', id));
      default:
        return [];
    }
  }

  #labels(current: Label[], { labels, metadata }: CommonFields): Label[] {
    if (labels) return toLabels(labels);
    if (!metadata?.labels) return current;
    const sent = metadata.labels.filter((label) => !isServers(label));
    const unfit = this.switches.labelLimits === 'kubernetes' && sent.find((label) => !fitsKubernetes(label));
    if (unfit)
      throw invalidField('metadata.labels', `${unfit.name} is too long or has a character that is not allowed`);
    return [...current.filter(isServers), ...sent];
  }

  #report(change: Change): void {
    for (const listener of this.listeners) listener(change);
  }
}
