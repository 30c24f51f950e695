import { Collection, pick } from './collection.ts';
import { type ManagedCluster, type Namespace, NIL_ID, toLabels } from './objects.ts';

export class Clusters extends Collection<'managedCluster'> {
  protected readonly kind = 'managedCluster';

  byName(name: string): ManagedCluster | undefined {
    return this.list().find((cluster) => cluster.name === name);
  }

  add(fields: { name: string; id?: string }): ManagedCluster {
    const own = {
      name: fields.name,
      state: 'running',
      stateUnready: [],
      managedState: 'managed',
      managedStateUnready: [],
      managedTimestamp: this.account.now(),
      protectionState: 'full',
      protectionStateDetails: [],
      inUse: 'false',
      clusterType: 'kubernetes',
      clusterVersion: '1.29',
      clusterVersionString: 'v1.29.0',
      cloudID: NIL_ID,
      isMultizonal: 'false',
    };
    return this.account.create('managedCluster', own, fields, { by: NIL_ID });
  }

  update(id: string, { name }: { name: string }): ManagedCluster {
    return this.account.update('managedCluster', { ...this.existing(id), name }, {}, NIL_ID);
  }
}

export interface NamespaceFields {
  namespaceState?: Namespace['namespaceState'];
  kubernetesLabels?: Record<string, string>;
}

export class Namespaces extends Collection<'namespace'> {
  protected readonly kind = 'namespace';

  /** The newest of that name on the named cluster. */
  byName(name: string, cluster: string): Namespace | undefined {
    const onCluster = this.account.tables.namespace.where('clusterID', this.#clusterID(cluster));
    return onCluster.findLast((namespace) => namespace.name === name);
  }

  /** `cluster` is the name of a managed cluster. */
  add(fields: NamespaceFields & { name: string; cluster: string; id?: string }): Namespace {
    const own = {
      name: fields.name,
      clusterID: this.#clusterID(fields.cluster),
      namespaceState: fields.namespaceState ?? 'discovered',
      namespaceStateDetails: [],
      kubernetesUID: this.account.newID(),
      kubernetesLabels: toLabels({ 'kubernetes.io/metadata.name': fields.name, ...fields.kubernetesLabels }),
      links: [],
    };
    return this.account.create('namespace', own, fields, { by: NIL_ID });
  }

  update(id: string, fields: NamespaceFields): Namespace {
    const changed = { ...this.existing(id), ...pick(fields, ['namespaceState']) };
    if (fields.kubernetesLabels) changed.kubernetesLabels = toLabels(fields.kubernetesLabels);
    return this.account.update('namespace', changed, {}, NIL_ID);
  }

  /** The namespace is deleted in its cluster. */
  leave(id: string): void {
    if (this.account.switches.leftNamespace === 'dropped') this.delete(id);
    else this.update(id, { namespaceState: 'removed' });
  }

  #clusterID(name: string): string {
    const cluster = this.account.tables.managedCluster.rows.find((row) => row.object.name === name);
    if (!cluster) throw new Error(`The simulator has no managed cluster named ${name}`);
    return cluster.object.id;
  }
}
