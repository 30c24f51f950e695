import { deleteSecret, markOn, readSecret, someoneElses, writeSecret } from '../../../credentials/secret.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import type { Pass } from '../../../reconcile/pass.ts';
import { decodeSecret } from '../../../reconcile/secrets.ts';
import type { Secret } from '../../../kube/cluster.ts';
import { bindingCodes } from '../api/totp.ts';
import { ramOf } from '../session.ts';
import { written } from './entity.ts';
import type { UserEntity, UserPass } from './login.ts';

/** The name tells the operator's device from one that the person bound. A stored format: never change it. */
const deviceName = ({ id }: UserEntity): string => `astra-operator-${id}`;
const serialOf = (pass: UserPass, user: UserEntity) => `acs:ram::${pass.link.spec.accountID}:mfa/${deviceName(user)}`;

const wantedSecret = ({ spec, resource }: UserPass): string => spec.mfa?.secretName ?? `${resource.metadata.name}-mfa`;
const recordedSecret = (pass: UserPass) => readSecret(pass, pass.status.mfaSecretName ?? wantedSecret(pass));

/** A missing Secret is no difference: once the person has the seed, it is better gone. */
export function mfaDiffers(pass: UserPass, user: UserEntity): boolean {
  const { spec, status, isObserving } = pass;
  if (!spec.mfa) return false;
  if (isObserving) return spec.mfa.enabled !== (user.device !== undefined);
  const isBound = user.device === serialOf(pass, user);
  if (!spec.mfa.enabled) return isBound || status.mfaSecretName !== undefined;
  return !isBound || status.mfaSecretName !== wantedSecret(pass);
}

/** Returns the serial number of the device that is then bound. */
export async function settleMfa(pass: UserPass, user: UserEntity): Promise<string | undefined> {
  if (!mfaDiffers(pass, user)) return user.device;
  const serial = serialOf(pass, user);
  const othersDevice = user.device === serial ? undefined : user.device;
  if (!pass.spec.mfa?.enabled) {
    await removeMfa(pass, { ...user, device: othersDevice ? undefined : user.device });
    return othersDevice;
  }
  if (othersDevice) {
    throw new Blocked('Conflict', `The user has the MFA device ${othersDevice} already. Unbind it, or remove mfa.`);
  }
  await moveSecret(pass);
  if (!user.device) await bindNewDevice(pass, user);
  return serial;
}

/** The Secret to write, if it exists already. */
async function ownSecret(pass: UserPass): Promise<Secret | undefined> {
  const secret = await readSecret(pass, wantedSecret(pass));
  if (secret && markOn(pass, secret) !== pass.mark) throw someoneElses(secret);
  return secret;
}

async function moveSecret(pass: UserPass): Promise<void> {
  const name = wantedSecret(pass);
  const former = await recordedSecret(pass);
  if (former && former.metadata.name !== name && markOn(pass, former) === pass.mark) {
    await writeSecret(pass, await ownSecret(pass), { name, mark: pass.mark, data: decodeSecret(former) });
    await deleteSecret(pass, former);
  }
  pass.status.mfaSecretName = name;
}

/** RAM shows a seed once, so it is stored before the device is bound, and an unbound device is made anew. */
async function bindNewDevice(pass: UserPass, user: UserEntity): Promise<void> {
  const ram = ramOf(pass);
  const secret = await ownSecret(pass);
  await ram.deleteMfaDevice(serialOf(pass, user));
  const { SerialNumber: serialNumber, Base32StringSeed: seed } = await ram.createMfaDevice(deviceName(user));
  const account = encodeURIComponent(`${user.name}@${pass.link.spec.accountID}`);
  const uri = `otpauth://totp/${account}?secret=${encodeURIComponent(seed)}&issuer=Alibaba%20Cloud`;
  await writeSecret(pass, secret, { name: wantedSecret(pass), mark: pass.mark, data: { seed, uri, serialNumber } });
  const write = { action: 'Bound', what: `an MFA device to ${user.name}`, fields: ['mfa'] };
  await written(pass, user, write, ram.bindMfaDevice(user.name, serialNumber, bindingCodes(seed)));
}

/** Unbinds `user.device`, whoever made it, and deletes the operator's own device and Secret. */
export async function removeMfa(pass: UserPass, user: UserEntity): Promise<void> {
  const ram = ramOf(pass);
  const write = { action: 'Unbound', what: `the MFA device of ${user.name}`, fields: ['mfa'] };
  if (user.device) await written(pass, user, write, ram.unbindMfaDevice(user.name));
  await ram.deleteMfaDevice(serialOf(pass, user));
  await deleteSecret(pass, await recordedSecret(pass));
  pass.status.mfaSecretName = undefined;
}

/** The seed follows a user that is renamed in git, but does not stay behind in a namespace that the user leaves. */
export async function handOverMfa(pass: UserPass, heir: Pass): Promise<void> {
  const secret = await recordedSecret(pass);
  if (!secret || markOn(pass, secret) !== pass.mark) return;
  if (heir.namespace !== pass.namespace) return deleteSecret(pass, secret);
  Object.assign(heir.status, { mfaSecretName: secret.metadata.name });
  await heir.saveStatus();
  await writeSecret(pass, secret, { name: secret.metadata.name, mark: heir.mark });
}
