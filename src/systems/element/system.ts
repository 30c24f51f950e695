import type { Connection, System } from '../../reconcile/index.ts';
import { type ClusterFacts, type ClusterSpec, ElementCluster } from './definitions.ts';
import { idpClusterAdmin } from './kinds/idp-cluster-admin.ts';
import { idpConfiguration } from './kinds/idp-configuration.ts';
import { ElementSession } from './session.ts';

export const system: System = {
  name: 'element',
  title: 'Element',
  lagMs: 0,
  connection: ElementCluster,
  kinds: [idpConfiguration, idpClusterAdmin],
  needs: { readConfigMaps: true },
  open: (connection: Connection<ClusterSpec, ClusterFacts>) => new ElementSession(connection),
};
