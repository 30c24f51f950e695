import { createHash, createHmac } from 'node:crypto';
import type { HttpRequest } from '../../../remote/message.ts';
import type { Grid, GridUser } from './grid.ts';
import { S3Error } from './s3-error.ts';

const AUTHORIZATION =
  /^AWS4-HMAC-SHA256 Credential=([^/]+)\/(\d{8}\/[^/]+\/s3\/aws4_request), ?SignedHeaders=([^,]+), ?Signature=(\w+)$/;
const ALLOWED_SKEW_MS = 15 * 60_000;

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const hmac = (key: Buffer, text: string): Buffer => createHmac('sha256', key).update(text).digest();
const encode = (text: string) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (symbol) => `%${symbol.charCodeAt(0).toString(16).toUpperCase()}`);

function canonicalRequest({ method, path, headers, body = '' }: HttpRequest, signedHeaders: string): string {
  const [resource, query] = path.split('?');
  const parameters = [...new URLSearchParams(query)].map(([name, value]) => `${encode(name)}=${encode(value)}`);
  const lines = signedHeaders.split(';').map((name) => `${name}:${(headers[name] ?? '').trim().replace(/ +/g, ' ')}\n`);
  // A grid signs over the digest that it is given, and does not compare it with the body.
  const digest = headers['x-amz-content-sha256'] ?? sha256(body);
  return [method, resource, parameters.sort().join('&'), lines.join(''), signedHeaders, digest].join('\n');
}

function signingTime({ headers }: HttpRequest): string {
  const stamp = headers['x-amz-date'] ?? '';
  const time = Date.parse(stamp.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z'));
  if (Number.isNaN(time)) throw new S3Error(403, 'AccessDenied', 'A valid x-amz-date header is required.');
  if (Math.abs(Date.now() - time) <= ALLOWED_SKEW_MS) return stamp;
  throw new S3Error(403, 'RequestTimeTooSkewed', "The request's time is too far from the grid's.");
}

/** Who signed a request with Signature Version 4. Undefined: it is anonymous. */
export function authenticate(grid: Grid, request: HttpRequest): GridUser | undefined {
  const { authorization } = request.headers;
  if (authorization === undefined) return undefined;
  const [, keyID, scope = '', signedHeaders = '', signature] = AUTHORIZATION.exec(authorization) ?? [];
  if (!keyID) throw new S3Error(400, 'InvalidArgument', 'The Authorization header is not of Signature Version 4.');
  const user = grid.users.find(({ accessKeyID }) => accessKeyID === keyID);
  if (!user) throw new S3Error(403, 'InvalidAccessKeyId', 'No such access key is known.');

  const stamp = signingTime(request);
  const steps = scope.split('/');
  const key = steps.reduce(hmac, Buffer.from(`AWS4${user.secretAccessKey}`));
  const toSign = ['AWS4-HMAC-SHA256', stamp, scope, sha256(canonicalRequest(request, signedHeaders))].join('\n');
  const inScope = steps[0] === stamp.slice(0, 8) && steps[1] === (grid.switches.region ?? steps[1]);
  if (inScope && signedHeaders.split(';').includes('host') && hmac(key, toSign).toString('hex') === signature)
    return user;
  throw new S3Error(403, 'SignatureDoesNotMatch', 'The signature is not the one that the grid computed.');
}
