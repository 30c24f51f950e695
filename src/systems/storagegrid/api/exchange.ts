import type { HttpReply, HttpRequest, Send } from '../../../remote/message.ts';
import { RemoteError, reasonForStatus } from '../../../remote/remote-error.ts';
import { retryAfterMs } from '../../../remote/retry.ts';

export type Call = HttpRequest & { route: string };

const LONGEST_DETAIL = 300;

export async function exchange(send: Send, call: Call): Promise<HttpReply> {
  try {
    return await send(call);
  } catch (cause) {
    if (cause instanceof RemoteError) throw cause;
    const why = cause instanceof Error ? cause.message : String(cause);
    throw new RemoteError('Unavailable', `${call.method} ${call.route} got no reply: ${why}`, { cause });
  }
}

export interface Complaint {
  code?: string;
  detail?: string;
}

/** A reply that is not the expected one. `secrets` are struck out, in case the grid or a proxy repeats them. */
export function refusal(call: Call, reply: HttpReply, { code, detail }: Complaint, secrets: string[]): RemoteError {
  const said = [code, detail].filter(Boolean).join(': ') || 'the reply is not from this StorageGRID API; check the URL';
  const safe = secrets.filter(Boolean).reduce((text, secret) => text.replaceAll(secret, '***'), said);
  const message = `${call.method} ${call.route} answered ${reply.status}: ${safe.slice(0, LONGEST_DETAIL)}`;
  return new RemoteError(reasonForStatus(reply.status), message, {
    status: reply.status,
    code,
    retryAfterMs: retryAfterMs(reply),
  });
}
