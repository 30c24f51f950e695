import type { Kind } from '../../../reconcile/kind.ts';
import { documentText } from '../api/document.ts';
import type { Role } from '../api/wire.ts';
import { seconds } from '../schemas/common.ts';
import { AlibabaRole, type RoleFacts, type RoleSpec } from '../schemas/role.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { type Entity, parseNote } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { readGrants, revokeAllGrants } from './grants.ts';

type RolePass = AlibabaPass<RoleSpec, RoleFacts>;
type RoleEntity = Entity & { arn: string };

function entityOf(role: Role, grants: string[] = []): RoleEntity {
  const { RoleId: id, RoleName: name, Arn: arn, AssumeRolePolicyDocument, MaxSessionDuration } = role;
  const fields = { AssumeRolePolicyDocument, MaxSessionDuration };
  return { kind: 'Role', id, name, arn, ...parseNote(role.Description), fields, grants };
}

export const roleKind: Kind<RolePass, RoleEntity> = entityKind<RolePass, RoleEntity>({
  kind: 'Role',
  definition: AlibabaRole,
  fields: ({ spec }) => [
    ['trustPolicy', 'AssumeRolePolicyDocument', documentText(spec.trustPolicy)],
    ['maxSessionDuration', 'MaxSessionDuration', spec.maxSessionDuration && seconds(spec.maxSessionDuration)],
  ],

  async read(pass, name) {
    const role = await ramOf(pass).getRole(name);
    return role && entityOf(role, await readGrants(ramOf(pass), { kind: 'Role', name }));
  },

  create: async (pass, name, fields) => entityOf(await ramOf(pass).createRole(name, fields)),
  // An update that leaves out the longest session may reset it.
  write: (pass, { name, fields }, changes) =>
    ramOf(pass).update('Role', name, { MaxSessionDuration: fields.MaxSessionDuration, ...changes }),
  empty: revokeAllGrants,

  conclude(pass, { arn }) {
    pass.status.arn = arn;
  },
});
