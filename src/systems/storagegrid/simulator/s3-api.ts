import { createHash } from 'node:crypto';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { readJsonObject } from '../../../simulation/json.ts';
import { emptyReply } from '../../../simulation/reply.ts';
import { authorize } from './authorize.ts';
import type { Grid, GridBucket, GridUser } from './grid.ts';
import { policyFault, respelled } from './policies.ts';
import { S3Error } from './s3-error.ts';
import { authenticate } from './signature.ts';

const MAX_POLICY_BYTES = 20_480;
const ACTIONS: Record<string, string> = {
  GET: 's3:GetBucketPolicy',
  PUT: 's3:PutBucketPolicy',
  DELETE: 's3:DeleteBucketPolicy',
};

export const bucketOf = (path: string): string | undefined => /^\/([^/?]+)\/?\?policy=?$/.exec(path)?.[1];

const accessDenied = () => new S3Error(403, 'AccessDenied', 'Access Denied');
const noPolicy = () => new S3Error(404, 'NoSuchBucketPolicy', 'The bucket has no policy.');

export function handleS3(grid: Grid, request: HttpRequest): HttpReply {
  try {
    checkHeaders(grid, request);
    const user = authenticate(grid, request);
    if (request.method === 'GET' && request.path === '/') return listBuckets(grid, user);
    const { name, bucket } = admit(grid, request, user);
    if (request.method === 'GET') return getPolicy(grid, bucket);
    if (request.method === 'PUT') grid.writePolicy(bucket, acceptedPolicy(grid, request, name));
    else if (bucket.policy === undefined && grid.switches.deleteOfMissingPolicyStatus === 404) throw noPolicy();
    else grid.writePolicy(bucket, undefined);
    return emptyReply();
  } catch (error) {
    if (error instanceof S3Error) return error.reply;
    throw error;
  }
}

function checkHeaders(grid: Grid, { headers, body = '' }: HttpRequest): void {
  const refused = grid.switches.acceptsChecksumHeaders ? /^x-amz-security-token/ : /^x-amz-(security-token|.*checksum)/;
  const unsupported = Object.keys(headers).find((name) => refused.test(name));
  if (unsupported) throw new S3Error(501, 'XNotImplemented', `The header ${unsupported} is not implemented.`);
  if (Number(headers['content-length'] ?? Buffer.byteLength(body)) !== Buffer.byteLength(body)) {
    throw new S3Error(400, 'InvalidArgument', 'Content-Length is not the length of the body.');
  }
}

function admit(grid: Grid, request: HttpRequest, user?: GridUser): { name: string; bucket: GridBucket } {
  const name = bucketOf(request.path);
  const action = ACTIONS[request.method];
  if (!name || !action) throw new S3Error(501, 'NotImplemented', 'This simulator serves bucket policies only.');
  if (!/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(name)) throw new S3Error(400, 'InvalidBucketName', 'Invalid name.');
  const bucket = grid.buckets.get(name);
  if (!bucket) throw new S3Error(404, 'NoSuchBucket', 'The bucket does not exist.');
  const decision = authorize(grid, { user, action, name, bucket });
  if (decision === 'denied') throw accessDenied();
  if (decision === 'foreign') throw new S3Error(405, 'MethodNotAllowed', 'The method is not allowed on this resource.');
  return { name, bucket };
}

function listBuckets(grid: Grid, user?: GridUser): HttpReply {
  const account = user?.account ?? '';
  const call = { user, action: 's3:ListAllMyBuckets', name: '', bucket: { account } };
  if (authorize(grid, call) !== 'allowed') throw accessDenied();
  const entries = [...grid.buckets]
    .filter(([, bucket]) => bucket.account === account)
    .map(([name]) => `<Bucket><Name>${name}</Name></Bucket>`);
  const owner = `<Owner><ID>${account}</ID></Owner>`;
  const body = `<ListAllMyBucketsResult>${owner}<Buckets>${entries.join('')}</Buckets></ListAllMyBucketsResult>`;
  return { status: 200, headers: { 'content-type': 'application/xml' }, body };
}

function getPolicy(grid: Grid, bucket: GridBucket): HttpReply {
  const policy = grid.servedPolicy(bucket);
  if (policy === undefined) throw noPolicy();
  const body = grid.switches.returnsVerbatim
    ? policy
    : JSON.stringify(respelled(grid, readJsonObject(policy) ?? {}), null, 2);
  return { status: 200, headers: { 'content-type': 'application/json' }, body };
}

function acceptedPolicy(grid: Grid, { headers, body }: HttpRequest, name: string): string {
  if (!body) throw new S3Error(400, 'MissingRequestBodyError', 'The request has no body.');
  const digest = createHash('md5').update(body).digest('base64');
  if ((headers['content-md5'] ?? (grid.switches.requiresContentMd5 ? '' : digest)) !== digest) {
    throw new S3Error(400, 'InvalidArgument', 'Content-MD5 is missing or is not that of the body.');
  }
  const policy = readJsonObject(body);
  const counted = grid.switches.countsWhitespace || !policy ? body : JSON.stringify(policy);
  if (Buffer.byteLength(counted) > MAX_POLICY_BYTES) {
    throw new S3Error(400, 'XMaxBucketPolicyLengthExceeded', 'The policy is longer than a bucket allows.');
  }
  const fault = policy ? policyFault(grid, policy, name) : 'not a JSON object';
  if (fault) throw new S3Error(400, 'XBucketPolicyParseException', `The policy cannot be parsed: ${fault}.`);
  return body;
}
