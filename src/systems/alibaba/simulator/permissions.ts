import type { Context } from './context.ts';
import { coversAction, coversResource, permits, type Statement, statementsOf } from './policy-language.ts';
import type { Principal, State, Version } from './state.ts';

/** A version never changes, and every call is checked against the caller's. */
const parsed = new WeakMap<Version, Statement[]>();

function statementsIn(version: Version): Statement[] {
  const statements = parsed.get(version) ?? statementsOf(version.document, 'permission') ?? [];
  parsed.set(version, statements);
  return statements;
}

function attachedTo(state: State, principals: (Principal | undefined)[]): Statement[] {
  const statements: Statement[] = [];
  for (const principal of principals) {
    for (const policyId of principal?.policies.keys() ?? []) {
      const policy = state.Policy.get(policyId);
      const version = policy?.versions.find(({ id }) => id === policy.defaultVersion);
      if (version) statements.push(...statementsIn(version));
    }
  }
  return statements;
}

/** Whether the caller's policies allow an action on a resource such as `user/ada`. Conditions are not evaluated. */
export function mayCall({ caller, state, account }: Context, action: string, resource: string): boolean {
  const arn = `acs:ram:*:${account.accountId}:${resource}`;
  const allow = (statements: Statement[]) =>
    permits(
      statements,
      (statement) =>
        coversAction(statement, action) &&
        (coversResource(statement, arn) || coversResource(statement, arn.replace(':*:', '::'))),
    );
  if (caller.type === 'Account') return true;
  if (caller.type === 'AssumedRoleUser') {
    const { roleId, policy } = caller.session;
    return (
      allow(attachedTo(state, [state.Role.get(roleId)])) &&
      (policy === undefined || allow(statementsOf(policy, 'permission') ?? []))
    );
  }
  const user = state.User.get(caller.userId);
  const groups = [...(user?.groups.keys() ?? [])].map((id) => state.Group.get(id));
  return allow(attachedTo(state, [user, ...groups]));
}

/** The resource that a RAM action is checked against. Creating an entity is checked against all of its kind. */
export function resourceOf({ input }: Context, action: string): string {
  const kinds = ['User', 'Group', 'Role', 'Policy'];
  const whole = /^(?:Create|List)(User|Group|Role|Polic)(?:s|y|ies)?$/.exec(action)?.[1];
  if (whole) return `${whole.replace('Polic', 'Policy').toLowerCase()}/*`;
  const kind = kinds.find((candidate) => input.optional(`${candidate}Name`));
  return kind ? `${kind.toLowerCase()}/${input.required(`${kind}Name`)}` : '*';
}
