import type * as z from 'zod';
import { exchange } from '../../../remote/exchange.ts';
import { checkPageNumber } from '../../../remote/limits.ts';
import { jsonOf, type Send } from '../../../remote/message.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { retryRead } from '../../../remote/retry.ts';
import { requireEveryDigit } from './document.ts';
import { failure } from './errors.ts';
import { type Credentials, type Params, signedRequest } from './sign.ts';
import type { Page } from './wire.ts';

const DOCUMENT_PARAMETER = /PolicyDocument$|^Policy$/;

/** One service, as one caller reaches it. */
export interface Route {
  send: Send;
  url: string;
  credentials: Credentials;
}

/** Signed calls to one service. */
export class Rpc {
  constructor(
    private readonly route: Route,
    private readonly version: string,
  ) {}

  /** Sends once: no action takes an idempotency token, so only the caller can tell whether to send again. */
  async write<T>(action: string, params: Params, result: z.ZodType<T>): Promise<T> {
    for (const [name, value] of Object.entries(params)) {
      if (DOCUMENT_PARAMETER.test(name) && typeof value === 'string') requireEveryDigit(value);
    }
    const call = { host: new URL(this.route.url).host, version: this.version, action, params };
    const reply = await exchange(this.route.send, signedRequest(call, this.route.credentials));
    const body = jsonOf(reply);
    if (reply.status !== 200) throw failure(call, reply, body);
    const parsed = result.safeParse(body);
    if (parsed.success) return parsed.data;
    const where = parsed.error.issues[0]?.path.join('.') || 'its body';
    throw new RemoteError('Unavailable', `The reply to ${action} is not understood, at ${where}`);
  }

  read<T>(action: string, params: Params, result: z.ZodType<T>): Promise<T> {
    return retryRead(() => this.write(action, params, result));
  }

  /** Every page of a list, or an error: a part of a list would be mistaken for the whole. */
  async readAll<T>(action: string, params: Params, page: z.ZodType<Page<T>>): Promise<T[]> {
    const all: T[] = [];
    const seen = new Set<string>();
    for (let Marker: string | undefined; ; ) {
      checkPageNumber(seen.size + 1, action);
      const { items, truncated, marker } = await this.read(action, { ...params, Marker }, page);
      all.push(...items);
      if (!truncated) return all;
      if (!marker || seen.has(marker)) {
        throw new RemoteError('Unavailable', `${action} was cut short and names no new page`);
      }
      seen.add(marker);
      Marker = marker;
    }
  }
}
