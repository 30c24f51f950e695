import type { OpenTransport } from '../remote/message.ts';
import { RemoteError } from '../remote/remote-error.ts';
import { type Cluster, KubeError } from '../kube/cluster.ts';

const NOT_LEADING = 'This replica is no longer the leader.';

/** Checked at the last moment, after any wait for the rate limit. */
export const fenceTransport =
  (openTransport: OpenTransport, isLeading: () => boolean): OpenTransport =>
  (endpoint) => {
    const transport = openTransport(endpoint);
    return {
      send: (request) =>
        isLeading() ? transport.send(request) : Promise.reject(new RemoteError('Unavailable', NOT_LEADING)),
      close: () => transport.close(),
    };
  };

export function fenceCluster(cluster: Cluster, isLeading: () => boolean): Cluster {
  const write = <T>(call: () => Promise<T>) => (isLeading() ? call() : Promise.reject(new KubeError(0, NOT_LEADING)));
  return {
    get: cluster.get.bind(cluster),
    list: cluster.list.bind(cluster),
    watch: cluster.watch.bind(cluster),
    create: (...args) => write(() => cluster.create(...args)),
    patch: (...args) => write(() => cluster.patch(...args)),
    patchStatus: (...args) => write(() => cluster.patchStatus(...args)),
    delete: (...args) => write(() => cluster.delete(...args)),
  };
}
