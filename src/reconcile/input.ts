import type { Cluster } from '../kube/cluster.ts';
import type { Urgency } from '../remote/priority.ts';
import type { Definition } from '../schema/definition.ts';
import type { CommonSpec, Resource, Status } from '../schema/resource.ts';
import type { Session } from './connection.ts';

/** A resource and what it can refer to, all from memory. Looking something up subscribes the resource to it. */
export interface Input<Spec extends CommonSpec = CommonSpec, Facts = object, S extends Session = Session> {
  readonly definition: Definition<CommonSpec>;
  readonly resource: Resource<Spec, Facts>;
  readonly spec: Spec;
  /** With what this reconcile has found so far. */
  readonly status: Readonly<Status<Facts>>;
  readonly namespace: string;
  /** `namespace/name`. */
  readonly key: string;
  /** The value of the owner label on this resource's objects. */
  readonly ownerLabel: string;
  readonly isObserving: boolean;
  readonly isTerminating: boolean;
  /** What the connection allows its namespace. Unset if that is no tenant. */
  readonly tenant: S['connection']['spec']['tenants'][number] | undefined;
  /** The wall clock, for times that a person wrote or that are stored. */
  readonly now: number;
  readonly session: S;
  readonly connection: S['connection'];

  /** The resource of that name in this namespace and on this connection. */
  get<S2 extends CommonSpec, F2 extends object>(
    definition: Definition<S2, F2>,
    name: string,
  ): Input<S2, F2, S> | undefined;
  /** The resources on this connection that have an external name. */
  named<S2 extends CommonSpec, F2 extends object>(
    definition: Definition<S2, F2>,
    externalName: string,
  ): Input<S2, F2, S>[];
  /** The other resources of its kind with its external name. */
  rivals(): Input<Spec, Facts, S>[];
  /** Why the namespace may not have this spec. */
  refusal(): string | undefined;
  /** Runs the resource again when the key is notified. Call it before reading what the key stands for. */
  dependsOn(key: string): void;
}

/** The means to call a remote system, on behalf of a resource or of the connection itself. */
export interface Caller<S extends Session = Session> {
  readonly session: S;
  readonly connection: S['connection'];
  readonly status: object;
  readonly urgency: Urgency;
  readonly cluster: Cluster;
  dependsOn(key: string): void;
}

/** An input with the means to call out: `observe` and steps get one, `plan` does not. */
export type Io<I extends Input = Input> = I & {
  readonly urgency: Urgency;
  readonly cluster: Cluster;
  /** A key for a WeakMap, for what a kind remembers of the resource while both it and this process live. */
  readonly lifetime: object;
};
