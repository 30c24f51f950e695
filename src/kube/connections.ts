import type { Dispatcher } from 'undici';
import { dial } from '../remote/dial.ts';
import type { HttpReply } from '../remote/message.ts';
import { parseProxy } from '../remote/proxy-settings.ts';
import { type Reading, roundTrip } from '../remote/round-trip.ts';
import type { KubeConfig } from './server-config.ts';
import type { Credentials } from './credentials.ts';

/**
 * How many connections each lane has, so that none holds up another. Patches of our own kinds come by the thousand,
 * and more at once would only queue in the API server, ahead of someone's edit.
 */
const LANES = { calls: 64, resourcePatches: 8, watches: null };

export type Lane = keyof typeof LANES;

export interface KubeRequest {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  body?: string;
  /** For how long the server may say nothing. */
  silenceMs?: number;
}

/** Below the API server's own 90 s, and the 60 s of common load balancers. */
const KEEP_ALIVE_MS = 50_000;

const sameTls = (a: Credentials, b: Credentials): boolean => a.ca === b.ca && a.cert === b.cert && a.key === b.key;

/** Pooled, authenticated connections to one API server. */
export class Connections {
  readonly origin: string;
  private readonly prefix: string;
  private readonly live = new Map<Lane, Dispatcher>();
  private readonly draining = new Set<Dispatcher>();
  private tls: Credentials = {};
  private isClosed = false;

  constructor(private readonly config: KubeConfig) {
    const url = new URL(config.server);
    this.origin = url.origin;
    this.prefix = url.pathname.replace(/\/+$/, '');
  }

  async request(lane: Lane, { method, path, body, silenceMs }: KubeRequest, reading: Reading): Promise<HttpReply> {
    const credentials = await this.config.credentials.current();
    const headers = {
      accept: 'application/json',
      'user-agent': 'astra-operator',
      'content-type': body && (method === 'PATCH' ? 'application/merge-patch+json' : 'application/json'),
      ...this.config.headers,
      ...(credentials.token && { authorization: `Bearer ${credentials.token}` }),
    };
    const request = {
      origin: this.origin,
      path: this.prefix + path,
      servername: this.config.tlsServerName,
      method,
      headers,
      body,
      headersTimeout: silenceMs,
      bodyTimeout: silenceMs,
    };
    const reply = await roundTrip(this.dispatcher(lane, credentials), request, reading);
    if (reply.status === 401) this.config.credentials.forget();
    return reply;
  }

  /** Lets the calls in flight finish, and makes later ones connect anew. */
  renew(): void {
    for (const dispatcher of this.live.values()) {
      this.draining.add(dispatcher);
      dispatcher.close(() => this.draining.delete(dispatcher));
    }
    this.live.clear();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.live.values(), ...this.draining].map((dispatcher) => dispatcher.destroy()));
  }

  private dispatcher(lane: Lane, credentials: Credentials): Dispatcher {
    if (this.isClosed) throw new Error('the client is closed');
    if (!sameTls(this.tls, credentials)) this.renew();
    this.tls = credentials;
    const dispatcher = this.live.get(lane) ?? this.open(lane);
    this.live.set(lane, dispatcher);
    return dispatcher;
  }

  private open(lane: Lane): Dispatcher {
    const { proxyUrl, tlsServerName, insecureSkipTLSVerify } = this.config;
    const { ca, cert, key } = this.tls;
    const proxy = proxyUrl ? parseProxy('its proxy-url', proxyUrl) : undefined;
    const pool = { connections: LANES[lane], keepAliveTimeout: KEEP_ALIVE_MS };
    return dial(this.origin, { ca, cert, key, servername: tlsServerName, insecureSkipTLSVerify, proxy, pool });
  }
}
