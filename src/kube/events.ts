import { randomBytes } from 'node:crypto';
import { monotonic } from '../remote/clock.ts';
import {
  apiVersionOf,
  type Cluster,
  EVENT,
  hasKubeStatus,
  KubeError,
  type KubeObject,
  type Manifest,
  type ResourceType,
  timestamp,
} from './cluster.ts';

export interface EventSubject {
  type: ResourceType;
  object: KubeObject;
}

export interface EventReport extends EventSubject {
  severity: 'Normal' | 'Warning';
  reason: string;
  message: string;
  /** Where this Event is counted if the buffer is full. */
  overflowTo?: EventSubject;
}

export interface EventSinkOptions {
  isBusy: () => boolean;
  onError: (error: unknown) => void;
  capacity?: number;
}

interface Reference {
  apiVersion: string;
  kind: string;
  namespace?: string;
  name: string;
  uid: string;
}

interface Pending extends Pick<EventReport, 'severity' | 'reason' | 'message'> {
  about: Reference;
  at: number;
}

interface Overflow {
  about: Reference;
  hasWarning: boolean;
  countByReason: Map<string, number>;
}

const BUSY_POLL_MS = 100;
/** One remote system that hangs keeps the operator busy for good, so after this long one Event goes at each poll. */
const LONGEST_WAIT_MS = 10_000;
const LONGEST_MESSAGE = 1024;

function referenceTo({ type, object }: EventSubject): Reference {
  const { namespace, name, uid } = object.metadata;
  return { apiVersion: apiVersionOf(type), kind: type.kind, namespace, name, uid };
}

function summaryOf({ about, hasWarning, countByReason }: Overflow): Pending {
  const counts = [...countByReason].map(([reason, count]) => `${count} ${reason}`).join(', ');
  const message = `Too many Events at once to record each: ${counts}. The operator's log has them all.`;
  return { about, severity: hasWarning ? 'Warning' : 'Normal', reason: 'EventsSummarized', message, at: Date.now() };
}

function manifestOf({ about, severity, reason, message, at }: Pending): Manifest {
  const prefix = about.name.slice(0, 200).replace(/[.-]+$/, '');
  return {
    metadata: { name: `${prefix}.${randomBytes(8).toString('hex')}`, namespace: about.namespace ?? 'default' },
    involvedObject: about,
    type: severity,
    reason,
    message: message.slice(0, LONGEST_MESSAGE),
    source: { component: 'astra-operator' },
    reportingComponent: 'astra-operator',
    firstTimestamp: timestamp(at),
    lastTimestamp: timestamp(at),
    count: 1,
  };
}

const isNamespaceGone = (error: unknown): boolean =>
  hasKubeStatus(error, 404) || (error instanceof KubeError && error.message.includes('is being terminated'));

/** Records Events one at a time, when the operator is idle or they have waited long. One that fails is dropped. */
export class EventSink {
  private readonly buffer: (Pending & { overdueAt: number })[] = [];
  private readonly overflows = new Map<string, Overflow>();
  private timer?: NodeJS.Timeout;
  private sending = Promise.resolve();
  private deadline = Number.POSITIVE_INFINITY;
  private isStopped = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly options: EventSinkOptions,
  ) {}

  emit(report: EventReport): void {
    if (this.isStopped) return;
    const { severity, reason, message, overflowTo } = report;
    if (this.buffer.length < (this.options.capacity ?? 1000)) {
      const overdueAt = monotonic() + LONGEST_WAIT_MS;
      this.buffer.push({ about: referenceTo(report), severity, reason, message, at: Date.now(), overdueAt });
    } else if (overflowTo) {
      this.count(referenceTo(overflowTo), report);
    }
    this.schedule();
  }

  /** Sends what waits, busy or not, and starts on no Event after `withinMs`. */
  flush(withinMs = Number.POSITIVE_INFINITY): Promise<void> {
    this.deadline = monotonic() + withinMs;
    return this.sendWhile(() => true);
  }

  /** Drops all that waits. */
  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.buffer.length = 0;
    this.overflows.clear();
  }

  private get isOverdue(): boolean {
    const [oldest] = this.buffer;
    return oldest !== undefined && monotonic() >= oldest.overdueAt;
  }

  private count(about: Reference, { severity, reason }: EventReport): void {
    const overflow: Overflow = this.overflows.get(about.uid) ?? { about, hasWarning: false, countByReason: new Map() };
    overflow.hasWarning ||= severity === 'Warning';
    overflow.countByReason.set(reason, (overflow.countByReason.get(reason) ?? 0) + 1);
    this.overflows.set(about.uid, overflow);
  }

  private schedule(): void {
    if (this.timer || this.buffer.length + this.overflows.size === 0) return;
    this.timer = setTimeout(() => {
      void this.sendWhile((sent) => !this.options.isBusy() || (this.isOverdue && sent === 0)).then(() => {
        this.timer = undefined;
        this.schedule();
      });
    }, BUSY_POLL_MS);
  }

  private sendWhile(maySend: (sent: number) => boolean): Promise<void> {
    this.sending = this.sending.then(async () => {
      for (let sent = 0; maySend(sent) && monotonic() < this.deadline; sent++) {
        const pending = this.buffer.shift() ?? this.takeSummary();
        if (!pending) return;
        await this.send(pending);
      }
    });
    return this.sending;
  }

  private takeSummary(): Pending | undefined {
    const [overflow] = this.overflows.values();
    if (!overflow) return undefined;
    this.overflows.delete(overflow.about.uid);
    return summaryOf(overflow);
  }

  private async send(pending: Pending): Promise<void> {
    try {
      await this.cluster.create(EVENT, manifestOf(pending));
    } catch (error) {
      if (!this.isStopped && !isNamespaceGone(error)) this.options.onError(error);
    }
  }
}
