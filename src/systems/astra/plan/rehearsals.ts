import { findings } from '../../../plan/findings.ts';
import { rehearse } from '../../../plan/rehearse.ts';
import type { Plan, PlannedChange } from '../../../plan/result.ts';
import type { Change, System } from '../../../reconcile/index.ts';
import type { Resource } from '../../../schema/resource.ts';
import { isDeleted } from '../kinds/labels.ts';
import { system } from '../system.ts';
import { ChangeLog } from './changes.ts';
import { isUser } from './circles.ts';
import { AccountCopy } from './copy.ts';
import type { Part } from './parts.ts';
import type { Touched } from './people.ts';
import type { Scene } from './scene.ts';
import { Stage } from './stage.ts';

const WARNING_CONDITIONS = [
  'UndeclaredBinding',
  'ProtectedUserMissing',
  'DeletionDeferred',
  'RemovalHeld',
  'PastExpiry',
];

const READING = {
  title: system.title,
  replyMarks: /Astra refused to | \(HTTP \d+, problem \d+\)| correlationID \S+/g,
  warningsOf: ({ status }: Resource<unknown>) =>
    status?.conditions?.filter(({ type }) => WARNING_CONDITIONS.includes(type)) ?? [],
};

/** The counts in an account's status cost a scan after each burst of writes, and no plan shows them. */
const withoutCensus: System = { ...system, open: (it) => Object.assign(system.open(it), { facts: () => ({}) }) };

/** What the rehearsals of the parts have shown, in no order. Each copy is dropped before the next is made. */
export class Rehearsals implements Pick<Plan, 'changes' | 'removals' | 'problems' | 'warnings'> {
  changes: PlannedChange[] = [];
  touched: Touched[] = [];
  removals = 0;
  problems: Plan['problems'] = [];
  warnings: Plan['warnings'] = [];
  /** For a change of a password: the Secrets that it came from, and that the manifests lack. */
  readonly assumedPasswords = new Map<PlannedChange, string[]>();
  assumedTokenSecrets: string[] = [];
  /** For a new user or binding: how many bindings the principal ends with, unless that is one. */
  readonly bindingCounts = new Map<PlannedChange, number>();
  #writes = 0;

  readonly #findingsIn;

  constructor(private readonly scene: Scene) {
    this.#findingsIn = findings(scene.request, READING);
  }

  async add(part: Part): Promise<void> {
    const { scene } = this;
    const copy = new AccountCopy(scene, part);
    const stage = await Stage.set(scene, part, copy);
    const log = new ChangeLog(scene, copy);
    const rehearsed = await this.#rehearse(part, copy, stage);
    if (copy.failure) throw copy.failure;

    const { problems, warnings } = this.#findingsIn(rehearsed);
    const { changes, touched, removals } = log.summarise();
    this.problems = this.problems.concat(problems);
    this.warnings = this.warnings.concat(warnings);
    this.changes = this.changes.concat(changes);
    this.touched = this.touched.concat(touched);
    this.removals += removals;
    this.assumedTokenSecrets = this.assumedTokenSecrets.concat(stage.assumedTokenSecrets);
    for (const change of changes) this.#noteAftermath(change, copy, stage);
  }

  #rehearse({ objects }: Part, copy: AccountCopy, stage: Stage) {
    const { live, settings } = this.scene;
    // The account carries out a deferred deletion at a resync, once other writes have made it safe.
    let isDeletionWaiting = objects.some((it) => isDeleted(it) && (!isUser(it) || it.isEnabled));
    return rehearse({
      system: withoutCensus,
      cluster: stage.store,
      send: copy.send,
      needsResync: () => isDeletionWaiting || (settings.spec.undeclaredBindings?.policy ?? 'Report') !== 'Report',
      onWrite: (_, { action }: Change) => {
        isDeletionWaiting ||= action === 'DeletionDeferred';
        live.reader.onProgress('Running the controllers on a copy', ++this.#writes);
      },
    });
  }

  #noteAftermath(change: PlannedChange, { simulator }: AccountCopy, { assumedPasswords }: Stage): void {
    const { action, kind, name } = change;
    const { users, groups, bindings } = simulator;
    if (kind === 'password') {
      const labels = users.byEmail(name)?.metadata.labels ?? [];
      this.assumedPasswords.set(
        change,
        labels.flatMap(({ value }) => assumedPasswords.get(value) ?? []),
      );
    } else if (action === 'create' && (kind === 'user' || kind === 'binding')) {
      const count = bindings.of((users.byEmail(name) ?? groups.byDN(name))?.id ?? '').length;
      if (count !== 1) this.bindingCounts.set(change, count);
    }
  }
}
