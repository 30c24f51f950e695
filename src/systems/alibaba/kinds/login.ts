import { offerPassword } from '../../../credentials/index.ts';
import type { AccessKey, LoginProfile } from '../api/wire.ts';
import type { UserFacts, UserSpec } from '../schemas/user.ts';
import { type AlibabaInput, ramOf } from '../session.ts';
import { type Entity, type EntityStep, limiting } from './entity.ts';
import type { Access } from './suspension.ts';

export type UserInput = AlibabaInput<UserSpec, UserFacts>;
export type UserStep = EntityStep<UserInput>;

/** `login` and `device` are read only when the spec names them, or the user is to go; `keys` when it is managed. */
export interface UserEntity extends Entity {
  login?: LoginProfile;
  /** The serial number of its MFA device. */
  device?: string;
  keys?: AccessKey[];
  /** Read when it is to be switched off or on. */
  access?: Access;
}

const changeOf = ({ id, name }: UserEntity, action: string, field: string) => ({
  action,
  what: `the login of ${name}`,
  id,
  fields: [field],
});

export const removeLogin = (user: UserEntity): UserStep => ({
  effect: 'revoke',
  change: changeOf(user, 'Revoked', 'login'),
  run: (io) => ramOf(io).deleteLogin(user.name),
});

/** The person may have chosen the present password. With no revision on record, as after a restore, it stays. */
export function asksForReset({ spec, status }: UserInput): boolean {
  const revision = spec.login?.initialPassword?.revision;
  return revision !== undefined && (status.passwordRevision ?? revision) !== revision;
}

export function loginSteps(input: UserInput, user: UserEntity): UserStep[] {
  const { spec, status, isObserving } = input;
  const { login } = user;
  if (!spec.login) return [];
  const { enabled, initialPassword, requireMFA } = spec.login;
  if (!enabled || !initialPassword) return login ? [removeLogin(user)] : [];
  // An observer reports any difference in the login under that one name.
  const change = (action: string, field: string) => changeOf(user, action, isObserving ? 'login' : field);

  const revision = { from: status.passwordRevision, to: initialPassword.revision };
  const setPassword: UserStep = {
    effect: login ? limiting(input) : 'grant',
    change: { ...change(login ? 'Reset' : 'Set', 'initialPassword'), values: { 'initialPassword.revision': revision } },
    async run(io) {
      const MFABindRequired = requireMFA === true || login?.MFABindRequired === true;
      const flags = { PasswordResetRequired: initialPassword.mustChange, MFABindRequired };
      await offerPassword(io, initialPassword, (Password) =>
        ramOf(io)[login ? 'updateLogin' : 'createLogin'](user.name, { ...flags, Password }),
      );
      return { status: { passwordRevision: initialPassword.revision } };
    },
  };
  if (!login) return [setPassword];

  const steps: UserStep[] = [];
  if (requireMFA !== undefined && requireMFA !== login.MFABindRequired) {
    steps.push({
      effect: requireMFA ? 'revoke' : 'grant',
      limit: requireMFA ? 'login.requireMFA' : undefined,
      change: { ...change('Updated', 'requireMFA'), values: { requireMFA: { from: !requireMFA, to: requireMFA } } },
      run: (io) => ramOf(io).updateLogin(user.name, { ...login, MFABindRequired: requireMFA }),
    });
  }
  if (isObserving || !asksForReset(input)) return steps;
  // Both steps send both flags, so one that lifts MFA must rest on a read that shows the reset.
  return [...steps.filter(({ limit }) => limit), setPassword];
}
