import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { request } from 'undici';

export interface Loan {
  kubeconfig: string;
  stop(): Promise<void>;
}

/**
 * Lets test files, which run in processes of their own, share control planes. Each is started when it is first asked
 * for, so that a run of one file pays only for what that file uses.
 */
export async function startLender(starters: Record<string, () => Promise<Loan>>) {
  const loans = new Map<string, Promise<Loan>>();
  async function lend(name: string) {
    const loan = loans.get(name) ?? starters[name]?.();
    if (loan === undefined) throw new Error(`No control plane is called ${name}`);
    loans.set(name, loan);
    return (await loan).kubeconfig;
  }

  const server = createServer(({ url = '' }, response) => {
    lend(url.slice(1)).then(
      (kubeconfig) => response.end(kubeconfig),
      (error) => response.writeHead(500).end(String(error)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.close().closeAllConnections();
      // One that failed to start has been reported to those who asked for it.
      const started = await Promise.all([...loans.values()].map((loan) => loan.catch(() => undefined)));
      await Promise.all(started.map(async (loan) => loan?.stop()));
    },
  };
}

/** The path of the administrator's kubeconfig. */
export async function borrow(lenderUrl: string, name: string) {
  const { statusCode, body } = await request(`${lenderUrl}/${name}`, { reset: true });
  const text = await body.text();
  if (statusCode !== 200) throw new Error(text);
  return text;
}
