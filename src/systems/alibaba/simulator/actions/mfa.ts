import { createHmac, randomBytes } from 'node:crypto';
import type { Actions, Context } from '../context.ts';
import { exists, invalid, notFound, overLimit, Refusal } from '../refusal.ts';
import { type Device, timestamp, type User } from '../state.ts';

/** A real PNG, but of one pixel: the simulator draws no QR code. */
const QR_CODE = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==';
const SEED_BYTES = 40;

function base32(seed: Uint8Array): string {
  const digits = BigInt(`0x${Buffer.from(seed).toString('hex')}`)
    .toString(32)
    .padStart((SEED_BYTES * 8) / 5, '0');
  return digits.replace(/./g, (digit) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.charAt(Number.parseInt(digit, 32)));
}

function codeAt({ seed }: Device, step: number): string {
  const hash = createHmac('sha1', seed).update(step.toString(16).padStart(16, '0'), 'hex').digest('hex');
  const start = 2 * Number.parseInt(hash.slice(-1), 16);
  return `00000${Number.parseInt(hash.slice(start, start + 8), 16) % 2 ** 31}`.slice(-6);
}

function checkCodes(call: Context, device: Device): void {
  const codes = [call.input.required('AuthenticationCode1'), call.input.required('AuthenticationCode2')];
  if (!codes.every((code) => /^\d{6}$/.test(code))) throw invalid('AuthenticationCode.Format');
  const now = Math.floor(Date.now() / 30_000);
  const { totpWindow } = call.account.quirks;
  for (let step = now - totpWindow; step <= now + totpWindow; step++) {
    if (codes[0] === codeAt(device, step - 1) && codes[1] === codeAt(device, step)) return;
  }
  throw new Refusal(403, 'CheckAuthenticationCodeFail', 'The codes are not two consecutive ones of this device.');
}

export const deviceOf = ({ state }: Context, user: User): Device | undefined =>
  [...state.devices.values()].find((device) => device.bound?.userId === user.id);

function boundDevice(call: Context): Device {
  const device = deviceOf(call, call.named('User'));
  if (!device) throw notFound('User.MFADevice');
  return device;
}

function namedDevice({ state, input }: Context): Device {
  const device = state.devices.get(input.required('SerialNumber'));
  if (!device) throw notFound('VirtualMFADevice');
  return device;
}

function show({ state }: Context, { serial, bound }: Device) {
  const user = bound && state.User.get(bound.userId);
  if (!user) return { SerialNumber: serial };
  const User = { UserId: user.id, UserName: user.name, DisplayName: user.text.DisplayName };
  return { SerialNumber: serial, ActivateDate: bound.since, User };
}

export const mfaActions: Actions = {
  CreateVirtualMFADevice(call) {
    const { devices } = call.state;
    const serial = call.arn(`mfa/${call.input.required('VirtualMFADeviceName')}`);
    if (devices.has(serial)) throw exists('VirtualMFADevice');
    if (devices.size >= call.account.quotas.VirtualMFADevice) throw overLimit('VirtualMFADevice');
    const seed = new Uint8Array(randomBytes(SEED_BYTES));
    devices.set(serial, { serial, seed });
    return { VirtualMFADevice: { SerialNumber: serial, Base32StringSeed: base32(seed), QRCodePNG: QR_CODE } };
  },
  ListVirtualMFADevices: (call) => ({
    VirtualMFADevices: { VirtualMFADevice: [...call.state.devices.values()].map((device) => show(call, device)) },
  }),
  DeleteVirtualMFADevice(call) {
    const device = namedDevice(call);
    call.refuseIf({ 'VirtualMFADevice.User': device.bound !== undefined });
    call.state.devices.delete(device.serial);
  },
  BindMFADevice(call) {
    const [user, device] = [call.named('User'), namedDevice(call)];
    if (deviceOf(call, user)) throw exists('User.MFADevice');
    if (device.bound) throw exists('VirtualMFADevice.User');
    checkCodes(call, device);
    device.bound = { userId: user.id, since: timestamp() };
  },
  UnbindMFADevice(call) {
    const device = boundDevice(call);
    device.bound = undefined;
    return { MFADevice: { SerialNumber: device.serial } };
  },
  GetUserMFAInfo: (call) => ({ MFADevice: { SerialNumber: boundDevice(call).serial, Type: 'VMFA' } }),
};
