import { NIL_ID } from '../../../../src/systems/astra/simulator/objects.ts';
import { AstraSimulator } from '../../../../src/systems/astra/simulator/simulator.ts';
import { system } from '../../../../src/systems/astra/system.ts';
import { ownerLabelOf, readyOf } from '../../../support/schedules/resources.ts';
import { RESYNC_MS, World } from '../../../support/schedules/world.ts';
import { accountSpec, populate } from './cast.ts';
import { Changes, labelOn } from './changes.ts';
import { unsettledIn } from './convergence.ts';
import { leavesObjects, objectsOf, secretKeyOf, secretOf } from './facts.ts';
import { RECOVERY_RULES, Recovery } from './recovery.ts';
import { RULES } from './safety.ts';

const RECORD = 'astra-operator.io/credential';

/** Astra may file a token under its creator. What the operator answers for is the user that it named. */
function followTokenRequests({ tokens }: AstraSimulator) {
  const issue = tokens.issue.bind(tokens);
  let userID: string;
  tokens.issue = (fields, by) => {
    ({ userID } = fields);
    return issue(fields, by);
  };
  return (change) =>
    change.kind === 'token' && change.action === 'create' ? { ...change, after: { ...change.after, userID } } : change;
}

/** Every change to the account is judged as it happens. */
export class AstraWorld extends World {
  readonly astra: AstraSimulator;
  readonly changes = new Changes(this.history);
  readonly recovery = new Recovery(this.clock);
  /** The objects whose resource went in a way that does not clean up. */
  readonly leftBehind = new Set<string>();
  /** Tokens are listed by user only. With status and Secret lost, nothing leads to one of a former user. */
  readonly forgottenTokens = new Set<string>();
  readonly #misfiled = new Set<string>();

  constructor(schedule, clock) {
    let ids = 0;
    const newID = () => `00000000-0000-4000-8000-${String(++ids).padStart(12, '0')}`;
    // The token of an empty account keeps an owner's rights, so that only the operator's guards prevent a lock-out.
    const astra = new AstraSimulator({ empty: true, switches: schedule.switches, newID });
    super(schedule, clock, system, astra);
    this.astra = astra;
    populate(astra, schedule.operatorRole);
    const asRequested = followTokenRequests(astra);
    astra.onChange((change) => {
      if (change.kind === 'credential') return;
      for (const rules of change.by === NIL_ID ? [] : [RULES, RECOVERY_RULES])
        this.judge(rules, asRequested(change), `${change.action} ${change.kind} ${change.id}`);
      if (asRequested(change).after?.userID !== change.after?.userID) void this.#noteMisfiled(change);
      this.recovery.note(change);
      this.changes.note(change);
    });
  }

  connection() {
    const { recoveryWindow } = this.schedule;
    return { credentials: { token: this.astra.token }, spec: { ...accountSpec(this.astra.accountID), recoveryWindow } };
  }

  get hasInterruptions(): boolean {
    return this.schedule.steps.some(({ action }) => ['failAstra', 'deny', 'kill', 'restore'].includes(action));
  }

  unsettled() {
    return unsettledIn(this);
  }

  /** The overlap of a replaced token. */
  override async storedWaitsMs(): Promise<number[]> {
    return (await this.secrets())
      .flatMap(({ metadata }) => JSON.parse(metadata.annotations?.[RECORD] ?? '{}').retiring ?? [])
      .map(({ since }) => Date.parse(since) - this.clock.operatorNow);
  }

  /** That Astra hides who the operator is, or gives a token its rights, each process finds out by a probe of its own. */
  override mayFollowRestart(write: string): boolean {
    const retries = this.history
      .recent('AstraToken')
      .filter((it) => readyOf(it)?.reason === 'Rejected')
      .map(({ spec, metadata: { name } }) => new RegExp(`/tokens|Secret ${spec.secretName ?? name}$|Token ${name}$`));
    if (retries.some((it) => it.test(write))) return true;
    const { probedAt, changedAt, tokenChangedAt } = this.changes;
    const isOnlyProbing = probedAt - Math.max(changedAt, retries.length > 0 ? 0 : tokenChangedAt) > RESYNC_MS;
    return this.astra.switches.modifiedBy !== 'shown' && isOnlyProbing && /^PUT |tokens/.test(write);
  }

  override delete(object): Promise<void> {
    if (object.kind === 'Secret') this.#loseSecret(object);
    return super.delete(object);
  }

  override onGone(resource, wasFinalized: boolean): void {
    if (wasFinalized && !leavesObjects(this, resource)) return;
    for (const { id } of objectsOf(this, resource)) {
      this.leftBehind.add(id);
      if (resource.kind === 'AstraToken') this.forgottenTokens.add(id);
    }
  }

  override onRestore(resources, secrets, { withStatus, gapMs }): void {
    // The account comes back without its status, which names the operator's user.
    for (const id of this.#misfiled) this.forgottenTokens.add(id);
    // With a gap, the operator may start on a resource before the second call brings its status.
    if (withStatus && !gapMs) return;
    for (const resource of resources.filter(({ kind }) => kind === 'AstraToken')) {
      const annotations = JSON.stringify(secretOf(resource, secrets)?.metadata.annotations ?? {});
      const tokens = this.astra.tokens.list().filter((token) => labelOn(token) === ownerLabelOf(resource));
      for (const { id, userID } of tokens) if (!annotations.includes(userID)) this.forgottenTokens.add(id);
    }
  }

  /** If the reply is lost, nothing leads to a token that is filed under a user whom the operator does not know. */
  async #noteMisfiled({ id, by }): Promise<void> {
    if (by === NIL_ID) return;
    this.#misfiled.add(id);
    const account = await this.store.get(this.typeOf('AstraAccount'), { name: 'default' });
    if (this.hasInterruptions && !account?.status?.userID) this.forgottenTokens.add(id);
  }

  #loseSecret({ metadata }): void {
    for (const resource of this.history.resources('AstraToken')) {
      if (resource.status?.userID || secretKeyOf(resource) !== secretKeyOf({ metadata })) continue;
      for (const { id } of objectsOf(this, resource)) this.forgottenTokens.add(id);
    }
  }
}
