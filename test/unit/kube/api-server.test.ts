import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { ApiServer } from '../../../src/kube/api-server.ts';
import { LEASE, SECRET } from '../../../src/kube/cluster.ts';
import { fromFiles } from '../../../src/kube/credentials.ts';
import { lineSplitter } from '../../../src/kube/lines.ts';
import { makeCertificate } from '../../../src/simulation/certificate.ts';

const NAME = { namespace: 'default', name: 'a' };
const OBJECT = JSON.stringify({ metadata: NAME });
const status = (message) => JSON.stringify({ kind: 'Status', message });
let certificate;
beforeAll(async () => {
  certificate = await makeCertificate({ hosts: ['api.test'] });
});

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

/** A client of a server that gives these replies in turn, as `[status, body, headers]`, and then stays silent. */
async function scripted(replies, { read = () => ({}), timeoutMs, ...config } = {}) {
  const requests = [];
  const tls = { ...certificate, requestCert: true, rejectUnauthorized: false };
  const server = createServer(tls, (request, response) => {
    const { url, headers, socket } = request;
    const reply = replies[requests.length];
    requests.push({ url, headers, hasCertificate: 'subject' in socket.getPeerCertificate() });
    if (reply) response.writeHead(reply[0], reply[2]).end(reply[1]);
  });
  const credentials = fromFiles(() => ({ ca: certificate.cert, ...read() }));
  const settings = { server: `https://${await listen(server)}/k8s/c-1/`, tlsServerName: 'api.test', credentials };
  const client = new ApiServer({ ...settings, ...config }, { timeoutMs });
  onTestFinished(() => client.close());
  return { client, requests };
}

const OK = [200, OBJECT];

it("keeps the server's path, escapes names, and names itself as field manager", async () => {
  const { client, requests } = await scripted([OK]);
  await client.patch(SECRET, { ...NAME, name: '../x?y' }, {});
  expect(requests[0].url).toBe(
    '/k8s/c-1/api/v1/namespaces/default/secrets/..%2Fx%3Fy?fieldManager=astra-operator&fieldValidation=Ignore',
  );
});

it.each(['', '.', '..'])('refuses the name "%s", which would address something else', async (name) => {
  const { client, requests } = await scripted([OK]);
  await expect(client.delete(SECRET, { ...NAME, name })).rejects.toMatchObject({ status: 400 });
  expect(requests).toEqual([]);
});

it('sends few patches of its own kinds at once, and a Lease or a read waits for none of them', async () => {
  const { client, requests } = await scripted([]);
  const type = { group: 'example.com', version: 'v1', kind: 'Thing', plural: 'things', namespaced: true };
  const unanswered = (call) => void call.catch(() => {});
  for (let count = 0; count < 100; count++) unanswered(client.patchStatus(type, NAME, {}));
  await expect.poll(() => requests.length).toBeGreaterThanOrEqual(8);
  unanswered(client.patch(LEASE, NAME, {}));
  unanswered(client.get(type, NAME));
  await expect.poll(() => requests.filter(({ url }) => !url.includes('/status')).length).toBe(2);
  expect(requests).toHaveLength(10);
});

it('checks the certificate unless told not to', async () => {
  const strict = await scripted([OK], { tlsServerName: 'other.test' });
  await expect(strict.client.get(SECRET, NAME)).rejects.toThrow(/Cannot GET secrets at .*altnames/);
  const lax = await scripted([OK], { tlsServerName: 'other.test', insecureSkipTLSVerify: true });
  expect(await lax.client.get(SECRET, NAME)).toEqual({ metadata: NAME });
});

it('tunnels through a proxy', async () => {
  const tunnels = [];
  const proxy = createHttpServer().on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(Number(url.split(':')[1]), '127.0.0.1'), socket, () => {});
  });
  const { client } = await scripted([OK], { proxyUrl: `http://${await listen(proxy)}` });
  expect([await client.get(SECRET, NAME), tunnels.length]).toEqual([{ metadata: NAME }, 1]);
});

it('tries once more after a 401, with the token and certificate read anew', async () => {
  const versions = [{ token: 'old' }, { token: 'new', ...certificate }];
  const { client, requests } = await scripted([[401], [401]], { read: () => versions.shift() });
  await expect(client.get(SECRET, NAME)).rejects.toMatchObject({ status: 401 });
  expect(requests).toMatchObject([
    { headers: { authorization: 'Bearer old' }, hasCertificate: false },
    { headers: { authorization: 'Bearer new' }, hasCertificate: true },
  ]);
});

/** Holds back the first timer of that length, and resolves with what fires it. Sockets keep their real timers. */
function holdTimer(leastMs, mostMs) {
  const { setTimeout: real } = globalThis;
  const spy = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => spy.mockRestore());
  return new Promise((resolve) => {
    spy.mockImplementation((fire, ms, ...rest) =>
      ms >= leastMs && ms <= mostMs ? real(() => resolve(fire)) : real(fire, ms, ...rest),
    );
  });
}

it('waits out a Retry-After, unless it is past the deadline', async () => {
  const throttled = (seconds) => [429, '', { 'retry-after': seconds }];
  const { client, requests } = await scripted([throttled('20'), throttled('999'), OK], { timeoutMs: 120_000 });
  const wait = holdTimer(20_000, 25_000);
  const created = client.create(SECRET, { metadata: NAME });
  const endWait = await Promise.race([wait, created]);
  await expect(client.get(SECRET, NAME)).rejects.toMatchObject({ status: 429 });
  expect(requests).toHaveLength(2);
  endWait();
  expect(await created).toEqual({ metadata: NAME });
});

it('gives up on a silent server', async () => {
  const { client } = await scripted([], { timeoutMs: 200 });
  await expect(client.get(SECRET, NAME)).rejects.toMatchObject({
    status: 0,
    message: expect.stringMatching(/no reply/),
  });
});

it("takes only the API server's own 404 for a missing object", async () => {
  const { client } = await scripted([
    [404, status('not found')],
    [404, '<html>'],
  ]);
  expect(await client.get(SECRET, NAME)).toBeUndefined();
  await expect(client.get(SECRET, NAME)).rejects.toThrow('HTTP 404 for secrets');
});

it.each(['<html>s3cret', '{"data":"s3cret', '{"metadata":{}}'])(
  'takes %s for neither a list nor an event',
  async (body) => {
    const { client } = await scripted([
      [200, body],
      [200, `${body}\n`],
    ]);
    await expect(client.list(SECRET)).rejects.toThrow(/is not Kubernetes JSON$/);
    const request = { resourceVersion: '1', signal: new AbortController().signal };
    await expect(client.watch(SECRET, request, () => {})).rejects.toThrow(/is not Kubernetes JSON$/);
  },
);

it("leaves a Secret's content out of a refusal", async () => {
  const { client } = await scripted([[422, status('patch: Invalid value: "{\\"data\\":\\"s3cret\\"}": bad base64')]]);
  await expect(client.patch(SECRET, NAME, {})).rejects.toThrow('patch: Invalid value: bad base64');
});

it('splits a stream into the same lines wherever it is cut', () => {
  const stream = Buffer.from('één\n\n二\nthree\nunfinished');
  for (let size = 1; size <= stream.length; size++) {
    const lines = [];
    const take = lineSplitter((line) => lines.push(line));
    for (let start = 0; start < stream.length; start += size) take(stream.subarray(start, start + size));
    expect(lines).toEqual(['één', '二', 'three']);
  }
});
