import type { Logger } from 'pino';
import { type KubeObject, keyOf, type ResourceType } from '../kube/cluster.ts';
import type { EventSink } from '../kube/events.ts';
import type { Metrics } from './metrics.ts';
import { type Outcome, REASONS } from '../reconcile/outcome.ts';

export interface Subject {
  type: ResourceType;
  object: KubeObject;
}

/** One write to a remote system. */
export interface Write {
  /** A past participle, which is also the Event's reason: `Created`, `Updated`, `Deleted`, `Parked`. */
  action: string;
  /** What was written, such as `user ada@example.com`. */
  what: string;
  id?: string;
  /** Names only: a value may be a secret. */
  fields?: string[];
}

/** Tells of what happens, in the log, in Events and in metrics. */
export class Recorder {
  constructor(
    readonly log: Logger,
    readonly metrics: Metrics,
    private readonly events?: EventSink,
  ) {}

  wrote(subject: Subject, { action, what, id, fields = [] }: Write, connection: Subject): void {
    const message = `${action} ${what}${fields.length > 0 ? `: ${fields.join(', ')}` : ''}`;
    this.log.info(about(subject, { action, fields, id }), message);
    this.events?.emit({ severity: 'Normal', reason: action, message, overflowTo: connection, ...subject });
  }

  warn(subject: Subject, { reason, message }: { reason: string; message: string }, connection?: Subject): void {
    this.log.warn(about(subject, { reason }), message);
    this.events?.emit({ ...subject, severity: 'Warning', reason, message, overflowTo: connection });
  }

  /** For a change of reason. Plain waiting is no news. */
  became(subject: Subject, outcome: Outcome, connection?: Subject): void {
    const isTrouble = REASONS[outcome.reason] === 'Stalled' || outcome.reason === 'Unavailable';
    if (isTrouble) this.warn(subject, outcome, connection);
    else this.log.debug(about(subject, { reason: outcome.reason }), outcome.message);
  }

  failed(subject: Subject, error: unknown): void {
    this.log.error(about(subject, { err: error }), 'Could not reconcile');
  }
}

const about = ({ type, object }: Subject, more: object) => ({
  kind: type.kind,
  resource: keyOf(object.metadata),
  ...more,
});
