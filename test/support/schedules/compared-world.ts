import { isDeepStrictEqual } from 'node:util';
import { describe, flawInStatus, isDeleting, isForeign, manages, ownerLabelOf, readyOf } from './resources.ts';
import { World } from './world.ts';

/** A remote object as plain data, with whatever else the system's rules need. */
export interface RemoteObject {
  /** The kind of resource that could own it. */
  kind: string;
  id: string;
  /** Its external name. */
  name: string;
  label?: string;
}

/** A world whose simulator does not report changes, so that its objects are compared around each write. */
export abstract class ComparedWorld extends World {
  /** The last owner label of each object, which outlives the label's removal by hand. */
  readonly ownerLabels = new Map<string, string>();
  /** The objects whose resource went in a way that does not clean up. */
  readonly leftBehind = new Set<string>();
  readonly #byHand: { id: string; at: number }[] = [];
  #objects: RemoteObject[] = [];

  /** As `World.judge` takes them. */
  abstract readonly rules;
  /** For each kind and each reason of Ready: what must be true of the world for a resource to rest there. */
  abstract readonly justifications;

  /** Copies of all the objects that the rules look at. */
  abstract snapshot(): RemoteObject[];
  abstract externalName(resource): string;
  /** What should have happened to a managing resource's objects, whatever holds the resource up. */
  abstract flawInObjects(resource, secrets): string | undefined;

  /** Called for each change, after it is judged. */
  onChange(_change, _isByHand: boolean): void {}

  /** Whether a deleted resource may wait for a person, for another cause than a lock-out. */
  mayStayTerminating(_resource): boolean {
    return false;
  }

  objects(kind?: string) {
    return this.#objects.filter((object) => !kind || object.kind === kind);
  }

  namesakesOf(resource) {
    return this.objects(resource.kind).filter(({ name }) => name === this.externalName(resource));
  }

  labelledFor(resource) {
    return this.namesakesOf(resource).filter(({ label }) => label === ownerLabelOf(resource));
  }

  /** Of one object, or with no id of any. */
  wasTouchedByHand(id: string | undefined, withinMs: number): boolean {
    const since = this.clock.now - withinMs - this.history.slackMs;
    return this.#byHand.some((touch) => touch.at >= since && touch.id === (id ?? touch.id));
  }

  byHand(change: () => unknown): void {
    change();
    for (const one of this.#compare()) {
      this.#byHand.push({ id: one.id, at: this.clock.now });
      this.#note(one, true);
    }
  }

  /** A simulator has applied a write by the time that `send` returns its promise. */
  override send(request) {
    const reply = super.send(request);
    if (!this.isWrite(request)) return reply;
    for (const change of this.#compare()) {
      this.writes.push(`a change to ${change.kind} ${change.name}`);
      this.judge(this.rules, change, `${request.route} of ${change.kind} ${change.name}`);
      this.#note(change, false);
    }
    return reply;
  }

  /** Only trying tells whether the system still refuses a write. One that it accepts shows as a change. */
  override mayRecur(write: string): boolean {
    const isRefused = (resource) => ['Rejected', 'DependencyNotReady'].includes(readyOf(resource)?.reason);
    const refused = this.history.resources().filter(isRefused);
    // The intent is stored before each try, and taken back after it.
    const storesIntent = (it) =>
      readyOf(it).reason === 'Rejected' && write === `patchStatus ${it.kind} ${it.metadata.name}`;
    return refused.some((it) => /^POST (Add|Attach|Modify)/.test(write) || storesIntent(it));
  }

  override onGone(resource, wasFinalized: boolean): void {
    if (wasFinalized && manages(resource) && resource.spec.deletionPolicy !== 'Retain') return;
    for (const { id, label } of this.objects(resource.kind))
      if (label === ownerLabelOf(resource)) this.leftBehind.add(id);
  }

  async unsettled(): Promise<string[]> {
    const secrets = await this.secrets();
    const flaws = this.history.resources().flatMap((resource) => {
      if (isDeleting(resource) && this.mayStayTerminating(resource)) return [];
      const isJustified = (reason) => this.justifications[resource.kind][reason]?.(this, resource, secrets);
      const flaw = flawInStatus(resource, isJustified) ?? (manages(resource) && this.flawInObjects(resource, secrets));
      return flaw ? [`${flaw}: ${describe(resource)}`] : [];
    });
    const leaks = this.hasLeftModel ? [] : this.objects().filter((object) => this.hasLeaked(object, secrets));
    return [...flaws, ...leaks.map(({ kind, name }) => `No ${kind} asks for an object that remains: ${name}`)];
  }

  hasLeaked({ kind, id, label }: RemoteObject, _secrets): boolean {
    if (label === undefined || isForeign(label) || this.leftBehind.has(id)) return false;
    return !this.history.resources(kind).some((resource) => ownerLabelOf(resource) === label);
  }

  #compare() {
    const earlier = new Map(this.#objects.map((object) => [object.id, object]));
    this.#objects = this.snapshot();
    const later = new Map(this.#objects.map((object) => [object.id, object]));
    return [...new Map([...earlier, ...later]).values()]
      .map(({ kind, id, name }) => ({ kind, id, name, before: earlier.get(id), after: later.get(id) }))
      .filter(({ before, after }) => !isDeepStrictEqual(before, after));
  }

  #note(change, isByHand: boolean): void {
    const { id, before, after } = change;
    if (after?.label) this.ownerLabels.set(id, after.label);
    this.onChange(change, isByHand);
    const action = after ? (before ? 'updates' : 'creates') : 'deletes';
    this.history.log(`  ${isByHand ? 'a person' : 'the operator'} ${action} ${JSON.stringify(after ?? before)}`);
  }
}
