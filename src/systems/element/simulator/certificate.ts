import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';

// Written out because certificate libraries are asynchronous, and a call must not outlast a test's fake clock.

const hex = (digits: string) => Buffer.from(digits, 'hex');

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const size = body.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const time = (ms: number) => der(0x18, Buffer.from(new Date(ms).toISOString().replace(/[-:T]|\.\d+/g, '')));

const ECDSA_WITH_SHA256 = sequence(hex('06082a8648ce3d040302'));
const COMMON_NAME = hex('0603550403');
const SUBJECT = sequence(der(0x31, sequence(COMMON_NAME, der(0x0c, Buffer.from('Simulated service provider')))));

/** A self-signed certificate in PEM, with a key of its own that is thrown away. */
export function issueCertificate(lifetimeMs: number): string {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const contents = sequence(
    der(0x02, hex('01'), randomBytes(8)),
    ECDSA_WITH_SHA256,
    SUBJECT,
    sequence(time(Date.now()), time(Date.now() + lifetimeMs)),
    SUBJECT,
    publicKey.export({ type: 'spki', format: 'der' }),
  );
  const signed = sequence(contents, ECDSA_WITH_SHA256, der(0x03, hex('00'), sign('sha256', contents, privateKey)));
  const lines = signed.toString('base64').match(/.{1,64}/g) ?? [];
  return ['-----BEGIN CERTIFICATE-----', ...lines, '-----END CERTIFICATE-----', ''].join('\n');
}
