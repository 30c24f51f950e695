import type { Urgency } from '../remote/priority.ts';
import type { Notice } from '../schema/outcome.ts';
import type { CommonStatus, Resource } from '../schema/resource.ts';
import type { Kind } from './contract.ts';
import type { Io } from './input.ts';
import type { Journal } from './journal.ts';
import type { Verdict } from './outcome.ts';
import type { Change } from './step.ts';

// What the manager lends to one reconcile.

/** The resources of a kind in Kubernetes. A write to one that has changed meanwhile updates the cache instead. */
export interface Store {
  /** From the cache. Undefined once it is gone, or replaced by another of its name. */
  latest(resource: Resource<unknown>): Resource<unknown> | undefined;
  addFinalizer(resource: Resource<unknown>): Promise<boolean>;
  removeFinalizer(resource: Resource<unknown>): Promise<boolean>;
  /** `change` is given the status as it then is. False when the resource is gone. */
  writeStatus(resource: Resource<unknown>, change: (status?: CommonStatus) => CommonStatus): Promise<boolean>;
  /** Whether the API server still has this spec and this pause: the cache may be behind. */
  confirm(resource: Resource<unknown>): Promise<boolean>;
}

export interface Locks {
  /** Takes all the names at once. They are asked for again after each wait. */
  run<T>(names: () => string[], urgency: Urgency, work: () => Promise<T>): Promise<T>;
  isTaken(name: string): boolean;
}

/** Events, log lines and metrics about one resource. */
export interface Reporter {
  wrote(change: Change): void;
  warn(notice: Notice): void;
  /** The write gave back access that a person had taken away in the remote system. */
  undidLockOut(change: Change): void;
  /** The reason of Ready has changed. */
  became(notice: Notice): void;
  failed(error: unknown): void;
}

/** What the writes to one connection share. */
export interface Workplace {
  journal: Journal;
  locks: Locks;
  store: Store;
  report: Reporter;
}

/** What the core remembers of a resource between reconciles. All of it may be lost at any time. */
export interface Memory {
  /** When its spec was first seen, if that was after start-up. */
  seenAt: number;
  /** Ids of the objects that must not come from a copy. Set before a write or after a failed one, until they are read. */
  reread?: readonly string[];
  /** When each step was made that no read has shown to be done. */
  unconfirmed?: Map<string, number>;
  /** Since when a step that destroys has been planned. */
  doomedSince?: number;
  /** The generation at which it was last Ready. */
  readyAt?: number;
  /** It is refused and has no object, so it need not use up the rate limit. */
  isEmptyHanded?: boolean;
}

export interface Task extends Workplace {
  kind: Kind;
  memory: Memory;
  urgency: Urgency;
  /** As the cache has it now. */
  readonly resource: Resource;
  readonly handoverMs: number;
  /** Set while the connection cannot serve the resource. */
  obstacle(): Verdict | undefined;
  /** The resource as it is now, depending on nothing yet. */
  open(draft: { readonly status: CommonStatus }): Io;
  /** Another resource of the kind, unless it is gone. */
  openOther(resource: Resource): Io | undefined;
}
