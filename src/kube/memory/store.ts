import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  apiVersionOf,
  type Cluster,
  isCustom,
  KubeError,
  type KubeObject,
  type ListRequest,
  type Manifest,
  type Metadata,
  type ObjectName,
  type Page,
  type Patch,
  type Preconditions,
  type ResourceType,
  SECRET,
  timestamp,
  type WatchEvent,
  type WatchRequest,
  type WriteOptions,
} from '../cluster.ts';
import { MemoryTable } from './table.ts';
import { mergePatch } from '../merge-patch.ts';

interface Stored extends KubeObject {
  [field: string]: unknown;
}

const locate = (type: ResourceType, { name, namespace }: ObjectName): ObjectName =>
  type.namespaced ? { name, namespace } : { name };

const failure = (status: number, type: ResourceType, { name }: ObjectName, problem: string): KubeError =>
  new KubeError(status, `${type.plural} "${name}" ${problem}`);

const contentOf = ({ metadata: _metadata, status: _status, ...content }: Manifest | Stored) => content;

const isContent = (field: string): boolean => field !== 'metadata' && field !== 'status';

const unlessEmpty = <T extends object>(value: T | undefined): T | undefined =>
  value && Object.keys(value).length > 0 ? value : undefined;

/** The object as the API server would store it, under the metadata that only the server sets. */
function normalize(type: ResourceType, object: Manifest | Stored, fixed: Metadata): Stored {
  const { labels, annotations, finalizers } = object.metadata;
  // Not a spread: on Node 20, each copy that then grew would get a hidden class of its own.
  const stored: Stored = Object.assign({}, object, {
    apiVersion: apiVersionOf(type),
    kind: type.kind,
    metadata: Object.assign({}, object.metadata, {
      name: fixed.name,
      namespace: fixed.namespace,
      uid: fixed.uid,
      resourceVersion: fixed.resourceVersion,
      creationTimestamp: fixed.creationTimestamp,
      deletionTimestamp: fixed.deletionTimestamp,
      generation: fixed.generation,
      labels: unlessEmpty(labels),
      annotations: unlessEmpty(annotations),
      finalizers: unlessEmpty(finalizers),
    }),
  });
  return type.kind === SECRET.kind ? encodeStringData(stored) : stored;
}

function encodeStringData({ stringData, ...secret }: Stored): Stored {
  if (!stringData) return secret;
  const encoded = Object.entries(stringData).map(([key, text]) => [key, Buffer.from(String(text)).toString('base64')]);
  return { ...secret, data: mergePatch(secret.data, Object.fromEntries(encoded)) };
}

/** A cluster in memory, for `demo`, `plan` and tests. It has no schemas, so it validates and defaults nothing. */
export class MemoryStore implements Cluster {
  private readonly tables = new Map<string, MemoryTable>();
  private readonly historyLimit: number;
  private readonly copies: boolean;
  private readonly createdAt?: string;

  /**
   * `historyLimit` is how many changes of a kind a watch may be behind before it gets a 410. Without `copies` it is
   * faster, but callers share the stored objects and must change none in place. `createdAt` is every object's age.
   */
  constructor({
    historyLimit = 1000,
    copies = true,
    createdAt,
  }: { historyLimit?: number; copies?: boolean; createdAt?: string } = {}) {
    this.createdAt = createdAt;
    this.historyLimit = historyLimit;
    this.copies = copies;
  }

  async get<T extends KubeObject>(type: ResourceType, name: ObjectName): Promise<T | undefined> {
    return this.table(type).read<T>(locate(type, name));
  }

  async list<T extends KubeObject>(type: ResourceType, request: ListRequest = {}): Promise<Page<T>> {
    return this.table(type).page<T>(request);
  }

  watch<T extends KubeObject>(
    type: ResourceType,
    request: WatchRequest,
    onEvent: (event: WatchEvent<T>) => void,
  ): Promise<void> {
    return this.table(type).watch(request, onEvent);
  }

  async create<T extends KubeObject>(type: ResourceType, manifest: Manifest, options?: WriteOptions): Promise<T> {
    const name = locate(type, manifest.metadata);
    if (this.table(type).read(name)) throw failure(409, type, name, 'already exists');
    const metadata = {
      uid: randomUUID(),
      resourceVersion: '',
      creationTimestamp: this.createdAt ?? timestamp(),
      generation: isCustom(type) ? 1 : undefined,
      ...name,
    };
    const stored = normalize(type, manifest, metadata);
    stored.status = undefined;
    return options?.dryRun ? (stored as KubeObject as T) : this.table(type).write<T>(stored);
  }

  /** Creates the object, or replaces its content, labels and annotations, as `kubectl apply` does. */
  async apply<T extends KubeObject>(type: ResourceType, manifest: Manifest): Promise<T> {
    const { labels, annotations, namespace = 'default' } = manifest.metadata;
    const metadata = { ...manifest.metadata, namespace };
    const current = this.table(type).read<Stored>(locate(type, metadata));
    if (!current) return this.create<T>(type, { ...manifest, metadata });
    return this.update<T>(type, current, {
      ...contentOf(manifest),
      metadata: { ...current.metadata, labels, annotations },
      status: current.status,
    });
  }

  async patch<T extends KubeObject>(
    type: ResourceType,
    name: ObjectName,
    patch: Patch,
    options?: WriteOptions,
  ): Promise<T> {
    const { current, patched } = this.merge(type, name, patch);
    if (patched.metadata.uid !== current.metadata.uid) throw failure(422, type, name, 'is invalid: uid is immutable');
    if (options?.dryRun) return patched as KubeObject as T;
    return this.update<T>(type, current, { ...patched, status: current.status });
  }

  async patchStatus<T extends KubeObject>(type: ResourceType, name: ObjectName, patch: Patch): Promise<T> {
    const { current, patched } = this.merge(type, name, patch);
    return this.update<T>(type, current, { ...current, status: patched.status });
  }

  async delete(type: ResourceType, name: ObjectName, preconditions: Preconditions = {}): Promise<void> {
    const table = this.table(type);
    const current = table.read<Stored>(locate(type, name));
    if (!current) return;
    const { metadata } = current;
    const { uid = metadata.uid, resourceVersion = metadata.resourceVersion } = preconditions;
    if (uid !== metadata.uid || resourceVersion !== metadata.resourceVersion) {
      throw failure(409, type, name, 'does not meet the preconditions');
    }
    if (!metadata.finalizers) return table.remove(metadata);
    if (metadata.deletionTimestamp) return;
    const generation = metadata.generation && metadata.generation + 1;
    table.write({ ...current, metadata: { ...metadata, generation, deletionTimestamp: timestamp() } });
  }

  private merge(type: ResourceType, name: ObjectName, patch: Patch): { current: Stored; patched: Stored } {
    const current = this.table(type).read<Stored>(locate(type, name));
    if (!current) throw failure(404, type, name, 'not found');
    const patched = mergePatch(current, patch) as Stored;
    if (patched.metadata.resourceVersion !== current.metadata.resourceVersion) {
      throw failure(409, type, name, 'has been modified; apply your changes to the latest version and try again');
    }
    return { current, patched };
  }

  private update<T extends KubeObject>(type: ResourceType, current: Stored, wanted: Stored): T {
    const normal = normalize(type, wanted, current.metadata);
    const next: Stored = this.copies ? JSON.parse(JSON.stringify(normal)) : normal;
    const { metadata } = next;
    const differs = (field: string) =>
      next[field] !== current[field] && !isDeepStrictEqual(next[field], current[field]);
    const hasNewContent = [...Object.keys(next), ...Object.keys(current)].filter(isContent).some(differs);
    if (!hasNewContent && !differs('status') && !differs('metadata')) return next as KubeObject as T;
    if (metadata.generation && hasNewContent) metadata.generation++;
    if (!metadata.deletionTimestamp) return this.table(type).write<T>(next);

    if (metadata.finalizers?.some((finalizer) => !current.metadata.finalizers?.includes(finalizer))) {
      throw failure(422, type, metadata, 'is invalid: no new finalizers can be added if the object is being deleted');
    }
    if (metadata.finalizers) return this.table(type).write<T>(next);
    // As on the API server, this last state is returned but never stored, so it has no version of its own.
    this.table(type).remove(metadata);
    return next as KubeObject as T;
  }

  private table({ group, plural }: ResourceType): MemoryTable {
    const key = `${plural}.${group}`;
    const table = this.tables.get(key) ?? new MemoryTable(this.historyLimit, this.copies);
    this.tables.set(key, table);
    return table;
  }
}
