import { createServer } from 'node:https';
import { inspect } from 'node:util';
import { generate } from 'selfsigned';
import { afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ApiServer } from '../../../src/kube/api-server.ts';
import { SECRET } from '../../../src/kube/cluster.ts';
import { fromFiles } from '../../../src/kube/credentials.ts';
import { openNetwork } from '../../../src/remote/network.ts';
import { listen, startProxy } from '../../support/sockets.ts';

const AUTHORITY = [
  { name: 'basicConstraints', cA: true, critical: true },
  { name: 'keyUsage', keyCertSign: true, critical: true },
];
const SERVER = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
const OBJECT = { metadata: { name: 'a', namespace: 'default' } };

async function issue(name, extensions, ca?) {
  const pems = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions,
    ca,
  });
  return { cert: pems.cert, key: pems.private };
}

let root, issuing, sibling, leaf;
beforeAll(async () => {
  root = await issue('root', AUTHORITY);
  issuing = await issue('issuing', AUTHORITY, root);
  sibling = await issue('sibling', AUTHORITY, root);
  leaf = await issue('server', SERVER, issuing);
});
beforeEach(() => {
  for (const name of ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY', 'no_proxy', 'NO_PROXY']) {
    vi.stubEnv(name, undefined);
  }
});
afterEach(() => void vi.unstubAllEnvs());

async function startServer(chain = '') {
  const tls = { cert: `${leaf.cert}\n${chain}`, key: leaf.key };
  return `https://${await listen(createServer(tls, (_, response) => response.end(JSON.stringify(OBJECT))))}`;
}

async function askRemote(url, ca, proxy?, deadlineMs?) {
  vi.stubEnv('HTTPS_PROXY', proxy);
  const transport = openNetwork({ url, caBundle: ca }, deadlineMs);
  onTestFinished(() => transport.close());
  return JSON.parse((await transport.send({ method: 'GET', path: '/', headers: {} })).body);
}

function askKubernetes(server, ca, proxyUrl?) {
  const client = new ApiServer({ server, proxyUrl, credentials: fromFiles(() => ({ ca })) });
  onTestFinished(() => client.close());
  return client.get(SECRET, OBJECT.metadata);
}

describe.each([
  ['a remote system', askRemote],
  ['the API server', askKubernetes],
])('%s', (_, ask) => {
  test.each([false, true])(
    'is trusted by the CA that issued its certificate (through a proxy: %s)',
    async (proxied) => {
      const proxy = proxied ? (await startProxy()).url : undefined;
      const [alone, chained] = [await startServer(), await startServer(issuing.cert)];
      expect(await ask(alone, issuing.cert, proxy)).toEqual(OBJECT);
      expect(await ask(chained, issuing.cert, proxy)).toEqual(OBJECT);
      expect(await ask(chained, root.cert, proxy)).toEqual(OBJECT);
      await expect(ask(chained, sibling.cert, proxy)).rejects.toThrow(/not trusted|issuer certificate/);
      await expect(ask(chained, undefined, proxy)).rejects.toThrow(/not trusted|issuer certificate/);
    },
  );

  test.each([
    ['', ''],
    ['ada:s3#cr/e?t@@', 'ada:s3#cr/e?t@'],
    ['http://ada:s3#cret@', 'ada:s3#cret'],
    ['http://ada:s3%23cret@', 'ada:s3#cret'],
    ['http://ada:100%@', 'ada:100%'],
  ])('is reached through the proxy %sHOST', async (prefix, login) => {
    const proxy = await startProxy({ login });
    expect(await ask(await startServer(), issuing.cert, prefix + proxy.host)).toEqual(OBJECT);
    expect(proxy.tunnels).toHaveLength(1);
  });

  test.each([
    ['is down', undefined, 'gave no answer (ECONNREFUSED)'],
    ['wants another password', { login: 'ada:other' }, 'wants a valid user name and password (HTTP 407)'],
    ['forbids the host', { status: 403 }, 'opened no tunnel to 127.0.0.1'],
  ])('is not blamed when the proxy %s', async (_, behaviour, words) => {
    const [url, proxy] = [await startServer(), await startProxy(behaviour)];
    if (!behaviour) await proxy.stop();
    const error = await ask(url, issuing.cert, `http://ada:hunter#2@${proxy.host}`).catch((thrown) => thrown);
    expect(error.message).toContain(`The proxy ${proxy.url} ${words}`);
    expect(inspect(error, { depth: 9 })).not.toMatch(/hunter|YWRh/);
  });

  test('names a proxy setting that it cannot read, and quotes none of it', async () => {
    const error = await ask(await startServer(), issuing.cert, 'http://ada:hunter2').catch((thrown) => thrown);
    expect(error.message).toMatch(/(HTTPS_PROXY|proxy-url) has no valid host and port/);
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });
});

test('a CIDR in NO_PROXY exempts a remote system', async () => {
  const proxy = await startProxy();
  vi.stubEnv('NO_PROXY', '.svc,127.0.0.0/8');
  expect([await askRemote(await startServer(), issuing.cert, proxy.url), proxy.tunnels]).toEqual([OBJECT, []]);
});

test('a call through a silent proxy ends at its deadline, and names the proxy', async () => {
  const proxy = await startProxy({ isSilent: true });
  await expect(askRemote(await startServer(), issuing.cert, proxy.url, 50)).rejects.toThrow(
    `behind the proxy ${proxy.url}, did not answer`,
  );
});

test('a SOCKS proxy that is down is named as the cause', async () => {
  const [url, proxy] = [await startServer(), await startProxy()];
  await proxy.stop();
  await expect(askRemote(url, issuing.cert, `socks5://ada:hunter2@${proxy.host}`)).rejects.toThrow(
    `The proxy socks5://${proxy.host} opened no tunnel (ECONNREFUSED)`,
  );
});
