import type { Simulator } from './simulator.ts';

/** What a system's story can do in `demo`. Each action resolves when the controllers have dealt with it. */
export interface Stage {
  /** Starts a step of the story. */
  say(text: string): Promise<void>;
  /** Prints a line within a step. */
  note(text: string): Promise<void>;
  /** Prints each resource's state beside what the system holds; with names, only those resources. */
  show(...names: string[]): Promise<void>;
  resync(): Promise<void>;
  /** Merges fields into the spec of a sample. */
  edit(kind: string, name: string, spec: object): Promise<void>;
  delete(kind: string, name: string): Promise<void>;
  /** Deletes every sample at once, as a GitOps tool does when their files are gone. */
  deleteAll(): Promise<void>;
  /** Applies every sample again, as it is in its file. */
  applyAll(): Promise<void>;
}

export interface ShownResource {
  kind: string;
  metadata: { name: string; namespace?: string };
  spec: unknown;
  status?: { id?: string };
}

/** A simulated system that is ready for the samples: what `demo`, `simulate` and the sandbox need. */
export interface SystemDemo {
  simulator: Simulator;
  /** The keys and values of the Secret that the connection signs in with. */
  credentials: Record<string, string>;
  /** The part of a connection's spec that says where the system is and how to sign in. */
  address(url: string, secret: { namespace: string; name: string }): object;
  /** A tenant entry that allows every namespace everything. */
  openTenant: object;
  /** Variables that point the command line at the simulator. */
  environment?(url: string): Record<string, string>;
  /** Adds people as an account run by hand has them. Resolves to a review of it from a quarter ago. */
  runByHand?(): Promise<unknown>;
  /** What the system holds for a resource, in a few words, asked of the simulator and not of the operator. */
  holds(resource: ShownResource): string;
  /** What follows once the samples are applied. */
  story(stage: Stage): Promise<void>;
}
