export const ROLES = ['viewer', 'member', 'admin', 'owner'] as const;
export type Role = (typeof ROLES)[number];

/** A role that this version does not know ranks highest, which errs on the side of leaving its holder alone. */
export function rank(role: string): number {
  const index = (ROLES as readonly string[]).indexOf(role);
  return index < 0 ? ROLES.length - 1 : index;
}

export interface Label {
  name: string;
  value: string;
}

/** What the operator keeps of any Astra object. */
export interface AstraObject {
  id: string;
  /** The value of the owner label, which is not among `labels`. */
  owner?: string;
  labels: readonly Label[];
  createdAt?: number;
  /** Only on an object that was just read or created, never on the inventory's copy. */
  fresh?: {
    etag?: string;
    /** All that the operator read of it, to tell a change that matters from one that does not. */
    content?: string;
    createdBy?: string;
    modifiedBy?: string;
    modificationTimestamp?: string;
  };
}

export interface PostalAddress {
  addressCountry: string;
  addressLocality: string;
  addressRegion: string;
  postalCode: string;
  streetAddress1: string;
  streetAddress2?: string;
}

export interface User extends AstraObject {
  email: string;
  authProvider?: string;
  authID?: string;
  firstName?: string;
  lastName?: string;
  companyName?: string;
  phone?: string;
  postalAddress?: PostalAddress;
  /** What Astra has of an address that lacks a required key. */
  partialAddress?: Partial<PostalAddress>;
  sendWelcomeEmail?: boolean;
  isEnabled: boolean;
  state?: string;
}

export interface Group extends AstraObject {
  authID: string;
  name?: string;
}

export interface Grant {
  role: string;
  /** `[]` is no access. */
  constraints: readonly string[];
}

export interface Binding extends AstraObject, Grant {
  principalType: 'user' | 'group';
  principalID: string;
  /**
   * Set when the reply has no `roleConstraints`, which may stand for the default, `*`, or for an empty list. They
   * count as `default` unless a label says that the operator wrote an empty list and saw Astra leave it out.
   */
  omitted?: 'default' | 'empty';
}

export interface Token extends AstraObject {
  name: string;
  /** The user that Astra files it under. */
  holderID?: string;
  /** In the reply to the POST only. */
  value?: string;
}

export interface Credential extends AstraObject {
  name: string;
  keyType?: string;
  /** Can be written, never read. */
  keyStore?: Record<string, string>;
}

export interface Namespace extends AstraObject {
  name: string;
  clusterID?: string;
  isRemoved: boolean;
}

export interface ManagedCluster extends AstraObject {
  name: string;
}

export const labelOf = ({ labels }: AstraObject, name: string): string | undefined =>
  labels.find((label) => label.name === name)?.value;

/** Where Astra does not show the provider, Astra itself has to refuse what does not fit. */
export const mayHaveProvider = ({ authProvider }: User, provider: string): boolean =>
  authProvider === undefined || authProvider === provider;

export const canSignIn = (user: User): boolean => user.isEnabled && user.state !== 'suspended';

/** The order in which a resource finds namesakes. The id settles a tie, so that every process picks the same one. */
export const ownedThenOldest = (a: AstraObject, b: AstraObject): number =>
  Number(!a.owner) - Number(!b.owner) || (a.createdAt ?? 0) - (b.createdAt ?? 0) || (a.id < b.id ? -1 : 1);
