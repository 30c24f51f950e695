import type { Dispatcher } from 'undici';
import { DeadlineError } from './deadline.ts';
import type { HttpReply } from './message.ts';

export class OversizedError extends Error {}

export interface Reading {
  largestMiB: number;
  deadlineMs?: number;
  signal?: AbortSignal;
  /** Takes the body of a 200 piece by piece, in place of the reply. What it throws ends the call. */
  onChunk?: (chunk: Buffer) => void;
}

/** Decoded only when it is read, since most pages of a resync are only compared with the last. */
class Reply implements HttpReply {
  status = 0;
  readonly headers: Record<string, string> = {};
  readonly bytes: Buffer[] = [];
  #body?: string;

  get body(): string {
    return (this.#body ??= Buffer.concat(this.bytes).toString());
  }
}

/** One request and its reply. Undici's own `request` adds a stream and needs a signal, which are slow to make. */
export function roundTrip(
  dispatcher: Dispatcher,
  request: Dispatcher.DispatchOptions,
  { largestMiB, deadlineMs, signal, onChunk }: Reading,
): Promise<HttpReply> {
  const reply = new Reply();
  let size = 0;
  let controller: Dispatcher.DispatchController | undefined;
  let failure: Error | undefined;
  let timer: NodeJS.Timeout | undefined;
  let onSignal = () => {};

  return new Promise<HttpReply>((resolve, reject) => {
    function abort(error: Error): void {
      reject((failure = error));
      controller?.abort(error);
    }
    signal?.throwIfAborted();
    onSignal = () => abort(new Error('called off'));
    signal?.addEventListener('abort', onSignal);
    if (deadlineMs !== undefined) timer = setTimeout(() => abort(new DeadlineError(deadlineMs)), deadlineMs);

    dispatcher.dispatch(request, {
      onRequestStart(started) {
        controller = started;
        // It was given up while it waited for a connection, and a write must not be sent late.
        if (failure) started.abort(failure);
      },
      onResponseStart(_, status, headers) {
        reply.status = status;
        for (const name in headers) reply.headers[name] = String(headers[name]);
      },
      onResponseData(_, chunk) {
        if (onChunk && reply.status === 200) return onChunk(chunk);
        size += chunk.length;
        if (size > largestMiB * 2 ** 20) return abort(new OversizedError());
        reply.bytes.push(chunk);
      },
      onResponseEnd: () => resolve(reply),
      onResponseError: (_, error) => reject(error),
    });
  }).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onSignal);
  });
}
