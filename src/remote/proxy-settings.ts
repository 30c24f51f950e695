import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';
import { domainToASCII } from 'node:url';
import { RemoteError } from './remote-error.ts';

export const LONGEST_PROXY = 4096;
export const LONGEST_NO_PROXY = 65_536;

export interface Proxy {
  /** Scheme, host and port, and so safe to show. */
  address: string;
  login?: { username: string; password: string };
}

const SCHEME = /^([a-z][a-z\d]*):\/\//i;
const SCHEMES = new Map([
  ['http', 'http'],
  ['https', 'https'],
  ...['socks', 'socks5', 'socks5h'].map((name) => [name, 'socks5'] as const),
]);

/**
 * Reads `[SCHEME://][USER[:PASSWORD]@]HOST[:PORT]`. The login runs up to the last `@`, so `#`, `/` and `@` need no
 * escape in it. An error names the `source` and quotes nothing, since any part of a mistyped value may be the password.
 */
export function parseProxy(source: string, value: string): Proxy {
  const unusable = (why: string) =>
    new RemoteError('Unavailable', `${source} ${why}. Write it as http://USER:PASSWORD@HOST:PORT, or as HOST:PORT.`);
  if (value.length > LONGEST_PROXY) throw unusable(`is longer than ${LONGEST_PROXY} characters`);
  const text = value.trim();
  const [prefix = '', written = 'http'] = SCHEME.exec(text) ?? [];
  const scheme = SCHEMES.get(written.toLowerCase());
  if (!scheme) throw unusable('has a scheme other than http, https and socks5');

  const at = text.lastIndexOf('@');
  const url = `${scheme}://${text.slice(Math.max(prefix.length, at + 1))}`;
  const host = URL.canParse(url) && new URL(url).host;
  if (!host) throw unusable('has no valid host and port');
  const address = `${scheme}://${host}`;
  if (at <= prefix.length) return { address };
  const [username = '', ...password] = text.slice(prefix.length, at).split(':');
  return { address, login: { username: unescape(username), password: unescape(password.join(':')) } };
}

function inNetwork(host: string, network: string, bits?: number): boolean {
  const [hostVersion, version] = [isIP(host), isIP(network)];
  const allBits = version === 4 ? 32 : 128;
  if (!hostVersion || !version || (bits ?? 0) > allBits || network.includes('%')) return false;
  // BlockList would find every IPv4 address in `::/0`.
  const isIPv4Host = hostVersion === 4 || /^::ffff:\w+:\w+$/.test(host);
  if (isIPv4Host && version === 6 && (bits ?? allBits) < 96) return false;
  const list = new BlockList();
  list.addSubnet(network, bits ?? allBits, version === 4 ? 'ipv4' : 'ipv6');
  return list.check(host, hostVersion === 4 ? 'ipv4' : 'ipv6');
}

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function exempts(entry: string, host: string, port: string): boolean {
  if (entry === '*') return true;
  const [, network, bits] = /^([^/]+)\/(\d{1,3})$/.exec(entry) ?? [];
  if (network) return inNetwork(host, network, Number(bits));
  const [, name = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== port) return false;
  if (isIP(host)) return inNetwork(host, withoutBrackets(name));
  // `domainToASCII` would cut a name short at one of these.
  const domain = /[/\\?#]/.test(name) ? '' : domainToASCII(name.replace(/^\*?\./, ''));
  return domain !== '' && (host === domain || host.endsWith(`.${domain}`));
}

/** Whether a `NO_PROXY` list covers an https URL: by domain, address or CIDR, or `*`. Other entries are passed over. */
export function isExempt(url: URL, noProxy: string): boolean {
  if (noProxy.length > LONGEST_NO_PROXY) {
    throw new RemoteError('Unavailable', `NO_PROXY is longer than ${LONGEST_NO_PROXY} characters. Shorten it.`);
  }
  const host = withoutBrackets(url.hostname);
  return noProxy.split(/[,\s]+/).some((entry) => exempts(entry, host, url.port || '443'));
}

/** The proxy that the environment gives for a URL. Plain HTTP gets none: it would show the proxy a credential. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): Proxy | undefined {
  const firstSet = (lower: string) => (env[lower] === undefined ? lower.toUpperCase() : lower);
  const source = ['https_proxy', 'http_proxy'].map(firstSet).find((name) => env[name]?.trim());
  if (!source || url.protocol !== 'https:' || isExempt(url, env[firstSet('no_proxy')] ?? '')) return undefined;
  return parseProxy(source, env[source] ?? '');
}
