import { createSecureContext } from 'node:tls';
import { type Dispatcher, Pool, ProxyAgent } from 'undici';
import type { Proxy } from './proxy-settings.ts';
import { RemoteError } from './remote-error.ts';

/** Below every call's deadline, so that a silent proxy is named as the cause. */
const TUNNEL_MS = 10_000;

export interface DialOptions {
  /** In PEM. Unset: the public CAs. */
  ca?: string;
  cert?: string;
  key?: string;
  servername?: string;
  insecureSkipTLSVerify?: boolean;
  proxy?: Proxy;
  pool?: Pick<Pool.Options, 'connections' | 'keepAliveTimeout'>;
}

/** Pooled connections to one origin, direct or through a proxy. */
export function dial(origin: string, options: DialOptions): Dispatcher {
  const { ca, cert, key, servername, insecureSkipTLSVerify, proxy, pool } = options;
  // As in Go, every certificate in the bundle is trusted, so an issuing CA needs no root beside it.
  const trust = ca ? { ca, allowPartialTrustChain: true } : {};
  // One context for the pool, or every connection would parse the certificates again.
  const secureContext = origin.startsWith('https:') ? createSecureContext({ ...trust, cert, key }) : undefined;
  const tls = { secureContext, servername, rejectUnauthorized: !insecureSkipTLSVerify };
  if (!proxy) return new Pool(origin, { ...pool, connect: tls });
  const { address, login } = proxy;
  return new ProxyAgent({
    ...pool,
    uri: address,
    // SOCKS takes the login as it is, and HTTP as a header.
    ...login,
    token: login && `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`,
    requestTls: tls,
    clientFactory: (url, settings) => blaming(new Pool(url, { ...settings, headersTimeout: TUNNEL_MS }), proxy),
  });
}

/** Only an error's code may be quoted: its message may hold a header or a query. */
export const codeOf = (error: unknown): string =>
  error instanceof Error && 'code' in error ? String(error.code) : 'unknown error';

function refusalOf(status: number, target: string): string {
  if (status === 407) return "wants a valid user name and password (HTTP 407). Check those in the proxy's URL";
  return `opened no tunnel to ${target} (HTTP ${status}). Check that the proxy may reach that host, and can`;
}

/** Makes a failure to open a tunnel name the proxy. Undici reports it as it would a failure of the server behind. */
function blaming(client: Pool, { address }: Proxy): Dispatcher {
  const blame = (what: string) => new RemoteError('Unavailable', `The proxy ${address} ${what}.`);
  const openTunnel = client.connect.bind(client);
  return Object.assign(client, {
    async connect(request: Dispatcher.ConnectOptions) {
      const tunnel = await openTunnel(request).catch((error: unknown) => {
        const code = codeOf(error);
        throw blame(
          /CERT|UNABLE_TO_VERIFY/.test(code)
            ? `has a certificate that is not trusted (${code}). Check it, or name its root CA in NODE_EXTRA_CA_CERTS`
            : `gave no answer (${code}). Check the proxy's URL, and that it is up`,
        );
      });
      if (tunnel.statusCode === 200) return tunnel;
      tunnel.socket.on('error', () => {}).destroy();
      throw blame(refusalOf(tunnel.statusCode, request.path));
    },
  });
}
