import type { Cluster } from '../kube/cluster.ts';
import type { Session } from '../reconcile/connection.ts';
import type { System } from '../reconcile/system.ts';
import type { OpenTransport } from '../remote/message.ts';
import type { Definition } from '../schema/definition.ts';
import type { Dependencies } from './dependencies.ts';
import type { Recorder } from './recorder.ts';
import type { ResourceSet } from './resource-set.ts';

/** What all the controllers of an operator share. */
export interface Runtime {
  cluster: Cluster;
  openTransport: OpenTransport;
  recorder: Recorder;
  /** Unset: every namespace. */
  namespaces?: string[];
  /** Replaces every `handoverPeriod`, for a run in which no successor can arrive later. */
  handoverMs?: number;
}

/** What the connections and resources of one system share. */
export interface Context extends Runtime {
  system: System;
  dependencies: Dependencies;
  setOf(definition: Definition): ResourceSet;
  sessions(): Session[];
}
