import type { Kind } from '../../../reconcile/kind.ts';
import type { User } from '../api/wire.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { ramOf } from '../session.ts';
import { parseNote, written } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { readGrants, revokeAllGrants } from './grants.ts';
import { loginDiffers, removeLogin, settleLogin, type UserEntity, type UserPass } from './login.ts';
import { handOverMfa, mfaDiffers, removeMfa, settleMfa } from './mfa.ts';
import { requireUnprotected } from './protection.ts';

function entityOf({ UserId: id, UserName: name, Comments, DisplayName, Email, MobilePhone }: User): UserEntity {
  return { kind: 'User', id, name, ...parseNote(Comments), fields: { DisplayName, Email, MobilePhone }, grants: [] };
}

const base = entityKind<UserPass, UserEntity>({
  kind: 'User',
  definition: AlibabaUser,
  fields: ({ spec }) => [
    ['displayName', 'DisplayName', spec.displayName],
    ['email', 'Email', spec.email],
    ['mobilePhone', 'MobilePhone', spec.mobilePhone],
  ],

  async read(pass, name) {
    const ram = ramOf(pass);
    const user = await ram.getUser(name);
    if (!user) return undefined;
    return {
      ...entityOf(user),
      grants: await readGrants(ram, { kind: 'User', name }),
      login: pass.spec.login && (await ram.getLogin(name)),
      device: pass.spec.mfa && (await ram.getMfaDevice(name)),
    };
  },

  nameOfID: async (pass, id) => (await ramOf(pass).listUsers()).find(({ UserId }) => UserId === id)?.UserName,
  create: async (pass, name, fields) => entityOf(await ramOf(pass).createUser(name, fields)),

  async empty(pass, user) {
    const ram = ramOf(pass);
    for (const { AccessKeyId: id } of await ram.listKeys(user.name)) {
      await written(pass, user, { action: 'Revoked', what: `key ${id} of ${user.name}` }, ram.deleteKey(user.name, id));
    }
    await revokeAllGrants(pass, user);
    if (await ram.getLogin(user.name)) await removeLogin(pass, user);
    await removeMfa(pass, { ...user, device: await ram.getMfaDevice(user.name) });
  },

  conclude(pass) {
    if (!pass.isObserving) pass.status.passwordRevision ??= pass.spec.login?.initialPassword?.revision;
  },
});

const closesLogin = ({ spec }: UserPass): boolean => spec.login?.enabled === false;

async function closeLogin(pass: UserPass, user: UserEntity): Promise<UserEntity> {
  if (!closesLogin(pass) || !user.login) return user;
  await requireUnprotected(pass, user);
  return { ...user, login: await removeLogin(pass, user) };
}

export const userKind: Kind<UserPass, UserEntity> = {
  ...base,
  revokes: (pass) => base.revokes(pass) || closesLogin(pass),

  diff: (pass, user) => [
    ...base.diff(pass, user),
    ...(loginDiffers(pass, user) ? ['login'] : []),
    ...(mfaDiffers(pass, user) ? ['mfa'] : []),
  ],

  async update(pass, found) {
    const user = await base.update(pass, await closeLogin(pass, found));
    // The device comes first, so that no login is open without the second factor that the spec asks for.
    const device = await settleMfa(pass, user);
    return { ...user, device, login: await settleLogin(pass, user) };
  },

  async narrow(pass, user) {
    await base.narrow(pass, user);
    await closeLogin(pass, user);
  },

  async relabel(pass, user, heir) {
    await handOverMfa(pass, heir);
    await base.relabel(pass, user, heir);
  },
};
