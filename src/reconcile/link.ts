import { exchange } from '../remote/exchange.ts';
import { Gate } from '../remote/gate.ts';
import type { HttpReply, HttpRequest, Transport, Send } from '../remote/message.ts';
import type { Urgency } from '../remote/priority.ts';
import { retryAfterMs } from '../remote/retry.ts';
import { keyOf, type Secret } from '../kube/cluster.ts';
import type { Context } from './context.ts';
import type { Definition } from '../schema/definition.ts';
import { milliseconds } from '../schema/duration.ts';
import { Locks } from '../manager/locks.ts';
import { parseMark } from './owner-label.ts';
import type { Write } from '../manager/recorder.ts';
import type { CommonSpec, ConnectionSpec, Resource } from '../schema/resource.ts';
import { requireSecret, type SecretName } from './secrets.ts';
import { findTenant } from '../schema/tenants.ts';

/** Whose an owner mark is. An orphan's resource is gone; a foreign mark is of another cluster or an unwatched namespace. */
export type Owner<R = Resource> =
  | { is: 'nobody' }
  | { is: 'foreign'; mark: string }
  | { is: 'orphan'; namespace?: string }
  | { is: 'resource'; namespace?: string; resource: R };

const DEFAULT_PAUSE_MS = 1000;

/** What the core gives a session: its connection resource, a limited way to the remote system, and its Secrets. */
export class Link<Spec extends ConnectionSpec = ConnectionSpec, Facts = object> {
  readonly gate = new Gate(() => this.spec);
  readonly locks = new Locks(() => this.gate.admitWaiting());
  /** The Secrets that were read in this resync, and those of the last one that worked. */
  readonly secrets = { read: new Map<string, Secret>(), good: new Map<string, Secret>(), missing: new Set<string>() };
  readonly #transports = new Map<string, Transport>();

  constructor(
    readonly context: Context,
    public resource: Resource<Spec, Facts>,
  ) {}

  get spec(): Spec {
    return this.resource.spec;
  }

  get handoverMs(): number {
    return this.context.handoverMs ?? milliseconds(this.spec.handoverPeriod);
  }

  tenantOf(namespace: string): Spec['tenants'][number] | undefined {
    return findTenant(this.spec.tenants, namespace);
  }

  ownerOf<S extends CommonSpec, F extends object>(
    definition: Definition<S, F>,
    mark: string | undefined,
  ): Owner<Resource<S, F>> {
    if (!mark) return { is: 'nobody' };
    const parsed = parseMark(mark);
    if (parsed.ownerID !== this.spec.ownerID) return { is: 'foreign', mark };
    const resource = this.context.setOf(definition).marked(parsed)?.resource as Resource<S, F> | undefined;
    if (resource) return { is: 'resource', namespace: resource.metadata.namespace, resource };
    const isWatched = this.context.namespaces?.includes(parsed.namespace ?? '') ?? true;
    return isWatched ? { is: 'orphan', namespace: parsed.namespace } : { is: 'foreign', mark };
  }

  /** Every resource of a kind that uses this connection. A scan: for a resync, not for a pass. */
  *resources<S extends CommonSpec, F extends object>(definition: Definition<S, F>): Iterable<Resource<S, F>> {
    for (const { resource } of this.context.setOf(definition).entries.values()) {
      if (resource.spec.accountRef.name === this.resource.metadata.name) yield resource as Resource<S, F>;
    }
  }

  /** The owner marks of those resources. Also a scan, but far cheaper than `ownerOf` for each object. */
  marks<S extends CommonSpec, F extends object>(definition: Definition<S, F>): Set<string> {
    const marks = new Set<string>();
    for (const entry of this.context.setOf(definition).entries.values()) {
      if (entry.resource.spec.accountRef.name === this.resource.metadata.name)
        marks.add(entry.markFor(this.spec.ownerID));
    }
    return marks;
  }

  /** Wakes the resources whose last pass depended on the topic. */
  notify(topic: string): void {
    this.context.topics.notify(topic);
  }

  /** Tells of a remote write that the connection itself made. */
  wrote(write: Write): void {
    const subject = { type: this.context.system.connection.type, object: this.resource };
    this.context.recorder.wrote(subject, write, subject);
  }

  /** Reads a Secret afresh. When it is gone, emptied or unreadable, the last one that worked serves from memory. */
  async readSecret(name: SecretName, keys: string[]): Promise<Secret> {
    const key = keyOf(name);
    const secret = await requireSecret(this.context.cluster, name, keys).catch((error: unknown) => {
      const good = this.secrets.good.get(key);
      if (!good) throw error;
      this.secrets.missing.add(key);
      return good;
    });
    this.secrets.read.set(key, secret);
    return secret;
  }

  /**
   * Sends to `url` with the connection's TLS settings and within its limits. `onReply` runs before the next call is let
   * through, for a system that has its own way to ask for a pause.
   */
  sendTo(url: string, urgency: Urgency, onReply?: (reply: HttpReply) => void): Send {
    return (request) =>
      this.gate.run(urgency, async () => {
        const reply = await this.#send(url, request);
        onReply?.(reply);
        return reply;
      });
  }

  /** Call it when the spec has changed, and at the end. */
  closeTransports(): void {
    for (const transport of this.#transports.values()) transport.close();
    this.#transports.clear();
  }

  async #send(url: string, request: HttpRequest): Promise<HttpReply> {
    const { caBundle, insecureSkipTLSVerify } = this.spec;
    const transport = this.#transports.get(url) ?? this.context.openTransport({ url, caBundle, insecureSkipTLSVerify });
    this.#transports.set(url, transport);
    const count = this.context.recorder.metrics.startCall(this.context.system.name, request);
    const reply = await exchange(transport.send, request).catch((error: unknown) => {
      count('none');
      throw error;
    });
    count(reply.status);
    if (reply.status === 429) this.gate.pause(retryAfterMs(reply) ?? DEFAULT_PAUSE_MS);
    if (reply.status === 503) this.gate.pause(retryAfterMs(reply) ?? 0);
    return reply;
  }
}
