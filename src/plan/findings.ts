import { keyOf } from '../kube/cluster.ts';
import { conditionOf } from '../schema/conditions.ts';
import type { Resource } from '../schema/resource.ts';
import type { Rehearsed } from './rehearse.ts';
import { idOf, type PlanRequest } from './request.ts';
import type { Finding, Plan } from './result.ts';

export type Remark = Pick<Finding, 'reason' | 'message'>;

export interface Reading {
  /** The system, as written in messages. */
  title: string;
  /** Matches, everywhere in a message, the parts that make it read as a reply of the remote system. */
  replyMarks: RegExp;
  /** What else a resource's status has to tell. */
  warningsOf(resource: Resource<unknown>): Remark[];
}

/** Not Ready, because the manifests say so. */
const AS_ASKED = ['RemovedWithLastBinding', 'Paused'];
const UNFINISHED = { status: 'False', reason: 'Progressing', message: 'The controllers did not get to it.' } as const;

/** Gives a function that tells what the status of each resource says after a rehearsal. */
export function findings(request: PlanRequest, reading: Reading) {
  const sources = new Map([...(request.base ?? []), ...request.manifests].map((it) => [idOf(it), it.source]));
  return (rehearsed: Rehearsed[]) => {
    const found: Pick<Plan, 'problems' | 'warnings'> = { problems: [], warnings: [] };
    for (const { type, resource } of rehearsed) {
      const key = keyOf(resource.metadata);
      const id = `${type.kind} ${key}`;
      // A stand-in that stays is none of these manifests' business.
      if (type.namespaced && !sources.has(id) && !request.prune) continue;
      const finding = ({ reason, message }: Remark) => ({
        kind: type.kind,
        resource: key,
        source: sources.get(id) ?? null,
        reason,
        message: asOwnJudgement(message, reading),
      });
      const ready = conditionOf(resource.status, 'Ready') ?? UNFINISHED;
      if (AS_ASKED.includes(ready.reason)) found.warnings.push(finding(ready));
      else if (ready.status !== 'True') found.problems.push(finding(ready));
      else if (resource.status?.drift) found.warnings.push(finding(ready));
      found.warnings.push(...reading.warningsOf(resource).map(finding));
    }
    return found;
  };
}

/** Only the copy got the write, so the refusal is the simulator's, and its request id leads nowhere. */
function asOwnJudgement(message: string, { title, replyMarks }: Reading): string {
  const bare = message.replace(replyMarks, '');
  return bare === message ? message : `The plan's own simulator refused this, and ${title} was not asked: ${bare}`;
}
