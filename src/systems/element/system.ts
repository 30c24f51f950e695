import type { System } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { type ClusterFacts, type ClusterSpec, ElementCluster } from './definitions.ts';
import { idpClusterAdmin } from './kinds/idp-cluster-admin.ts';
import { idpConfiguration } from './kinds/idp-configuration.ts';
import { ElementSession } from './session.ts';

export const system: System = {
  name: 'element',
  title: 'Element',
  connection: ElementCluster,
  kinds: [idpConfiguration, idpClusterAdmin],
  needs: { readConfigMaps: true },
  open: (link: Link<ClusterSpec, ClusterFacts>) => new ElementSession(link),
};
