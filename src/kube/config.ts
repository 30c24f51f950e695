import { existsSync, readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fromFiles } from './credentials.ts';
import type { KubeConfig } from './server-config.ts';

export interface Surroundings {
  env?: NodeJS.ProcessEnv;
  serviceAccountFolder?: string;
}

const SERVICE_ACCOUNT_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount';

async function inCluster(host: string, port: string, folder: string): Promise<KubeConfig> {
  const read = (name: string) => readFileSync(join(folder, name), 'utf8').trim();
  const credentials = fromFiles(() => ({ token: read('token'), ca: read('ca.crt') }));
  // So that a missing file is reported at start-up.
  await credentials.current();
  return { server: `https://${isIPv6(host) ? `[${host}]` : host}:${port}`, namespace: read('namespace'), credentials };
}

/** Imported late, so that a pod does not hold the library in memory. */
const fromKubeconfig = async (paths: string[]) => (await import('./kubeconfig-file.ts')).fromKubeconfig(paths);

async function explained(source: string, load: () => Promise<KubeConfig>): Promise<KubeConfig> {
  try {
    return await load();
  } catch (error) {
    throw new Error(`Cannot use ${source}: ${error instanceof Error ? error.message : String(error)}`);
  }
}

/** From `path`, else `KUBECONFIG`, else the pod's service account, else `~/.kube/config`. */
export async function loadKubeConfig(path?: string, surroundings: Surroundings = {}): Promise<KubeConfig> {
  const { env = process.env, serviceAccountFolder = SERVICE_ACCOUNT_FOLDER } = surroundings;
  const { KUBECONFIG: list, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = env;
  if (path) return explained(`the kubeconfig ${path}`, () => fromKubeconfig([path]));
  if (list) {
    return explained(`KUBECONFIG=${list}`, () => {
      const paths = list.split(delimiter).filter((file) => existsSync(file));
      if (paths.length === 0) throw new Error('there is no such file');
      return fromKubeconfig(paths);
    });
  }
  if (host) {
    const source = "the pod's service account (is automountServiceAccountToken on?)";
    return explained(source, () => inCluster(host, port, serviceAccountFolder));
  }
  const own = join(env.HOME ?? homedir(), '.kube', 'config');
  if (existsSync(own)) return loadKubeConfig(own);
  throw new Error(
    `No Kubernetes credentials: this is not a pod and there is no ${own}. Pass --kubeconfig or set KUBECONFIG.`,
  );
}
