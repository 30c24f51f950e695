import { monotonic } from '../../../remote/clock.ts';
import type { AstraClient } from './client.ts';
import { Collection } from './collection.ts';
import type { Binding, Group, ManagedCluster, Namespace, User } from './model.ts';
import { dnKey, emailKey } from './natural-keys.ts';
import { saysMissing } from './problem.ts';
import { BINDINGS, bindingsOf, CLUSTERS, GROUPS, NAMESPACES, USERS, type Writable } from './wire.ts';

export type Principal = Pick<Binding, 'principalType' | 'principalID'>;
export type WritableCollection<T extends User | Group | Binding> = Collection<T, Writable<T>>;

/** The key of every binding with the owner role. */
export const OWNER_BINDINGS = 'role owner';
/** Notified when any namespace or cluster changes. */
export const TOPOLOGY = 'topology';

export const keysOfUser = ({
  email,
  authProvider,
  authID,
}: Pick<User, 'email' | 'authProvider' | 'authID'>): string[] =>
  authProvider === 'ldap' && authID ? [emailKey(email), dnKey(authID)] : [emailKey(email)];

/** An indexed copy of an account: refreshed by paged lists, and updated by each read and write. */
export class Inventory {
  readonly users: WritableCollection<User>;
  readonly groups: WritableCollection<Group>;
  readonly bindings: WritableCollection<Binding>;
  readonly namespaces: Collection<Namespace>;
  readonly clusters: Collection<ManagedCluster>;
  /** The owner's binding that was last found to be gone, and when. */
  goneOwnership?: { id: string; at: number };

  constructor(notify: (key: string) => void, lagMs: number) {
    const onGone = ({ id }: User | Group) => {
      for (const binding of this.bindingsOf(id)) this.bindings.record(binding.id, undefined);
    };
    this.users = new Collection<User, Writable<User>>(USERS, {
      notify,
      lagMs,
      onGone,
      isNeverEmpty: true,
      keys: keysOfUser,
    });
    this.groups = new Collection<Group, Writable<Group>>(GROUPS, {
      notify,
      lagMs,
      onGone,
      keys: ({ authID }: Group) => [dnKey(authID)],
    });
    this.bindings = new Collection(BINDINGS, {
      notify,
      lagMs,
      isNeverEmpty: true,
      keys: ({ principalID, role }: Binding) => (role === 'owner' ? [principalID, OWNER_BINDINGS] : [principalID]),
      onGone: ({ id, role }: Binding) => {
        if (role === 'owner') this.goneOwnership = { id, at: monotonic() };
      },
    });
    const topology = { notify: () => notify(TOPOLOGY), keys: ({ name }: { name: string }) => [name] };
    this.namespaces = new Collection<Namespace>(NAMESPACES, topology);
    this.clusters = new Collection<ManagedCluster>(CLUSTERS, topology);
  }

  async refresh(client: AstraClient): Promise<void> {
    const { users, groups, bindings, clusters, namespaces } = this;
    const results = await Promise.allSettled(
      [users, groups, bindings, clusters, namespaces].map((it) => it.refresh(client)),
    );
    // In this order, so that one fault always gives one message.
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  bindingsOf(principalID: string): Binding[] {
    return this.bindings.withKey(principalID);
  }

  principal({ principalType, principalID }: Principal): User | Group | undefined {
    return (principalType === 'user' ? this.users : this.groups).get(principalID);
  }

  readPrincipal(client: AstraClient, { principalType, principalID }: Principal): Promise<User | Group | undefined> {
    return (principalType === 'user' ? this.users : this.groups).read(client, principalID);
  }

  async readBindingsOf(client: AstraClient, principal: Principal): Promise<Binding[]> {
    const known = () => this.bindingsOf(principal.principalID);
    try {
      await this.bindings.refreshPart(client, bindingsOf(principal.principalType, principal.principalID), known);
    } catch (error) {
      const before = known();
      if (!saysMissing(error) || (await this.readPrincipal(client, principal))) throw error;
      // A principal's bindings go with it, so one that can still be read shows the denial to be false.
      for (const { id } of before) if (await this.bindings.read(client, id)) throw error;
    }
    return known();
  }
}

export const asPrincipal = (object: User | Group): Principal => ({
  principalType: 'email' in object ? 'user' : 'group',
  principalID: object.id,
});

export const nameOf = (object: User | Group): string =>
  'email' in object ? `user ${object.email}` : `group ${object.authID}`;
