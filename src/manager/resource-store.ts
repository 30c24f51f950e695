import { Cache } from '../kube/cache.ts';
import { type Cluster, hasKubeStatus, keyOf, type ResourceType } from '../kube/cluster.ts';
import { patchBetween } from '../kube/merge-patch.ts';
import type { Store } from '../reconcile/task.ts';
import { isPaused, LAST_APPLIED, PAUSED, RECONCILE_AT } from '../schema/annotations.ts';
import { type CommonStatus, FINALIZER, hasFinalizer, type Resource } from '../schema/resource.ts';

export interface StoreOptions<Spec> {
  namespaces?: string[];
  onChange: (before: Resource<Spec> | undefined, after: Resource<Spec> | undefined) => void;
  onError: (error: unknown) => void;
}

const STATUS_ATTEMPTS = 3;

/** The resources of one kind: read from a cache, and written with guards against a stale one. */
export class ResourceStore<Spec> implements Store {
  readonly cache: Cache<Resource<Spec>>;

  constructor(
    private readonly cluster: Cluster,
    readonly type: ResourceType,
    options: StoreOptions<Spec>,
  ) {
    this.cache = new Cache<Resource<Spec>>(cluster, type, {
      ...options,
      slim,
      annotations: [PAUSED, RECONCILE_AT, LAST_APPLIED],
    });
  }

  latest({ metadata }: Resource<unknown>): Resource<Spec> | undefined {
    const latest = this.cache.get(keyOf(metadata));
    return latest?.metadata.uid === metadata.uid ? latest : undefined;
  }

  async addFinalizer(resource: Resource<unknown>): Promise<boolean> {
    return (
      hasFinalizer(resource) || this.#setFinalizers(resource, [...(resource.metadata.finalizers ?? []), FINALIZER])
    );
  }

  async removeFinalizer(resource: Resource<unknown>): Promise<boolean> {
    const others = resource.metadata.finalizers?.filter((name) => name !== FINALIZER) ?? [];
    return !hasFinalizer(resource) || this.#setFinalizers(resource, others);
  }

  /** Writes only what changed. */
  async writeStatus(resource: Resource<unknown>, change: (status?: CommonStatus) => CommonStatus): Promise<boolean> {
    for (let attempt = 1; ; attempt++) {
      const latest = this.latest(resource);
      if (!latest) return false;
      const changes = patchBetween({ ...latest.status }, { ...change(latest.status) });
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

  async confirm(resource: Resource<unknown>): Promise<boolean> {
    const fresh = await this.#reread(resource);
    return (
      fresh !== undefined &&
      fresh.metadata.generation === resource.metadata.generation &&
      isPaused(fresh) === isPaused(resource)
    );
  }

  async #reread({ metadata }: Resource<unknown>): Promise<Resource<Spec> | undefined> {
    const fresh = await this.cluster.get<Resource<Spec>>(this.type, metadata);
    if (fresh) this.cache.record(fresh);
    return fresh?.metadata.uid === metadata.uid ? fresh : undefined;
  }

  async #setFinalizers(resource: Resource<unknown>, finalizers: string[]): Promise<boolean> {
    const patch = { metadata: { resourceVersion: resource.metadata.resourceVersion, finalizers } };
    try {
      const reply = await this.cluster.patch<Resource<Spec>>(this.type, resource.metadata, patch);
      // When the last finalizer goes, the reply may still show the object as it was.
      this.cache.record({ ...reply, metadata: { ...reply.metadata, finalizers } });
      return true;
    } catch (error) {
      if (!hasKubeStatus(error, 404, 409)) throw error;
      await this.#reread(resource);
      return false;
    }
  }
}

const ONLY_OUR_FINALIZER = [FINALIZER];

/** kubectl's copy of the manifest is large, and of use only where it shows a field with no value. */
function withoutManifest(annotations: Record<string, string>): Record<string, string> | undefined {
  const { [LAST_APPLIED]: manifest = '', ...others } = annotations;
  if (/"spec":.*:null/.test(manifest)) return annotations;
  return Object.keys(others).length > 0 ? others : undefined;
}

function slim<Spec>({ metadata, spec, status }: Resource<Spec>): Resource<Spec> {
  const { name, namespace, uid, resourceVersion, generation, creationTimestamp, deletionTimestamp, annotations } =
    metadata;
  const onlyOurs = metadata.finalizers?.length === 1 && metadata.finalizers[0] === FINALIZER;
  const finalizers = onlyOurs ? ONLY_OUR_FINALIZER : metadata.finalizers;
  return {
    metadata: {
      name,
      namespace,
      uid,
      resourceVersion,
      generation,
      creationTimestamp,
      deletionTimestamp,
      finalizers,
      annotations: annotations && withoutManifest(annotations),
    },
    spec,
    status,
  };
}
