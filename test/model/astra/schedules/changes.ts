import { type Change, labelsOf, NIL_ID } from '../../../../src/systems/astra/simulator/objects.ts';
import type { History } from '../../../support/schedules/history.ts';
import { OWNER_LABEL } from '../../../support/schedules/resources.ts';
import { DELETED_FROM_LABEL, PROBE_LABEL } from './cast.ts';

export const RESOURCE_KINDS = {
  user: 'AstraUser',
  group: 'AstraGroup',
  roleBinding: 'AstraRoleBinding',
  token: 'AstraToken',
};

export const labelOn = (object) => object.metadata.labels.find(({ name }) => name === OWNER_LABEL)?.value;

/** What has happened to the account's objects, and who did it. */
export class Changes {
  /** The last owner label of each object. It outlives its removal by hand, which for a deleted one undoes the record. */
  readonly ownerLabels = new Map<string, string>();
  readonly madeByOperator = new Set<string>();
  readonly createdAt = new Map<string, number>();
  /** By the id of a user. */
  readonly lostTokenAt = new Map<string, number>();
  /** When a probe's label was last set or removed, when another token last changed, and when anything else did. */
  probedAt = 0;
  tokenChangedAt = 0;
  changedAt = 0;
  readonly #byHand: { change: Change; at: number }[] = [];

  constructor(private readonly history: History) {}

  wasTouchedByHand(isMatch: (change: Change) => boolean, withinMs = Number.POSITIVE_INFINITY): boolean {
    const since = this.history.clock.now - withinMs - this.history.slackMs;
    return this.#byHand.some(({ change, at }) => at >= since && isMatch(change));
  }

  note(change: Change): void {
    const { kind, action, id, before, after, by } = change;
    const object = after ?? before;
    if (labelOn(object)) this.ownerLabels.set(id, labelOn(object));
    else if (before && DELETED_FROM_LABEL in labelsOf(before))
      this.ownerLabels.set(id, labelsOf(before)[DELETED_FROM_LABEL]);
    const isProbe = [before, after].some((it) => it && PROBE_LABEL in labelsOf(it));
    this[isProbe ? 'probedAt' : kind === 'token' ? 'tokenChangedAt' : 'changedAt'] = this.history.clock.now;
    if (action === 'create') this.createdAt.set(id, this.history.clock.now);
    if (kind === 'token' && !after) this.lostTokenAt.set(before.userID, this.history.clock.now);
    if (by === NIL_ID) this.#byHand.push({ change, at: this.history.clock.now });
    else if (action === 'create') this.madeByOperator.add(id);
    this.#tell(change);
  }

  #tell({ kind, action, id, before, after, by, cause }: Change): void {
    const object = after ?? before;
    const { email, authID, isEnabled, role, roleConstraints, userID, groupID } = object;
    const facts = [email ?? authID, isEnabled, role, roleConstraints, userID === NIL_ID ? groupID : userID];
    const author = `${by === NIL_ID ? 'a person' : 'the operator'}${cause ? ' indirectly' : ''}`;
    const shown = JSON.stringify([...facts.filter(Boolean), labelsOf(object)]);
    this.history.log(`  ${author} ${action}s ${kind} ${id} ${shown}`);
  }
}
