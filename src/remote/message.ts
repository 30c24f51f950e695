import { DEEPEST_REPLY, isNestedDeeper } from './limits.ts';
import { RemoteError } from './remote-error.ts';

export interface HttpRequest {
  /** What is called, from a bounded set and without ids, such as `users/{id}`. For metrics; never sent. */
  route?: string;
  method: string;
  /** With the query, already encoded. */
  path: string;
  /** Lower-case names. */
  headers: Record<string, string>;
  body?: string;
}

export interface HttpReply {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string>;
  body: string;
  /** The body as it arrived, if it came over a network. */
  bytes?: readonly Buffer[];
}

/** Undefined for a body that is not JSON. The parser's error is dropped, since it quotes the body. */
export function jsonOf({ body }: Pick<HttpReply, 'body'>, parse: (text: string) => unknown = JSON.parse): unknown {
  if (isNestedDeeper(body, DEEPEST_REPLY)) {
    throw new RemoteError('Unavailable', `The reply is nested more than ${DEEPEST_REPLY} deep, which is the limit.`);
  }
  try {
    return parse(body);
  } catch {
    return undefined;
  }
}

/** Resolves with a reply of any status, and rejects when no whole reply came. */
export type Send = (request: HttpRequest) => Promise<HttpReply>;

export interface Endpoint {
  url: string;
  caBundle?: string;
  insecureSkipTLSVerify?: boolean;
}

/** Pooled connections to one endpoint. */
export interface Transport {
  send: Send;
  close(): void;
}

/** Opens a transport: over the network in production, straight into a simulator in `demo`, `plan` and model tests. */
export type OpenTransport = (endpoint: Endpoint) => Transport;
