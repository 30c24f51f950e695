import { AstraRoleBinding } from '../../src/systems/astra/schemas/binding.ts';
import { AstraGroup } from '../../src/systems/astra/schemas/group.ts';
import { AstraUser } from '../../src/systems/astra/schemas/user.ts';
import type { ResourceType } from '../../src/kube/cluster.ts';

export const NAMESPACE = 'identity';
export const TYPES = [AstraUser.type, AstraGroup.type, AstraRoleBinding.type];

export interface Item {
  type: ResourceType;
  name: string;
  spec: Record<string, unknown>;
}

const numbered = (noun: string, number: number) => `${noun}-${String(number).padStart(6, '0')}`;

/** A user and its binding. */
export function person(number: number, account = 'default'): [Item, Item] {
  const name = numbered('user', number);
  const accountRef = { name: account };
  const profile = { email: `${name}@example.com`, firstName: `First${number}`, lastName: `Last${number}` };
  return [
    { type: AstraUser.type, name, spec: { ...profile, accountRef } },
    { type: AstraRoleBinding.type, name, spec: { userRef: { name }, role: 'admin', accountRef } },
  ];
}

function team(number: number): [Item, Item] {
  const name = numbered('group', number);
  return [
    { type: AstraGroup.type, name, spec: { authID: `CN=${name},OU=Groups,DC=example,DC=com` } },
    { type: AstraRoleBinding.type, name, spec: { groupRef: { name }, role: 'member' } },
  ];
}

export const range = (count: number, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** Users, groups and bindings as 2:1:3, the users and their bindings first. */
export const workload = (size: number): Item[] => [
  ...range(size / 3).flatMap((number) => person(number)),
  ...range(size / 6).flatMap(team),
];
