import * as z from 'zod';
import { type HttpReply, jsonOf } from '../../../remote/message.ts';
import { redact } from '../../../remote/redact.ts';
import { hasRemoteCode, reasonForStatus, RemoteError, type RemoteReason } from '../../../remote/remote-error.ts';
import { LONGEST_RETRY_AFTER_MS, retryAfterMs } from '../../../remote/retry.ts';
import type { Call } from './sign.ts';

const LONGEST_MESSAGE = 300;
const DEFAULT_PAUSE_MS = 1000;

/** The key is sound, but a network policy forbids its use from where the call came. Waiting does not change that. */
export const NETWORK_DENIED = 'InvalidAccessKeyId.AccessPolicyDenied';

const ErrorBody = z.object({
  Code: z.string().regex(/^[\w.]{1,100}$/),
  Message: z.string().catch(''),
  RequestId: z
    .string()
    .regex(/^[\w-]{1,64}$/)
    .catch(''),
});

export const badNameCodes = (kind: string): string[] =>
  ['InvalidChars', 'Length'].map((fault) => `InvalidParameter.${kind}Name.${fault}`);

const BAD_NAME = 'RAM does not allow this name; make the resource again with a spec.name that it does';

/** Codes whose HTTP status misleads, or whose own message does not say what to do. */
const KNOWN = new Map<string, [RemoteReason, string]>([
  ['Inactive', ['Unauthorized', 'RAM is not enabled for this account; enable it in the console']],
  ['InvalidAccessKeyId.NotFound', ['Unauthorized', 'the access key does not exist']],
  ['InvalidAccessKeyId.Inactive', ['Unauthorized', 'the access key is disabled']],
  [NETWORK_DENIED, ['Unauthorized', "a network policy refuses this access key from the operator's address"]],
  ['SignatureDoesNotMatch', ['Unauthorized', 'the access key secret is wrong']],
  ['MissingSecurityToken', ['Unauthorized', 'an STS key needs its security token']],
  ['InvalidSecurityToken.Expired', ['Unauthorized', 'the security token has expired']],
  ['InvalidTimeStamp.Expired', ['Unavailable', "this machine's clock is more than 15 minutes off"]],
  ['SignatureNonceUsed', ['Unavailable', 'the request arrived twice']],
  ['EntityAlreadyExists.AccountAlias', ['Rejected', 'another account has this alias']],
  ['InvalidParameter.Password.TooWeak', ['Rejected', "the password does not meet the account's password policy"]],
  ...['User', 'Group', 'Role', 'Policy']
    .flatMap(badNameCodes)
    .map((code): [string, [RemoteReason, string]] => [code, ['Rejected', BAD_NAME]]),
]);

function reasonFor(code: string, status: number): RemoteReason {
  if (code.includes('Throttling')) return 'Unavailable';
  // Both clear up by themselves when they come from RAM's lag.
  if (code.startsWith('DeleteConflict.') || code.startsWith('EntityAlreadyExists.')) return 'Unavailable';
  return reasonForStatus(status);
}

const SECRET_PARAMETER = /Password$|^AuthenticationCode|^ExternalId$/;

/** A gateway may quote the request in its message. */
function quotable(message: string, { params }: Call): string {
  const secrets = Object.keys(params)
    .filter((name) => SECRET_PARAMETER.test(name))
    .map((name) => params[name]?.toString());
  return redact(message, secrets).slice(0, LONGEST_MESSAGE);
}

function waitAskedFor(reply: HttpReply): number | undefined {
  const ms = reply.headers['x-acs-retry-after'] ?? '';
  return /^\d+$/.test(ms) ? Math.min(Number(ms), LONGEST_RETRY_AFTER_MS) : retryAfterMs(reply);
}

/** How long every call to the account must wait after this reply. RAM throttles with HTTP 400, not 429. */
export function throttlingPause(reply: HttpReply): number | undefined {
  const code = reply.status === 200 ? undefined : ErrorBody.safeParse(jsonOf(reply)).data?.Code;
  return code?.includes('Throttling') ? (waitAskedFor(reply) ?? DEFAULT_PAUSE_MS) : undefined;
}

/** The error for a reply that is no success. Nothing of a body that is not the API's own is repeated. */
export function failure(call: Call, reply: HttpReply, body: unknown): RemoteError {
  const details = { status: reply.status, retryAfterMs: waitAskedFor(reply) };
  const parsed = ErrorBody.safeParse(body);
  if (!parsed.success) {
    const message = `${call.action} got HTTP ${reply.status} from something that is not the Alibaba Cloud API`;
    return new RemoteError('Unavailable', message, details);
  }
  const { Code: code, Message, RequestId } = parsed.data;
  const [reason, why] = KNOWN.get(code) ?? [reasonFor(code, reply.status), quotable(Message, call)];
  const message = `${call.action} failed with ${code}${why && `: ${why}`}${RequestId && ` (RequestId ${RequestId})`}`;
  return new RemoteError(reason, message, { ...details, code });
}

/** Resolves to undefined when the call fails with exactly one of `codes`. A 404 alone does not mean "absent". */
export async function tolerating<T>(codes: string[], call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (hasRemoteCode(error, ...codes)) return undefined;
    throw error;
  }
}
