import { createHmac, hash } from 'node:crypto';
import type { HttpRequest } from '../../../remote/message.ts';
import { missing, Refusal } from './refusal.ts';

type Pairs = [string, string][];

export interface Address {
  action: string;
  version: string;
}

/** What a request says about itself, whichever signature version it uses. */
export interface Envelope extends Address {
  params: Map<string, string>;
  wantsJson: boolean;
  /** Throws if a part of the signature is missing. */
  proof(): Proof;
}

export interface Proof {
  keyId: string;
  token?: string;
  date: string;
  nonce: string;
  /** Throws unless the request was signed with this secret. */
  verify(secret: string): void;
}

const percentEncode = (text: string): string =>
  text.replace(/[^\w.~-]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));

// Encoded afresh, since the official SDK sends some characters raw that it signs escaped.
const inOrder = (pairs: Pairs): string =>
  pairs
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map((pair) => pair.map(percentEncode).join('='))
    .join('&');

const digest = (text: string): string => hash('sha256', text);

function present(name: string, value: string | undefined): string {
  if (!value) throw missing(name);
  return value;
}

// Like the real gateway, this quotes what it signed, passwords and all.
const mismatch = (signed: string) =>
  new Refusal(400, 'SignatureDoesNotMatch', `The signature differs from the one for: ${signed}`);

function proofV1(method: string, params: Map<string, string>): Proof {
  const get = (name: string) => present(name, params.get(name));
  const [keyId, signature] = [get('AccessKeyId'), get('Signature')];
  if (get('SignatureMethod') !== 'HMAC-SHA1' || get('SignatureVersion') !== '1.0') {
    throw new Refusal(400, 'InvalidParameter', 'The signature must be HMAC-SHA1, version 1.0.');
  }
  return {
    keyId,
    token: params.get('SecurityToken'),
    date: get('Timestamp'),
    nonce: get('SignatureNonce'),
    verify(secret) {
      const signed = `${method}&%2F&${percentEncode(inOrder([...params].filter(([name]) => name !== 'Signature')))}`;
      if (createHmac('sha1', `${secret}&`).update(signed).digest('base64') !== signature) throw mismatch(signed);
    },
  };
}

function proofV3({ method, headers, body = '' }: HttpRequest, query: Pairs): Proof {
  const parts = /^ACS3-HMAC-SHA256 Credential=([^,]+),SignedHeaders=([^,]+),Signature=(\w+)$/;
  const [, keyId, names = '', signature] = parts.exec(headers.authorization ?? '') ?? [];
  const needed = Object.keys(headers).filter((name) => /^(x-acs-|content-type$)/.test(name));
  const signedNames = names.split(';');
  if (!keyId || ['host', ...needed].some((name) => !signedNames.includes(name))) {
    throw new Refusal(400, 'IncompleteSignature', 'The Authorization header is malformed or leaves out a header.');
  }
  return {
    keyId,
    token: headers['x-acs-security-token'],
    date: present('Timestamp', headers['x-acs-date']),
    nonce: present('SignatureNonce', headers['x-acs-signature-nonce']),
    verify(secret) {
      const bodyDigest = digest(body);
      const lines = signedNames.map((name) => `${name}:${headers[name]?.trim()}`);
      const signed = [method, '/', inOrder(query), ...lines, '', names, bodyDigest].join('\n');
      const expected = createHmac('sha256', secret).update(`ACS3-HMAC-SHA256\n${digest(signed)}`);
      if (expected.digest('hex') !== signature || headers['x-acs-content-sha256'] !== bodyDigest) {
        throw mismatch(signed);
      }
    },
  };
}

export function addressOf(request: HttpRequest): Address {
  const { authorization, 'x-acs-action': action = '', 'x-acs-version': version = '' } = request.headers;
  return authorization === undefined ? openEnvelope(request) : { action, version };
}

export function openEnvelope(request: HttpRequest): Envelope {
  const { path, headers, body } = request;
  const query = [...new URLSearchParams(path.includes('?') ? path.slice(path.indexOf('?')) : '')];
  const form = headers['content-type']?.startsWith('application/x-www-form-urlencoded') ? body : '';
  const params = new Map([...query, ...new URLSearchParams(form)]);
  if (headers.authorization === undefined) {
    return {
      action: params.get('Action') ?? '',
      version: params.get('Version') ?? '',
      params,
      wantsJson: params.get('Format')?.toUpperCase() === 'JSON',
      proof: () => proofV1(request.method, params),
    };
  }
  const { action, version } = addressOf(request);
  return {
    action,
    version,
    params,
    wantsJson: headers.accept?.includes('json') ?? false,
    proof: () => proofV3(request, query),
  };
}
