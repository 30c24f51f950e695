import type { System } from '../reconcile/index.ts';
import { apiVersionOf, type Manifest } from '../kube/cluster.ts';
import type { SystemDemo } from '../simulation/demo.ts';

export interface Target {
  url: string;
  caBundle?: string;
  /** The name of the connection resource. */
  name?: string;
  /** Settings to keep, such as tenants. The address and the credentials are always the simulator's. */
  settings?: object;
}

/** A Secret and a connection resource that lead to a simulator. */
export function connectionManifests(system: System, systemDemo: SystemDemo, target: Target): [Manifest, Manifest] {
  const { url, caBundle, name = 'default', settings } = target;
  const { type } = system.connection;
  const secret = { namespace: 'default', name: `${system.name}-simulator` };
  const spec = {
    ownerID: 'sandbox',
    tenants: [systemDemo.openTenant],
    ...settings,
    ...systemDemo.address(url, secret),
  };
  return [
    { apiVersion: 'v1', kind: 'Secret', metadata: secret, stringData: systemDemo.credentials },
    {
      apiVersion: apiVersionOf(type),
      kind: type.kind,
      metadata: { name },
      spec: caBundle ? { ...spec, caBundle } : spec,
    },
  ];
}
