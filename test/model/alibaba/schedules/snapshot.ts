import type { State } from '../../../../src/systems/alibaba/simulator/state.ts';
import { GROUP, KEY, POLICY, ROLE, SESSION, USER } from './cast.ts';

function entityOf(kind: string, { id, name, text }) {
  const [, label, record] =
    /\[astra-operator:(\S+)\](?: \[(.+)\])?$/.exec(text.Comments ?? text.Description ?? '') ?? [];
  return { kind, id, name, label, record };
}

function principalOf(state: State, kind: string, principal) {
  const groups = [...(principal.groups?.keys() ?? [])].map((id) => `Group/${state.Group.get(id).name}`);
  const policies = [...principal.policies.keys()]
    .map((id) => state.Policy.get(id))
    .map((it) => `${it.type}/${it.name}`);
  return { ...entityOf(kind, principal), grants: [...groups, ...policies] };
}

const userOf = (state: State, user) => ({
  ...principalOf(state, USER, user),
  displayName: user.text.DisplayName,
  login: user.login && {
    password: user.login.password,
    mustBindMfa: user.login.mustBindMfa,
    isActive: !user.login.isInactive,
  },
});

function policyOf(policy) {
  const { document } = policy.versions.find(({ id }) => id === policy.defaultVersion);
  return { ...entityOf(POLICY, policy), allows: String(JSON.parse(document).Statement[0].Action) };
}

/** The account's objects, as the rules look at them. */
export function objectsIn(state: State) {
  const users = [...state.User.values()];
  return [
    ...users.map((user) => userOf(state, user)),
    ...[...state.Group.values()].map((group) => principalOf(state, GROUP, group)),
    ...[...state.Role.values()].map((role) => principalOf(state, ROLE, role)),
    ...[...state.Policy.values()].filter(({ type }) => type === 'Custom').map(policyOf),
    ...users.flatMap(({ name: user, keys }) =>
      keys.map(({ id, active }) => ({ kind: KEY, id, name: id, user, isActive: active })),
    ),
    ...[...state.sessions].map(([id, { roleName }]) => ({ kind: SESSION, id, name: id, role: roleName })),
  ];
}
