import { type Declared, ofKind } from '../../../plan/request.ts';
import type { PolicyName } from '../api/wire.ts';
import { readPrincipals } from '../audit/principals.ts';
import type { Reader } from '../audit/reader.ts';
import { type EntitySpec, fold, parseNote } from '../kinds/entity.ts';
import { LOGIN, suspensionOf } from '../kinds/suspension.ts';
import { AlibabaAccount } from '../schemas/account.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { AlibabaSimulator } from '../simulator/simulator.ts';
import { newEntity, newPolicy, type State, timestamp, type User } from '../simulator/state.ts';

/** A simulator that holds what a live account does, as far as these resources can tell. */
export async function copyOf(reader: Reader, accountID: string, resources: Declared[]): Promise<AlibabaSimulator> {
  const simulator = Object.assign(new AlibabaSimulator(), { accountId: accountID, logLimit: 0 });
  // An account's quotas can be raised, and cannot be read.
  for (const name of Object.keys(simulator.quotas) as (keyof typeof simulator.quotas)[]) {
    if (name !== 'keysPerUser' && name !== 'policyVersions') simulator.quotas[name] = Number.POSITIVE_INFINITY;
  }
  const { state } = simulator;
  state.User.clear();
  state.Policy.clear();

  const { users, groups, roles } = await readPrincipals(reader);
  const attached = [...users, ...groups, ...roles].flatMap(({ policies }) => policies);
  const ids = await copyPolicies(reader, state, [
    ...attached.filter(({ PolicyType }) => PolicyType === 'System').map((it) => it.PolicyName),
    ...resources.flatMap(({ manifest }) => (manifest.spec as EntitySpec).policies?.system ?? []),
  ]);
  const principal = (name: string, id: string, text: Record<string, string>, policies: PolicyName[]) => ({
    ...newEntity(name, text),
    id,
    policies: new Map(policies.flatMap((it) => ids.get(keyOfPolicy(it)) ?? []).map((it) => [it, timestamp()])),
  });
  for (const { GroupName, GroupId, Comments, policies } of groups) {
    state.Group.set(GroupId || GroupName, principal(GroupName, GroupId || GroupName, { Comments }, policies));
  }
  for (const { RoleName, RoleId, Description, policies, ...role } of roles) {
    const own = { trustPolicy: role.AssumeRolePolicyDocument, maxSessionSeconds: role.MaxSessionDuration };
    state.Role.set(RoleId, { ...principal(RoleName, RoleId, { Description }, policies), ...own });
  }
  for (const { UserName, UserId, DisplayName, Email, MobilePhone, Comments, ...user } of users) {
    state.User.set(UserId, {
      ...principal(UserName, UserId, { DisplayName, Email, MobilePhone, Comments }, user.policies),
      keys: [],
      groups: new Map(user.groups.map(({ GroupId, GroupName }) => [GroupId || GroupName, timestamp()])),
    });
  }

  const named = new Set(
    ofKind(AlibabaUser, resources).map(({ manifest }) => fold(manifest.spec.name ?? manifest.metadata.name)),
  );
  const concerned = [...state.User.values()].filter(
    ({ name, text }) => named.has(fold(name)) || parseNote(text.Comments ?? '').owner,
  );
  await copyWaysIn(reader, state, concerned);
  await copySettings(reader, state, resources);
  return simulator;
}

const keyOfPolicy = ({ PolicyType, PolicyName: name }: PolicyName): string => `${PolicyType}/${fold(name)}`;

/** Every custom policy, and these system policies. Returns their ids in the copy. */
async function copyPolicies(reader: Reader, state: State, system: string[]): Promise<Map<string, string>> {
  const custom = await reader.read((ram) => ram.listCustomPolicyNames());
  const policies = [
    ...(await reader.each(custom, (ram, name) => ram.getPolicy(name))),
    ...(await reader.each([...new Set(system)], (ram, name) => ram.getPolicy(name, 'System'))),
  ];
  const ids = new Map<string, string>();
  for (const found of policies) {
    if (!found || ids.has(keyOfPolicy(found))) continue;
    const policy = newPolicy(found.PolicyType, found.PolicyName, found.document, found.Description);
    state.Policy.set(policy.id, policy);
    ids.set(keyOfPolicy(found), policy.id);
  }
  return ids;
}

/** Three calls for each user, so only for those that a resource may change. */
async function copyWaysIn(reader: Reader, state: State, users: User[]): Promise<void> {
  await reader.each(users, async (ram, user) => {
    const [login, serial, keys] = [
      await ram.getLogin(user.name),
      await ram.getMfaDevice(user.name),
      await ram.listKeys(user.name),
    ];
    const created = timestamp();
    user.keys = keys.map((key) => ({
      id: key.AccessKeyId,
      secret: '',
      active: key.Status === 'Active',
      created: key.CreateDate,
    }));
    // Only IMS shows for sure a login that is switched off, so the user's record stands in for it.
    const isInactive = suspensionOf(parseNote(user.text.Comments ?? ''))?.wasOn.includes(LOGIN) === true;
    const flags = { mustReset: login?.PasswordResetRequired === true, mustBindMfa: login?.MFABindRequired === true };
    if (login || isInactive) user.login = { password: '', earlier: [], ...flags, isInactive, created };
    if (serial)
      state.devices.set(serial, { serial, seed: new Uint8Array(), bound: { userId: user.id, since: created } });
  });
}

async function copySettings(reader: Reader, state: State, resources: Declared[]): Promise<void> {
  for (const { manifest } of ofKind(AlibabaAccount, resources)) {
    const { alias, passwordPolicy, securityPreference } = manifest.spec;
    if (alias !== undefined) state.alias = await reader.read((ram) => ram.getAlias());
    if (passwordPolicy) state.passwordPolicy = await reader.read((ram) => ram.getSettings('PasswordPolicy'));
    if (securityPreference)
      state.securityPreference = await reader.read((ram) => ram.getSettings('SecurityPreference'));
  }
}
