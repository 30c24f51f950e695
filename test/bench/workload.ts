import { AstraRoleBinding } from '../../src/systems/astra/schemas/binding.ts';
import { AstraGroup } from '../../src/systems/astra/schemas/group.ts';
import { AstraUser } from '../../src/systems/astra/schemas/user.ts';
import type { ResourceType } from '../../src/kube/cluster.ts';

export const NAMESPACE = 'identity';
export const TENANT_NAMESPACE = 'tenant';
export const TYPES = [AstraUser.type, AstraGroup.type, AstraRoleBinding.type];

export interface Item {
  type: ResourceType;
  namespace: string;
  name: string;
  spec: Record<string, unknown>;
}

const numbered = (noun: string, number: number) => `${noun}-${String(number).padStart(6, '0')}`;

/** A user and its binding. */
export function person(
  number: number,
  { account = 'default', role = 'admin', namespace = NAMESPACE } = {},
): [Item, Item] {
  const name = numbered('user', number);
  const accountRef = { name: account };
  const profile = { email: `${name}@example.com`, firstName: `First${number}`, lastName: `Last${number}` };
  return [
    { type: AstraUser.type, namespace, name, spec: { ...profile, accountRef } },
    { type: AstraRoleBinding.type, namespace, name, spec: { userRef: { name }, role, accountRef } },
  ];
}

export const bindingOf = ([, binding]: [Item, Item]) => binding;

function team(number: number): [Item, Item] {
  const name = numbered('group', number);
  return [
    { type: AstraGroup.type, namespace: NAMESPACE, name, spec: { authID: `CN=${name},OU=Groups,DC=example,DC=com` } },
    { type: AstraRoleBinding.type, namespace: NAMESPACE, name, spec: { groupRef: { name }, role: 'member' } },
  ];
}

export const range = (count: number, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** Users, groups and bindings as 2:1:3, the users and their bindings first. */
export const workload = (size: number): Item[] => [
  ...range(size / 3).flatMap((number) => person(number)),
  ...range(size / 6).flatMap(team),
];
