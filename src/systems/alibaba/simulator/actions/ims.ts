import type { Actions, Context } from '../context.ts';
import { notFound } from '../refusal.ts';

const domainOf = ({ state, account }: Context): string => `${state.alias ?? account.accountId}.onaliyun.com`;

function loginOf(call: Context) {
  const [name = '', domain] = call.input.required('UserPrincipalName').split('@');
  const user = domain === domainOf(call) ? call.lookUp('User', name) : undefined;
  if (!user) throw notFound('User');
  if (!user.login) throw notFound('User.LoginProfile');
  return user.login;
}

function show(call: Context) {
  const { isInactive, mustReset, mustBindMfa } = loginOf(call);
  const flags = { PasswordResetRequired: mustReset, MFABindRequired: mustBindMfa };
  const UserPrincipalName = call.input.required('UserPrincipalName');
  return { LoginProfile: { UserPrincipalName, Status: isInactive ? 'Inactive' : 'Active', ...flags } };
}

/** As much of IMS as switches a login off and on. The prefix tells its actions from RAM's of the same name. */
export const imsActions: Actions = {
  'ims:GetDefaultDomain': (call) => ({ DefaultDomainName: domainOf(call) }),
  'ims:GetLoginProfile': show,
  'ims:UpdateLoginProfile'(call) {
    const [login, { input }, resets] = [loginOf(call), call, call.account.quirks.omittedSettingsReset];
    login.isInactive =
      input.oneOf('Status', ['Active', 'Inactive'], login.isInactive ? 'Inactive' : 'Active') === 'Inactive';
    login.mustReset = input.flag('PasswordResetRequired') ?? (login.mustReset && !resets);
    login.mustBindMfa = input.flag('MFABindRequired') ?? (login.mustBindMfa && !resets);
    return show(call);
  },
};
