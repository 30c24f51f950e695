/** Where a kind lives in the Kubernetes API. */
export interface ResourceType {
  /** Empty for the core group. */
  group: string;
  version: string;
  kind: string;
  plural: string;
  namespaced: boolean;
}

export interface ObjectName {
  name: string;
  namespace?: string;
}

export interface Metadata extends ObjectName {
  uid: string;
  resourceVersion: string;
  creationTimestamp: string;
  generation?: number;
  deletionTimestamp?: string;
  finalizers?: string[];
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  managedFields?: { manager?: string; time?: string }[];
}

export interface KubeObject {
  metadata: Metadata;
}

/** An object as it is sent to be created. */
export interface Manifest {
  metadata: ObjectName & Partial<Metadata>;
  [field: string]: unknown;
}

/** A JSON merge patch. `metadata.resourceVersion`, when given, is a precondition. */
export type Patch = Record<string, unknown>;

export interface Selection {
  /** Unset: every namespace. */
  namespace?: string;
  /** `key` or `key=value`. */
  labelSelector?: string;
}

export interface ListRequest extends Selection {
  limit?: number;
  continue?: string;
}

export interface Page<T> {
  items: T[];
  resourceVersion: string;
  continue?: string;
}

export type WatchEvent<T> =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED'; object: T }
  | { type: 'BOOKMARK'; object: { metadata: { resourceVersion: string } } };

export interface WatchRequest extends Selection {
  resourceVersion: string;
  signal: AbortSignal;
}

export type Preconditions = Partial<Pick<Metadata, 'uid' | 'resourceVersion'>>;

export interface WriteOptions {
  /** The write goes through authorization and admission, and nothing is stored. */
  dryRun?: boolean;
}

/** All that the operator asks of Kubernetes. The API server and the in-memory store pass one contract test. */
export interface Cluster {
  /** Undefined when there is no such object. */
  get<T extends KubeObject>(type: ResourceType, name: ObjectName): Promise<T | undefined>;
  /** Never stale: the pages are one snapshot, taken after the call for the first began. */
  list<T extends KubeObject>(type: ResourceType, request?: ListRequest): Promise<Page<T>>;
  /** Resolves when the stream ends or the signal aborts, and rejects when it fails or stalls. */
  watch<T extends KubeObject>(
    type: ResourceType,
    request: WatchRequest,
    onEvent: (event: WatchEvent<T>) => void,
  ): Promise<void>;
  create<T extends KubeObject>(type: ResourceType, manifest: Manifest, options?: WriteOptions): Promise<T>;
  patch<T extends KubeObject>(type: ResourceType, name: ObjectName, patch: Patch, options?: WriteOptions): Promise<T>;
  patchStatus<T extends KubeObject>(type: ResourceType, name: ObjectName, patch: Patch): Promise<T>;
  /** Resolves as well when there is no such object. */
  delete(type: ResourceType, name: ObjectName, preconditions?: Preconditions): Promise<void>;
}

/** A failed call to Kubernetes. `status` is the HTTP status, or 0 when no reply came. */
export class KubeError extends Error {
  /** How long the server asked to be left alone. */
  retryAfterMs?: number;

  constructor(
    readonly status: number,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const hasKubeStatus = (error: unknown, ...statuses: number[]): boolean =>
  error instanceof KubeError && statuses.includes(error.status);

/** `namespace/name`, or the name alone for a cluster-scoped object. */
export const keyOf = ({ namespace, name }: ObjectName): string => (namespace ? `${namespace}/${name}` : name);

export const apiVersionOf = ({ group, version }: ResourceType): string => (group ? `${group}/${version}` : version);

/** Of the kinds in use here, only custom ones have a generation and a status subresource. */
export const isCustom = ({ group }: ResourceType): boolean => group !== '' && !group.endsWith('.k8s.io');

/** A time as Kubernetes writes it: UTC, in whole seconds. */
export const timestamp = (ms = Date.now()): string => `${new Date(ms).toISOString().slice(0, 19)}Z`;

export interface Secret extends KubeObject {
  /** Base64 values. */
  data?: Record<string, string>;
  immutable?: boolean;
}

export interface ConfigMap extends KubeObject {
  data?: Record<string, string>;
}

export const SECRET: ResourceType = { group: '', version: 'v1', kind: 'Secret', plural: 'secrets', namespaced: true };
export const CONFIG_MAP: ResourceType = { ...SECRET, kind: 'ConfigMap', plural: 'configmaps' };
export const EVENT: ResourceType = { ...SECRET, kind: 'Event', plural: 'events' };
export const LEASE: ResourceType = { ...SECRET, group: 'coordination.k8s.io', kind: 'Lease', plural: 'leases' };
