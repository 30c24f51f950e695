import { STATUS_CODES } from 'node:http';
import type { HttpReply } from '../remote/message.ts';
import { BrokenConnection } from './broken-connection.ts';
import { emptyReply, jsonReply } from './reply.ts';
import { delay, type Interceptor } from './simulator.ts';

function answer(reply: HttpReply): Interceptor {
  return () => reply;
}

/** Lets the request take effect, then spoils its reply. */
function spoil(change: (reply: HttpReply) => HttpReply | Promise<HttpReply>): Interceptor {
  return async (_, next) => change(await next());
}

function fail(how: BrokenConnection['how'], reply?: HttpReply): never {
  throw new BrokenConnection(how, reply);
}

/** Ways in which any HTTP service fails. Pass one to `Simulator.intercept`. */
export const faults = {
  // These keep the request from the system.
  answer,
  status: (status: number, json?: unknown) => answer(json === undefined ? emptyReply(status) : jsonReply(status, json)),
  html: (status = 502) =>
    answer({
      status,
      headers: { 'content-type': 'text/html' },
      body: `<html><body><h1>${status} ${STATUS_CODES[status]}</h1></body></html>`,
    }),
  redirect: (location = '/login', status = 302) => answer(emptyReply(status, { location })),
  tooManyRequests: (retryAfter: number | string = 1) => answer(emptyReply(429, { 'retry-after': `${retryAfter}` })),
  reset: (): Interceptor => () => fail('reset'),
  hang: (): Interceptor => () => fail('hang'),

  // These let it take effect.
  spoil,
  lostReply: () => spoil(() => fail('reset')),
  /** The connection closes halfway through the body. */
  cutOff: () => spoil((reply) => fail('cutOff', reply)),
  /** Half of the body in a well-formed message, as a proxy passes it on. */
  truncated: () => spoil((reply) => ({ ...reply, body: reply.body.slice(0, reply.body.length / 2) })),
  /** The true body, padded with spaces. */
  oversized: (length = 128 * 2 ** 20) => spoil((reply) => ({ ...reply, body: reply.body.padEnd(length) })),
  /** The reply is stale by the time it arrives. */
  slowReply: (ms: number) => spoil((reply) => delay(ms).then(() => reply)),
  /** Gives the reply of another fault, such as a gateway's 504, although the request took effect. */
  afterApplying:
    (fault: Interceptor): Interceptor =>
    async (request, next) => {
      const reply = await next();
      return fault(request, async () => reply);
    },
};
