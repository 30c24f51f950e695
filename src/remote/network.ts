import { DeadlineError } from './deadline.ts';
import { codeOf, dial } from './dial.ts';
import { LARGEST_REPLY_MIB } from './limits.ts';
import type { Endpoint, HttpReply, HttpRequest, Transport } from './message.ts';
import { type Proxy, proxyFor } from './proxy-settings.ts';
import { RemoteError } from './remote-error.ts';
import { OversizedError, roundTrip } from './round-trip.ts';

const DEADLINE_MS = 15_000;

/** Connects over the network, through `HTTPS_PROXY` unless `NO_PROXY` exempts the host. Redirects are not followed. */
export function openNetwork({ url, caBundle, insecureSkipTLSVerify }: Endpoint, deadlineMs = DEADLINE_MS): Transport {
  if (!URL.canParse(url)) throw new RemoteError('Rejected', `${url} is not a URL. Write it as https://HOST.`);
  const { origin, pathname } = new URL(url);
  const prefix = pathname.replace(/\/+$/, '');
  const proxy = proxyFor(new URL(url));
  const agent = dial(origin, { ca: caBundle, insecureSkipTLSVerify, proxy });
  const peer = proxy ? `${origin}, behind the proxy ${proxy.address},` : origin;
  const reading = { deadlineMs, largestMiB: LARGEST_REPLY_MIB };

  const send = ({ method, path, headers, body }: HttpRequest): Promise<HttpReply> =>
    roundTrip(agent, { origin, path: prefix + path, method, headers, body }, reading).catch((error: unknown) => {
      if (!(error instanceof DeadlineError)) throw error instanceof RemoteError ? error : explain(peer, error, proxy);
      throw new RemoteError('Unavailable', `${peer} did not answer within ${deadlineMs / 1000}s.`, { code: 'Timeout' });
    });
  return { send, close: () => void agent.close().catch(() => undefined) };
}

const EXPLANATIONS: [codes: RegExp, explanation: string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'has a host name that does not resolve. Check the URL'],
  [/^ECONNREFUSED$/, 'refused the connection. Check the URL, and that the server is up'],
  [/ALTNAME/, 'has a certificate for another host name. Check the URL'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, 'has a certificate that is out of date. Renew it'],
  [/CERT|UNABLE_TO_VERIFY/, 'has a certificate that is not trusted. Give the CA that signed it as the CA bundle'],
  [/^(ERR_SSL|EPROTO)/, 'does not speak TLS. Check the URL'],
  [/^OVERSIZED$/, `sent a reply of more than ${LARGEST_REPLY_MIB} MiB`],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT)/,
    'closed the connection before its reply was whole. If that lasts, check the URL and any proxy',
  ],
];

/** Behind a SOCKS proxy these are the proxy's: it is the only host that is looked up and connected to. */
const PROXY_CODES = /^(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|E(HOST|NET)UNREACH|UND_ERR_SOCKS5)/;

function explain(peer: string, error: unknown, proxy?: Proxy): RemoteError {
  const code = error instanceof OversizedError ? 'OVERSIZED' : codeOf(error);
  if (proxy && PROXY_CODES.test(code)) {
    const advice = "Check the proxy's URL and login, and that it is up";
    return new RemoteError('Unavailable', `The proxy ${proxy.address} opened no tunnel (${code}). ${advice}.`);
  }
  const explanation =
    EXPLANATIONS.find(([codes]) => codes.test(code))?.[1] ?? 'could not be reached. Check the URL and any proxy';
  return new RemoteError('Unavailable', `${peer} ${explanation} (${code}).`);
}
