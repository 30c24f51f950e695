import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as z from 'zod';
import type { Credentials, CredentialSource } from './credentials.ts';
import { withDeadline } from '../remote/deadline.ts';
import { parseJson } from './wire.ts';

const PLUGIN_MS = 30_000;

const text = z.string().nullish();

/** The `exec` of a kubeconfig's user. */
export const execPlugin = z.object({
  apiVersion: text,
  command: z.string(),
  args: z.array(z.string()).nullish(),
  env: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
  provideClusterInfo: z.boolean().nullish(),
});
type ExecPlugin = z.infer<typeof execPlugin>;

const execCredential = z.object({
  status: z
    .object({ token: text, clientCertificateData: text, clientKeyData: text, expirationTimestamp: text })
    .refine((status) => status.token || status.clientKeyData),
});

async function outputOf(plugin: ExecPlugin, cluster: object, signal: AbortSignal): Promise<string> {
  const spec = { interactive: false, ...(plugin.provideClusterInfo && { cluster }) };
  const env = {
    ...process.env,
    ...Object.fromEntries((plugin.env ?? []).map(({ name, value }) => [name, value])),
    KUBERNETES_EXEC_INFO: JSON.stringify({ apiVersion: plugin.apiVersion, kind: 'ExecCredential', spec }),
  };
  const running = promisify(execFile)(plugin.command, plugin.args ?? [], { env, signal });
  // A plugin that reads its input would wait for ever.
  running.child.stdin?.end();
  const { stdout } = await running.catch(({ stderr, code }: { stderr?: string; code?: string | number }) => {
    // The error's own message quotes the arguments, which may hold a client secret.
    throw new Error(stderr?.trim() || `it ended with ${code ?? 'a signal'}`);
  });
  return stdout;
}

async function run(plugin: ExecPlugin, cluster: object): Promise<Credentials & { expiresAt: number }> {
  try {
    const output = parseJson(await withDeadline(PLUGIN_MS, (signal) => outputOf(plugin, cluster, signal)));
    if (!output) throw new Error('its output is not JSON');
    const status = execCredential.safeParse(output).data?.status;
    if (!status) throw new Error('its output has neither a token nor a key');
    return {
      token: status.token ?? undefined,
      cert: status.clientCertificateData ?? undefined,
      key: status.clientKeyData ?? undefined,
      expiresAt: Date.parse(status.expirationTimestamp ?? '') || Number.POSITIVE_INFINITY,
    };
  } catch (error) {
    throw new Error(`the credential plugin ${plugin.command} failed: ${(error as Error).message}`);
  }
}

/** Lays a plugin's token or certificate over the files' CA. The plugin runs again when they expire. */
export function withPlugin(files: CredentialSource, plugin: ExecPlugin, cluster: object): CredentialSource {
  let issued: Awaited<ReturnType<typeof run>> | undefined;
  let running: ReturnType<typeof run> | undefined;
  return {
    async current() {
      if (!issued || issued.expiresAt <= Date.now()) {
        issued = await (running ??= run(plugin, cluster).finally(() => (running = undefined)));
      }
      const { token, cert, key } = issued;
      return { ca: (await files.current()).ca, token, cert, key };
    },
    forget() {
      issued = undefined;
      files.forget();
    },
  };
}
