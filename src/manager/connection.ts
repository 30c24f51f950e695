import { exchange } from '../remote/exchange.ts';
import { Gate } from '../remote/gate.ts';
import type { HttpReply, HttpRequest, Transport, Send } from '../remote/message.ts';
import type { Urgency } from '../remote/priority.ts';
import { retryAfterMs } from '../remote/retry.ts';
import { keyOf, type Secret } from '../kube/cluster.ts';
import type { Context } from './context.ts';
import type { Definition } from '../schema/definition.ts';
import { milliseconds } from '../schema/duration.ts';
import { parseOwnerLabel } from '../reconcile/owner-label.ts';
import type { Connection, Owner, Session } from '../reconcile/connection.ts';
import type { CommonSpec, ConnectionSpec, Resource } from '../schema/resource.ts';
import { requireSecret, type SecretName } from '../reconcile/secrets.ts';
import { findTenant } from '../schema/tenants.ts';
import { WitnessedClock } from './witnessed-clock.ts';

const DEFAULT_PAUSE_MS = 1000;

export class LiveConnection<Spec extends ConnectionSpec = ConnectionSpec, Facts = object>
  implements Connection<Spec, Facts>
{
  readonly gate = new Gate(() => this.spec);
  /** The Secrets that were read in this resync, and those of the last one that worked. */
  readonly secrets = { read: new Map<string, Secret>(), good: new Map<string, Secret>(), missing: new Set<string>() };
  readonly #clock = new WitnessedClock();
  readonly #transports = new Map<string, Transport>();

  constructor(
    private readonly context: Context,
    public resource: Resource<Spec, Facts>,
  ) {}

  get spec(): Spec {
    return this.resource.spec;
  }

  get kind(): string {
    return this.context.system.connection.type.kind;
  }

  get title(): string {
    return this.context.system.title;
  }

  get lagMs(): number {
    return this.context.system.lagMs;
  }

  get time(): { earliest: number; latest: number; server: number } {
    return this.#clock.time;
  }

  get handoverMs(): number {
    return this.context.handoverMs ?? milliseconds(this.spec.handoverPeriod);
  }

  tenantOf(namespace: string): Spec['tenants'][number] | undefined {
    return findTenant(this.spec.tenants, namespace);
  }

  ownerOf<S extends CommonSpec, F extends object>(
    definition: Definition<S, F>,
    label: string | undefined,
  ): Owner<Resource<S, F>> {
    if (!label) return { is: 'nobody' };
    const parsed = parseOwnerLabel(label);
    if (parsed.ownerID !== this.spec.ownerID) return { is: 'foreign', label };
    const resource = this.context.setOf(definition).labelled(parsed)?.resource as Resource<S, F> | undefined;
    if (resource) return { is: 'resource', namespace: resource.metadata.namespace, resource };
    const isWatched = this.context.namespaces?.includes(parsed.namespace ?? '') ?? true;
    return isWatched ? { is: 'orphan', namespace: parsed.namespace } : { is: 'foreign', label };
  }

  *resources<S extends CommonSpec, F extends object>(definition: Definition<S, F>): Iterable<Resource<S, F>> {
    for (const { resource } of this.context.setOf(definition).entries.values()) {
      if (resource.spec.accountRef.name === this.resource.metadata.name) yield resource as Resource<S, F>;
    }
  }

  named<S extends CommonSpec, F extends object>(definition: Definition<S, F>, externalName: string): Resource<S, F>[] {
    const resources = this.context
      .setOf(definition)
      .named(externalName)
      .map(({ resource }) => resource as Resource<S, F>);
    return resources.filter(({ spec }) => spec.accountRef.name === this.resource.metadata.name);
  }

  notify(key: string): void {
    this.context.dependencies.notify(key);
  }

  sessions(): Session[] {
    return this.context.sessions();
  }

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

  sendTo(url: string, urgency: Urgency, onReply?: (reply: HttpReply) => void): Send {
    return (request) =>
      this.gate.run(urgency, async () => {
        const reply = await this.#send(url, request);
        onReply?.(reply);
        return reply;
      });
  }

  pause(ms: number): void {
    this.gate.pause(ms);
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
    this.#clock.note(reply);
    if (reply.status === 429) this.gate.pause(retryAfterMs(reply) ?? DEFAULT_PAUSE_MS);
    if (reply.status === 503) this.gate.pause(retryAfterMs(reply) ?? 0);
    return reply;
  }
}
