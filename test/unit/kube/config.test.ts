import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { loadKubeConfig } from '../../../src/kube/config.ts';
import { base64, writeKubeconfig } from '../../control-plane/kubeconfig.ts';
import { CLOCK_STEPS, stepWallClock } from './support.ts';

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'kubeconfig-'));
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(folder, { recursive: true });
});

function file(name, text) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}
const kubeconfig = (name, user = {}, server = `https://${name.replace(/\W/g, '')}.test`) =>
  writeKubeconfig(file(name, ''), { server }, user);
const load = (path, env = {}) => loadKubeConfig(path, { env: { HOME: folder, ...env }, serviceAccountFolder: folder });

function pod() {
  for (const name of ['token', 'ca.crt', 'namespace']) file(name, `the-${name}\n`);
  return { KUBERNETES_SERVICE_HOST: '::1', KUBERNETES_SERVICE_PORT: '6443' };
}

it("takes the flag, else KUBECONFIG, else the pod's account, else the user's file", async () => {
  await expect(load()).rejects.toThrow('Pass --kubeconfig or set KUBECONFIG');
  kubeconfig('.kube/config');
  const env = { ...pod(), KUBECONFIG: kubeconfig('env') };
  expect((await load(kubeconfig('flag'), env)).server).toBe('https://flag.test');
  expect((await load(undefined, env)).server).toBe('https://env.test');
  expect(await load(undefined, pod())).toMatchObject({ server: 'https://[::1]:6443', namespace: 'the-namespace' });
  expect((await load()).server).toBe('https://kubeconfig.test');
});

it('merges the files of KUBECONFIG, the first winning', async () => {
  const first = file('first', 'clusters: [{name: local, cluster: {server: "https://first.test"}}]');
  const KUBECONFIG = [join(folder, 'missing'), file('empty', ''), first, kubeconfig('second')].join(delimiter);
  expect((await load(undefined, { KUBECONFIG })).server).toBe('https://first.test');
});

it('reads certificates beside the file, impersonates, and takes the plain HTTP of `kubectl proxy`', async () => {
  for (const name of ['ca', 'cert', 'key']) file(`sub/${name}`, `the-${name}`);
  const cluster = { server: 'http://127.0.0.1:8001', 'certificate-authority': 'ca' };
  const user = { 'client-certificate': 'cert', 'client-key': 'key', as: 'ada', 'as-groups': ['ops'] };
  const { credentials, headers } = await load(writeKubeconfig(file('sub/config', ''), cluster, user));
  expect(await credentials.current()).toEqual({ ca: 'the-ca', cert: 'the-cert', key: 'the-key' });
  expect(headers).toEqual({ 'impersonate-user': 'ada', 'impersonate-group': ['ops'] });
});

it('sends a user name and password', async () => {
  const { headers } = await load(kubeconfig('config', { username: 'ada', password: 'pw' }));
  expect(headers).toEqual({ authorization: `Basic ${base64('ada:pw')}` });
});

it('takes the token of an auth-provider', async () => {
  const token = ['{}', `{"exp":${2 ** 32}}`, 'signature']
    .map((part) => Buffer.from(part).toString('base64url'))
    .join('.');
  const provider = { name: 'oidc', config: { 'id-token': token } };
  const { credentials } = await load(kubeconfig('config', { 'auth-provider': provider }));
  expect(await credentials.current()).toEqual({ token });
});

it.each([
  ['a pod', () => load(undefined, pod())],
  ['a relative tokenFile', () => pod() && load(kubeconfig('config', { tokenFile: 'token' }))],
])('reads the token of %s again each minute', async (_, loadIt) => {
  vi.useFakeTimers();
  const { credentials } = await loadIt();
  file('token', 'rotated');
  for (const ms of CLOCK_STEPS) {
    stepWallClock(ms);
    expect((await credentials.current()).token).toBe('the-token');
  }
  vi.advanceTimersByTime(60_000);
  expect((await credentials.current()).token).toBe('rotated');
});

const plugin = (script) => ({ command: process.execPath, args: ['-e', script] });
const printing = (status) => `console.log(JSON.stringify({ status: ${status} }))`;
const withPlugin = async (script) => (await load(kubeconfig('config', { exec: plugin(script) }))).credentials;

it('runs a plugin once for many requests, and again after a refusal', async () => {
  const runs = file('runs', '');
  const credentials = await withPlugin(`fs.appendFileSync(${JSON.stringify(runs)}, 'x');
    const { kind } = JSON.parse(process.env.KUBERNETES_EXEC_INFO);
    console.log(JSON.stringify({ status: { token: kind, clientCertificateData: 'cert', clientKeyData: 'key' } }))`);
  await Promise.all([credentials.current(), credentials.current()]);
  expect(await credentials.current()).toEqual({ token: 'ExecCredential', cert: 'cert', key: 'key' });
  credentials.forget();
  await credentials.current();
  expect(readFileSync(runs, 'utf8')).toBe('xx');
});

it('runs a plugin again when its token has expired', async () => {
  const expiry = JSON.stringify(new Date(Date.now() + 3_600_000));
  const credentials = await withPlugin(printing(`{ token: String(process.pid), expirationTimestamp: ${expiry} }`));
  const { token } = await credentials.current();
  vi.setSystemTime(Date.now() + 3_600_000);
  expect((await credentials.current()).token).not.toBe(token);
});

it.each([true, false])('tells a plugin of the cluster if provideClusterInfo is %s', async (provideClusterInfo) => {
  const shown = { server: 'https://api.test', 'tls-server-name': 'api', 'certificate-authority-data': base64('ca') };
  const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: 'a' } }];
  const exec = { ...plugin(printing('{ token: process.env.KUBERNETES_EXEC_INFO }')), provideClusterInfo };
  const { credentials } = await load(writeKubeconfig(file('config', ''), { ...shown, extensions }, { exec }));
  expect(JSON.parse((await credentials.current()).token).spec).toEqual({
    interactive: false,
    cluster: provideClusterInfo ? { ...shown, config: { audience: 'a' } } : undefined,
  });
});

it('gives a plugin that reads its input an empty one', async () => {
  const credentials = await withPlugin(printing('{ token: `read ${fs.readFileSync(0).length}` }'));
  expect(await credentials.current()).toEqual({ token: 'read 0' });
});

it('uses a token that stands beside a broken plugin', async () => {
  const { credentials } = await load(kubeconfig('config', { token: 'static', exec: { command: './gone' } }));
  expect(await credentials.current()).toEqual({ token: 'static' });
});

it('looks for a plugin beside the file', async () => {
  const { credentials } = await load(kubeconfig('config', { exec: { command: './gone' } }));
  await expect(credentials.current()).rejects.toThrow(`${join(folder, 'gone')} failed: it ended with ENOENT`);
});

it.each([
  ['console.log("s3cret")', /failed: its output is not JSON$/],
  ['console.log(\'{"token": "s3cret"}\')', /failed: its output has neither a token nor a key$/],
  ['console.error("sign in first"); process.exit(1) // s3cret', /failed: sign in first$/],
])('quotes neither the output nor the arguments of a plugin that fails: %#', async (script, message) => {
  await expect((await withPlugin(script)).current()).rejects.toThrow(message);
});

it.each([
  [() => load(join(folder, 'missing')), /Cannot use the kubeconfig .*missing: ENOENT/],
  [() => load(undefined, { KUBECONFIG: join(folder, 'missing') }), /KUBECONFIG=.*no such file/],
  [() => load(undefined, { KUBERNETES_SERVICE_HOST: '::1' }), /automountServiceAccountToken/],
  [() => load(file('config', 'token: s3cret\n  x: [')), /not valid YAML near line 2$/],
  [() => load(file('config', 'clusters: [{name: a, cluster: {}}]')), /clusters\[0\]\.cluster\.server/],
  [() => load(file('config', 'kind: Config')), /no current-context/],
  [() => load(file('config', 'current-context: gone')), /no context named "gone"/],
  [() => load(kubeconfig('config', {}, 'example.test:6443')), /not an http\(s\) URL/],
  [() => load(kubeconfig('config', { 'auth-provider': { name: 'oidc' } })), /auth-provider gave no token/],
  [() => load(kubeconfig('config', { exec: { args: [] } })), /users\.0\.user\.exec\.command/],
  [() => load(kubeconfig('config', { tokenFile: 'gone' })), /ENOENT.*gone/],
])('names the cause of a bad configuration: %#', async (loadIt, message) => {
  await expect(loadIt()).rejects.toThrow(message);
});
