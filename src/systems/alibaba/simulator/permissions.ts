import type { Context } from './context.ts';
import { coversAction, coversResource, permits, statementsOf } from './policy-language.ts';
import type { Principal, State } from './state.ts';

function documentsOf(state: State, principals: (Principal | undefined)[]): string[] {
  return principals
    .flatMap((principal) => [...(principal?.policies.keys() ?? [])])
    .map((id) => state.Policy.get(id))
    .flatMap((policy) => policy?.versions.filter(({ id }) => id === policy.defaultVersion) ?? [])
    .map((version) => version.document);
}

/** Whether the caller's policies allow an action on a resource such as `user/ada`. Conditions are not evaluated. */
export function mayCall({ caller, state, account }: Context, action: string, resource: string): boolean {
  const arn = `acs:ram:*:${account.accountId}:${resource}`;
  const allow = (documents: string[]) =>
    permits(
      documents.flatMap((document) => statementsOf(document, 'permission') ?? []),
      (statement) =>
        coversAction(statement, action) &&
        (coversResource(statement, arn) || coversResource(statement, arn.replace(':*:', '::'))),
    );
  if (caller.type === 'Account') return true;
  if (caller.type === 'AssumedRoleUser') {
    const { roleId, policy } = caller.session;
    return allow(documentsOf(state, [state.Role.get(roleId)])) && (policy === undefined || allow([policy]));
  }
  const user = state.User.get(caller.userId);
  const groups = [...(user?.groups.keys() ?? [])].map((id) => state.Group.get(id));
  return allow(documentsOf(state, [user, ...groups]));
}

/** The resource that a RAM action is checked against. Creating an entity is checked against all of its kind. */
export function resourceOf({ input }: Context, action: string): string {
  const kinds = ['User', 'Group', 'Role', 'Policy'];
  const whole = /^(?:Create|List)(User|Group|Role|Polic)(?:s|y|ies)?$/.exec(action)?.[1];
  if (whole) return `${whole.replace('Polic', 'Policy').toLowerCase()}/*`;
  const kind = kinds.find((candidate) => input.optional(`${candidate}Name`));
  return kind ? `${kind.toLowerCase()}/${input.required(`${kind}Name`)}` : '*';
}
