import { randomUUID } from 'node:crypto';
import type { HttpReply } from '../../../remote/message.ts';
import { jsonReply } from '../../../simulation/reply.ts';

// The API's schema fixes each title and detail as a constant.
const PROBLEMS = {
  1: [404, 'Resource not found', "The resource specified in the request URI wasn't found."],
  2: [404, 'Collection not found', "The collection specified in the request URI wasn't found."],
  3: [401, 'Missing bearer token', 'The request is missing the required bearer token.'],
  4: [401, 'Invalid bearer token', "The bearer token provided is invalid, revoked, or doesn't exist."],
  5: [400, 'Invalid query parameters', 'The supplied query parameters are invalid.'],
  6: [400, 'Query parameters not supported', "The supplied query parameters aren't supported for this endpoint."],
  7: [400, 'Invalid JSON payload', 'The request body is not valid JSON.'],
  8: [400, 'Invalid JSON resource', "The request body JSON doesn't conform to the schema."],
  9: [400, 'Invalid JSON resource', "The request body JSON didn't pass extended validation."],
  10: [
    409,
    'JSON resource conflict',
    'The request body JSON contains a field that conflicts with an idempotent value.',
  ],
  11: [403, 'Operation not permitted', "The requested operation isn't permitted."],
  12: [400, 'Invalid headers', 'The request headers are invalid.'],
  13: [404, 'User not found', "The user wasn't found."],
  14: [403, 'Unauthorized access', "The user isn't enabled."],
  32: [406, 'Unsupported content type', "The response can't be returned in the requested format."],
  34: [500, 'Internal server error', 'The server was unable to process this request.'],
  35: [400, 'Invalid resource ID', "The resource ID isn't in the appropriate format."],
  38: [412, 'Precondition not met', "The conditional headers aren't satisfied."],
  39: [409, 'Credential exists', 'A credential of this type already exists.'],
  40: [502, 'Communication failed', "Communication wasn't made with downstream services."],
  41: [503, 'Service not ready', "Currently, the service can't respond to this request."],
  81: [400, 'Invalid password', 'The new password must differ from the present one.'],
  166: [401, 'Unauthorized access', 'The request could not be authorized.'],
} as const;

export type ProblemNumber = keyof typeof PROBLEMS;

export interface ProblemDetails {
  invalidFields?: { name: string; reason: string }[];
  invalidParams?: { name: string; reason: string }[];
  schemaValidationFailure?: string;
}

export function problemReply(number: ProblemNumber, details: ProblemDetails = {}): HttpReply {
  const [status, title, detail] = PROBLEMS[number];
  const type = `https://astra.netapp.io/problems/${number}`;
  const body = { type, title, detail, status: String(status), correlationID: randomUUID(), ...details };
  return jsonReply(status, body, { 'content-type': 'application/problem+json' });
}

/** A refusal: the reply to a request, or an error to whoever makes a change by hand. */
export class Problem extends Error {
  constructor(
    readonly number: ProblemNumber,
    readonly details?: ProblemDetails,
  ) {
    super(`${PROBLEMS[number][1]}${details ? `: ${JSON.stringify(details)}` : ''}`);
  }
}

export const invalidField = (name: string, reason: string) => new Problem(9, { invalidFields: [{ name, reason }] });

export const conflict = (name: string, reason: string) => new Problem(10, { invalidFields: [{ name, reason }] });

export const invalidParam = (name: string, reason: string, number: 5 | 6 | 12 = 5) =>
  new Problem(number, { invalidParams: [{ name, reason }] });

/** A write may repeat these fields, but not change them. */
export function refuseChanges<T>(current: T, sent: Partial<T>, names: (keyof T & string)[]): void {
  const changed = names.find((name) => sent[name] !== undefined && sent[name] !== current[name]);
  if (changed) throw conflict(changed, 'cannot change');
}

/** Astra screens names for injection without saying how. This refuses the plainest cases. */
export function refuseMarkup(fields: Record<string, string | undefined>): void {
  for (const [name, value] of Object.entries(fields)) {
    if (value && /[<>]|\.\.[/\\]|;\s*--/.test(value)) throw invalidField(name, 'looks like markup or an injection');
  }
}
