import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The release of the Go build and of k3s, and the one that Helm assumes where it has no cluster. */
export const KUBERNETES_VERSION = 'v1.37.2';

const NEWEST_ON_CONDA_FORGE = '1.34';
const OLDEST_SUPPORTED = '1.29';

/** Such as `1.29`. Only conda-forge offers a choice, so asking for a release rules the other sources out. */
const askedRelease = process.env.KUBERNETES_RELEASE || undefined;
const condaRelease = askedRelease ?? NEWEST_ON_CONDA_FORGE;

const GO_PACKAGES = {
  etcd: 'go.etcd.io/etcd/server/v3',
  'kube-apiserver': 'k8s.io/kubernetes/cmd/kube-apiserver',
  kubectl: 'k8s.io/kubernetes/cmd/kubectl',
  'kube-controller-manager': 'k8s.io/kubernetes/cmd/kube-controller-manager',
  helm: 'helm.sh/helm/v4/cmd/helm',
};
export type Program = keyof typeof GO_PACKAGES;
const PROGRAMS = Object.keys(GO_PACKAGES) as Program[];

export const NO_CONTROL_PLANE = askedRelease
  ? `KUBERNETES_RELEASE=${askedRelease} is installed from conda-forge, which needs micromamba, mamba or conda on PATH.`
  : `There is no Kubernetes control plane on this machine. Any one of these gives one:
  - micromamba, mamba or conda: the programs are installed from conda-forge, in seconds
  - KUBEBUILDER_ASSETS, naming a folder with ${PROGRAMS.join(', ')}
  - a running Docker engine, for k3s, with kubectl and helm on PATH
  - Go: the programs are built from test/control-plane/programs, once, in about 12 minutes`;

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'astra-operator');
const CONDA_PREFIX = join(CACHE, `conda-forge-${condaRelease}`);
const GO_FOLDER = join(CACHE, `control-plane-${KUBERNETES_VERSION}`);
const FOLDERS = askedRelease
  ? [join(CONDA_PREFIX, 'bin')]
  : [process.env.KUBEBUILDER_ASSETS, join(CONDA_PREFIX, 'bin'), GO_FOLDER];

const findBuilt = (program: Program) =>
  FOLDERS.flatMap((folder) => (folder ? [join(folder, program)] : [])).find((path) => existsSync(path));

/** The built program, or else its bare name, for PATH to find. */
export const pathOf = (program: Program) => findBuilt(program) ?? program;

const succeeds = (command: string, ...args: string[]) =>
  spawnSync(command, args, { stdio: 'ignore', timeout: 20_000 }).status === 0;

const findConda = () => ['micromamba', 'mamba', 'conda'].find((command) => succeeds(command, '--version'));

/** Where a control plane can come from, if anywhere. */
export function findSource(): 'programs' | 'conda' | 'docker' | 'go' | undefined {
  if (findBuilt('etcd') && findBuilt('kube-apiserver')) return 'programs';
  if (findConda()) return 'conda';
  if (askedRelease) return undefined;
  if (succeeds('docker', 'info')) return 'docker';
  return succeeds('go', 'version') ? 'go' : undefined;
}

/** Has a command make `target` under another name, so that one that is cut short leaves nothing broken in the cache. */
function make(target: string, command: string, argsFor: (partial: string) => string[]) {
  const partial = `${target}.${process.pid}.partial`;
  mkdirSync(join(target, '..'), { recursive: true });
  try {
    const { status } = spawnSync(command, argsFor(partial), {
      cwd: fileURLToPath(new URL('programs', import.meta.url)),
      env: { ...process.env, CGO_ENABLED: '0' },
      stdio: ['ignore', 2, 2],
    });
    if (status !== 0) throw new Error(`${command} could not make ${target}; its output is above`);
    // Another run may have made it meanwhile.
    if (!existsSync(target)) renameSync(partial, target);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}

function installFromCondaForge(conda: string) {
  // Helm 3 goes with the oldest release, so that two runs cover both.
  const helm = `kubernetes-helm=${condaRelease === OLDEST_SUPPORTED ? 3 : 4}`;
  const packages = [`kubernetes-server=${condaRelease}`, `kubernetes-client=${condaRelease}`, 'etcd', helm];
  const options = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];
  console.error(`Installing Kubernetes ${condaRelease} from conda-forge into ${CONDA_PREFIX}.`);
  make(CONDA_PREFIX, conda, (partial) => ['create', ...options, '--prefix', partial, ...packages]);
}

function buildWithGo(programs: Program[]) {
  const flags = `-s -w -X k8s.io/component-base/version.gitVersion=${KUBERNETES_VERSION}`;
  console.error(`Building the control plane into ${GO_FOLDER}. This happens once, and takes about 12 minutes.`);
  for (const [index, program] of programs.entries()) {
    console.error(`[${index + 1}/${programs.length}] ${program}`);
    make(join(GO_FOLDER, program), 'go', (out) => ['build', '-ldflags', flags, '-o', out, GO_PACKAGES[program]]);
  }
}

/** Installs or builds what is missing, and says which kind of control plane to start. */
export function prepare(): 'programs' | 'docker' {
  const source = findSource();
  if (!source) throw new Error(NO_CONTROL_PLANE);
  if (source === 'docker') return source;
  const missing = PROGRAMS.filter((program) => !findBuilt(program));
  if (missing.length === 0) return 'programs';
  const conda = findConda();
  if (conda) installFromCondaForge(conda);
  else if (succeeds('go', 'version')) buildWithGo(missing);
  return 'programs';
}
