import { readFileSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { dirname, resolve } from 'node:path';
// The package's index would bring in every generated API class.
import { KubeConfig as Loader } from '@kubernetes/client-node/dist/config.js';
import type { Cluster, User } from '@kubernetes/client-node/dist/config_types.js';
import { load, YAMLException } from 'js-yaml';
import * as z from 'zod';
import { parseProxy } from '../remote/proxy-settings.ts';
import type { KubeConfig } from './server-config.ts';
import { type Credentials, type CredentialSource, fromFiles } from './credentials.ts';
import { execPlugin, withPlugin } from './exec-plugin.ts';

const PLUGIN_EXTENSION = 'client.authentication.k8s.io/exec';

const namedList = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.array(z.object({ name: z.string(), ...shape })).nullish();

/** What kubectl reads and the library drops, or does not check. */
const extras = z.object({
  clusters: namedList({ cluster: z.object({ extensions: namedList({ extension: z.unknown() }) }) }),
  users: namedList({
    user: z
      .object({
        tokenFile: z.string().nullish(),
        'as-groups': z.array(z.string()).nullish(),
        exec: execPlugin.nullish(),
      })
      .nullish(),
  }),
});

/** The library keeps the file's order. Paths are relative to the folder of the file that gives them. */
const withExtras = (loader: Loader, { clusters, users }: z.output<typeof extras>, folder: string) => ({
  current: loader.getCurrentContext(),
  contexts: loader.getContexts(),
  clusters: loader.getClusters().map((cluster, index) => {
    const plugin = clusters?.[index]?.cluster.extensions?.find(({ name }) => name === PLUGIN_EXTENSION);
    return { ...cluster, pluginConfig: plugin?.extension };
  }),
  users: loader.getUsers().map((user, index) => {
    const { tokenFile, exec, 'as-groups': groups } = users?.[index]?.user ?? {};
    const plugin = exec?.command.includes('/') ? { ...exec, command: resolve(folder, exec.command) } : exec;
    // `withPlugin` runs it: the library leaves a plugin's input open, and tells it nothing of the cluster.
    return { ...user, exec: undefined, plugin, tokenFile: tokenFile && resolve(folder, tokenFile), groups };
  }),
});

type File = ReturnType<typeof withExtras>;
type FullUser = User & Partial<File['users'][number]>;

function readOne(path: string): File {
  const loader = new Loader();
  try {
    const text = readFileSync(path, 'utf8');
    const document = text.trim() && load(text);
    if (document) loader.loadFromFile(resolve(path));
    return withExtras(loader, extras.parse(document || {}), dirname(path));
  } catch (error) {
    if (error instanceof z.ZodError) {
      throw new Error(error.issues.map((issue) => `${issue.path.join('.') || 'top'}: ${issue.message}`).join('; '));
    }
    if (!(error instanceof YAMLException)) throw error;
    // The parser's own message quotes the lines around the fault, which may hold a token.
    throw new Error(`it is not valid YAML${error.mark ? ` near line ${error.mark.line + 1}` : ''}`);
  }
}

/** As with kubectl, the first file to give a name wins. The library's own merge refuses a name that comes twice. */
function first<List extends 'contexts' | 'clusters' | 'users'>(files: File[], list: List, name: string) {
  const entry = files.flatMap((file): File[List][number][] => file[list]).find((it) => it.name === name);
  if (!entry) throw new Error(`it has no ${list.slice(0, -1)} named "${name}"`);
  return entry;
}

/** Reads the files and asks the `auth-provider`, if there is one. */
async function readCredentials({ name, caData, caFile }: Cluster, user: FullUser): Promise<Credentials> {
  const loader = new Loader();
  // The library also builds an agent, which is never used, and refuses to do so for `kubectl proxy`'s plain HTTP.
  loader.loadFromClusterAndUser({ name, caData, caFile, server: 'https://unused.invalid', skipTLSVerify: false }, user);
  const options: RequestOptions & { headers: Record<string, string> } = { headers: {} };
  await loader.applyToHTTPSOptions(options).catch((error: unknown) => {
    // A syntax error quotes the text, which may be a token.
    throw error instanceof SyntaxError ? new Error('the token of its auth-provider cannot be read') : error;
  });
  const token = user.tokenFile
    ? readFileSync(user.tokenFile, 'utf8')
    : options.headers.Authorization?.replace('Bearer ', '');
  if (user.authProvider && !token)
    throw new Error('its auth-provider gave no token; sign in again, or use an exec plugin');
  const [ca, cert, key] = [options.ca, options.cert, options.key].map((pem) =>
    Buffer.isBuffer(pem) ? pem.toString() : undefined,
  );
  return { token: token?.trim(), ca, cert, key };
}

async function credentialsOf(cluster: File['clusters'][number], user: FullUser): Promise<CredentialSource> {
  const files = fromFiles(() => readCredentials(cluster, user));
  const { token, cert, key, ca } = await files.current();
  // As with kubectl, any other credential keeps the plugin from running.
  if (!user.plugin || token || user.username || (cert && key)) return files;
  return withPlugin(files, user.plugin, {
    server: cluster.server,
    'tls-server-name': cluster.tlsServerName,
    'insecure-skip-tls-verify': cluster.skipTLSVerify || undefined,
    'certificate-authority-data': ca && Buffer.from(ca).toString('base64'),
    'proxy-url': cluster.proxyUrl,
    config: cluster.pluginConfig,
  });
}

const headersOf = ({ impersonateUser, groups, username, password = '' }: FullUser): KubeConfig['headers'] => ({
  ...(impersonateUser && { 'impersonate-user': impersonateUser, 'impersonate-group': groups ?? [] }),
  ...(username && { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` }),
});

/** The current context of these kubeconfig files. */
export async function fromKubeconfig(paths: string[]): Promise<KubeConfig> {
  const files = paths.map(readOne);
  const current = files.find((file) => file.current)?.current;
  if (!current) throw new Error('it has no current-context; choose one with `kubectl config use-context`');
  const context = first(files, 'contexts', current);
  const cluster = first(files, 'clusters', context.cluster);
  const user = context.user ? first(files, 'users', context.user) : { name: 'anonymous' };
  const { server, proxyUrl, tlsServerName, skipTLSVerify } = cluster;
  if (!/^https?:\/\//.test(server) || !URL.canParse(server)) throw new Error('its server is not an http(s) URL');
  if (proxyUrl) parseProxy('its proxy-url', proxyUrl);
  return {
    server,
    namespace: context.namespace || 'default',
    credentials: await credentialsOf(cluster, user),
    insecureSkipTLSVerify: skipTLSVerify,
    tlsServerName: tlsServerName || undefined,
    proxyUrl: proxyUrl || undefined,
    headers: headersOf(user),
  };
}
