import type { Session } from '../reconcile/connection.ts';
import type { Input, Io } from '../reconcile/input.ts';
import type { Urgency } from '../remote/priority.ts';
import { blankedByApply } from '../schema/limits.ts';
import type { Definition } from '../schema/definition.ts';
import { type CommonSpec, type CommonStatus, isTerminating, type Resource } from '../schema/resource.ts';
import type { Context } from './context.ts';
import type { Entry } from './resource-set.ts';

/** What the views of one reconcile share. */
export interface Viewpoint {
  context: Context;
  session: Session;
  urgency: Urgency;
  /** Who is woken when something that was read changes. Unset when a question is only asked in passing. */
  reader?: Entry;
}

const NO_STATUS: CommonStatus = {};

/** A resource as its kind sees it. */
export class View implements Io {
  readonly resource: Resource;

  constructor(
    private readonly entry: Entry,
    private readonly from: Viewpoint,
    private readonly draft?: { readonly status: CommonStatus },
  ) {
    this.resource = entry.resource;
  }

  get definition() {
    return this.entry.set.kind.definition;
  }
  get spec() {
    return this.resource.spec;
  }
  get status() {
    return (this.draft ?? this.resource).status ?? NO_STATUS;
  }
  get namespace() {
    return this.resource.metadata.namespace ?? '';
  }
  get key() {
    return this.entry.key;
  }
  get ownerLabel() {
    return this.entry.ownerLabelFor(this.connection.spec.ownerID);
  }
  get isObserving() {
    return this.spec.managementPolicy === 'Observe';
  }
  get isTerminating() {
    return isTerminating(this.resource);
  }
  get tenant() {
    return this.connection.tenantOf(this.namespace);
  }
  get now() {
    return Date.now();
  }
  get session() {
    return this.from.session;
  }
  get connection() {
    return this.from.session.connection;
  }
  get urgency() {
    return this.from.urgency;
  }
  get cluster() {
    return this.from.context.cluster;
  }
  get lifetime() {
    return this.entry;
  }

  get<S extends CommonSpec, F extends object>(definition: Definition<S, F>, name: string): Input<S, F> | undefined {
    const key = `${this.namespace}/${name}`;
    const entry = this.from.context.setOf(definition).entries.get(key);
    this.dependsOn(entry?.key ?? key);
    return entry && this.#viewsOf<Input<S, F>>([entry])[0];
  }

  named<S extends CommonSpec, F extends object>(definition: Definition<S, F>, externalName: string): Input<S, F>[] {
    this.dependsOn(externalName);
    return this.#viewsOf(this.from.context.setOf(definition).named(externalName));
  }

  rivals(): this[] {
    const { set } = this.entry;
    const externalName = set.kind.externalName(this.resource);
    this.dependsOn(externalName);
    return this.#viewsOf(set.named(externalName).filter((entry) => entry !== this.entry));
  }

  refusal(): string | undefined {
    const { connection, namespace, tenant } = this;
    if (tenant) {
      const place = ['tenants', connection.spec.tenants.indexOf(tenant)];
      return (
        blankedByApply(this.from.context.system.connection.spec, connection.resource, place) ??
        blankedByApply(this.definition.spec, this.resource) ??
        this.entry.set.kind.refusal?.(this)
      );
    }
    const name = `${connection.kind} ${this.spec.accountRef.name}`;
    return `Namespace ${namespace} is not among the tenants of ${name}. Ask its administrator to add it.`;
  }

  dependsOn(key: string): void {
    const { context, reader } = this.from;
    if (reader) context.dependencies.subscribe(reader, key);
  }

  #viewsOf<I>(entries: Entry[]): I[] {
    const onOurConnection = entries.filter(
      ({ resource }) => resource.spec.accountRef.name === this.spec.accountRef.name,
    );
    return onOurConnection.map((entry) => new View(entry, this.from) as I);
  }
}
