import type { Actions, Context } from '../context.ts';
import { exists, invalid, notFound } from '../refusal.ts';
import type { SettingValues } from '../state.ts';

/** Stands for the alias of some other account. */
const TAKEN_ALIAS = 'taken';

const PASSWORD_POLICY = {
  MinimumPasswordLength: 8,
  RequireLowercaseCharacters: false,
  RequireUppercaseCharacters: false,
  RequireNumbers: false,
  RequireSymbols: false,
  HardExpiry: false,
  MaxPasswordAge: 0,
  PasswordReusePrevention: 0,
  MaxLoginAttemps: 0,
};

const PREFERENCE_SECTIONS: Record<string, SettingValues> = {
  LoginProfilePreference: {
    EnableSaveMFATicket: false,
    AllowUserToChangePassword: true,
    LoginSessionDuration: 6,
    LoginNetworkMasks: '',
  },
  AccessKeyPreference: { AllowUserToManageAccessKeys: false },
  MFAPreference: { AllowUserToManageMFADevices: true },
  PublicKeyPreference: { AllowUserToManagePublicKeys: false },
};

const RANGES: Record<string, [number, number]> = {
  MinimumPasswordLength: [8, 32],
  MaxPasswordAge: [0, 1095],
  PasswordReusePrevention: [0, 24],
  MaxLoginAttemps: [0, 32],
  LoginSessionDuration: [1, 24],
};

/** What is stored after a call that sets some of the settings in `defaults`. */
function updated({ input, account }: Context, stored: SettingValues, defaults: SettingValues[]): SettingValues {
  const values = account.quirks.omittedSettingsReset ? {} : { ...stored };
  for (const [name, fallback] of defaults.flatMap((section) => Object.entries(section))) {
    const range = RANGES[name];
    const sent = typeof fallback === 'boolean' ? input.flag(name) : input.optional(name);
    if (sent !== undefined) values[name] = (range && input.integer(name, ...range)) ?? sent;
  }
  return values;
}

export const passwordPolicyOf = ({ state }: Context): SettingValues => ({
  ...PASSWORD_POLICY,
  ...state.passwordPolicy,
});

function showPreference({ state }: Context) {
  const sections = Object.entries(PREFERENCE_SECTIONS).map(([section, defaults]) => [
    section,
    Object.fromEntries(
      Object.entries(defaults).map(([name, value]) => [name, state.securityPreference[name] ?? value]),
    ),
  ]);
  return { SecurityPreference: Object.fromEntries(sections) as object };
}

export const settingsActions: Actions = {
  SetAccountAlias({ input, state }) {
    const alias = input.required('AccountAlias');
    if (alias.length < 3 || alias.length > 32) throw invalid('AccountAlias.Length');
    if (!/^[a-z0-9]+(-[a-z0-9]+)*$/.test(alias)) throw invalid('AccountAlias.Format');
    if (alias === TAKEN_ALIAS) throw exists('AccountAlias');
    state.alias = alias;
  },
  GetAccountAlias({ state, account }) {
    if (!state.alias && account.quirks.missingAlias === 'error') throw notFound('AccountAlias');
    return { AccountAlias: state.alias };
  },
  ClearAccountAlias({ state }) {
    state.alias = undefined;
  },
  SetPasswordPolicy(call) {
    call.state.passwordPolicy = updated(call, call.state.passwordPolicy, [PASSWORD_POLICY]);
    return { PasswordPolicy: passwordPolicyOf(call) };
  },
  GetPasswordPolicy: (call) => ({ PasswordPolicy: passwordPolicyOf(call) }),
  SetSecurityPreference(call) {
    call.state.securityPreference = updated(call, call.state.securityPreference, Object.values(PREFERENCE_SECTIONS));
    return showPreference(call);
  },
  GetSecurityPreference: showPreference,
};
