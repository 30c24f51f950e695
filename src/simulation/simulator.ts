import type { OpenTransport, HttpReply, HttpRequest, Send } from '../remote/message.ts';
import { BrokenConnection } from './broken-connection.ts';

/** What a simulator makes of a request before it acts on it. */
export interface RequestKind {
  /** The operation, without ids, such as `users/{user}` or `AddClusterAdmin`. */
  route: string;
  /** Whether it asks for a change. The method does not tell: some APIs read by POST. */
  write: boolean;
  /** Logged instead of the path, where the query carries secrets. */
  loggedPath?: string;
}

export type SimulatedRequest = HttpRequest & Pick<RequestKind, 'route' | 'write'>;

/** Holds no header and no body, so no secret. */
export interface LoggedRequest {
  method: string;
  path: string;
  route: string;
  write: boolean;
  /** When it arrived. */
  time: number;
  /** 0 when no whole reply was sent. */
  status: number;
  /** False when a fault kept it from the simulated system. */
  handled: boolean;
}

/** Stands between the caller and the system. `next` hands on the request, or another one. */
export type Interceptor = (
  request: SimulatedRequest,
  next: (request?: SimulatedRequest) => Promise<HttpReply>,
) => HttpReply | Promise<HttpReply>;

/** Every field given must match. */
export interface FaultScope {
  method?: string;
  route?: string;
  /** A string matches anywhere in the path or query. */
  path?: string | RegExp;
  write?: boolean;
  when?: (request: SimulatedRequest) => boolean;
  /** How many matching requests it hits. Default: all, until it is removed. */
  times?: number;
}

export const delay = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

function matches(request: SimulatedRequest, { method, route, path, write, when }: FaultScope): boolean {
  if (method !== undefined && method !== request.method) return false;
  if (route !== undefined && route !== request.route) return false;
  if (write !== undefined && write !== request.write) return false;
  if (typeof path === 'string' && !request.path.includes(path)) return false;
  if (path instanceof RegExp && request.path.search(path) < 0) return false;
  return when?.(request) ?? true;
}

/** What every simulated system shares: a way in, latency, faults and a request log. */
export abstract class Simulator {
  /** Waited before each request is handled. */
  latencyMs = 0;
  /** How long an in-process caller waits on a request that hangs. */
  hangTimeoutMs = 30_000;
  /** How many finished requests the log keeps, the newest last. 0 switches it off. */
  logLimit = Number.POSITIVE_INFINITY;

  #log: LoggedRequest[] = [];
  #interceptors: Interceptor[] = [];
  readonly #listeners = new Set<(request: LoggedRequest) => void>();

  /** Must not throw, whatever the request holds. */
  protected abstract classify(request: HttpRequest): RequestKind;
  protected abstract handle(request: HttpRequest): HttpReply | Promise<HttpReply>;

  /** The in-process way in: no sockets, and no timer unless latency or a fault asks for one. */
  readonly send: Send = async (request) => {
    try {
      return await this.exchange(request);
    } catch (error) {
      if (error instanceof BrokenConnection && error.how === 'hang') await delay(this.hangTimeoutMs);
      throw error;
    }
  };

  /** Leads every endpoint to this simulator. */
  readonly openTransport: OpenTransport = () => ({ send: this.send, close: () => {} });

  /** Like `send`, but rejects at once with a `BrokenConnection` for the transport to act out. */
  async exchange(request: HttpRequest): Promise<HttpReply> {
    const { route, write, loggedPath: path = request.path } = this.classify(request);
    const entry = { method: request.method, path, route, write, time: Date.now(), status: 0, handled: false };
    try {
      if (this.latencyMs > 0) await delay(this.latencyMs);
      const reply = await this.#pass(Object.assign({}, request, { route, write }), this.#interceptors, entry);
      entry.status = reply.status;
      return { ...reply, headers: { date: new Date(entry.time).toUTCString(), ...reply.headers } };
    } finally {
      this.#record(entry);
    }
  }

  get requests(): readonly LoggedRequest[] {
    return this.#log.slice(Math.max(0, this.#log.length - this.logLimit));
  }

  /** The logged requests that asked for a change, whether or not they made one. */
  get writes(): readonly LoggedRequest[] {
    return this.requests.filter((request) => request.write);
  }

  clearRequests(): void {
    this.#log = [];
  }

  /** Calls back as each request ends, even with the log off. Returns a function that stops it. */
  onRequest(listener: (request: LoggedRequest) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Adds an interceptor, such as one of `faults`, behind the earlier ones. Returns a function that removes it. */
  intercept(interceptor: Interceptor, scope: FaultScope = {}): () => void {
    let left = scope.times ?? Number.POSITIVE_INFINITY;
    const remove = () => {
      this.#interceptors = this.#interceptors.filter((other) => other !== scoped);
    };
    const scoped: Interceptor = (request, next) => {
      if (left <= 0 || !matches(request, scope)) return next();
      if (--left === 0) remove();
      return interceptor(request, next);
    };
    this.#interceptors = [...this.#interceptors, scoped];
    return remove;
  }

  clearInterceptors(): void {
    this.#interceptors = [];
  }

  async #pass(request: SimulatedRequest, [first, ...rest]: Interceptor[], entry: LoggedRequest): Promise<HttpReply> {
    if (first) return first(request, (changed = request) => this.#pass(changed, rest, entry));
    entry.handled = true;
    return this.handle(request);
  }

  #record(entry: LoggedRequest): void {
    this.#log.push(entry);
    // Trimming in batches keeps a full log from costing a copy per request.
    if (this.#log.length > 2 * this.logLimit) this.#log = [...this.requests];
    for (const listener of this.#listeners) listener(entry);
  }
}
