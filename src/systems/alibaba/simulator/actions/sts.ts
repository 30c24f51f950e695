import type { Actions, Context } from '../context.ts';
import { mayCall } from '../permissions.ts';
import { coversAction, listOf, permits, statementsOf } from '../policy-language.ts';
import { forbidden, invalid, notFound } from '../refusal.ts';
import { randomText, type Role, timestamp } from '../state.ts';

function callerResource({ caller, state }: Context): string {
  if (caller.type === 'Account') return 'root';
  return caller.type === 'RAMUser' ? `user/${state.User.get(caller.userId)?.name}` : `role/${caller.session.roleName}`;
}

/** Of a trust policy's conditions, only `sts:ExternalId` is evaluated. */
function trusts(call: Context, role: Role): boolean {
  const names = [call.arn('root'), call.arn(callerResource(call))];
  const externalId = call.input.optional('ExternalId') ?? '';
  return permits(statementsOf(role.trustPolicy, 'trust') ?? [], (statement) => {
    const wanted = statement.Condition?.StringEquals?.['sts:ExternalId'];
    const named = listOf(statement.Principal?.RAM).some((arn) => names.includes(arn));
    return named && coversAction(statement, 'sts:AssumeRole') && (!wanted || listOf(wanted).includes(externalId));
  });
}

function assumableRole(call: Context): Role {
  const arn = call.input.required('RoleArn');
  const name = /^acs:ram::\d+:role\/([A-Za-z0-9.-]+)$/.exec(arn)?.[1];
  if (!name) throw invalid('RoleArn');
  if (call.caller.type === 'Account' || !mayCall(call, 'sts:AssumeRole', `role/${name}`)) throw forbidden();
  const role = arn === call.arn(`role/${name}`) && call.lookUp('Role', name);
  if (!role) throw notFound('Role');
  if (!trusts(call, role)) throw forbidden();
  return role;
}

function narrowingPolicy({ input }: Context): string | undefined {
  const policy = input.optional('Policy');
  if (policy === undefined) return undefined;
  if (policy.length > 2048) throw invalid('PolicySize');
  if (!statementsOf(policy, 'permission')) throw invalid('PolicyGrammar');
  return policy;
}

export const stsActions: Actions = {
  AssumeRole(call) {
    const { input, caller, account, state } = call;
    const name = input.required('RoleSessionName');
    if (!/^[\w.@-]{2,64}$/.test(name)) throw invalid('RoleSessionName');
    if (!/^[\w+=,.@:/-]{2,1224}$/.test(input.optional('ExternalId') ?? 'none')) throw invalid('ExternalId');
    const policy = narrowingPolicy(call);
    const role = assumableRole(call);
    const cap = caller.type === 'AssumedRoleUser' ? account.quirks.chainedSessionSeconds : role.maxSessionSeconds;
    const seconds = input.integer('DurationSeconds', 900, Math.min(cap, role.maxSessionSeconds), 'DurationSeconds');
    const expires = Date.parse(timestamp()) + (seconds ?? 3600) * 1000;
    const [keyId, secret, token] = [`STS.${randomText(25)}`, randomText(44), randomText(600)];
    state.sessions.set(keyId, { secret, token, expires, roleId: role.id, roleName: role.name, name, policy });
    return {
      Credentials: {
        AccessKeyId: keyId,
        AccessKeySecret: secret,
        SecurityToken: token,
        Expiration: timestamp(expires),
      },
      AssumedRoleUser: { Arn: call.arn(`role/${role.name}/${name}`), AssumedRoleId: `${role.id}:${name}` },
    };
  },
  GetCallerIdentity(call) {
    const { caller, account } = call;
    const common = { AccountId: account.accountId, IdentityType: caller.type };
    if (caller.type === 'AssumedRoleUser') {
      const { roleId, roleName, name } = caller.session;
      const Arn = call.arn(`assumed-role/${roleName}/${name}`);
      return { ...common, Arn, RoleId: roleId, PrincipalId: `${roleId}:${name}` };
    }
    const id = caller.type === 'RAMUser' ? caller.userId : account.accountId;
    return { ...common, Arn: call.arn(callerResource(call)), UserId: id, PrincipalId: id };
  },
};
