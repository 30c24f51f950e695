import {
  KubeError,
  type KubeObject,
  keyOf,
  type ListRequest,
  type ObjectName,
  type Page,
  type Selection,
  type WatchEvent,
  type WatchRequest,
} from '../cluster.ts';
import { matchesSelector } from '../selector.ts';

interface Row {
  /** As text, so that every reader gets a copy of its own; or the one object that they all share. */
  content: string | KubeObject;
  namespace?: string;
  labels?: Record<string, string>;
}

interface Change {
  version: number;
  before?: Row;
  after?: Row;
}

interface Snapshot {
  version: number;
  rows: Row[];
}

const OPEN_SNAPSHOTS = 16;

const objectIn = <T>({ content }: Row): T => (typeof content === 'string' ? JSON.parse(content) : (content as T));

const isSelected = (row: Row | undefined, { namespace, labelSelector }: Selection): row is Row =>
  row !== undefined && (!namespace || row.namespace === namespace) && matchesSelector(labelSelector, row.labels);

function eventFor<T extends KubeObject>(change: Change, selection: Selection): WatchEvent<T> | undefined {
  const { version, before, after } = change;
  if (isSelected(after, selection)) {
    return { type: isSelected(before, selection) ? 'MODIFIED' : 'ADDED', object: objectIn<T>(after) };
  }
  if (!isSelected(before, selection)) return undefined;
  const object = objectIn<T>(before);
  return { type: 'DELETED', object: { ...object, metadata: { ...object.metadata, resourceVersion: String(version) } } };
}

/** The objects of one kind, with their versions, pages and watches: etcd's part of the in-memory store. */
export class MemoryTable {
  private readonly rows = new Map<string, Row>();
  private readonly history: Change[] = [];
  private readonly snapshots = new Map<string, Snapshot>();
  private readonly watchers = new Set<(change: Change) => void>();
  private version = 1;
  private oldestWatchable = 0;
  private snapshotCount = 0;

  constructor(
    private readonly historyLimit: number,
    private readonly copies: boolean,
  ) {}

  read<T extends KubeObject>(name: ObjectName): T | undefined {
    const row = this.rows.get(keyOf(name));
    return row && objectIn<T>(row);
  }

  /** Stores the object at the next version, and returns what was stored. */
  write<T extends KubeObject>(object: KubeObject): T {
    const metadata = { ...object.metadata, resourceVersion: String(this.version + 1) };
    const stored = { ...object, metadata };
    const content = this.copies ? JSON.stringify(stored) : stored;
    const row = { content, namespace: metadata.namespace, labels: metadata.labels };
    this.commit(keyOf(metadata), row);
    return objectIn<T>(row);
  }

  remove(name: ObjectName): void {
    this.commit(keyOf(name), undefined);
  }

  page<T>(request: ListRequest): Page<T> {
    const snapshot = request.continue ? this.resume(request.continue) : this.snapshot(request);
    const items = snapshot.rows.slice(0, request.limit || undefined).map(objectIn<T>);
    const rest = snapshot.rows.slice(items.length);
    const page = { items, resourceVersion: String(snapshot.version) };
    return rest.length === 0 ? page : { ...page, continue: this.suspend({ ...snapshot, rows: rest }) };
  }

  watch<T extends KubeObject>(request: WatchRequest, onEvent: (event: WatchEvent<T>) => void): Promise<void> {
    const { signal } = request;
    const from = Number(request.resourceVersion);
    if (signal.aborted) return Promise.resolve();
    if (from < this.oldestWatchable) return Promise.reject(new KubeError(410, `too old resource version: ${from}`));

    return new Promise((resolve, reject) => {
      const end = (settle: () => void) => {
        this.watchers.delete(watcher);
        signal.removeEventListener('abort', onAbort);
        settle();
      };
      const onAbort = () => end(resolve);
      const deliver = (change: Change) => {
        const event = this.watchers.has(watcher) && change.version > from && eventFor<T>(change, request);
        try {
          if (event) onEvent(event);
        } catch (error) {
          end(() => reject(error));
        }
      };
      // Promise callbacks run in order, and fake timers do not hold them back.
      const watcher = (change: Change) => void Promise.resolve(change).then(deliver);
      this.watchers.add(watcher);
      signal.addEventListener('abort', onAbort);
      this.history.forEach(watcher);
    });
  }

  private commit(key: string, after: Row | undefined): void {
    const change = { version: ++this.version, before: this.rows.get(key), after };
    if (after) this.rows.set(key, after);
    else this.rows.delete(key);
    this.history.push(change);
    if (this.history.length > this.historyLimit) this.oldestWatchable = this.history.shift()?.version ?? 0;
    for (const watcher of this.watchers) watcher(change);
  }

  private snapshot(selection: Selection): Snapshot {
    const rows = [...this.rows.keys()].sort().map((key) => this.rows.get(key));
    return { version: this.version, rows: rows.filter((row) => isSelected(row, selection)) };
  }

  private suspend(snapshot: Snapshot): string {
    this.snapshots.delete(String(this.snapshotCount + 1 - OPEN_SNAPSHOTS));
    const token = String(++this.snapshotCount);
    this.snapshots.set(token, snapshot);
    return token;
  }

  private resume(token: string): Snapshot {
    const snapshot = this.snapshots.get(token);
    if (!snapshot) throw new KubeError(410, 'the continue token is too old');
    return snapshot;
  }
}
