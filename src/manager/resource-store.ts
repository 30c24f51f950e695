import { Cache } from '../kube/cache.ts';
import { type Cluster, hasKubeStatus, keyOf, type ResourceType } from '../kube/cluster.ts';
import { patchBetween } from '../kube/merge-patch.ts';
import { StartOver } from '../reconcile/outcome.ts';
import { type CommonStatus, FINALIZER, hasFinalizer, type Resource } from '../schema/resource.ts';

export interface StoreOptions<Spec> {
  namespaces?: string[];
  onChange: (before: Resource<Spec> | undefined, after: Resource<Spec> | undefined) => void;
  onError: (error: unknown) => void;
}

const STATUS_ATTEMPTS = 3;

/** The resources of one kind: read from a cache, and written with guards against a stale one. */
export class ResourceStore<Spec> {
  readonly cache: Cache<Resource<Spec>>;

  constructor(
    private readonly cluster: Cluster,
    readonly type: ResourceType,
    options: StoreOptions<Spec>,
  ) {
    this.cache = new Cache<Resource<Spec>>(cluster, type, { ...options, slim });
  }

  async addFinalizer(resource: Resource<Spec>): Promise<void> {
    if (!hasFinalizer(resource))
      await this.#setFinalizers(resource, [...(resource.metadata.finalizers ?? []), FINALIZER]);
  }

  async removeFinalizer(resource: Resource<Spec>): Promise<void> {
    const others = resource.metadata.finalizers?.filter((name) => name !== FINALIZER) ?? [];
    if (hasFinalizer(resource)) await this.#setFinalizers(resource, others);
  }

  /** Writes only what changed. False when the resource is gone, or was replaced by another of its name. */
  async writeStatus(resource: Resource<Spec>, status: CommonStatus): Promise<boolean> {
    for (let attempt = 1; ; attempt++) {
      const latest = this.#latest(resource);
      if (!latest) return false;
      const changes = patchBetween({ ...latest.status }, { ...status });
      if (Object.keys(changes).length === 0) return true;
      const patch = { metadata: { resourceVersion: latest.metadata.resourceVersion }, status: changes };
      try {
        this.cache.record(await this.cluster.patchStatus(this.type, resource.metadata, patch));
        return true;
      } catch (error) {
        if (!hasKubeStatus(error, 404, 409) || attempt === STATUS_ATTEMPTS) throw error;
        if (!(await this.#reread(resource))) return false;
      }
    }
  }

  /** Starts the pass over unless the API server still has the spec that it was working from. */
  async confirm(resource: Resource<Spec>): Promise<void> {
    const fresh = await this.#reread(resource);
    if (fresh?.metadata.generation !== resource.metadata.generation) throw new StartOver();
  }

  #latest({ metadata }: Resource<Spec>): Resource<Spec> | undefined {
    const latest = this.cache.get(keyOf(metadata));
    return latest?.metadata.uid === metadata.uid ? latest : undefined;
  }

  async #reread({ metadata }: Resource<Spec>): Promise<Resource<Spec> | undefined> {
    const fresh = await this.cluster.get<Resource<Spec>>(this.type, metadata);
    if (fresh) this.cache.record(fresh);
    return fresh?.metadata.uid === metadata.uid ? fresh : undefined;
  }

  async #setFinalizers(resource: Resource<Spec>, finalizers: string[]): Promise<void> {
    const patch = { metadata: { resourceVersion: resource.metadata.resourceVersion, finalizers } };
    try {
      const reply = await this.cluster.patch<Resource<Spec>>(this.type, resource.metadata, patch);
      // When the last finalizer goes, the reply may still show the object as it was.
      this.cache.record({ ...reply, metadata: { ...reply.metadata, finalizers } });
    } catch (error) {
      if (!hasKubeStatus(error, 404, 409)) throw error;
      await this.#reread(resource);
      throw new StartOver();
    }
  }
}

const ONLY_OUR_FINALIZER = [FINALIZER];

function slim<Spec>({ metadata, spec, status }: Resource<Spec>): Resource<Spec> {
  const { name, namespace, uid, resourceVersion, generation, creationTimestamp, deletionTimestamp } = metadata;
  const onlyOurs = metadata.finalizers?.length === 1 && metadata.finalizers[0] === FINALIZER;
  const finalizers = onlyOurs ? ONLY_OUR_FINALIZER : metadata.finalizers;
  return {
    metadata: { name, namespace, uid, resourceVersion, generation, creationTimestamp, deletionTimestamp, finalizers },
    spec,
    status,
  };
}
