import { readLogin } from '../../credentials/index.ts';
import { Blocked, type Connection, OWNER_LABEL, type Session } from '../../reconcile/index.ts';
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

  constructor(readonly connection: Connection<ClusterSpec, ClusterFacts>) {}

  client(urgency: Urgency): ElementClient {
    return new ElementClient(this.connection.sendTo(this.connection.spec.url, urgency), this.#credentials);
  }

  async refresh(): Promise<void> {
    this.#credentials = await readLogin(this.connection, this.connection.spec.credentialsSecretRef);
    const client = this.client({ priority: Priority.routine });
    this.#pin(await client.getClusterInfo());
    await this.configurations.fresh(client);
    await this.admins.fresh(client);
  }

  facts(): ClusterFacts {
    const owned = new Set(
      [...this.connection.resources(ElementIdpConfiguration)].map(({ status }) => status?.owned && status.id),
    );
    const configurations = this.configurations.items.filter(({ idpConfigurationID }) => !owned.has(idpConfigurationID));
    const admins = this.admins.items.filter(
      (admin) => this.connection.ownerOf(ElementIdpClusterAdmin, this.ownerLabelOf(admin)).is !== 'resource',
    );
    return {
      clusterName: this.#cluster?.name,
      clusterUUID: this.#cluster?.uuid,
      idpAuthentication: this.configurations.items.some(({ enabled }) => enabled),
      unmanaged: configurations.length + admins.length,
    };
  }

  /** An admin's owner label. One that names a resource for another pair is left from an earlier resource of that name. */
  ownerLabelOf({ username, attributes }: ClusterAdmin): string | undefined {
    const label = attributes[OWNER_LABEL];
    if (typeof label !== 'string') return undefined;
    const owner = this.connection.ownerOf(ElementIdpClusterAdmin, label);
    return owner.is === 'resource' && owner.resource.spec.username !== username ? undefined : label;
  }

  #pin(cluster: ClusterInfo): void {
    const { spec, status } = this.connection.resource;
    const expected = spec.clusterUUID ?? this.#cluster?.uuid ?? status?.clusterUUID ?? cluster.uuid;
    if (expected.toLowerCase() !== cluster.uuid.toLowerCase()) {
      const remedy = `Correct url, or set clusterUUID: ${cluster.uuid} if that is the cluster to manage`;
      throw new Blocked('Conflict', `${spec.url} leads to cluster ${cluster.name}, not to ${expected}. ${remedy}.`);
    }
    this.#cluster = cluster;
  }
}
