import type { Session } from '../../reconcile/kind.ts';
import type { Link } from '../../reconcile/link.ts';
import { readLogin } from '../../credentials/login.ts';
import { OWNER_LABEL } from '../../reconcile/owner-label.ts';
import { Blocked } from '../../reconcile/outcome.ts';
import { Priority, type Urgency } from '../../remote/priority.ts';
import { ElementClient } from './api/client.ts';
import type { Credentials } from './api/rpc.ts';
import type { ClusterAdmin, ClusterInfo } from './api/wire.ts';
import { type ClusterFacts, type ClusterSpec, ElementIdpClusterAdmin, ElementIdpConfiguration } from './definitions.ts';
import { Listing } from './listing.ts';

/** The operator's view of one Element cluster. */
export class ElementSession implements Session<ClusterSpec, ClusterFacts> {
  readonly configurations = new Listing((client) => client.listIdpConfigurations());
  /** IdP admins only. A local or LDAP admin never gets past here, so nothing can change one. */
  readonly admins = new Listing(async (client) =>
    (await client.listClusterAdmins()).filter(({ authMethod }) => authMethod === 'Idp'),
  );
  #credentials: Credentials = { username: '', password: '' };
  #cluster?: ClusterInfo;

  constructor(readonly link: Link<ClusterSpec, ClusterFacts>) {}

  client(urgency: Urgency): ElementClient {
    return new ElementClient(this.link.sendTo(this.link.spec.url, urgency), this.#credentials);
  }

  async refresh(): Promise<void> {
    this.#credentials = await readLogin(this.link, this.link.spec.credentialsSecretRef);
    const client = this.client({ priority: Priority.routine });
    this.#pin(await client.getClusterInfo());
    await this.configurations.fresh(client);
    await this.admins.fresh(client);
  }

  facts(): ClusterFacts {
    const owned = new Set(
      [...this.link.resources(ElementIdpConfiguration)].map(({ status }) => status?.owned && status.id),
    );
    const configurations = this.configurations.items.filter(({ idpConfigurationID }) => !owned.has(idpConfigurationID));
    const admins = this.admins.items.filter(
      (admin) => this.link.ownerOf(ElementIdpClusterAdmin, this.markOf(admin)).is !== 'resource',
    );
    return {
      clusterName: this.#cluster?.name,
      clusterUUID: this.#cluster?.uuid,
      idpAuthentication: this.configurations.items.some(({ enabled }) => enabled),
      unmanaged: configurations.length + admins.length,
    };
  }

  /** An admin's owner mark. One that names a resource for another pair is left from an earlier resource of that name. */
  markOf({ username, attributes }: ClusterAdmin): string | undefined {
    const mark = attributes[OWNER_LABEL];
    if (typeof mark !== 'string') return undefined;
    const owner = this.link.ownerOf(ElementIdpClusterAdmin, mark);
    return owner.is === 'resource' && owner.resource.spec.username !== username ? undefined : mark;
  }

  #pin(cluster: ClusterInfo): void {
    const { spec, status } = this.link.resource;
    const expected = spec.clusterUUID ?? this.#cluster?.uuid ?? status?.clusterUUID ?? cluster.uuid;
    if (expected.toLowerCase() !== cluster.uuid.toLowerCase()) {
      const remedy = `Correct url, or set clusterUUID: ${cluster.uuid} if that is the cluster to manage`;
      throw new Blocked('Conflict', `${spec.url} leads to cluster ${cluster.name}, not to ${expected}. ${remedy}.`);
    }
    this.#cluster = cluster;
  }
}
