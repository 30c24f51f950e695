import type { Registry } from 'prom-client';
import type { Definition } from '../schema/definition.ts';
import type { Link } from './link.ts';
import type { Blocked, Outcome } from './outcome.ts';
import type { Pass } from './pass.ts';
import type { ConnectionSpec } from '../schema/resource.ts';

/** What the lifecycle needs to know of an object in a remote system. */
export interface RemoteObject {
  id: string;
  /** Its owner mark, when it carries one. */
  owner?: string;
  /** Orders two objects with one mark. */
  createdAt?: number;
}

/**
 * What a kind supplies to the one lifecycle. A method stops a pass by throwing `Blocked`, `StartOver` or a
 * `RemoteError`, tells of each remote write with `pass.wrote`, and records facts in `pass.status`.
 */
export interface Kind<P extends Pass = Pass, Remote extends RemoteObject = RemoteObject> {
  definition: Definition<P['spec']>;

  /** The natural key of the object that the spec asks for. Resources with one claim compete, and take turns. */
  claim(resource: P['resource']): string;
  /** Set when resources with one claim each get an object of their own, as long as the system allows it. */
  shared?: true;
  /** Set when hand-made changes show only by asking, so that every resource must run at every resync. */
  polled?: true;
  /** Further locks to hold for the pass, for objects that other kinds write too. */
  locks?(pass: P): string[];
  /** When the object is to end by itself. */
  expiresAt?(resource: P['resource']): number | undefined;
  /** Whether work has fallen due by the clock alone, so that an outage must show on a resource that was Ready. */
  isOverdue?(resource: P['resource']): boolean;
  /** Whether the pending work takes access away, and so goes first. Deletion and expiry always do. */
  revokes?(pass: P): boolean;

  /** Why the tenant may not have this spec. Asked only for a namespace that is a tenant. */
  refusal?(pass: P): string | undefined;
  /** Why the tenant may not take over this object. */
  adoptionRefusal?(pass: P, remote: Remote): Blocked | undefined;

  /**
   * The objects with the recorded id or with `pass.mark`; failing those, the ones with the natural key, best first.
   * An answer of "none" must rest on a read made after `pass.freshSince`. Never writes.
   */
  find(pass: P): Promise<Remote[]>;
  /** Reads an object again just before it is written. Only for a kind whose `find` answers from a copy. */
  read?(pass: P, remote: Remote): Promise<Remote | undefined>;
  /** The names of the fields that differ from the spec, the owner mark aside. Pure. */
  diff(pass: P, remote: Remote): string[];
  /** The last step for an object that is in sync or observed: records its facts. It may still throw `Blocked`. */
  conclude?(pass: P, remote: Remote): void | Promise<void>;

  /** Stops a create or an update that must not happen, before any ownership is recorded for it. Never writes. */
  vet?(pass: P, remote?: Remote): void | Promise<void>;
  /** Creates the object, with `pass.mark` in the same call. What `diff` still finds goes to `update`. */
  create(pass: P): Promise<Remote>;
  /** Makes the object equal to the spec and gives it `pass.mark`. Returns it as it then is. */
  update(pass: P, remote: Remote): Promise<Remote>;
  /** For a spec that is refused or has to wait: applies only what takes access away. */
  narrow?(pass: P, remote: Remote): Promise<unknown>;
  /** Gives it `heir.mark`. A kind without it has objects that carry none, and is owned through status alone. */
  relabel?(pass: P, remote: Remote, heir: P): Promise<unknown>;
  /** The resources that might inherit the object. By default, those with the same claim. */
  heirs?(pass: P, remote: Remote): P['resource'][];
  /** Ends access at once. A kind that has it is destroyed only after `handoverPeriod`. */
  suspend?(pass: P, remote: Remote): Promise<void>;
  /** Destroys the object. `NotPermitted` from here or from `suspend` releases the resource and leaves the object. */
  remove(pass: P, remote: Remote): Promise<void>;
}

/** A system's state for one connection resource, kept for as long as that resource exists. */
export interface Session<Spec extends ConnectionSpec = ConnectionSpec, Facts = object> {
  readonly link: Link<Spec, Facts>;
  /** Reads the credentials, proves that they work and brings any copy up to date. Runs at each resync. */
  refresh(): Promise<void>;
  /** What the last `refresh` could not do. It shows on the connection, and its resources go on all the same. */
  readonly setback?: Outcome;
  /** Whether what `refresh` has read so far is enough to remove objects by, although it has never read all. */
  readonly canRemove?: boolean;
  /** For the status of the connection resource. */
  facts(): Partial<Facts>;
}

export interface System {
  /** As written in `--systems`. */
  name: string;
  /** As written in messages. */
  title: string;
  connection: Definition<ConnectionSpec>;
  kinds: Kind[];
  /** What the system needs of Kubernetes beyond its own kinds and reading Secrets. */
  needs?: { writeSecrets?: true; readConfigMaps?: true };
  open(link: Link): Session;
  /** Registers gauges of the system's own. */
  instrument?(registry: Registry, sessions: () => Session[]): void;
}

export const definitionsOf = (system: System): Definition[] => [
  system.connection,
  ...system.kinds.map((kind) => kind.definition),
];
