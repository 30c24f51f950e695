import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';
import type { Endpoint, HttpReply, HttpRequest, Transport } from './message.ts';
import { RemoteError } from './remote-error.ts';

const DEADLINE_MS = 15_000;
const LARGEST_REPLY_BYTES = 16 * 1024 * 1024;

/** Connects over the network, through `HTTPS_PROXY` unless `NO_PROXY` exempts the host. Redirects are not followed. */
export function openNetwork({ url, caBundle, insecureSkipTLSVerify }: Endpoint, deadlineMs = DEADLINE_MS): Transport {
  if (!URL.canParse(url)) throw new RemoteError('Rejected', `${url} is not a URL. Write it as https://HOST.`);
  const { origin, pathname, protocol } = new URL(url);
  const prefix = pathname.replace(/\/+$/, '');
  const tls = { ca: caBundle || undefined, rejectUnauthorized: !insecureSkipTLSVerify };
  // Plain HTTP is for loopback only, and must not carry a credential to a proxy.
  const agent = protocol === 'http:' ? new Agent() : new EnvHttpProxyAgent({ connect: tls, requestTls: tls });

  async function send({ method, path, headers, body }: HttpRequest): Promise<HttpReply> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), deadlineMs);
    try {
      const { signal } = deadline;
      return await readReply(await agent.request({ origin, path: prefix + path, method, headers, body, signal }));
    } catch (error) {
      if (!deadline.signal.aborted) throw explain(origin, error);
      throw new RemoteError('Unavailable', `${origin} did not answer within ${deadlineMs / 1000}s.`, {
        code: 'Timeout',
      });
    } finally {
      clearTimeout(timer);
    }
  }
  return { send, close: () => void agent.close().catch(() => undefined) };
}

async function readReply({ statusCode, headers, body }: Dispatcher.ResponseData): Promise<HttpReply> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_REPLY_BYTES) throw Object.assign(new Error('oversized reply'), { code: 'OVERSIZED' });
    chunks.push(chunk);
  }
  return {
    status: statusCode,
    headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)])),
    body: Buffer.concat(chunks, size).toString(),
  };
}

const EXPLANATIONS: [codes: RegExp, explanation: string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'has a host name that does not resolve. Check the URL'],
  [/^ECONNREFUSED$/, 'refused the connection. Check the URL, and that the server is up'],
  [/ALTNAME/, 'has a certificate for another host name. Check the URL'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, 'has a certificate that is out of date. Renew it'],
  [/CERT|UNABLE_TO_VERIFY/, 'has a certificate that is not trusted. Give the CA that signed it as the CA bundle'],
  [/^(ERR_SSL|EPROTO)/, 'does not speak TLS. Check the URL'],
  [/^OVERSIZED$/, `sent a reply of more than ${LARGEST_REPLY_BYTES / 1024 / 1024} MiB`],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT)/,
    'closed the connection before its reply was whole. If that lasts, check the URL and any proxy',
  ],
];

/** Only the error's code is quoted: its message may hold a header or a query. */
function explain(origin: string, error: unknown): RemoteError {
  const code = error instanceof Error && 'code' in error ? String(error.code) : 'unknown error';
  const explanation =
    EXPLANATIONS.find(([codes]) => codes.test(code))?.[1] ?? 'could not be reached. Check the URL and any proxy';
  return new RemoteError('Unavailable', `${origin} ${explanation} (${code}).`);
}
