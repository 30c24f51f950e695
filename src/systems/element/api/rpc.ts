import type { z } from 'zod';
import { exactJsonOf, stringifyExactly } from '../../../remote/exact-json.ts';
import type { HttpReply, Send } from '../../../remote/message.ts';
import { redact } from '../../../remote/redact.ts';
import { RemoteError, type RemoteReason, reasonForStatus } from '../../../remote/remote-error.ts';
import { retryAfterMs } from '../../../remote/retry.ts';
import { envelope } from './wire.ts';

export interface Credentials {
  username: string;
  password: string;
}

export interface Call<T> {
  method: string;
  params?: object;
  result: z.ZodType<T>;
}

/** The first version with the IdP methods. Later clusters go on serving it. */
const API_VERSION = '12.0';

const STATUS_HINTS: Record<number, string> = {
  401: 'check the user name and password, which must be those of a local or LDAP cluster admin',
  404: `the URL must be the management virtual IP of a cluster with Element ${API_VERSION} or later`,
};

const ERROR_HINTS: Record<string, string> = {
  xPermissionDenied: 'the cluster admin needs administrator access',
  xUnknownAPIMethod: "the URL must be the cluster's management virtual IP, not a node's",
};

export async function call<T>(send: Send, credentials: Credentials, { method, params, result }: Call<T>): Promise<T> {
  const login = `${credentials.username}:${credentials.password}`;
  const reply = await send({
    route: method,
    method: 'POST',
    path: `/json-rpc/${API_VERSION}`,
    headers: {
      authorization: `Basic ${Buffer.from(login).toString('base64')}`,
      'content-type': 'application/json-rpc',
    },
    // An admin's attributes are other people's JSON, and go back whole.
    body: stringifyExactly({ method, params: params ?? {}, id: 1 }),
  });
  const decoded = result.safeParse(resultOf(method, reply, [login, credentials.password]));
  if (decoded.success) return decoded.data;
  const field = ['result', ...(decoded.error.issues[0]?.path ?? [])].join('.');
  throw new RemoteError('Unavailable', `Element's reply to ${method} has no usable ${field}`, { status: reply.status });
}

/** Element reports a failed method with HTTP 200, so the status alone never proves success. */
function resultOf(method: string, reply: HttpReply, secrets: string[]): unknown {
  const { status } = reply;
  if (status !== 200) {
    const message = withHint(`Element answered ${method} with HTTP ${status}`, STATUS_HINTS[status]);
    throw new RemoteError(reasonForStatus(status), message, { status, retryAfterMs: retryAfterMs(reply) });
  }
  const { data } = envelope.safeParse(exactJsonOf(reply));
  if (!data) throw new RemoteError('Unavailable', `The reply to ${method} is not Element's JSON-RPC`, { status });
  if (!data.error) return data.result;
  const { name, message } = data.error;
  const text = withHint(`Element refused ${method} with ${name} (${redact(message, secrets)})`, ERROR_HINTS[name]);
  throw new RemoteError(reasonForName(name), text, { status, code: name });
}

/** No IdP error is documented by name, so only those known to blame the request are final. */
function reasonForName(name: string): RemoteReason {
  if (name === 'xPermissionDenied' || name === 'xUnknownUsername') return 'Unauthorized';
  return /^x(Invalid|Missing|Duplicate|Exceeded|APINotPermitted|UnknownAPIMethod)/.test(name)
    ? 'Rejected'
    : 'Unavailable';
}

const withHint = (message: string, hint?: string) => (hint ? `${message}: ${hint}` : message);
