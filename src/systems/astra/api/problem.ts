import * as z from 'zod';
import { type HttpReply, jsonOf } from '../../../remote/message.ts';
import { redact } from '../../../remote/redact.ts';
import { hasRemoteCode, RemoteError, reasonForStatus } from '../../../remote/remote-error.ts';
import { retryAfterMs } from '../../../remote/retry.ts';

/** Astra's problem numbers, which are the `code` of a RemoteError. */
export const Problem = {
  noObject: '1',
  noCollection: '2',
  noToken: '3',
  invalidToken: '4',
  badParameter: '5',
  notPermitted: '11',
  noUser: '13',
  callerDisabled: '14',
  preconditionFailed: '38',
  credentialExists: '39',
  samePassword: '81',
  notAuthorized: '166',
} as const;

/** One of the two signs that an object is gone. Alone it proves nothing. */
export const saysMissing = (error: unknown): boolean =>
  hasRemoteCode(error, Problem.noObject, Problem.noCollection, Problem.noUser) && error.status === 404;

const reasons = z
  .array(z.object({ name: z.string(), reason: z.string() }))
  .catch([])
  .transform((list) => list.map(({ name, reason }) => `${name}: ${reason}`));
const optionalText = z.string().optional().catch(undefined);

const problem = z.object({
  type: z.string().regex(/\/problems\/\d+$/),
  title: optionalText,
  detail: optionalText,
  schemaValidationFailure: optionalText,
  correlationID: optionalText,
  invalidFields: reasons,
  invalidParams: reasons,
});

const WRONG_TOKEN = 'Check that the API token is right, and not revoked.';
const REMEDIES: Record<string, string> = {
  [Problem.noCollection]: 'Check the account id and the URL.',
  [Problem.noToken]: WRONG_TOKEN,
  [Problem.invalidToken]: WRONG_TOKEN,
  [Problem.notAuthorized]: 'Check that the API token is of this account.',
  [Problem.notPermitted]: "Check the account id, and that the API token's user has a role that allows this.",
  [Problem.callerDisabled]: "Enable the API token's user, or use another token.",
};

/** `doing` completes "Astra could not", as in `list users`. */
export function errorFrom(reply: HttpReply, doing: string, token: string): RemoteError {
  const { status } = reply;
  const details = { status, retryAfterMs: retryAfterMs(reply) };
  const body = problem.safeParse(jsonOf(reply)).data;
  if (!body) {
    const remedy = status === 429 || status >= 500 ? '' : ' Check the URL, and any proxy in front of Astra.';
    const reason = status === 401 || status === 403 ? 'Unauthorized' : 'Unavailable';
    return new RemoteError(reason, `Could not ${doing}: the answer, HTTP ${status}, is not Astra's.${remedy}`, details);
  }
  const code = body.type.slice(body.type.lastIndexOf('/') + 1);
  const causes = [
    body.detail ?? body.title,
    body.schemaValidationFailure,
    ...body.invalidFields,
    ...body.invalidParams,
  ];
  const cause = causes
    .flatMap((text) => (text ? [redact(text, [token]).slice(0, 300).replace(/\.$/, '')] : []))
    .join('; ');
  const sentences = [
    `Astra refused to ${doing} (HTTP ${status}, problem ${code}): ${cause}.`,
    REMEDIES[code],
    body.correlationID && `correlationID ${body.correlationID}`,
  ];
  return new RemoteError(reasonForStatus(status), sentences.filter(Boolean).join(' '), { ...details, code });
}
