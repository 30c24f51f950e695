import { expect } from 'vitest';
import type { Simulator } from '../../../src/simulation/simulator.ts';
import type { FaultProxy } from '../../control-plane/proxy.ts';
import { eventually } from './site.ts';

/**
 * Waits for two whole resyncs, told by the calls to `route`, in which the operator behind the proxy writes nothing. The
 * API server's own counts will not do where it is shared.
 */
export async function expectIdle(proxy: FaultProxy, remote: Simulator, route: string) {
  const calls = () => remote.requests.filter((request) => request.route === route).length;
  await eventually(async () => {
    const before = { calls: calls(), toKubernetes: proxy.writes.length, toRemote: remote.writes.length };
    await expect.poll(calls).toBeGreaterThan(before.calls + 2);
    expect([...proxy.writes.slice(before.toKubernetes), ...remote.writes.slice(before.toRemote)]).toEqual([]);
  }, 30_000);
}
