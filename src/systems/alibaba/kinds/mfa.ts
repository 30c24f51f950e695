import { deleteSecret, isOwnSecret, readSecret, someoneElses, writeSecret } from '../../../credentials/index.ts';
import type { Secret } from '../../../kube/cluster.ts';
import { Blocked, decodeSecret, type Io } from '../../../reconcile/index.ts';
import { bindingCodes } from '../api/totp.ts';
import { type AlibabaCaller, ramOf } from '../session.ts';
import { type Entity, heldUp, limiting } from './entity.ts';
import type { UserEntity, UserInput, UserStep } from './login.ts';

/** The name tells the operator's device from one that the person bound. A stored format: never change it. */
const deviceName = ({ id }: Entity): string => `astra-operator-${id}`;
export const serialOf = ({ connection }: Pick<AlibabaCaller, 'connection'>, user: Entity): string =>
  `acs:ram::${connection.spec.accountID}:mfa/${deviceName(user)}`;

const wantedSecret = ({ spec, resource }: UserInput): string => spec.mfa?.secretName ?? `${resource.metadata.name}-mfa`;
const recordedSecret = (input: UserInput): string => input.status.mfaSecretName ?? wantedSecret(input);

/** The Secret that has the seed, or is about to get it. */
export const mfaSecretName = (input: UserInput): string | undefined =>
  input.spec.mfa?.enabled ? recordedSecret(input) : input.status.mfaSecretName;

const changeOf = ({ id }: UserEntity, action: string, what: string) => ({ action, what, id, fields: ['mfa'] });

/** Whoever bound the device. It lifts a limit, so it comes after whatever takes access away. */
export const unbind = (user: UserEntity): UserStep => ({
  effect: 'grant',
  change: changeOf(user, 'Unbound', `the MFA device of ${user.name}`),
  run: (io) => ramOf(io).unbindMfaDevice(user.name),
});

/** A missing Secret is no difference: once the person has the seed, it is better gone. */
export function mfaSteps(input: UserInput, user: UserEntity): UserStep[] {
  const { spec, isObserving } = input;
  if (!spec.mfa) return [];
  const isBound = isObserving ? user.device !== undefined : user.device === serialOf(input, user);
  if (!spec.mfa.enabled) {
    if (isBound) return [{ ...unbind(user), intent: () => ({ mfaSecretName: recordedSecret(input) }) }];
    if (isObserving || input.status.mfaSecretName === undefined) return [];
    const change = changeOf(user, 'Deleted', `the MFA seed of ${user.name}`);
    const status = { mfaSecretName: undefined };
    return [{ effect: 'neutral', change, run: (io) => deleteDevice(io, user).then(() => ({ status })) }];
  }
  const done = () => ({ status: { mfaSecretName: wantedSecret(input) } });
  if (isBound) {
    if (isObserving || recordedSecret(input) === wantedSecret(input)) return [];
    const change = changeOf(user, 'Updated', `the Secret with the MFA seed of ${user.name}`);
    return [{ effect: 'neutral', change, run: (io) => moveSecret(io).then(done) }];
  }
  const bind: UserStep = {
    effect: 'grant',
    change: changeOf(user, 'Bound', `an MFA device to ${user.name}`),
    run: (io) => bindNewDevice(io, user).then(done),
  };
  if (!user.device) return [{ ...bind, effect: limiting(input), limit: 'an MFA device' }];
  const message = `The user has the MFA device ${user.device} already. Unbind it, or remove mfa.`;
  return [heldUp(bind, { reason: 'Conflict', message })];
}

/** The Secret to write, if it exists already. */
async function ownSecret(io: Io<UserInput>): Promise<Secret | undefined> {
  const secret = await readSecret(io, wantedSecret(io));
  if (!secret || isOwnSecret(io, secret)) return secret;
  const { reason, message, poll } = someoneElses(secret);
  throw new Blocked(reason, message, { poll });
}

async function moveSecret(io: Io<UserInput>): Promise<void> {
  const name = wantedSecret(io);
  const former = recordedSecret(io) === name ? undefined : await readSecret(io, recordedSecret(io));
  if (!former || !isOwnSecret(io, former)) return;
  await writeSecret(io, await ownSecret(io), { name, data: decodeSecret(former) });
  await deleteSecret(io, former);
}

/** RAM shows a seed once, so it is stored before the device is bound, and an unbound device is made anew. */
async function bindNewDevice(io: Io<UserInput>, user: UserEntity): Promise<void> {
  const ram = ramOf(io);
  await moveSecret(io);
  const secret = await ownSecret(io);
  await ram.deleteMfaDevice(serialOf(io, user));
  const { SerialNumber: serialNumber, Base32StringSeed: seed } = await ram.createMfaDevice(deviceName(user));
  const account = encodeURIComponent(`${user.name}@${io.connection.spec.accountID}`);
  const uri = `otpauth://totp/${account}?secret=${encodeURIComponent(seed)}&issuer=Alibaba%20Cloud`;
  await writeSecret(io, secret, { name: wantedSecret(io), data: { seed, uri, serialNumber } });
  await ram.bindMfaDevice(user.name, serialNumber, bindingCodes(seed));
}

export const deleteSeed = async (io: Io<UserInput>): Promise<void> =>
  deleteSecret(io, await readSecret(io, recordedSecret(io)));

/** Deletes the operator's own device, which must be unbound, and its Secret. */
export async function deleteDevice(io: Io<UserInput>, user: UserEntity): Promise<void> {
  await ramOf(io).deleteMfaDevice(serialOf(io, user));
  await deleteSeed(io);
}

/** The seed follows a user that is renamed in git, but does not stay behind in a namespace that the user leaves. */
export async function handOverSeed(io: Io<UserInput>, successor: UserInput): Promise<void> {
  if (successor.namespace !== io.namespace) return deleteSeed(io);
  const name = recordedSecret(io);
  const secret = await readSecret(io, name);
  if (isOwnSecret(io, secret)) await writeSecret(io, secret, { name, owner: successor.ownerLabel });
}
