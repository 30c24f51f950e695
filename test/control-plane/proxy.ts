import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Agent, createServer, request as send } from 'node:https';
import type { AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { sleep } from '../../src/remote/retry.ts';
import { loadKubeConfig } from '../../src/kube/config.ts';
import { makeCertificate } from '../../src/simulation/certificate.ts';
import { base64, writeKubeconfig } from './kubeconfig.ts';

export interface ProxiedRequest {
  method: string;
  /** With the query. */
  path: string;
  body: string;
  isWatch: boolean;
  isWrite: boolean;
  /** When it arrived, by `performance.now()`, which a step of the wall clock does not move. */
  at: number;
}

/** `reset` breaks the connection, `hang` leaves it silent, and an object is answered as it is. */
export type Verdict = void | 'reset' | 'hang' | { status: number; headers?: Record<string, string>; body?: string };
export type Hook = (request: ProxiedRequest) => Verdict | Promise<Verdict>;

const EXPIRED = { type: 'ERROR', object: { kind: 'Status', code: 410, message: 'too old resource version' } };

/** True if the verdict took the place of the real reply. */
function enforce(verdict: Verdict, response: ServerResponse) {
  if (verdict === 'reset') response.destroy();
  else if (typeof verdict === 'object') response.writeHead(verdict.status, verdict.headers).end(verdict.body);
  return typeof verdict === 'object' || verdict === 'reset' || verdict === 'hang';
}

/** Stands between a client and the API server, on loopback, and makes things go wrong on demand. */
export class FaultProxy {
  /** Leads through the proxy, as the same user. */
  kubeconfig = '';
  readonly requests: ProxiedRequest[] = [];
  /** Holds back watch events and the replies to reads. */
  lagMs = 0;
  /** Before any request is passed on. A verdict keeps it from the API server. */
  beforeRequest?: Hook;
  beforeWrite?: Hook;
  /** After the API server has answered a write. A verdict keeps the reply from the client. */
  afterWrite?: Hook;
  /** Gives the path that the API server is asked for. */
  rewritePath = ({ path }: ProxiedRequest) => path;
  private readonly watches = new Set<ServerResponse>();
  private readonly server = createServer((request, response) => {
    this.serve(request, response).catch(() => response.destroy());
  });
  private upstream = '';
  private agent?: Agent;

  get writes() {
    return this.requests.filter((request) => request.isWrite);
  }

  get openWatches() {
    return this.watches.size;
  }

  async listen(upstreamKubeconfig: string, ownKubeconfig: string) {
    const config = await loadKubeConfig(upstreamKubeconfig);
    const { token, ...tls } = await config.credentials.current();
    const certificate = await makeCertificate();
    this.upstream = config.server;
    this.agent = new Agent({ ...tls, keepAlive: true });
    this.server.setSecureContext(certificate);
    this.server.keepAliveTimeout = 90_000;
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    const server = `https://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    const cluster = { server, 'certificate-authority-data': base64(certificate.cert) };
    this.kubeconfig = writeKubeconfig(ownKubeconfig, cluster, { token });
    return this;
  }

  resetWatches() {
    for (const response of this.takeWatches()) response.destroy();
  }

  /** The watches now open stay open, and never say another word. */
  stallWatches() {
    this.takeWatches();
  }

  /** The watches now open end with a 410. */
  expireWatches() {
    for (const response of this.takeWatches()) response.end(`${JSON.stringify(EXPIRED)}\n`);
  }

  close() {
    this.server.close().closeAllConnections();
    this.agent?.destroy();
  }

  private takeWatches() {
    const open = [...this.watches];
    this.watches.clear();
    return open;
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse) {
    const { method = 'GET', url: path = '/', headers } = incoming;
    const body = await buffer(incoming);
    const [isWatch, isWrite] = [/[?&]watch=/.test(path), method !== 'GET'];
    const request = { method, path, body: String(body), isWatch, isWrite, at: performance.now() };
    this.requests.push(request);
    if (enforce(await this.beforeRequest?.(request), response)) return;
    if (request.isWrite && enforce(await this.beforeWrite?.(request), response)) return;

    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      send(this.upstream + this.rewritePath(request), { method, headers, agent: this.agent }, resolve)
        .on('error', reject)
        .end(body);
    });
    if (request.isWatch && reply.statusCode === 200) return this.relayWatch(reply, response);
    return this.relayReply(request, reply, response);
  }

  private async relayReply(request: ProxiedRequest, reply: IncomingMessage, response: ServerResponse) {
    const content = await buffer(reply);
    if (request.isWrite && enforce(await this.afterWrite?.(request), response)) return;
    if (!request.isWrite && this.lagMs) await sleep(this.lagMs);
    response.writeHead(reply.statusCode ?? 502, reply.headers).end(content);
  }

  private relayWatch(reply: IncomingMessage, response: ServerResponse) {
    if (response.destroyed) return void reply.destroy();
    response.writeHead(200, reply.headers).flushHeaders();
    this.watches.add(response);
    response.on('close', () => {
      this.watches.delete(response);
      reply.destroy();
    });

    let queue = Promise.resolve();
    const inTurn = (action: () => void) => {
      const due = this.lagMs ? sleep(this.lagMs) : undefined;
      queue = queue.then(async () => {
        await due;
        if (this.watches.has(response)) action();
      });
    };
    createInterface(reply)
      .on('line', (line) => inTurn(() => response.write(`${line}\n`)))
      .on('error', () => inTurn(() => response.destroy()))
      .on('close', () =>
        inTurn(() => {
          this.watches.delete(response);
          response.end();
        }),
      );
  }
}
