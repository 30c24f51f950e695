import type { Actions, Context } from '../context.ts';
import { listOf, reformat, statementsOf } from '../policy-language.ts';
import { invalid, Refusal } from '../refusal.ts';
import { newEntity, type Role } from '../state.ts';

const DEFAULT_SESSION_SECONDS = 3600;

const brief = (call: Context, role: Role) => ({
  RoleId: role.id,
  RoleName: role.name,
  Arn: call.arn(`role/${role.name}`),
  Description: role.text.Description,
  MaxSessionDuration: role.maxSessionSeconds,
  CreateDate: role.created,
});
const listed = (call: Context, role: Role) => ({ ...brief(call, role), UpdateDate: role.updated });
const show = (call: Context, role: Role) => ({
  Role: { ...listed(call, role), AssumeRolePolicyDocument: role.trustPolicy },
});

function isUnknown(call: Context, arn: string): boolean {
  const [, kind, name] = /:(user|role)\/(.+)$/.exec(arn) ?? [];
  return name !== undefined && arn.startsWith(call.arn('')) && !call.lookUp(kind === 'user' ? 'User' : 'Role', name);
}

function trustPolicy(call: Context, name: string): string {
  const { trustPolicyBytes, trustedPrincipalsMustExist } = call.account.quirks;
  const document = call.input.required(name);
  if (Buffer.byteLength(document) > trustPolicyBytes) throw invalid(`${name}.Length`);
  const trusted = statementsOf(document, 'trust')?.flatMap((statement) => listOf(statement.Principal?.RAM));
  if (!trusted || (trustedPrincipalsMustExist && trusted.some((arn) => isUnknown(call, arn)))) {
    throw new Refusal(400, 'MalformedPolicyDocument', 'The trust policy is malformed.');
  }
  return reformat(document);
}

export const roleActions: Actions = {
  CreateRole(call) {
    const role: Role = {
      ...newEntity(call.freeName('Role'), call.input.texts(['Description'])),
      policies: new Map(),
      trustPolicy: trustPolicy(call, 'AssumeRolePolicyDocument'),
      maxSessionSeconds: call.input.integer('MaxSessionDuration', 3600, 43_200) ?? DEFAULT_SESSION_SECONDS,
    };
    call.state.Role.set(role.id, role);
    return { Role: { ...brief(call, role), AssumeRolePolicyDocument: role.trustPolicy } };
  },
  GetRole: (call) => show(call, call.named('Role')),
  UpdateRole(call) {
    const role = call.named('Role');
    const name = 'NewAssumeRolePolicyDocument';
    const kept = call.account.quirks.omittedSettingsReset ? DEFAULT_SESSION_SECONDS : role.maxSessionSeconds;
    const changes = {
      trustPolicy: call.input.optional(name) === undefined ? role.trustPolicy : trustPolicy(call, name),
      maxSessionSeconds: call.input.integer('NewMaxSessionDuration', 3600, 43_200) ?? kept,
    };
    call.update('Role', role, ['Description']);
    return show(call, Object.assign(role, changes));
  },
  ListRoles: (call) =>
    call.page([...call.state.Role.values()], (roles) => ({ Roles: { Role: roles.map((role) => listed(call, role)) } })),
  DeleteRole(call) {
    const role = call.named('Role');
    call.refuseIf({ 'Role.Policy': role.policies.size > 0 });
    call.state.Role.delete(role.id);
  },
};
