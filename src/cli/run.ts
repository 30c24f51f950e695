import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { collectDefaultMetrics } from 'prom-client';
import { fenceCluster, fenceTransport } from '../manager/fence.ts';
import { gauge, LEADER } from '../manager/metrics.ts';
import { Operator } from '../manager/operator.ts';
import { probeServer } from '../manager/probes.ts';
import { openNetwork } from '../remote/network.ts';
import { sleep } from '../remote/retry.ts';
import { ApiServer } from '../kube/api-server.ts';
import { loadKubeConfig } from '../kube/config.ts';
import type { KubeConfig } from '../kube/server-config.ts';
import { Election } from '../kube/lease.ts';
import type { Address } from './options.ts';
import { cannotListen, stopSignal } from './serving.ts';
import { loadSystem, type SystemName } from './systems.ts';
import { UserError } from './user-error.ts';

export interface RunOptions {
  kubeconfig?: string;
  leaderElect?: true;
  leaderElectionNamespace?: string;
  leaderElectionId: string;
  watchNamespaces?: string[];
  systems: SystemName[];
  listen: Address;
  logLevel: string;
}

/** Longer than a call's deadline, and shorter than a pod's default grace period. */
const SHUTDOWN_MS = 20_000;

export async function run(options: RunOptions): Promise<never> {
  const stopping = stopSignal();
  const config = await readKubeConfig(options.kubeconfig);
  const log = openLog(options.logLevel);
  const election = options.leaderElect && standForElection(config, options, log);
  const isLeading = () => election?.isLeading ?? true;
  const operator = new Operator({
    cluster: fenceCluster(new ApiServer(config), isLeading),
    openTransport: fenceTransport(openNetwork, isLeading),
    systems: await Promise.all(options.systems.map(loadSystem)),
    namespaces: options.watchNamespaces,
    log,
  });

  const { registry } = operator.metrics;
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 1000 });
  gauge(registry, LEADER, () => [[{}, Number(isLeading())]]);
  const isReady = () => (isLeading() ? operator.isSynced : (election?.hasSeenLease ?? false));
  const server = probeServer({ registry, isReady, isHealthy: () => operator.isHealthy });
  await once(server.listen(options.listen), 'listening').catch(cannotListen('--listen'));
  log.info({ listen: server.address(), systems: options.systems, namespaces: options.watchNamespaces }, 'Started');

  void election?.lost.then(() => {
    log.error('Lost the lease. Exiting, so that a fresh process stands for election');
    process.exit(1);
  });
  void lead(operator, log, election);

  await stopping;
  log.info('Stopping: finishing the calls in flight');
  await Promise.race([operator.stop(), sleep(SHUTDOWN_MS)]);
  await election?.release();
  process.exit(0);
}

/** Caches start only with the term, so that a new leader begins from all that the last one wrote. */
async function lead(operator: Operator, log: Logger, election?: Election): Promise<void> {
  await election?.acquire();
  if (election?.isLeading === false) return;
  if (election) log.info('Became the leader');
  await operator.start();
  log.info('Read all resources');
}

async function readKubeConfig(path?: string): Promise<KubeConfig> {
  try {
    return await loadKubeConfig(path);
  } catch (error) {
    throw error instanceof Error ? new UserError(error.message) : error;
  }
}

/** Written synchronously: the record of a remote write must not be lost with the process. */
const openLog = (level: string): Logger =>
  pino(
    { level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters: { level: (name) => ({ level: name }) } },
    destination({ sync: true }),
  );

/** The lease has connections of its own, so that a busy pool cannot cost it. */
const standForElection = (config: KubeConfig, options: RunOptions, log: Logger): Election =>
  new Election(new ApiServer(config), {
    namespace: options.leaderElectionNamespace ?? config.namespace,
    name: options.leaderElectionId,
    identity: `${hostname()}_${randomUUID()}`,
    onError: (error) => log.warn({ error: String(error) }, 'Could not read or renew the lease'),
  });
