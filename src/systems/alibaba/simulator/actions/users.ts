import type { Actions, Context } from '../context.ts';
import { exists, invalid, missing, notFound, overLimit, Refusal } from '../refusal.ts';
import { type Key, newEntity, randomText, timestamp, type User } from '../state.ts';
import { deviceOf } from './mfa.ts';
import { passwordPolicyOf } from './settings.ts';

type Login = NonNullable<User['login']>;

const PROFILE = ['DisplayName', 'MobilePhone', 'Email', 'Comments'];

const showNew = ({ id, name, text, created }: User) => ({
  UserId: id,
  UserName: name,
  ...Object.fromEntries(PROFILE.map((field) => [field, text[field]])),
  CreateDate: created,
});
const show = (user: User) => ({ ...showNew(user), UpdateDate: user.updated });
const showKey = ({ id, active, created }: Key) => ({
  AccessKeyId: id,
  Status: active ? 'Active' : 'Inactive',
  CreateDate: created,
});
const showLogin = ({ name }: User, login: Login) => ({
  LoginProfile: {
    UserName: name,
    PasswordResetRequired: login.mustReset,
    MFABindRequired: login.mustBindMfa,
    CreateDate: login.created,
  },
});

function loginOf(user: User): Login {
  if (!user.login) throw notFound('User.LoginProfile');
  return user.login;
}

function strongPassword(call: Context, name: string): string {
  const password = call.input.required(name);
  const policy = passwordPolicyOf(call);
  const needs = {
    RequireLowercaseCharacters: /[a-z]/,
    RequireUppercaseCharacters: /[A-Z]/,
    RequireNumbers: /\d/,
    RequireSymbols: /[^A-Za-z\d]/,
  };
  const lacking = Object.entries(needs).some(([rule, pattern]) => policy[rule] && !pattern.test(password));
  if (lacking || password.length < Number(policy.MinimumPasswordLength)) throw invalid(`${name}.TooWeak`);
  return password;
}

function setPassword(login: Login, password: string): void {
  login.earlier.unshift(login.password);
  login.password = password;
}

const callingUser = ({ caller, state }: Context) =>
  caller.type === 'RAMUser' ? state.User.get(caller.userId) : undefined;

/** A key call that names no user applies to the caller. */
function keyOwner(call: Context): User {
  const user = call.input.optional('UserName') ? call.named('User') : callingUser(call);
  if (!user) throw missing('UserName');
  return user;
}

function keyOf(call: Context, user: User): Key {
  const id = call.input.required('UserAccessKeyId');
  const key = user.keys.find((candidate) => candidate.id === id);
  if (!key) throw notFound('User.AccessKey');
  return key;
}

export const userActions: Actions = {
  CreateUser(call) {
    const entity = newEntity(call.freeName('User'), call.input.texts(PROFILE));
    const user: User = { ...entity, policies: new Map(), groups: new Map(), keys: [] };
    call.state.User.set(user.id, user);
    return { User: showNew(user) };
  },
  GetUser: (call) => ({ User: { ...show(call.named('User')), LastLoginDate: undefined } }),
  UpdateUser(call) {
    const user = call.named('User');
    call.update('User', user, PROFILE);
    return { User: show(user) };
  },
  DeleteUser(call) {
    const user = call.named('User');
    call.refuseIf({
      'User.AccessKey': user.keys.length > 0,
      'User.Policy': user.policies.size > 0,
      'User.Group': user.groups.size > 0,
      'User.LoginProfile': user.login !== undefined,
      'User.MFADevice': deviceOf(call, user) !== undefined,
    });
    call.state.User.delete(user.id);
  },
  ListUsers: (call) => call.page([...call.state.User.values()], (users) => ({ Users: { User: users.map(show) } })),

  CreateLoginProfile(call) {
    const user = call.named('User');
    if (user.login) throw exists('User.LoginProfile');
    user.login = {
      password: strongPassword(call, 'Password'),
      earlier: [],
      mustReset: call.input.flag('PasswordResetRequired') ?? false,
      mustBindMfa: call.input.flag('MFABindRequired') ?? false,
      created: timestamp(),
    };
    return showLogin(user, user.login);
  },
  GetLoginProfile(call) {
    const login = loginOf(call.named('User'));
    if (login.isInactive && !call.account.quirks.inactiveLoginsShow) throw notFound('User.LoginProfile');
    return showLogin(call.named('User'), login);
  },
  UpdateLoginProfile(call) {
    const login = loginOf(call.named('User'));
    const mustReset = call.input.flag('PasswordResetRequired') ?? login.mustReset;
    const mustBindMfa = call.input.flag('MFABindRequired') ?? login.mustBindMfa;
    if (call.input.optional('Password') !== undefined) setPassword(login, strongPassword(call, 'Password'));
    Object.assign(login, { mustReset, mustBindMfa });
  },
  DeleteLoginProfile(call) {
    const user = call.named('User');
    loginOf(user);
    user.login = undefined;
  },
  ChangePassword(call) {
    const user = callingUser(call);
    if (!user) throw new Refusal(400, 'NotSupport.Account', 'Only a RAM user can change a password.');
    const login = loginOf(user);
    if (call.input.required('OldPassword') !== login.password) throw invalid('OldPassword.Incorrect');
    const password = strongPassword(call, 'NewPassword');
    const recent = [login.password, ...login.earlier].slice(0, Number(passwordPolicyOf(call).PasswordReusePrevention));
    if (recent.includes(password)) throw invalid('NewPassword.ReusePrevention');
    setPassword(login, password);
    login.mustReset = false;
  },

  CreateAccessKey(call) {
    const user = keyOwner(call);
    if (user.keys.length >= call.account.quotas.keysPerUser) throw overLimit('User.AccessKey');
    const key = { id: `SIM${randomText(21)}`, secret: randomText(30), active: true, created: timestamp() };
    user.keys.push(key);
    return { AccessKey: { ...showKey(key), AccessKeySecret: key.secret } };
  },
  UpdateAccessKey(call) {
    keyOf(call, keyOwner(call)).active = call.input.oneOf('Status', ['Active', 'Inactive']) === 'Active';
  },
  DeleteAccessKey(call) {
    const user = keyOwner(call);
    user.keys.splice(user.keys.indexOf(keyOf(call, user)), 1);
  },
  GetAccessKeyLastUsed: (call) => ({
    AccessKeyLastUsed: { LastUsedDate: call.account.keyUses.get(keyOf(call, keyOwner(call)).id) },
  }),
  ListAccessKeys: (call) => ({ AccessKeys: { AccessKey: keyOwner(call).keys.map(showKey) } }),
};
