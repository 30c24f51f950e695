import type { Logger } from 'pino';
import { type KubeObject, keyOf, type ResourceType } from '../kube/cluster.ts';
import type { EventSink } from '../kube/events.ts';
import type { Metrics } from './metrics.ts';
import type { Change } from '../reconcile/step.ts';
import type { Reporter } from '../reconcile/task.ts';
import { PAUSED } from '../schema/annotations.ts';
import { type Notice, type Reason, REASONS } from '../schema/outcome.ts';

export interface Subject {
  type: ResourceType;
  object: KubeObject;
}

/** Tells of what happens, in the log, in Events and in metrics. */
export class Recorder {
  constructor(
    readonly log: Logger,
    readonly metrics: Metrics,
    private readonly events?: EventSink,
    private readonly onWrite?: (subject: Subject, change: Change) => void,
  ) {}

  /** `connection` gets the Events that are too many to give to each resource. */
  about(subject: Subject, connection?: Subject): Reporter {
    const fields = (more: object) => ({ kind: subject.type.kind, resource: keyOf(subject.object.metadata), ...more });
    const warn = ({ reason, message }: Notice) => {
      this.log.warn(fields({ reason }), message);
      this.events?.emit({ severity: 'Warning', reason, message, overflowTo: connection, ...subject });
    };
    return {
      warn,
      wrote: (change) => {
        const { action, id, values, sideEffects } = change;
        const message = sentenceOf(change);
        this.onWrite?.(subject, change);
        this.log.info(fields({ action, fields: change.fields ?? [], id, values, sideEffects }), message);
        this.events?.emit({ severity: 'Normal', reason: action, message, overflowTo: connection, ...subject });
      },
      undidLockOut: (change) => {
        const { kind, namespaced } = subject.type;
        const { name, namespace } = subject.object.metadata;
        const pause = `kubectl ${namespaced ? `-n ${namespace} ` : ''}annotate ${kind.toLowerCase()} ${name} ${PAUSED}=true`;
        const message = `Gave back access that was taken away by hand. ${sentenceOf(change)}. To make such a change hold, first run: ${pause}`;
        this.metrics.lockOutsUndone.inc({ kind });
        warn({ reason: 'LockOutUndone', message });
      },
      became: (notice) =>
        isTrouble(notice) ? warn(notice) : this.log.debug(fields({ reason: notice.reason }), notice.message),
      failed: (error) => this.log.error(fields({ err: error }), 'Could not reconcile'),
    };
  }
}

/** Plain waiting is no news. */
const isTrouble = ({ reason }: Notice): boolean => REASONS[reason as Reason] === 'Stalled' || reason === 'Unavailable';

function sentenceOf({ action, what, fields = [], sideEffects = [] }: Change): string {
  const along = sideEffects.length > 0 ? `, and with it ${sideEffects.join(', ')}` : '';
  return `${action} ${what}${fields.length > 0 ? `: ${fields.join(', ')}` : ''}${along}`;
}
