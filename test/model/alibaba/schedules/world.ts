import { SECRET } from '../../../../src/kube/cluster.ts';
import { AlibabaSimulator } from '../../../../src/systems/alibaba/simulator/simulator.ts';
import { system } from '../../../../src/systems/alibaba/system.ts';
import { ComparedWorld } from '../../../support/schedules/compared-world.ts';
import { TENANTS } from '../../../support/schedules/ownership.ts';
import { manages, ownerLabelOf, readyOf } from '../../../support/schedules/resources.ts';
import { CREDENTIALS, RESYNC_MS } from '../../../support/schedules/world.ts';
import { KEY, PASSWORD_SECRET, populate, USER } from './cast.ts';
import { flawInObjects, isAttached, JUSTIFICATIONS, stillLimits } from './convergence.ts';
import { isInOverlap, keyIDIn, without } from './facts.ts';
import { flawInKeptUser, isKept, userCutOffBy } from './recovery.ts';
import { RULES } from './safety.ts';
import { objectsIn } from './snapshot.ts';

const isSynced = (resource) =>
  readyOf(resource)?.reason === 'Synced' && resource.status.observedGeneration === resource.metadata.generation;

export class RamWorld extends ComparedWorld {
  readonly ram: AlibabaSimulator;
  readonly rules = RULES;
  readonly justifications = JUSTIFICATIONS;
  /** `ID GRANT` for each grant that the operator made, with the uid of the resource that it made it for. */
  readonly grantsMade = new Map<string, string>();
  readonly keysMade = new Set<string>();
  /** By user id: the uid of the resource whose password revision has changed since the password was last set. */
  readonly resetsOwed = new Map<string, string>();
  /** By key id: the resource that held the key when its revision changed, and the revision until then. */
  readonly keysToRotate = new Map<string, { uid: string; revision: number }>();
  /** By name: when the operator last took access from a user, or marked it as deleted. */
  readonly cutOffAt = new Map<string, number>();
  /** The keys that the operator has switched off. */
  readonly keysDisabled = new Set<string>();
  readonly goneUsers = [];
  #passwords = 0;
  /** From then on, reads show every change. */
  #lagEndsAt = 0;

  constructor(schedule, clock) {
    const ram = new AlibabaSimulator(schedule.switches);
    super(schedule, clock, system, ram);
    this.ram = ram;
    Object.assign(ram.quotas, schedule.quotas);
    this.byHand(() => populate(ram));
  }

  connection() {
    const { accessKeyId, accessKeySecret } = this.ram.operator;
    const urls = {
      ramURL: 'https://ram.example.com',
      stsURL: 'https://sts.example.com',
      imsURL: 'https://ims.example.com',
    };
    const { windowMs } = this.schedule;
    const recoveryWindow = windowMs && `${windowMs / 1000}s`;
    const spec = {
      accountID: this.ram.accountId,
      ...urls,
      credentialsSecretRef: CREDENTIALS,
      tenants: TENANTS,
      recoveryWindow,
    };
    return { credentials: { accessKeyId, accessKeySecret }, spec };
  }

  /** People put their own Secrets into a new cluster. */
  override async connect(): Promise<void> {
    await super.connect();
    for (const namespace of TENANTS[0].namespaces) await this.#storePassword(namespace);
  }

  override isWrite({ route }): boolean {
    return !/^(Get|List)/.test(route);
  }

  externalName({ spec }): string {
    return spec.name;
  }

  snapshot() {
    return objectsIn(this.ram.state);
  }

  flawInObjects(resource, secrets) {
    return flawInObjects(this, resource, secrets);
  }

  override mayStayTerminating(resource): boolean {
    const reason = readyOf(resource)?.reason;
    return reason === 'Conflict'
      ? isAttached(this, resource)
      : reason === 'DependencyNotReady' && stillLimits(this, resource);
  }

  override onFaultsStop(): void {
    this.ram.quirks.lagMs = 0;
  }

  override async unsettled(): Promise<string[]> {
    // A lag outside the fault model outlasts the wait that follows the last fault.
    if (this.clock.now <= this.#lagEndsAt + RESYNC_MS + 1000) return ['No resync has seen every change'];
    const flaws = this.objects(USER)
      .filter(isKept)
      .flatMap((user) => flawInKeptUser(this, user) ?? []);
    return [...(await super.unsettled()), ...flaws];
  }

  /** The password is no part of what a restore or the deletion of a namespace loses. */
  override async secrets() {
    return (await super.secrets()).filter(({ metadata }) => metadata.name !== PASSWORD_SECRET);
  }

  /** Whether the operator made the key, no status has ever named it, and a resource still knows to look for it. */
  isUnrecordedKey(id: string): boolean {
    const isNamed = this.history.since(0, KEY).some(({ resource }) => resource.status?.keyIDs?.includes(id));
    return this.keysMade.has(id) && !isNamed && !this.leftBehind.has(id);
  }

  override async apply(kind: string, metadata, spec): Promise<void> {
    const existing = this.history.resource(kind, metadata.namespace, metadata.name);
    if (kind === USER && existing) await this.#noteReset(existing, spec);
    if (kind === KEY && isSynced(existing) && spec.revision !== existing.spec.revision) {
      this.keysToRotate.set(existing.status.id, { uid: existing.metadata.uid, revision: existing.spec.revision });
    }
    return super.apply(kind, metadata, spec);
  }

  override onChange(change, isByHand: boolean): void {
    const { kind, id, before, after } = change;
    this.#lagEndsAt = Math.max(this.#lagEndsAt, this.ram.quirks.lagMs && this.clock.now + this.ram.quirks.lagMs);
    if (before?.login?.password !== after?.login?.password) this.resetsOwed.delete(id);
    for (const grant of without(before?.grants, after?.grants)) this.grantsMade.delete(`${id} ${grant}`);
    this.#spareIfDisabled(change);
    if (isByHand) return;
    this.#noteCutOff(change);
    if (kind === KEY && !before) this.keysMade.add(id);
    if (after) this.#noteGrants(after, without(after.grants, before?.grants));
  }

  /** The key of a lost reply is not recognised once it is disabled. Nobody has its secret. */
  #spareIfDisabled({ kind, id, after }): void {
    if (kind === KEY && after?.isActive === false && this.isUnrecordedKey(id)) this.leftBehind.add(id);
  }

  #noteCutOff(change): void {
    const name = userCutOffBy(change);
    // The record says when a read showed no access, and a call that stalls brings it late.
    const isRecord = isKept(change.after) && !isKept(change.before);
    const time = this.clock.now - (isRecord ? this.history.slackMs : 0);
    if (name) this.cutOffAt.set(name, Math.max(time, this.cutOffAt.get(name) ?? time));
    if (name && change.kind === KEY) this.keysDisabled.add(change.id);
  }

  #noteGrants({ kind, id, label }, grants: string[]): void {
    const owner = this.history.resources(kind).find((it) => ownerLabelOf(it) === label);
    for (const grant of grants) this.grantsMade.set(`${id} ${grant}`, owner?.metadata.uid);
  }

  /** A key has no owner label, so nothing says whose it is. Those of a resource that does not clean up are all spared. */
  override onGone(resource, wasFinalized: boolean): void {
    super.onGone(resource, wasFinalized);
    if (resource.kind === USER) this.goneUsers.unshift(resource);
    const cleansUp = wasFinalized && manages(resource) && resource.spec.deletionPolicy === 'Delete';
    if (resource.kind === KEY && !cleansUp) this.#spareKeys();
    if (!cleansUp) this.#forgetGrants(this.labelledFor(resource));
  }

  override onRestore(_resources, _secrets, { withStatus, gapMs }): void {
    if (withStatus && !gapMs) return;
    this.#spareKeys();
    this.#forgetGrants(this.objects());
  }

  /** Only a status says which grants are the operator's. */
  #forgetGrants(objects): void {
    for (const { id, grants = [] } of objects) for (const grant of grants) this.grantsMade.delete(`${id} ${grant}`);
  }

  override hasLeaked(object, secrets): boolean {
    if (object.kind !== KEY) return !isKept(object) && super.hasLeaked(object, secrets);
    const { id } = object;
    if (!this.keysMade.has(id) || this.leftBehind.has(id) || secrets.some((it) => keyIDIn(it) === id)) return false;
    if (secrets.some((it) => isInOverlap(it, id, this.clock.operatorNow))) return false;
    // A resource that is held up still knows the key whose Secret was deleted, and one that observes writes nothing.
    const knows = (it) => it.status?.keyIDs?.includes(id) || (!manages(it) && it.status?.issuing);
    return !this.history.resources(KEY).some((it) => !isSynced(it) && knows(it));
  }

  #spareKeys(): void {
    for (const id of this.keysMade) this.leftBehind.add(id);
  }

  /** A revision that goes back before the operator has acted asks for nothing. */
  async #noteReset(existing, spec): Promise<void> {
    const [user] = this.labelledFor(existing);
    const [was, is] = [existing.spec, spec].map(({ login }) => login?.initialPassword?.revision);
    if (was === is) return;
    await this.#storePassword(existing.metadata.namespace);
    if (user?.login && was && is && isSynced(existing)) this.resetsOwed.set(user.id, existing.metadata.uid);
    else this.resetsOwed.delete(user?.id);
  }

  #storePassword(namespace: string) {
    const stringData = { password: `Correct-horse-${++this.#passwords}` };
    return this.call('apply', SECRET, { metadata: { namespace, name: PASSWORD_SECRET }, stringData });
  }
}
