import { afterAll, beforeAll, inject, type TestContext } from 'vitest';
import {
  type ControlPlane,
  type ControlPlaneOptions,
  joinControlPlane,
  startControlPlane,
} from '../../control-plane/index.ts';
import { borrow } from '../../control-plane/lender.ts';
import { type OperatorProcess, startOperator } from './operator.ts';
import { openSite, type SiteOptions } from './site.ts';

export interface TestCluster {
  plane: ControlPlane;
  /** Opens a site that is closed after the test. */
  open(context: TestContext, options?: SiteOptions): ReturnType<typeof openSite>;
}

function usePlane(getPlane: () => Promise<ControlPlane>) {
  const cluster = {
    async open(context, siteOptions) {
      const site = await openSite(cluster.plane, siteOptions);
      context.onTestFinished(() => site.close());
      return site;
    },
  } as TestCluster;
  beforeAll(async () => {
    cluster.plane = await getPlane();
  });
  afterAll(() => cluster.plane?.stop());
  return cluster;
}

/**
 * A control plane that other files use at the same time, with Astra's CRDs. A test keeps to its own sites.
 * By default an operator for Astra and the controller manager run there. With `operator: false` neither does, the
 * other systems' CRDs are there too, and a test may start an operator for its site with `operate`, or for a system that
 * no other file runs.
 */
export const useSharedCluster = ({ operator = true } = {}) =>
  usePlane(async () => joinControlPlane(await borrow(inject('lender'), operator ? 'operated' : 'bare')));

/**
 * A control plane for this file alone, with one operator unless the tests start their own. It costs seconds of CPU
 * time, so it is for tests that restart it, install the chart, or count or list across namespaces.
 */
export function useCluster({ operator = true, ...options }: ControlPlaneOptions & { operator?: boolean } = {}) {
  const cluster = usePlane(() => startControlPlane(options)) as TestCluster & { operator: OperatorProcess };
  beforeAll(async () => {
    if (operator) cluster.operator = await startOperator(cluster.plane.kubeconfig, ['--log-level', 'debug']);
  });
  afterAll(() => cluster.operator?.kill());
  return cluster;
}
