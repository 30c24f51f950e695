import type { KubeObject } from '../kube/cluster.ts';

export const FINALIZER = 'identity.astra-operator.io/cleanup';

export interface Condition {
  type: string;
  status: 'True' | 'False' | 'Unknown';
  reason: string;
  message: string;
  observedGeneration?: number;
  lastTransitionTime: string;
}

export interface CommonStatus {
  observedGeneration?: number;
  conditions?: Condition[];
  id?: string;
  owned?: boolean;
  creating?: string;
  drift?: string[];
  lastHandledReconcileAt?: string;
}

export interface CommonSpec {
  accountRef: { name: string };
  deletionPolicy: 'Delete' | 'Retain' | 'Purge';
  adoptionPolicy: 'Never' | 'IfUnowned' | 'Always';
  managementPolicy: 'Manage' | 'Observe';
}

export interface Tenant {
  namespaces: string[];
}

export interface ConnectionSpec {
  ownerID: string;
  tenants: Tenant[];
  caBundle?: string;
  insecureSkipTLSVerify?: boolean;
  resyncInterval: string;
  handoverPeriod: string;
  requestsPerSecond: number;
  maxConcurrentRequests: number;
}

export type Status<Facts = object> = CommonStatus & Partial<Facts>;

export interface Resource<Spec = CommonSpec, Facts = object> extends KubeObject {
  spec: Spec;
  status?: Status<Facts>;
}

export const isTerminating = ({ metadata }: KubeObject): boolean => metadata.deletionTimestamp !== undefined;

export const hasFinalizer = ({ metadata }: KubeObject): boolean => metadata.finalizers?.includes(FINALIZER) ?? false;

/** Whether the resource asks for its remote object to exist. */
export const isManaging = (resource: Resource): boolean =>
  resource.spec.managementPolicy === 'Manage' && !isTerminating(resource);
