import type { Actions, Context } from '../context.ts';
import { exists, notFound, overLimit } from '../refusal.ts';
import { newEntity, type Principal, timestamp } from '../state.ts';

const brief = ({ id, name, text }: Principal) => ({ GroupId: id, GroupName: name, Comments: text.Comments });
const show = (group: Principal) => ({ ...brief(group), CreateDate: group.created, UpdateDate: group.updated });
const membersOf = ({ state }: Context, { id }: Principal) => [...state.User.values()].filter((u) => u.groups.has(id));

export const groupActions: Actions = {
  CreateGroup(call) {
    const group = { ...newEntity(call.freeName('Group'), call.input.texts(['Comments'])), policies: new Map() };
    call.state.Group.set(group.id, group);
    return { Group: { ...brief(group), CreateDate: group.created } };
  },
  GetGroup: (call) => ({ Group: show(call.named('Group')) }),
  UpdateGroup(call) {
    const group = call.named('Group');
    call.update('Group', group, ['Comments']);
    return { Group: show(group) };
  },
  ListGroups: (call) =>
    call.page([...call.state.Group.values()], (groups) => ({ Groups: { Group: groups.map(show) } }), 100),
  DeleteGroup(call) {
    const group = call.named('Group');
    call.refuseIf({ 'Group.User': membersOf(call, group).length > 0, 'Group.Policy': group.policies.size > 0 });
    call.state.Group.delete(group.id);
  },

  AddUserToGroup(call) {
    const [{ groups }, { id }] = [call.named('User'), call.named('Group')];
    if (groups.has(id)) throw exists('User.Group');
    if (groups.size >= call.account.quotas.groupsPerUser) throw overLimit('User.Group');
    groups.set(id, timestamp());
  },
  RemoveUserFromGroup(call) {
    if (!call.named('User').groups.delete(call.named('Group').id)) throw notFound('User.Group');
  },
  ListGroupsForUser(call) {
    const { groups } = call.named('User');
    const joined = [...call.state.Group.values()].filter(({ id }) => groups.has(id));
    return { Groups: { Group: joined.map((group) => ({ ...brief(group), JoinDate: groups.get(group.id) })) } };
  },
  ListUsersForGroup(call) {
    const group = call.named('Group');
    return call.page(membersOf(call, group), (users) => ({
      Users: {
        User: users.map(({ name, text, groups }) => ({
          UserName: name,
          DisplayName: text.DisplayName,
          JoinDate: groups.get(group.id),
        })),
      },
    }));
  },
};
