import { pino } from 'pino';
import { conditionOf } from '../../../schema/conditions.ts';
import { definitionsOf, type System } from '../../../reconcile/index.ts';
import { Operator } from '../../../manager/operator.ts';
import type { Resource } from '../../../schema/resource.ts';
import { sleep } from '../../../remote/retry.ts';
import type { Cluster, ResourceType } from '../../../kube/cluster.ts';
import type { OnProgress } from '../audit/reader.ts';
import { system } from '../system.ts';
import type { AccountCopy } from './copy.ts';

export interface Rehearsed {
  type: ResourceType;
  resource: Resource<unknown>;
}

const ROUNDS = 10;
const RETRY_WAIT_MS = 500;

/** The counts in an account's status cost a scan after each burst of writes, and no plan shows them. */
const withoutCensus: System = {
  ...system,
  lagMs: 0,
  open: (it) => Object.assign(system.open(it), { facts: () => ({}) }),
};

/** Runs the real controllers against the copy until they have nothing left to do. Gives each resource as it ends. */
export async function rehearse(cluster: Cluster, copy: AccountCopy, onProgress: OnProgress): Promise<Rehearsed[]> {
  const openTransport = () => ({ send: copy.send, close: () => {} });
  const log = pino({ enabled: false });
  const operator = new Operator({
    cluster,
    openTransport,
    log,
    systems: [withoutCensus],
    events: false,
    handoverMs: 0,
  });
  let writes = 0;
  onProgress('Running the controllers on a copy');
  copy.simulator.onChange(() => onProgress('Running the controllers on a copy', ++writes));
  try {
    await operator.start();
    for (let round = 1; ; round++) {
      await operator.settle();
      if (copy.failure) throw copy.failure;
      const all = await listAll(cluster);
      if (round === ROUNDS || !all.some(awaitsRetry)) return all;
      await sleep(RETRY_WAIT_MS);
    }
  } finally {
    await operator.stop();
  }
}

async function listAll(cluster: Cluster): Promise<Rehearsed[]> {
  const lists = definitionsOf(system).map(async ({ type }) => {
    const { items } = await cluster.list<Resource<unknown>>(type);
    return items.map((resource) => ({ type, resource }));
  });
  return (await Promise.all(lists)).flat();
}

const awaitsRetry = ({ resource }: Rehearsed): boolean =>
  conditionOf(resource.status, 'Ready')?.reason === 'Progressing';
