import type { Definition } from '../../schema/definition.ts';
import type { Connection } from '../../reconcile/index.ts';
import type { CommonSpec } from '../../schema/resource.ts';
import type { Inventory } from './api/inventory.ts';
import type { AstraObject } from './api/model.ts';
import { isDeleted, isParked } from './kinds/labels.ts';
import { AstraRoleBinding } from './schemas/binding.ts';
import { AstraGroup } from './schemas/group.ts';
import { AstraUser } from './schemas/user.ts';

type Counts = Record<'users' | 'groups' | 'bindings', number>;

/** What an account holds that git does not declare. */
export interface Census {
  unmanaged: Counts;
  orphaned: Counts;
  parkedUsers: number;
  deletedUsers: number;
}

export function takeCensus(connection: Connection, inventory: Inventory): Census {
  const none = () => ({ users: 0, groups: 0, bindings: 0 });
  const census: Census = { unmanaged: none(), orphaned: none(), parkedUsers: 0, deletedUsers: 0 };
  const count = (name: keyof Counts, definition: Definition<CommonSpec>, objects: Iterable<AstraObject>) => {
    for (const object of objects) {
      const owner = connection.ownerOf(definition, object.owner).is;
      if (owner === 'nobody') census.unmanaged[name]++;
      if (owner === 'orphan' && !isDeleted(object)) census.orphaned[name]++;
      if (owner === 'orphan' && isDeleted(object) && name === 'users') census.deletedUsers++;
    }
  };
  const bindings = [...inventory.bindings.values()];
  const granting = bindings.filter((binding) => !isParked(binding));
  count('users', AstraUser, inventory.users.values());
  count('groups', AstraGroup, inventory.groups.values());
  count('bindings', AstraRoleBinding, granting);
  census.parkedUsers = bindings.length - granting.length;
  return census;
}
