import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ApiServer } from '../../src/kube/api-server.ts';
import { loadKubeConfig } from '../../src/kube/config.ts';
import { type Backend, startK3s, startPrograms } from './backends.ts';
import { base64, writeKubeconfig } from './kubeconfig.ts';
import { runToEnd } from './processes.ts';
import { pathOf, prepare } from './programs.ts';
import { FaultProxy } from './proxy.ts';

export interface ControlPlaneOptions {
  /** Install everything in crds/. */
  crds?: boolean;
  /** For deleting a namespace, deleting in the foreground, and aggregated roles. */
  controllerManager?: boolean;
}

const CRDS = fileURLToPath(new URL('../../crds', import.meta.url));
const WRITE_COUNTER =
  /^apiserver_request_total\{(.*verb="(?:POST|PUT|PATCH|APPLY|DELETE|DELETECOLLECTION)".*)\} (\S+)$/gm;

/** A real API server on loopback, with no kubelet, so no pod runs. */
export class ControlPlane {
  private readonly proxies: FaultProxy[] = [];

  constructor(
    /** The path of an administrator's kubeconfig. */
    readonly kubeconfig: string,
    /** A temporary folder, removed by `stop`. */
    readonly folder: string,
    private readonly backend: Backend,
    /** An administrator's client. */
    readonly cluster: ApiServer,
  ) {}

  /** Resolves with stdout, or rejects with an error whose message holds stderr. */
  kubectl(args: string[], stdin?: string) {
    return runToEnd(pathOf('kubectl'), args, this.env, stdin);
  }

  helm(args: string[]) {
    return runToEnd(pathOf('helm'), args, this.env);
  }

  /** Takes the paths of files, or `-` and the text, and waits until the kinds are served. */
  async installCrds(paths: string[], stdin?: string) {
    await this.kubectl(['apply', '--server-side', ...paths.flatMap((path) => ['-f', path])], stdin);
    await this.untilCrdsAreServed();
  }

  /** `kubectl wait` fails, and does not wait, on a CRD so new that its conditions are still null. */
  async untilCrdsAreServed(): Promise<void> {
    await this.kubectl(['wait', '--for=condition=Established', '--timeout=120s', 'crd', '--all']).catch((error) => {
      if (!String(error).includes('accessor error')) throw error;
      return this.untilCrdsAreServed();
    });
  }

  /** Kills the API server and starts it again on the same port and data. */
  restartApiServer(whileDown?: () => unknown) {
    return this.backend.restartApiServer(whileDown);
  }

  /** Writes since the API server started, refused ones too, by `plural` and `plural/status`. */
  async writeCounts() {
    const counts: Record<string, number> = {};
    for (const [, labels = '', count] of (await this.kubectl(['get', '--raw', '/metrics'])).matchAll(WRITE_COUNTER)) {
      const label = (name: string) => new RegExp(`\\b${name}="([^"]*)"`).exec(labels)?.[1];
      const resource = [label('resource'), label('subresource')].filter(Boolean).join('/');
      counts[resource] = (counts[resource] ?? 0) + Number(count);
    }
    return counts;
  }

  /** The path of a kubeconfig that signs in as an existing ServiceAccount. */
  async kubeconfigFor(namespace: string, serviceAccount: string) {
    const token = (await this.kubectl(['create', 'token', '-n', namespace, serviceAccount])).trim();
    const { server, credentials } = await loadKubeConfig(this.kubeconfig);
    const { ca = '' } = await credentials.current();
    return writeKubeconfig(this.newPath(), { server, 'certificate-authority-data': base64(ca) }, { token });
  }

  /** A new proxy, which `stop` closes. */
  async proxy(kubeconfig = this.kubeconfig) {
    const proxy = await new FaultProxy().listen(kubeconfig, this.newPath());
    this.proxies.push(proxy);
    return proxy;
  }

  async stop() {
    for (const proxy of this.proxies) proxy.close();
    await this.cluster.close();
    await this.backend.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private newPath() {
    return join(this.folder, `kubeconfig-${randomUUID()}`);
  }

  private get env() {
    const cache = join(this.folder, 'cache');
    return { KUBECONFIG: this.kubeconfig, KUBECACHEDIR: cache, HELM_CACHE_HOME: cache, KUBERC: 'off' };
  }
}

const newFolder = () => mkdtempSync(join(tmpdir(), 'astra-control-plane-'));

/** A handle on a control plane that another process runs, and that `stop` leaves running. */
export async function joinControlPlane(kubeconfig: string) {
  const refuse = () => {
    throw new Error('This control plane is shared. Start one of your own.');
  };
  const backend = { startControllerManager: refuse, restartApiServer: refuse, async stop() {} };
  return new ControlPlane(kubeconfig, newFolder(), backend, new ApiServer(await loadKubeConfig(kubeconfig)));
}

async function launch(triesLeft = 3): Promise<[ControlPlane, Backend]> {
  const start = prepare() === 'docker' ? startK3s : startPrograms;
  const folder = newFolder();
  const kubeconfig = join(folder, 'kubeconfig');
  try {
    const backend = await start(folder, kubeconfig);
    const cluster = new ApiServer(await loadKubeConfig(kubeconfig));
    return [new ControlPlane(kubeconfig, folder, backend, cluster), backend];
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    // Another process may take a port between its being found free and its being used.
    if (triesLeft > 1 && String(error).includes('address already in use')) return launch(triesLeft - 1);
    throw error;
  }
}

export async function startControlPlane({ crds = true, controllerManager = false }: ControlPlaneOptions = {}) {
  const [plane, backend] = await launch();
  try {
    const files = crds && existsSync(CRDS) ? readdirSync(CRDS) : [];
    const paths = files.filter((file) => /(?<!^kustomization)\.yaml$/.test(file)).map((file) => join(CRDS, file));
    if (paths.length > 0) await plane.installCrds(paths);
    // After the CRDs, or it would find them only 30 s later.
    if (controllerManager) backend.startControllerManager();
    return plane;
  } catch (error) {
    await plane.stop();
    throw error;
  }
}
