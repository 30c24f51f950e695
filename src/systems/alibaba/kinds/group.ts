import type { Kind } from '../../../reconcile/kind.ts';
import type { Group } from '../api/wire.ts';
import { AlibabaGroup, type GroupFacts, type GroupSpec } from '../schemas/group.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { type Entity, parseNote, written } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { readGrants, revokeAllGrants } from './grants.ts';

type GroupPass = AlibabaPass<GroupSpec, GroupFacts>;

const idOf = (group: Group): string => group.GroupId || group.GroupName;

function entityOf(group: Group, grants: string[] = []): Entity {
  return { kind: 'Group', id: idOf(group), name: group.GroupName, ...parseNote(group.Comments), fields: {}, grants };
}

export const groupKind: Kind<GroupPass, Entity> = entityKind<GroupPass, Entity>({
  kind: 'Group',
  definition: AlibabaGroup,
  fields: () => [],

  async read(pass, name) {
    const group = await ramOf(pass).getGroup(name);
    return group && entityOf(group, await readGrants(ramOf(pass), { kind: 'Group', name }));
  },

  nameOfID: async (pass, id) => (await ramOf(pass).listGroups()).find((group) => idOf(group) === id)?.GroupName,
  create: async (pass, name, { Comments }) => entityOf(await ramOf(pass).createGroup(name, String(Comments))),

  async empty(pass, group) {
    const ram = ramOf(pass);
    for (const member of await ram.listMembers(group.name)) {
      const write = { action: 'Revoked', what: `group ${group.name} from ${member}` };
      await written(pass, { kind: 'User', name: member }, write, ram.removeFromGroup(member, group.name));
    }
    await revokeAllGrants(pass, group);
  },
});
