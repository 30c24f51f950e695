import type { Secret } from '../kube/cluster.ts';
import type { HttpReply, Send } from '../remote/message.ts';
import type { Urgency } from '../remote/priority.ts';
import type { Definition } from '../schema/definition.ts';
import type { Notice } from '../schema/outcome.ts';
import type { CommonSpec, ConnectionSpec, Resource } from '../schema/resource.ts';
import type { SecretName } from './secrets.ts';

/** Whose an owner label is. An orphan's resource is gone; a foreign label is of another cluster or an unwatched namespace. */
export type Owner<R = Resource> =
  | { is: 'nobody' }
  | { is: 'foreign'; label: string }
  | { is: 'orphan'; namespace?: string }
  | { is: 'resource'; namespace?: string; resource: R };

/** What the core gives a system for one connection resource: a limited way to the remote system, and its resources. */
export interface Connection<Spec extends ConnectionSpec = ConnectionSpec, Facts = object> {
  readonly resource: Resource<Spec, Facts>;
  readonly spec: Spec;
  /** The kind of the connection resource, such as `AstraAccount`. */
  readonly kind: string;
  /** The system, as written in messages. */
  readonly title: string;
  /** For how long a read may trail a write. */
  readonly lagMs: number;

  /** The time is between these, by the wall clock and by the server's. Only one of them may have stepped. */
  readonly time: { earliest: number; latest: number; server: number };

  tenantOf(namespace: string): Spec['tenants'][number] | undefined;
  ownerOf<S extends CommonSpec, F extends object>(
    definition: Definition<S, F>,
    label: string | undefined,
  ): Owner<Resource<S, F>>;
  /** Every resource of a kind that uses this connection. A scan: for a resync, not for a reconcile. */
  resources<S extends CommonSpec, F extends object>(definition: Definition<S, F>): Iterable<Resource<S, F>>;
  /** Those of them that have an external name. */
  named<S extends CommonSpec, F extends object>(definition: Definition<S, F>, externalName: string): Resource<S, F>[];
  /** Those of all the system's connections, this one's included. */
  sessions(): Session[];
  /** Wakes the resources that depend on the key. */
  notify(key: string): void;
  /** Reads a Secret afresh. When it is gone, emptied or unreadable, the last one that worked serves from memory. */
  readSecret(name: SecretName, keys: string[]): Promise<Secret>;
  /** Sends to `url` with the connection's TLS settings and within its limits. */
  sendTo(url: string, urgency: Urgency, onReply?: (reply: HttpReply) => void): Send;
  /** Holds back all its calls. Call it from `onReply`, which runs before the next call is let through. */
  pause(ms: number): void;
}

/** A system's state for one connection resource, kept for as long as that resource exists. */
export interface Session<Spec extends ConnectionSpec = ConnectionSpec, Facts = object> {
  readonly connection: Connection<Spec, Facts>;
  /** Reads the credentials, proves that they work and brings any copy up to date. Runs at each resync. */
  refresh(): Promise<void>;
  /** Whether what `refresh` has read so far is enough to remove objects by, although it has never read all. */
  readonly canRemove?: boolean;
  /** For the status of the connection resource. */
  facts(): Partial<Facts>;
  /** Its conditions of its own, by type. Asked after `facts`. */
  conditions?(): Record<string, Notice | undefined>;
}
