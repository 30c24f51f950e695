import { documentText } from '../api/document.ts';
import { seconds } from '../schemas/common.ts';
import { AlibabaRole, type RoleFacts, type RoleSpec } from '../schemas/role.ts';
import { type AlibabaInput, ramOf } from '../session.ts';
import { type Entity, parseNote } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { readGrants } from './grant.ts';

export const roleKind = entityKind<AlibabaInput<RoleSpec, RoleFacts>, Entity & { arn: string }>({
  kind: 'Role',
  definition: AlibabaRole,
  fields: ({ spec }) => [
    ['trustPolicy', 'AssumeRolePolicyDocument', documentText(spec.trustPolicy)],
    ['maxSessionDuration', 'MaxSessionDuration', spec.maxSessionDuration && seconds(spec.maxSessionDuration)],
  ],

  async read(io, name) {
    const role = await ramOf(io).getRole(name);
    if (!role) return undefined;
    const { RoleId: id, RoleName, Arn: arn, AssumeRolePolicyDocument, MaxSessionDuration } = role;
    const fields = { AssumeRolePolicyDocument, MaxSessionDuration };
    const grants = await readGrants(ramOf(io), { kind: 'Role', name });
    return { kind: 'Role', id, name: RoleName, arn, ...parseNote(role.Description), fields, grants };
  },

  create: async (io, name, fields) => (await ramOf(io).createRole(name, fields)).RoleId,
  // An update that leaves out the longest session may reset it.
  write: (io, { name, fields }, changes) =>
    ramOf(io).update('Role', name, { MaxSessionDuration: fields.MaxSessionDuration, ...changes }),
  keep: (_, { arn }) => ({ status: { arn } }),
});
