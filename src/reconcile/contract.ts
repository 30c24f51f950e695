import type { Definition } from '../schema/definition.ts';
import type { Notice, Outcome } from '../schema/outcome.ts';
import type { Input, Io } from './input.ts';
import type { Step } from './step.ts';

/** What the core knows of an object in a remote system. */
export interface RemoteObject {
  id: string;
  /** The value of its owner label. */
  owner?: string;
  /** Orders duplicates. */
  createdAt?: number;
  /** The operator left it for reuse, so a resource takes it without an `adoptionPolicy`. */
  isSpare?: boolean;
}

/** How new the reads behind an observation must be. Times are on the monotonic clock. */
export interface Freshness {
  /** These objects are about to be written, or may have been: no copy of them will do. */
  reread: readonly string[];
  /** "There is no such object" must rest on a read begun after this time. */
  since: number;
  /** A copy made before this may lack a write that got no answer, and that reads now show. No later than `since`. */
  unansweredShownAt: number;
  /** Whether a read begun now shows every write to the resource's subjects. */
  isSettled: boolean;
  /** Whether it shows at least those that got no answer, and that the kind therefore cannot allow for. */
  showsUnanswered: boolean;
}

export interface Found<R = RemoteObject, Status = object> {
  /** Those with the recorded id or the resource's owner label; failing that, its namesakes, the best first. */
  objects: R[];
  /** They come from a cache, so whichever is to be written is reread first. */
  isCopy?: boolean;
  /** What the reads alone put right in the status. */
  status?: Partial<Status>;
  /** Why there can be no object, such as that the place for it is missing. */
  obstacle?: Outcome;
}

/** `unsure`: the reads contradict each other, or may only lag. */
export type Seen<R, Status = object> = Found<R, Status> | { unsure: string };

export type Goal<I extends Input = Input> = 'present' | 'absent' | { transferTo: I };

export interface Plan<I extends Input = Input> {
  /** All that differs, even if it has to wait: `status.drift` is made from these. */
  steps?: Step<Io<I>>[];
  /** Facts about the object as it was observed. */
  status?: Partial<I['status']>;
  /** By type. `undefined` removes one. */
  conditions?: Record<string, Notice | undefined>;
  /** Why the resource cannot be in sync for now. Its revoking steps run all the same. */
  blocked?: Outcome;
  /** When work falls due, on the wall clock. */
  dueAt?: number;
  /** The steps follow from time or from another resource, and so repair no drift. */
  isExpected?: boolean;
  /** In a transfer: stored in the successor's status before any step runs. */
  inherited?: Partial<I['status']>;
}

/** What a kind supplies. Only `observe` and the steps of a plan call out; nothing here changes the core's state. */
export interface Kind<I extends Input = Input, R extends RemoteObject = RemoteObject> {
  definition: Definition<I['spec']>;
  /** What says whose an object is: its owner label or, where it has no room for one, the resource's status. */
  ownership: 'label' | 'status';
  /** The natural key of the object that the spec asks for. Resources with one external name compete for it. */
  externalName(resource: I['resource']): string;
  /** Only reads. */
  observe(io: Io<I>, freshness: Freshness): Promise<Seen<R, I['status']>>;
  /**
   * Pure. It is asked again after its steps have run, until it has none, so it may go one stage at a time. With no
   * object the goal is always `present`. An object that lacks `input.ownerLabel` is to be given it.
   */
  plan(input: I, object: R | undefined, goal: Goal<I>): Plan<I>;

  /** Resources with one external name each get an object, as far as the server allows it. */
  shared?: true;
  /** Hand-made changes show only by asking, so every resource runs at every resync. */
  polled?: true;
  /** The external name cannot change and the server keeps it unique, so a create need not wait out the lag. */
  refusesDuplicates?: true;
  /** What it writes that other resources write too. Subjects are locked, and are the journal's keys. */
  subjects?(input: I): string[];
  /** The resources of its principal, whose pause covers it too. */
  pausedWith?(input: I): Pick<Input, 'definition' | 'resource'>[];
  /** What the status shows of the spec, even while there is no connection to plan with. */
  summary?(resource: I['resource']): Partial<I['status']>;
  /** When the object is to end by itself. */
  expiresAt?(resource: I['resource']): number | undefined;
  /** Whether work has fallen due by the clock alone, so that an outage must show on a resource that is Ready. */
  isOverdue?(resource: I['resource']): boolean;
  /** For the queue, from caches alone: whether the plan will take access away. */
  revokes?(input: I): boolean;
  /** Likewise, how much access the object gives, from 0 to 3. The more, the sooner it is revoked. */
  stake?(input: I): number;

  /** Why the namespace, which is a tenant, may not have this spec. */
  refusal?(input: I): string | undefined;
  /** Why the tenant may not take over this object. */
  adoptionRefusal?(input: I, object: R): Outcome | undefined;
  /** Whether another resource's object is as this spec declares. By default, if a plan for it finds no drift. */
  matches?(input: I, object: R): boolean;
  /** Who might take over from a deleted resource. By default, those with its external name. */
  successors?(input: I, object: R): I[];
}
