import type { ExecAuth } from '@kubernetes/client-node/dist/exec_auth.js';
import { monotonic } from './clock.ts';
import { withDeadline } from './deadline.ts';

/** What may change while the operator runs. Certificates and keys are in PEM. */
export interface Credentials {
  token?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

export interface CredentialSource {
  /** Cheap enough to call for every request. */
  current(): Promise<Credentials>;
  /** After a 401: the next call goes back to the files or the plugin. */
  forget(): void;
}

export interface ExecPlugin {
  apiVersion?: string | null;
  command: string;
  args?: string[] | null;
  env?: { name: string; value: string }[] | null;
}

const REREAD_MS = 60_000;
const PLUGIN_MS = 30_000;

/** Reads at once, so that a missing file is reported at start-up, and again each minute, since files rotate. */
export function fromFiles(read: () => Credentials): CredentialSource {
  let credentials = read();
  let readAt = monotonic();
  return {
    async current() {
      if (monotonic() - readAt >= REREAD_MS) {
        credentials = read();
        readAt = monotonic();
      }
      return credentials;
    },
    forget() {
      readAt = Number.NEGATIVE_INFINITY;
    },
  };
}

/** Lays a plugin's token or certificate over the files' credentials. The plugin runs again when they expire. */
export function withPlugin(files: CredentialSource, plugin: ExecPlugin): CredentialSource {
  const info = { apiVersion: plugin.apiVersion, kind: 'ExecCredential', spec: { interactive: false } };
  const env = [...(plugin.env ?? []), { name: 'KUBERNETES_EXEC_INFO', value: JSON.stringify(info) }];
  const user = { name: 'user', exec: { command: plugin.command, args: plugin.args ?? [], env } };
  let auth: ExecAuth | undefined;
  let running: Promise<Credentials> | undefined;

  async function run(): Promise<Credentials> {
    // The package's index, and even its KubeConfig, would load megabytes of generated API classes.
    const authenticator = (auth ??= new (await import('@kubernetes/client-node/dist/exec_auth.js')).ExecAuth());
    const options: { headers: Record<string, string>; cert?: string; key?: string } = { headers: {} };
    await withDeadline(PLUGIN_MS, () => authenticator.applyAuthentication(user, options)).catch((error: Error) => {
      // A syntax error quotes the output, which may hold a token.
      const cause = error instanceof SyntaxError ? 'its output is not JSON' : error.message.trim();
      throw new Error(`the credential plugin ${plugin.command} failed: ${cause}`);
    });
    const { headers, ...certificate } = options;
    return { ...(await files.current()), ...certificate, token: headers.Authorization?.replace('Bearer ', '') };
  }

  return {
    current: () => (running ??= run().finally(() => (running = undefined))),
    forget() {
      auth = undefined;
      files.forget();
    },
  };
}
