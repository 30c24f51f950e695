import { conditionOf } from '../../../schema/conditions.ts';
import { ownerLabelFor } from '../../../reconcile/index.ts';
import type { Condition } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { emailKey } from '../api/natural-keys.ts';
import type { AccountReader } from '../audit/reader.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { assumptions, operatorUserID } from './assumptions.ts';
import { ChangeLog, type PlannedChange } from './changes.ts';
import { AccountCopy } from './copy.ts';
import { LiveAccount, type Needs } from './live.ts';
import { type Rehearsed, rehearse } from './rehearse.ts';
import { ofKind, type PlanRequest } from './request.ts';
import { chooseSettings, type Settings } from './settings.ts';
import { type Scene, Stage } from './stage.ts';
import { StandIns } from './stand-ins.ts';

/** What a resource's status would say. */
export interface Finding {
  kind: string;
  /** `namespace/name`. */
  resource: string;
  /** `file:line`; none for a resource that is being pruned. */
  source: string | null;
  reason: string;
  message: string;
}

export interface Plan {
  ownerID: string;
  changes: PlannedChange[];
  /** Resources that would not become Ready, or could not be deleted. */
  problems: Finding[];
  /** Resources that would be Ready, with something to tell. */
  warnings: Finding[];
  /** What the plan could not see and has assumed. */
  notes: string[];
}

/** What the operator would do to the live account, found by running it on a copy. */
export async function plan(reader: AccountReader, request: PlanRequest): Promise<Plan> {
  const live = await LiveAccount.read(reader);
  const settings = chooseSettings(request, reader.accountID, live.contents);
  const { ownerID } = settings.spec;
  await live.readSecrets(needsOf(request, settings, live));

  reader.onProgress('Copying the account');
  const standIns = new StandIns(settings, live, request.prune === true);
  const { substituteMarks } = standIns;
  const copy = new AccountCopy(live, { substituteMarks, operatorUserID: operatorUserID(request, live, ownerID) });
  const scene = { request, settings, live, standIns, copy };
  const stage = await Stage.set(scene);
  const log = new ChangeLog(scene);

  const { problems, warnings } = findings(scene, await rehearse(stage.store, copy, reader.onProgress));
  const changes = log.changes();
  const isRefused = problems.some(({ reason }) => reason === 'Protected');
  const notes = [...settings.notes, ...live.notes, ...assumptions(scene, stage, changes, isRefused)];
  return { ownerID, changes, problems, warnings, notes };
}

function needsOf({ prune }: PlanRequest, { resources, spec }: Settings, live: LiveAccount): Needs {
  const users = ofKind(AstraUser, resources).map(({ manifest }) => manifest);
  const tokens = ofKind(AstraToken, resources).map(({ manifest }) => manifest);
  const keys = new Set(tokens.map(({ metadata, spec }) => `${metadata.namespace}/${spec.userRef.name}`));
  const marks = new Set([...keys].map((key) => ownerLabelFor(spec.ownerID, key)));
  const emails = new Set(
    users.filter(({ metadata }) => keys.has(keyOf(metadata))).map((it) => emailKey(it.spec.email)),
  );
  const mayDeleteUser = prune || users.some((user) => user.spec.lastBindingPolicy === 'DeleteUser');
  return {
    passwords: users.some((user) => user.spec.initialPassword),
    tokens: mayDeleteUser || tokens.length > 0,
    tokenUsers: live.contents.users
      .filter(({ owner = '', email }) => marks.has(owner) || emails.has(emailKey(email)))
      .map(({ id }) => id),
  };
}

const UNFINISHED = { status: 'False', reason: 'Progressing', message: 'The controllers did not get to it.' } as const;

function findings({ request }: Scene, rehearsed: Rehearsed[]): Pick<Plan, 'problems' | 'warnings'> {
  const sources = new Map(request.manifests.map((it) => [`${it.type.kind} ${keyOf(it.manifest.metadata)}`, it.source]));
  const problems: Finding[] = [];
  const warnings: Finding[] = [];
  for (const { type, resource } of rehearsed) {
    const key = keyOf(resource.metadata);
    const id = `${type.kind} ${key}`;
    // A stand-in that stays is none of these manifests' business.
    if (type.namespaced && !sources.has(id) && !request.prune) continue;
    const finding = ({ reason, message }: Pick<Condition, 'reason' | 'message'>): Finding => ({
      kind: type.kind,
      resource: key,
      source: sources.get(id) ?? null,
      reason,
      message,
    });
    const ready = conditionOf(resource.status, 'Ready') ?? UNFINISHED;
    const undeclared = conditionOf(resource.status, 'UndeclaredBinding');
    // The first is what lastBindingPolicy asked for.
    if (ready.reason === 'RemovedWithLastBinding') warnings.push(finding(ready));
    else if (ready.status !== 'True') problems.push(finding(ready));
    else if (resource.status?.drift) warnings.push(finding(ready));
    if (undeclared) warnings.push(finding(undeclared));
  }
  return { problems, warnings };
}
