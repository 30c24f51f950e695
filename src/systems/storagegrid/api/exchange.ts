import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { redact } from '../../../remote/redact.ts';
import { RemoteError, reasonForStatus } from '../../../remote/remote-error.ts';
import { retryAfterMs } from '../../../remote/retry.ts';

export type Call = HttpRequest & { route: string };

const LONGEST_DETAIL = 300;

export interface Complaint {
  code?: string;
  detail?: string;
}

/** A reply that is not the expected one. `secrets` are left out, in case the grid or a proxy repeats them. */
export function refusal(call: Call, reply: HttpReply, { code, detail }: Complaint, secrets: string[]): RemoteError {
  const said = [code, detail].filter(Boolean).join(': ') || 'the reply is not from this StorageGRID API; check the URL';
  const message = `${call.method} ${call.route} answered ${reply.status}: ${redact(said, secrets).slice(0, LONGEST_DETAIL)}`;
  return new RemoteError(reasonForStatus(reply.status), message, {
    status: reply.status,
    code,
    retryAfterMs: retryAfterMs(reply),
  });
}
