import * as z from 'zod';
import { OWNER_LABEL } from '../../../reconcile/index.ts';
import type {
  AstraObject,
  Binding,
  Credential,
  Group,
  Label,
  ManagedCluster,
  Namespace,
  PostalAddress,
  Token,
  User,
} from './model.ts';
import { emailKey } from './natural-keys.ts';

export type Draft<T> = Omit<T, 'id'>;

/** How one kind of object travels. It is read leniently, since real replies differ from the schema. */
export interface Readable<T> {
  noun: string;
  /** Below `/accounts/{id}/`. */
  path: string;
  read: z.ZodType<T>;
  /** False where Astra documents no way to ask for a next page. */
  paged?: false;
}

/** Astra refuses unknown fields and empty strings, so a body is built field by field, never from a reply. */
export interface Writable<T> extends Readable<T> {
  mediaType: string;
  version: string;
  toCreate(object: Draft<T>, accountID: string): object;
  /** Holds every field, since Astra may clear one that is left out. */
  toReplace(object: T): object;
  /** Labels that `read` turns into fields. */
  ownLabels?(object: Draft<T>): Label[];
  /** The object without what Astra gave but its schema forbids, for when it refuses that. Undefined if it has none. */
  withoutInvalid?(object: T): T | undefined;
}

const NIL_ID = '00000000-0000-0000-0000-000000000000';
const NO_LABELS: readonly Label[] = [];

/** The shape only. It also keeps an id from changing the path or the filter that it goes into. */
export const ID_PATTERN = /^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/;

const id = z.string().regex(ID_PATTERN);
const text = z.string().nullish();
const flag = z.union([z.string(), z.boolean()]).nullish();
const isTrue = (value: z.output<typeof flag>): boolean => String(value) === 'true';

const metadata = z
  .object({
    labels: z.array(z.object({ name: z.string(), value: text })).nullish(),
    creationTimestamp: text,
  })
  .nullish();

/** Spread it last: on Node 20, each object that starts with a spread and then grows gets a hidden class of its own. */
function common(wire: { id: string; metadata?: z.output<typeof metadata> }): AstraObject {
  const all = wire.metadata?.labels ?? [];
  const others = all
    .filter(({ name }) => name !== OWNER_LABEL)
    .map(({ name, value }) => ({ name, value: value ?? '' }));
  return {
    id: wire.id,
    owner: all.find(({ name }) => name === OWNER_LABEL)?.value || undefined,
    labels: others.length > 0 ? others : NO_LABELS,
    createdAt: Date.parse(wire.metadata?.creationTimestamp ?? '') || undefined,
    fresh: undefined,
  };
}

export const labelsToSend = ({ owner, labels }: Draft<AstraObject>): readonly Label[] =>
  owner === undefined ? labels : [...labels, { name: OWNER_LABEL, value: owner }];

const address = z.record(z.string(), text).nullish();

const REQUIRED_IN_ADDRESS = ['addressCountry', 'addressLocality', 'addressRegion', 'postalCode', 'streetAddress1'];
const ADDRESS_KEYS = [...REQUIRED_IN_ADDRESS, 'streetAddress2'];

/** An unset key comes as an empty string. */
function readAddress(wire: z.output<typeof address>): Pick<User, 'postalAddress' | 'partialAddress'> {
  const keys = ADDRESS_KEYS.filter((key) => wire?.[key]);
  const given: Partial<PostalAddress> = Object.fromEntries(keys.map((key) => [key, wire?.[key]]));
  if (REQUIRED_IN_ADDRESS.every((key) => keys.includes(key))) return { postalAddress: given as PostalAddress };
  return keys.length > 0 ? { postalAddress: undefined, partialAddress: given } : { postalAddress: undefined };
}

/** A reply need not name the provider. An LDAP user's authID is a DN, and a local user's is its email. */
function providerShownBy(email: string, authID: string): string | undefined {
  if (/^\s*[\w.-]+\s*=/.test(authID)) return 'ldap';
  return emailKey(authID) === emailKey(email) ? 'local' : undefined;
}

const profile = (user: Draft<User>) => ({
  email: user.email,
  authProvider: user.authProvider,
  authID: user.authID || undefined,
  firstName: user.firstName,
  lastName: user.lastName,
  companyName: user.companyName || undefined,
  phone: user.phone,
  postalAddress: user.postalAddress ?? user.partialAddress,
  sendWelcomeEmail: user.sendWelcomeEmail?.toString(),
});

export const USERS: Writable<User> = {
  noun: 'user',
  path: 'core/v1/users',
  mediaType: 'application/astra-user',
  version: '1.2',
  read: z
    .object({
      id,
      metadata,
      email: z.string(),
      authProvider: text,
      authID: text,
      firstName: text,
      lastName: text,
      companyName: text,
      phone: text,
      postalAddress: address,
      sendWelcomeEmail: flag,
      isEnabled: flag,
      state: text,
    })
    .transform((wire) => ({
      email: wire.email,
      authProvider: wire.authProvider || providerShownBy(wire.email, wire.authID ?? ''),
      authID: wire.authID || undefined,
      firstName: wire.firstName ?? undefined,
      lastName: wire.lastName ?? undefined,
      companyName: wire.companyName || undefined,
      phone: wire.phone || undefined,
      ...readAddress(wire.postalAddress),
      sendWelcomeEmail: isTrue(wire.sendWelcomeEmail),
      isEnabled: isTrue(wire.isEnabled ?? true),
      state: wire.state || undefined,
      ...common(wire),
    })),
  toCreate: profile,
  toReplace: (user) => ({ isEnabled: String(user.isEnabled), state: user.state, ...profile(user) }),
  withoutInvalid: (user) =>
    user.partialAddress && !user.postalAddress ? { ...user, partialAddress: undefined } : undefined,
};

const groupFields = ({ authID, name }: Draft<Group>) => ({ authProvider: 'ldap', authID, name });

export const GROUPS: Writable<Group> = {
  noun: 'group',
  path: 'core/v1/groups',
  mediaType: 'application/astra-group',
  // Releases up to 23.06 know no other, and 1.1 adds no field.
  version: '1.0',
  read: z
    .object({ id, metadata, authID: z.string(), name: text })
    .transform((wire) => ({ authID: wire.authID, name: wire.name || undefined, ...common(wire) })),
  toCreate: groupFields,
  toReplace: groupFields,
};

const EVERYTHING = ['*'];
/** A stored format. See `Binding.omitted`. */
const EMPTY_SCOPE: Label = { name: 'astra-operator.io/scope', value: 'empty' };

const isEverything = (constraints: readonly string[]): boolean => constraints.length === 1 && constraints[0] === '*';

export const BINDINGS: Writable<Binding> = {
  noun: 'role binding',
  path: 'core/v1/roleBindings',
  mediaType: 'application/astra-roleBinding',
  version: '1.1',
  read: z
    .object({
      id,
      metadata,
      userID: text,
      groupID: text,
      role: z.string(),
      roleConstraints: z.array(z.string()).nullish(),
    })
    .transform((wire) => {
      const isUser = Boolean(wire.userID) && wire.userID !== NIL_ID;
      const object = common(wire);
      const isLabelled = object.labels.some(({ name }) => name === EMPTY_SCOPE.name);
      if (isLabelled) object.labels = object.labels.filter(({ name }) => name !== EMPTY_SCOPE.name);
      const ifOmitted: Binding['omitted'] = isLabelled ? 'empty' : 'default';
      const omitted = wire.roleConstraints === undefined ? ifOmitted : undefined;
      const constraints = wire.roleConstraints ?? (omitted === 'default' ? EVERYTHING : []);
      return {
        principalType: isUser ? ('user' as const) : ('group' as const),
        principalID: (isUser ? wire.userID : wire.groupID) ?? NIL_ID,
        role: wire.role,
        constraints: isEverything(constraints) ? EVERYTHING : constraints,
        ...(omitted && { omitted }),
        ...object,
      };
    }),
  toCreate: ({ principalType, principalID, role, constraints }, accountID) => ({
    accountID,
    [`${principalType}ID`]: principalID,
    role,
    roleConstraints: constraints,
  }),
  // Astra keeps constraints that a PUT leaves out, so a wrong guess about omitted ones widens nothing.
  toReplace: ({ role, constraints, omitted }) => ({
    role,
    roleConstraints: omitted === 'default' && isEverything(constraints) ? undefined : constraints,
  }),
  ownLabels: ({ constraints, omitted }) => (omitted === 'empty' && constraints.length === 0 ? [EMPTY_SCOPE] : []),
};

const segment = encodeURIComponent;

export const bindingsOf = (type: Binding['principalType'], principalID: string): Readable<Binding> => ({
  ...BINDINGS,
  path: `core/v1/${type}s/${segment(principalID)}/roleBindings`,
});

export const groupsOf = (userID: string): Readable<Group> => ({
  ...GROUPS,
  path: `${USERS.path}/${segment(userID)}/groups`,
});

export const membersOf = (groupID: string): Readable<User> => ({
  ...USERS,
  path: `${GROUPS.path}/${segment(groupID)}/users`,
});

const token = z.object({ id, metadata, name: text, token: text, userID: text }).transform((wire) => ({
  name: wire.name ?? '',
  holderID: wire.userID || undefined,
  value: wire.token || undefined,
  ...common(wire),
}));

export const tokensOf = (userID: string): Writable<Token> => ({
  noun: 'token',
  path: `${USERS.path}/${segment(userID)}/tokens`,
  mediaType: 'application/astra-token',
  version: '1.0',
  read: token,
  toCreate: ({ name }) => ({ name }),
  toReplace: ({ name }) => ({ name }),
});

const credentialFields = ({ name, keyType, keyStore }: Draft<Credential>) => ({ name, keyType, keyStore });

export const CREDENTIALS: Writable<Credential> = {
  noun: 'password',
  path: 'core/v1/credentials',
  mediaType: 'application/astra-credential',
  version: '1.1',
  read: z
    .object({ id, metadata, name: text, keyType: text })
    .transform((wire) => ({ name: wire.name ?? '', keyType: wire.keyType ?? undefined, ...common(wire) })),
  toCreate: credentialFields,
  toReplace: credentialFields,
};

export const NAMESPACES: Readable<Namespace> = {
  noun: 'namespace',
  path: 'topology/v1/namespaces',
  paged: false,
  read: z.object({ id, name: z.string(), clusterID: text, namespaceState: text }).transform((wire) => ({
    name: wire.name,
    clusterID: wire.clusterID ?? undefined,
    isRemoved: wire.namespaceState === 'removed',
    ...common(wire),
  })),
};

export const CLUSTERS: Readable<ManagedCluster> = {
  noun: 'managed cluster',
  path: 'topology/v1/managedClusters',
  paged: false,
  read: z.object({ id, name: text }).transform((wire) => ({ name: wire.name ?? '', ...common(wire) })),
};
