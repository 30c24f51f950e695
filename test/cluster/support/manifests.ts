import { system } from '../../../src/systems/astra/system.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { SECRET } from '../../../src/kube/cluster.ts';

/** Names an object. Without a namespace, it is in the site's. */
export interface Ref {
  kind: string;
  name: string;
  namespace?: string;
}

export interface Draft extends Ref {
  spec: object;
}

export const NAMESPACE = { ...SECRET, kind: 'Namespace', plural: 'namespaces', namespaced: false };

export const TYPES = [SECRET, NAMESPACE, ...definitionsOf(system).map(({ type }) => type)];

export function typeOf({ kind }: Pick<Ref, 'kind'>) {
  const type = TYPES.find((known) => known.kind === kind);
  if (!type) throw new Error(`${kind} is not a known kind`);
  return type;
}

export const secret = (name: string): Ref => ({ kind: 'Secret', name });

export const user = (name: string, spec: object = {}): Draft => ({
  kind: 'AstraUser',
  name,
  spec: { email: `${name}@example.com`, ...spec },
});

export const group = (name: string, spec: object = {}): Draft => ({
  kind: 'AstraGroup',
  name,
  spec: { authID: `CN=${name},DC=example,DC=com`, ...spec },
});

export const binding = (name: string, principal: Ref, spec: object = {}): Draft => ({
  kind: 'AstraRoleBinding',
  name,
  spec: {
    [principal.kind === 'AstraUser' ? 'userRef' : 'groupRef']: { name: principal.name },
    role: 'member',
    ...spec,
  },
});

export const token = (name: string, owner: Ref, spec: object = {}): Draft => ({
  kind: 'AstraToken',
  name,
  spec: { userRef: { name: owner.name }, ...spec },
});
