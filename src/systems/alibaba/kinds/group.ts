import type { Principal } from '../api/ram.ts';
import type { Group } from '../api/wire.ts';
import { AlibabaGroup, type GroupFacts, type GroupSpec } from '../schemas/group.ts';
import { type AlibabaInput, ramOf } from '../session.ts';
import { type Entity, heldUp, parseNote } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { readGrants } from './grant.ts';
import { isHeldByResource, stillLimits, takeFrom } from './holders.ts';
import { findOutsiders, type Outsiders, reportOutsiders } from './outsiders.ts';
import { sourceOf } from './sources.ts';

interface GroupEntity extends Entity {
  members: Principal[];
  outsiders: Outsiders;
}

const idOf = (group: Group): string => group.GroupId || group.GroupName;

export const groupKind = entityKind<AlibabaInput<GroupSpec, GroupFacts>, GroupEntity>({
  kind: 'Group',
  definition: AlibabaGroup,
  fields: () => [],

  async read(io, name) {
    const ram = ramOf(io);
    const group = await ram.getGroup(name);
    if (!group) return undefined;
    const grants = await readGrants(ram, { kind: 'Group', name });
    const names = io.isObserving ? [] : await ram.listMembers(name);
    const members = names.map((name): Principal => ({ kind: 'User', name }));
    return {
      kind: 'Group',
      id: idOf(group),
      name: group.GroupName,
      ...parseNote(group.Comments),
      fields: {},
      grants,
      members,
      outsiders: findOutsiders(io, name, members),
    };
  },

  nameOfID: async (io, id) => (await ramOf(io).listGroups()).find((group) => idOf(group) === id)?.GroupName,
  create: async (io, name, { Comments }) => idOf(await ramOf(io).createGroup(name, String(Comments))),

  keep: (input, { outsiders }) => reportOutsiders(input, outsiders),

  empty(input, group, grantRemovals) {
    const grant = `Group/${group.name}`;
    const isLimit = group.grants.some((it) => sourceOf(group, it).denies);
    const limited = isLimit ? group.members.filter((it) => isHeldByResource(input, it, grant)) : [];
    const wait = stillLimits(limited, grant);
    const leaving = group.members.map((it) => heldUp(takeFrom(it, grant), limited.includes(it) ? wait : undefined));
    // What may be a limit stays for as long as the group has a member.
    return [...leaving, ...grantRemovals.filter(({ destroys }) => !destroys || !isLimit || leaving.length === 0)];
  },
});
