import type { HttpReply, HttpRequest, Send } from './message.ts';
import { RemoteError } from './remote-error.ts';

/** Sends a request, and fails with nothing but a RemoteError. Any other error is dropped, since it may quote the URL. */
export async function exchange(send: Send, request: HttpRequest): Promise<HttpReply> {
  try {
    return await send(request);
  } catch (error) {
    if (error instanceof RemoteError) throw error;
    throw new RemoteError('Unavailable', `${request.method} ${request.route ?? 'request'} got no reply.`);
  }
}
