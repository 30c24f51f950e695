import type { Definition } from '../schema/definition.ts';
import type { ConnectionSpec } from '../schema/resource.ts';
import type { Connection, Session } from './connection.ts';
import type { Freshness, Kind } from './contract.ts';
import type { Caller } from './input.ts';
import type { Step } from './step.ts';

/** Work that belongs to a connection and to none of its resources, such as the settings of an account. */
export interface Chore<S extends Session = Session> {
  /** Locked while it is planned and run. */
  subjects: string[];
  /** Reads afresh, and says what to write. */
  plan(caller: Caller<S>, freshness: Pick<Freshness, 'showsUnanswered'>): Promise<Step<Caller<S>>[]>;
}

export type Sample = [labels: Record<string, string>, value: number];

/** Worked out at each scrape, for each connection. It gets the prefix `astra_operator_` and the label `account`. */
export interface SystemGauge<S extends Session = Session> {
  name: string;
  help: string;
  labelNames: string[];
  samples(session: S): Sample[];
}

export interface System<S extends Session = Session> {
  /** As written in `--systems`. */
  name: string;
  /** As written in messages. */
  title: string;
  /** For how long a read may trail a write. */
  lagMs: number;
  connection: Definition<ConnectionSpec>;
  kinds: Kind[];
  /** What the system needs of Kubernetes beyond its own kinds and reading Secrets. */
  needs?: { writeSecrets?: true; readConfigMaps?: true };
  open(connection: Connection): S;
  /** Asked after each resync. One that fails shows on the connection, and holds up nothing else. */
  chores?(session: S): Iterable<Chore<S>>;
  gauges?: SystemGauge<S>[];
}

export const definitionsOf = (system: System): Definition[] => [
  system.connection,
  ...system.kinds.map((kind) => kind.definition),
];
