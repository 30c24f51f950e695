import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { AstraClient } from '../../../src/systems/astra/api/client.ts';
import { USERS } from '../../../src/systems/astra/api/wire.ts';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { openNetwork } from '../../../src/remote/network.ts';
import { makeCertificate } from '../../../src/simulation/certificate.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { startProxy } from '../../support/sockets.ts';

afterEach(() => void vi.unstubAllEnvs());

async function setUp(options = {}) {
  for (const name of ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY', 'no_proxy', 'NO_PROXY']) {
    vi.stubEnv(name, undefined);
  }
  const astra = new AstraSimulator();
  const served = await serve(astra, options);
  onTestFinished(served.close);
  const listUsers = (endpoint = {}, deadlineMs?) => {
    const transport = openNetwork({ url: served.url, ...endpoint }, deadlineMs);
    return new AstraClient(transport.send, astra).list(USERS).finally(() => transport.close());
  };
  return { astra, served, listUsers };
}

test('trusts a private CA only when given it, or told to skip the check', async () => {
  const { served, listUsers } = await setUp({ tls: true });
  await expect(listUsers()).rejects.toThrow(/certificate that is not trusted/);
  await expect(listUsers({ caBundle: (await makeCertificate()).cert })).rejects.toThrow(/not trusted/);
  expect(await listUsers({ caBundle: served.caBundle })).toHaveLength(1);
  expect(await listUsers({ insecureSkipTLSVerify: true })).toHaveLength(1);
});

test('goes through HTTPS_PROXY with the private CA, unless NO_PROXY exempts the host', async () => {
  const { served, listUsers } = await setUp({ tls: true });
  const proxy = await startProxy();
  vi.stubEnv('HTTPS_PROXY', proxy.url);
  expect(await listUsers({ caBundle: served.caBundle })).toHaveLength(1);
  expect(proxy.tunnels).toEqual([new URL(served.url).host]);
  vi.stubEnv('NO_PROXY', 'example.com,127.0.0.1');
  expect(await listUsers({ caBundle: served.caBundle })).toHaveLength(1);
  expect(proxy.tunnels).toHaveLength(1);
});

test.each([
  ['a cut-off body', faults.cutOff(), /closed the connection/],
  ['half a body', faults.truncated(), /not Astra's JSON/],
  ['an oversized body', faults.oversized(17 * 2 ** 20), /more than 16 MiB/],
  ['a redirect', faults.redirect(), /HTTP 302, is not Astra's/],
  ['a sign-in page', faults.html(200), /not Astra's JSON/],
])('%s is an outage, not an answer', async (_, fault, message) => {
  const { astra, listUsers } = await setUp();
  astra.intercept(fault);
  await expect(listUsers()).rejects.toMatchObject({ reason: 'Unavailable', message: expect.stringMatching(message) });
});

test('a call that gets no answer ends at its deadline', async () => {
  const { astra, listUsers } = await setUp();
  astra.intercept(faults.hang());
  await expect(listUsers({}, 50)).rejects.toThrow(/did not answer within/);
});

test('a read is tried again after a passing fault', async () => {
  const { astra, listUsers } = await setUp();
  astra.intercept(faults.reset(), { times: 2 });
  expect(await listUsers()).toHaveLength(1);
});
