import type { Urgency } from '../remote/priority.ts';
import type { Cluster } from '../kube/cluster.ts';
import { conditionOf, setCondition } from '../schema/conditions.ts';
import type { Definition } from '../schema/definition.ts';
import type { RemoteObject, Session } from './kind.ts';
import { StartOver } from './outcome.ts';
import type { Subject, Write } from '../manager/recorder.ts';
import type { CommonSpec, Resource, Status } from '../schema/resource.ts';
import type { Entry } from '../manager/resource-set.ts';

/** One run of the lifecycle for one resource: all that a kind may read, and the status that it is building. */
export class Pass<Spec extends CommonSpec = CommonSpec, Facts = object, S extends Session = Session> {
  /** As it was when the pass began. */
  readonly resource: Resource<Spec, Facts>;
  /** A draft, written at the end of the pass however it ends. Replace its values; do not change them in place. */
  status: Status<Facts>;
  /** "There is no such object" must rest on a read made after this time. */
  freshSince = 0;
  /** When to run again, if nothing wakes the resource before. */
  nextAt?: number;
  hasWritten = false;
  /** The object that it last read in order to write it. */
  target?: RemoteObject;
  /** Its writes follow from time or from another resource, and so repair no drift. */
  isPlanned = false;

  constructor(
    readonly entry: Entry,
    readonly session: S,
    readonly urgency: Urgency,
    /** Who is woken when something that the pass read changes. Unset for a pass that only answers a question. */
    private readonly reader?: Entry,
  ) {
    this.resource = entry.resource as Resource<Spec, Facts>;
    this.status = Object.assign({}, this.resource.status) as Status<Facts>;
  }

  get spec(): Spec {
    return this.resource.spec;
  }

  get namespace(): string {
    return this.resource.metadata.namespace ?? '';
  }

  get link(): S['link'] {
    return this.session.link;
  }

  get cluster(): Cluster {
    return this.link.context.cluster;
  }

  /** The owner mark of this resource's objects. */
  get mark(): string {
    return this.entry.markFor(this.link.spec.ownerID);
  }

  get isObserving(): boolean {
    return this.spec.managementPolicy === 'Observe';
  }

  /** Notes that outlive the pass but not the process. */
  get memory(): Map<string, string> {
    this.entry.memory ??= new Map();
    return this.entry.memory;
  }

  /** Runs the resource again when the topic is notified. Call it before reading what the topic stands for. */
  dependsOn(topic: string): void {
    if (this.reader) this.link.context.topics.subscribe(this.reader, topic);
  }

  wakeAt(time: number): void {
    this.nextAt = Math.min(this.nextAt ?? time, time);
  }

  /** Another resource in this namespace and on this connection. */
  get<S2 extends CommonSpec, F2 extends object>(
    definition: Definition<S2, F2>,
    name: string,
  ): Resource<S2, F2> | undefined {
    const key = `${this.namespace}/${name}`;
    const entry = this.link.context.setOf(definition).entries.get(key);
    this.dependsOn(entry?.key ?? key);
    return entry && this.#isOnOurConnection(entry) ? (entry.resource as Resource<S2, F2>) : undefined;
  }

  /** The resources of a kind on this connection that make a claim. */
  claimants<S2 extends CommonSpec, F2 extends object>(
    definition: Definition<S2, F2>,
    claim: string,
  ): Resource<S2, F2>[] {
    this.dependsOn(claim);
    const entries = this.link.context.setOf(definition).claiming(claim);
    return entries
      .filter((entry) => this.#isOnOurConnection(entry))
      .map(({ resource }) => resource as Resource<S2, F2>);
  }

  /** The view of another resource, for asking a kind's questions about it. Never write through it. */
  peer<S2 extends CommonSpec, F2 extends object>(
    definition: Definition<S2, F2>,
    { metadata }: Resource<S2, F2>,
  ): Pass<S2, F2, S> {
    const entry = this.link.context.setOf(definition).entries.get(`${metadata.namespace}/${metadata.name}`);
    if (!entry) throw new StartOver();
    return new Pass(entry, this.session, this.urgency, this.reader);
  }

  /** Whether `handoverPeriod` has gone by since this was first asked. A restart begins the wait again. */
  hasWaitedForHandover(): boolean {
    this.entry.handoverUntil ??= Date.now() + this.link.handoverMs;
    if (Date.now() >= this.entry.handoverUntil) return true;
    this.wakeAt(this.entry.handoverUntil);
    return false;
  }

  /** Sets a condition of the kind's own to True, or with no statement removes it. */
  flag(type: string, statement?: { reason: string; message: string; warn?: true }): void {
    if (statement?.warn && !conditionOf(this.status, type)) {
      this.link.context.recorder.warn(this.subject, statement, this.connection);
    }
    const observedGeneration = this.resource.metadata.generation;
    const { reason = '', message = '' } = statement ?? {};
    setCondition(this.status, type, statement && { status: 'True', reason, message, observedGeneration });
  }

  /** Stores the draft status now, ahead of a remote write that a crash must not hide. */
  async saveStatus(): Promise<void> {
    if (!(await this.entry.set.store.writeStatus(this.resource, this.status))) throw new StartOver();
  }

  wrote(write: Write): void {
    this.hasWritten = true;
    this.link.context.recorder.wrote(this.subject, write, this.connection);
  }

  /** Drops the record of the remote object. */
  forget(): void {
    this.status.id = undefined;
    this.status.owned = undefined;
  }

  get subject(): Subject {
    return { type: this.entry.set.store.type, object: this.resource };
  }

  get connection(): Subject {
    return { type: this.link.context.system.connection.type, object: this.link.resource };
  }

  #isOnOurConnection({ resource }: Entry): boolean {
    return resource.spec.accountRef.name === this.spec.accountRef.name;
  }
}
