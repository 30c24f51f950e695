import { createServer, type Server } from 'node:http';
import type { Registry } from 'prom-client';

export interface Probes {
  isHealthy(): boolean;
  isReady(): boolean;
  registry: Registry;
}

/** Serves `/healthz`, `/readyz` and `/metrics`. */
export function probeServer(probes: Probes): Server {
  const check = (passes: boolean, failure: string): [number, string] =>
    passes ? [200, 'ok\n'] : [503, `${failure}\n`];

  async function answer(path: string | undefined): Promise<[status: number, body: string]> {
    if (path === '/healthz') return check(probes.isHealthy(), 'cannot list or watch Kubernetes resources');
    if (path === '/readyz') return check(probes.isReady(), 'has not read the Kubernetes resources yet');
    if (path === '/metrics') return [200, await probes.registry.metrics()];
    return [404, 'try /healthz, /readyz or /metrics\n'];
  }

  return createServer((request, response) => {
    answer(request.url?.split('?')[0]).then(
      ([status, body]) => response.writeHead(status, { 'content-type': probes.registry.contentType }).end(body),
      () => response.writeHead(500).end(),
    );
  });
}
