import { createHmac, hash, randomUUID } from 'node:crypto';
import type { HttpRequest } from '../../../remote/message.ts';

export interface Credentials {
  accessKeyId: string;
  accessKeySecret: string;
  securityToken?: string;
}

/** An undefined parameter is left out; an empty one is sent, which is how a field is cleared. */
export type Params = Record<string, string | number | boolean | undefined>;

export interface Call {
  /** With the port, if the URL names one. */
  host: string;
  version: string;
  action: string;
  params: Params;
}

const ALGORITHM = 'ACS3-HMAC-SHA256';

const EMPTY_BODY_HASH = hash('sha256', '');

/** RFC 3986 escaping. A lone surrogate is replaced, since encodeURIComponent throws on one. */
const escape = (text: string): string =>
  encodeURIComponent(text.toWellFormed()).replace(
    /[!'()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );

const canonicalQuery = (params: Params): string =>
  Object.keys(params)
    .filter((name) => params[name] !== undefined)
    .toSorted()
    .map((name) => `${escape(name)}=${escape(String(params[name]))}`)
    .join('&');

/** Builds a request with a version 3 signature. The server takes a nonce once, so every attempt is signed anew. */
export function signedRequest(call: Call, credentials: Credentials, nonce: string = randomUUID()): HttpRequest {
  const { accessKeyId, accessKeySecret, securityToken } = credentials;
  const query = canonicalQuery(call.params);
  const signed: Record<string, string> = {
    host: call.host,
    'x-acs-action': call.action,
    'x-acs-version': call.version,
    'x-acs-date': new Date(Date.now()).toISOString().replace(/\.\d+Z$/, 'Z'),
    'x-acs-signature-nonce': nonce,
    'x-acs-content-sha256': EMPTY_BODY_HASH,
    ...(securityToken && { 'x-acs-security-token': securityToken, 'x-acs-accesskey-id': accessKeyId }),
  };
  const names = Object.keys(signed).toSorted();
  const lines = names.map((name) => `${name}:${signed[name]}\n`).join('');
  const canonical = ['POST', '/', query, lines, names.join(';'), EMPTY_BODY_HASH].join('\n');
  const signature = createHmac('sha256', accessKeySecret)
    .update(`${ALGORITHM}\n${hash('sha256', canonical)}`)
    .digest('hex');
  const authorization = `${ALGORITHM} Credential=${accessKeyId},SignedHeaders=${names.join(';')},Signature=${signature}`;
  return {
    route: call.action,
    method: 'POST',
    path: query ? `/?${query}` : '/',
    headers: { ...signed, accept: 'application/json', authorization },
  };
}

/** The credentials among a Secret's values, unless one is missing or could not be sent in a header. */
export function credentialsIn(values: Record<string, string>): Credentials | undefined {
  const [accessKeyId = '', accessKeySecret = '', securityToken = ''] = [
    values.accessKeyId?.trim(),
    values.accessKeySecret?.trim(),
    values.securityToken?.trim(),
  ];
  const isUsable = accessKeyId && accessKeySecret && /^[!-~]+$/.test(accessKeyId + accessKeySecret + securityToken);
  return isUsable ? { accessKeyId, accessKeySecret, securityToken } : undefined;
}
