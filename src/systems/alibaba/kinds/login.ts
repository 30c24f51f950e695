import { offerPassword } from '../../../credentials/password.ts';
import type { LoginProfile } from '../api/wire.ts';
import type { UserFacts, UserSpec } from '../schemas/user.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { type Entity, written } from './entity.ts';

export type UserPass = AlibabaPass<UserSpec, UserFacts>;

/** `login` and `device` are read only when the spec names them. */
export interface UserEntity extends Entity {
  login?: LoginProfile;
  /** The serial number of its MFA device. */
  device?: string;
}

/** The person may have chosen the present password. With no revision on record, as after a restore, it stays. */
function asksForReset({ spec, status, isObserving }: UserPass): boolean {
  const revision = spec.login?.initialPassword?.revision;
  return !isObserving && status.passwordRevision !== undefined && status.passwordRevision !== revision;
}

export function loginDiffers(pass: UserPass, { login }: UserEntity): boolean {
  const wanted = pass.spec.login;
  if (!wanted) return false;
  if (!wanted.enabled || !login) return wanted.enabled !== (login !== undefined);
  return asksForReset(pass) || (wanted.requireMFA ?? login.MFABindRequired) !== login.MFABindRequired;
}

export async function removeLogin(pass: UserPass, user: UserEntity): Promise<undefined> {
  const write = { action: 'Revoked', what: `the login of ${user.name}`, fields: ['login'] };
  await written(pass, user, write, ramOf(pass).deleteLogin(user.name));
}

/** Returns the login as it then is. */
export async function settleLogin(pass: UserPass, user: UserEntity): Promise<LoginProfile | undefined> {
  if (!loginDiffers(pass, user)) return user.login;
  const { enabled, initialPassword, requireMFA } = pass.spec.login ?? {};
  if (!enabled || !initialPassword) return removeLogin(pass, user);

  const ram = ramOf(pass);
  const what = `the login of ${user.name}`;
  const MFABindRequired = requireMFA ?? user.login?.MFABindRequired ?? false;
  if (user.login && !asksForReset(pass)) {
    const login = { ...user.login, MFABindRequired };
    await written(pass, user, { what, fields: ['requireMFA'] }, ram.updateLogin(user.name, login));
    return login;
  }
  const login = { PasswordResetRequired: initialPassword.mustChange, MFABindRequired };
  await offerPassword(pass, initialPassword, (Password) => {
    const sent = { ...login, Password };
    const call = user.login ? ram.updateLogin(user.name, sent) : ram.createLogin(user.name, sent);
    return written(pass, user, { action: user.login ? 'Reset' : 'Set', what, fields: ['initialPassword'] }, call);
  });
  pass.status.passwordRevision = initialPassword.revision;
  return login;
}
