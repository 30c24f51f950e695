export const NIL_ID = '00000000-0000-0000-0000-000000000000';

/** From the lowest to the highest. */
export const ROLES = ['viewer', 'member', 'admin', 'owner'] as const;

export type Role = (typeof ROLES)[number];
export type Flag = 'true' | 'false';
/** Astra Control Center, self-hosted, or Astra Control Service, hosted. */
export type Edition = 'center' | 'service';

export interface Label {
  name: string;
  value: string;
}

export interface Metadata {
  labels: Label[];
  creationTimestamp: string;
  modificationTimestamp: string;
  createdBy: string;
  modifiedBy?: string;
}

/** Never changed in place: each write stores a new object. */
export interface Stored {
  type: string;
  version: string;
  id: string;
  metadata: Metadata;
}

export interface PostalAddress {
  addressCountry: string;
  addressLocality: string;
  addressRegion: string;
  postalCode: string;
  streetAddress1: string;
  streetAddress2?: string;
}

export interface User extends Stored {
  email: string;
  authProvider: 'local' | 'ldap' | 'cloud-central';
  authID: string;
  firstName: string;
  lastName: string;
  companyName: string;
  phone?: string;
  postalAddress: PostalAddress;
  state: 'pending' | 'active' | 'suspended';
  isEnabled: Flag;
  isInviteAccepted: Flag;
  sendWelcomeEmail: Flag;
  enableTimestamp: string;
  lastActTimestamp: string;
}

export interface Group extends Stored {
  name: string;
  authProvider: 'ldap';
  authID: string;
}

export interface RoleBinding extends Stored {
  principalType: 'user' | 'group';
  userID: string;
  groupID: string;
  accountID: string;
  role: Role;
  roleConstraints: string[];
}

export interface Token extends Stored {
  name: string;
  userID: string;
}

export interface Credential extends Stored {
  name: string;
  keyType?: string;
  valid: Flag;
  validFromTimestamp?: string;
  validUntilTimestamp?: string;
}

export interface Namespace extends Stored {
  name: string;
  clusterID: string;
  namespaceState: 'discovered' | 'removed';
  kubernetesLabels: Label[];
}

export interface ManagedCluster extends Stored {
  name: string;
}

export interface Objects {
  user: User;
  group: Group;
  roleBinding: RoleBinding;
  token: Token;
  credential: Credential;
  namespace: Namespace;
  managedCluster: ManagedCluster;
}

export type Kind = keyof Objects;

/** An object without what every kind has. */
export type Own<T> = Omit<T, keyof Stored>;

/** What a write may say about an object of any kind. */
export interface CommonFields {
  id?: string;
  /** Labels as a request sends them. */
  metadata?: { labels?: Label[] };
  /** Labels set by hand. They replace all others, the server's own too. */
  labels?: Record<string, string>;
}

/** The deletion or creation that brought another with it. */
export interface Cause {
  kind: Kind;
  id: string;
}

export type Change = {
  [K in Kind]: {
    kind: K;
    action: 'create' | 'update' | 'delete';
    id: string;
    before?: Objects[K];
    after?: Objects[K];
    /** The caller's user id, or the nil id for a change made by hand. */
    by: string;
    cause?: Cause;
  };
}[Kind];

export function principalOf({ userID, groupID }: Pick<RoleBinding, 'userID' | 'groupID'>): string {
  return userID && userID !== NIL_ID ? userID : groupID;
}

export function toLabels(labels: Record<string, string>): Label[] {
  return Object.entries(labels).map(([name, value]) => ({ name, value }));
}

export function labelsOf(object: Stored): Record<string, string> {
  return Object.fromEntries(object.metadata.labels.map(({ name, value }) => [name, value]));
}
