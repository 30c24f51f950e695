import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { load } from 'js-yaml';
import { loadKubeConfig } from '../../src/kube/config.ts';
import { type Daemon, freePorts, runToEnd, startDaemon } from '../control-plane/processes.ts';
import { pathOf, prepare } from '../control-plane/programs.ts';
import type { Stage } from './stage.ts';

/** An operator to measure: a build of this one, or a program that finds the account by itself. */
export interface Contender {
  name: string;
  command: string[];
  env?: NodeJS.ProcessEnv;
  isOurs: boolean;
}

const CHART = fileURLToPath(new URL('../../helm/astra-operator', import.meta.url));
const AS_POD = fileURLToPath(new URL('as-pod.cjs', import.meta.url));
const TICKS_PER_SECOND = 100;

/** The flags and the environment that the chart gives Node. */
export async function chartSettings() {
  prepare();
  const deployment = await runToEnd(pathOf('helm'), ['template', CHART, '-s', 'templates/deployment.yaml'], {});
  const [{ command, env }] = load(deployment).spec.template.spec.containers;
  return { flags: command.slice(1, -1), env: Object.fromEntries(env.map(({ name, value }) => [name, value])) };
}

/** A running operator, measured from outside through Linux's /proc. */
export class Running {
  readonly startedAt = Date.now();
  logLines = 0;

  constructor(
    private readonly daemon: Daemon,
    private readonly address: string,
  ) {
    for (const stream of [daemon.process.stdout, daemon.process.stderr]) {
      stream.on('data', (chunk) => (this.logLines += String(chunk).split('\n').length - 1));
    }
  }

  get cpuSeconds() {
    const fields = this.read('stat').split(') ')[1]?.split(' ') ?? [];
    return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
  }

  get residentMiB() {
    return this.mebibytes('VmRSS');
  }

  get peakMiB() {
    return this.mebibytes('VmHWM');
  }

  async metric(name: string) {
    const text = await (await fetch(`http://${this.address}/metrics`)).text();
    return Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`${name} `))
        ?.slice(name.length),
    );
  }

  private mebibytes(field: string) {
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(this.read('status'))?.[1]) / 1024;
  }

  private read(file: string) {
    return readFileSync(`/proc/${this.daemon.process.pid}/${file}`, 'utf8');
  }
}

/** What a pod would be given, for `as-pod.cjs` to lead the operator to. */
async function podEnvironment({ kubeconfig, folder }: Stage['plane']) {
  const { server, credentials } = await loadKubeConfig(kubeconfig);
  const { token, ca } = await credentials.current();
  const files = { token, 'ca.crt': ca, namespace: 'default' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const { hostname: KUBERNETES_SERVICE_HOST, port: KUBERNETES_SERVICE_PORT } = new URL(server);
  return { KUBECONFIG: '', KUBERNETES_SERVICE_HOST, KUBERNETES_SERVICE_PORT, SERVICE_ACCOUNT_FOLDER: folder };
}

/** Runs the operator for as long as `work` takes, then kills it. Fails with its last output if it exits first. */
export async function whileRunning<T>(contender: Contender, stage: Stage, work: (operator: Running) => Promise<T>) {
  const address = `127.0.0.1:${(await freePorts(1))[0]}`;
  const [program = '', ...args] = contender.command;
  const { astra, served } = stage.account;
  const { isOurs } = contender;
  const daemon = startDaemon(program, isOurs ? ['--require', AS_POD, ...args, 'run', '--listen', address] : args, {
    ...contender.env,
    ...(isOurs ? await podEnvironment(stage.plane) : { KUBECONFIG: stage.plane.kubeconfig }),
    ASTRA_URL: served.url,
    ASTRA_ACCOUNT_ID: astra.accountID,
    ASTRA_TOKEN: astra.token,
    RESYNC: `${stage.resyncSeconds}s`,
  });
  const failure = daemon.exited.then(() => daemon.until(async () => false)) as Promise<never>;
  stage.isAccountReconciled = isOurs;
  try {
    return await Promise.race([work(new Running(daemon, address)), failure]);
  } finally {
    stage.isAccountReconciled = false;
    await daemon.stop();
  }
}
