import { once } from 'node:events';
import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { HttpReply, HttpRequest } from '../remote/message.ts';
import { BrokenConnection } from './broken-connection.ts';
import { type Certificate, makeCertificate } from './certificate.ts';
import type { Simulator } from './simulator.ts';

export interface ServeOptions {
  /** Default: any free one. */
  port?: number;
  /** `true` makes a fresh self-signed certificate. */
  tls?: boolean | Certificate;
}

export interface Served {
  url: string;
  /** With TLS: the PEM to trust. */
  caBundle?: string;
  /** Swaps the certificate for later connections. Does nothing without TLS. */
  setCertificate: (certificate: Certificate) => void;
  close: () => Promise<void>;
}

const HOST = '127.0.0.1';
// Some APIs carry a whole document in the URL, which counts as a header.
const LIMITS = { maxHeaderSize: 128 * 1024, keepAliveTimeout: 120_000 };

async function readRequest(incoming: IncomingMessage): Promise<HttpRequest> {
  const headers = Object.fromEntries(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]));
  const body = await text(incoming);
  return { method: incoming.method ?? 'GET', path: incoming.url ?? '/', headers, body: body || undefined };
}

function writeHead(response: ServerResponse, { status, headers }: HttpReply, length: number): ServerResponse {
  return response.writeHead(status, status === 204 ? headers : { ...headers, 'content-length': length });
}

function actOut({ how, reply }: BrokenConnection, response: ServerResponse): void {
  if (how === 'hang') return;
  if (!reply?.body) return void response.destroy();
  const body = Buffer.from(reply.body);
  writeHead(response, reply, body.length).write(body.subarray(0, body.length / 2), () => response.destroy());
}

async function answer(simulator: Simulator, incoming: IncomingMessage, response: ServerResponse): Promise<void> {
  try {
    const reply = await simulator.exchange(await readRequest(incoming));
    writeHead(response, reply, Buffer.byteLength(reply.body)).end(reply.body);
  } catch (error) {
    if (error instanceof BrokenConnection) actOut(error, response);
    else response.writeHead(500, { 'content-type': 'text/plain' }).end(`The simulator failed: ${String(error)}`);
  }
}

/** Serves a simulator on loopback. */
export async function serve(simulator: Simulator, { port = 0, tls = false }: ServeOptions = {}): Promise<Served> {
  const certificate = tls === true ? await makeCertificate() : tls || undefined;
  const secure = certificate && https.createServer({ ...LIMITS, ...certificate });
  const server = secure ?? http.createServer(LIMITS);
  server.on('request', (incoming, response) => void answer(simulator, incoming, response));
  await once(server.listen(port, HOST), 'listening');
  return {
    url: `${secure ? 'https' : 'http'}://${HOST}:${(server.address() as AddressInfo).port}`,
    caBundle: certificate?.cert,
    setCertificate: (next) => secure?.setSecureContext(next),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
