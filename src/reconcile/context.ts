import type { OpenTransport } from '../remote/message.ts';
import type { Cluster } from '../kube/cluster.ts';
import type { Definition } from '../schema/definition.ts';
import type { Session, System } from './kind.ts';
import type { Recorder } from '../manager/recorder.ts';
import type { ResourceSet } from '../manager/resource-set.ts';
import type { Topics } from '../manager/dependencies.ts';

/** What all the controllers of an operator share. */
export interface Runtime {
  cluster: Cluster;
  openTransport: OpenTransport;
  recorder: Recorder;
  /** Unset: every namespace. */
  namespaces?: string[];
  /** Replaces every `handoverPeriod`, for a run in which no claimant can arrive later. */
  handoverMs?: number;
}

/** What the connections and resources of one system share. */
export interface Context extends Runtime {
  system: System;
  topics: Topics;
  setOf(definition: Definition): ResourceSet;
  sessions(): Session[];
}
