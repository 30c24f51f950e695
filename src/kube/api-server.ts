import { errors } from 'undici';
import { monotonic } from '../remote/clock.ts';
import {
  apiVersionOf,
  type Cluster,
  isCustom,
  KubeError,
  type KubeObject,
  type ListRequest,
  type Manifest,
  type ObjectName,
  type Page,
  type Patch,
  type Preconditions,
  type ResourceType,
  type WatchEvent,
  type WatchRequest,
  type WriteOptions,
} from './cluster.ts';
import type { KubeConfig } from './server-config.ts';
import { Connections, type KubeRequest } from './connections.ts';
import { DeadlineError } from '../remote/deadline.ts';
import { sleep } from '../remote/retry.ts';
import { OversizedError } from '../remote/round-trip.ts';
import { lineSplitter } from './lines.ts';
import {
  collectionPath,
  LARGEST_REPLY_MIB,
  MissingObject,
  objectPath,
  OversizedReply,
  parseJson,
  query,
  refusal,
  type Status,
} from './wire.ts';

export interface ApiServerOptions {
  /** For one call, with its retries. */
  timeoutMs?: number;
  /** The server is asked to end each watch within this time, so one that is silent a third longer has stalled. */
  watchSeconds?: number;
}

interface List<T> {
  items?: T[];
  metadata?: { resourceVersion: string; continue?: string };
}

/** The default, `Warn`, makes the API server decode each write strictly, for warnings that nobody reads. */
const AS_OPERATOR = query({ fieldManager: 'astra-operator', fieldValidation: 'Ignore' });
const asOperator = (options?: WriteOptions): string => (options?.dryRun ? `${AS_OPERATOR}&dryRun=All` : AS_OPERATOR);
const ATTEMPTS_WHEN_THROTTLED = 5;

function unlessMissing(error: unknown): undefined {
  if (error instanceof MissingObject) return undefined;
  throw error;
}

const isSilence = (error: unknown): boolean =>
  [DeadlineError, errors.BodyTimeoutError, errors.HeadersTimeoutError].some((kind) => error instanceof kind);

/** The cluster behind a real API server. */
export class ApiServer implements Cluster {
  private readonly connections: Connections;
  private readonly timeoutMs: number;
  private readonly watchSeconds: number;

  constructor(config: KubeConfig, { timeoutMs = 30_000, watchSeconds = 30 }: ApiServerOptions = {}) {
    this.connections = new Connections(config);
    this.timeoutMs = timeoutMs;
    this.watchSeconds = watchSeconds;
  }

  async get<T extends KubeObject>(type: ResourceType, name: ObjectName): Promise<T | undefined> {
    return this.call<T>(type, { method: 'GET', path: objectPath(type, name) }).catch(unlessMissing);
  }

  async list<T extends KubeObject>(type: ResourceType, request: ListRequest = {}): Promise<Page<T>> {
    const { namespace, ...parameters } = request;
    const path = collectionPath(type, namespace) + query(parameters);
    const { items, metadata } = await this.call<List<T>>(type, { method: 'GET', path });
    if (!items || !metadata?.resourceVersion) throw this.nonsense(type);
    return { items, resourceVersion: metadata.resourceVersion, continue: metadata.continue || undefined };
  }

  async watch<T extends KubeObject>(
    type: ResourceType,
    request: WatchRequest,
    onEvent: (event: WatchEvent<T>) => void,
  ): Promise<void> {
    const { namespace, signal, ...parameters } = request;
    const timeoutSeconds = Math.ceil(this.watchSeconds * (0.75 + Math.random() / 4));
    const options = query({ ...parameters, watch: true, allowWatchBookmarks: true, timeoutSeconds });
    const path = collectionPath(type, namespace) + options;
    const silenceMs = Math.ceil((this.watchSeconds * 4000) / 3);
    const onChunk = lineSplitter((line) => {
      const event = parseJson<WatchEvent<T> | { type: 'ERROR'; object: Status }>(line);
      if (!event?.object) throw this.nonsense(type);
      if (event.type === 'ERROR') throw refusal(type, event.object.code ?? 500, event.object);
      if (!signal.aborted) onEvent(event);
    });
    try {
      const reading = { signal, onChunk, largestMiB: LARGEST_REPLY_MIB };
      const { status, headers, body } = await this.connections.request(
        'watches',
        { method: 'GET', path, silenceMs },
        reading,
      );
      if (status !== 200) throw refusal(type, status, parseJson(body), headers['retry-after']);
    } catch (error) {
      if (!signal.aborted) throw this.failure(error, `watch ${type.plural}`);
    }
  }

  async create<T extends KubeObject>(type: ResourceType, manifest: Manifest, options?: WriteOptions): Promise<T> {
    const path = collectionPath(type, manifest.metadata.namespace ?? '') + asOperator(options);
    const body = JSON.stringify({ ...manifest, apiVersion: apiVersionOf(type), kind: type.kind });
    return this.call<T>(type, { method: 'POST', path, body });
  }

  async patch<T extends KubeObject>(
    type: ResourceType,
    name: ObjectName,
    patch: Patch,
    options?: WriteOptions,
  ): Promise<T> {
    const path = objectPath(type, name) + asOperator(options);
    return this.call<T>(type, { method: 'PATCH', path, body: JSON.stringify(patch) });
  }

  async patchStatus<T extends KubeObject>(type: ResourceType, name: ObjectName, patch: Patch): Promise<T> {
    const path = `${objectPath(type, name)}/status${AS_OPERATOR}`;
    return this.call<T>(type, { method: 'PATCH', path, body: JSON.stringify(patch) });
  }

  async delete(type: ResourceType, name: ObjectName, preconditions?: Preconditions): Promise<void> {
    const body = JSON.stringify({ apiVersion: 'v1', kind: 'DeleteOptions', preconditions });
    await this.call(type, { method: 'DELETE', path: objectPath(type, name), body }).catch(unlessMissing);
  }

  /** Ends every call and watch in flight. */
  close(): Promise<void> {
    return this.connections.close();
  }

  private async call<T>(type: ResourceType, request: KubeRequest): Promise<T> {
    try {
      return await this.exchange<T>(type, request);
    } catch (error) {
      throw this.failure(error, `${request.method} ${type.plural}`);
    }
  }

  /** A 429 or a 401 means that nothing was done, so even a write may be sent again. */
  private async exchange<T>(type: ResourceType, request: KubeRequest): Promise<T> {
    const deadline = monotonic() + this.timeoutMs;
    const lane = request.method === 'PATCH' && isCustom(type) ? 'resourcePatches' : 'calls';
    for (let attempt = 1; ; attempt++) {
      const reading = { deadlineMs: deadline - monotonic(), largestMiB: LARGEST_REPLY_MIB };
      const { status, headers, body } = await this.connections.request(lane, request, reading);
      const reply = parseJson<T & Status & Partial<KubeObject>>(body);
      if (status < 300) {
        if (!reply?.metadata) throw this.nonsense(type);
        return reply;
      }
      const error = refusal(type, status, reply, headers['retry-after']);
      const waitMs = (error.retryAfterMs || 1000) * (1 + Math.random() / 4);
      const mayWait = attempt < ATTEMPTS_WHEN_THROTTLED && monotonic() + waitMs < deadline;
      if (status === 429 && mayWait) await sleep(waitMs);
      else if (status !== 401 || attempt > 1) throw error;
    }
  }

  private nonsense(type: ResourceType): KubeError {
    return new KubeError(0, `The reply for ${type.plural} from ${this.connections.origin} is not Kubernetes JSON`);
  }

  private failure(error: unknown, action: string): KubeError {
    if (error instanceof KubeError) return error;
    if (error instanceof OversizedError) return new OversizedReply();
    // What silenced one connection has most likely silenced the idle ones too.
    if (isSilence(error)) this.connections.renew();
    const cause = error instanceof Error ? error.message || (error as NodeJS.ErrnoException).code : String(error);
    return new KubeError(0, `Cannot ${action} at ${this.connections.origin}: ${cause}`, { cause: error });
  }
}
