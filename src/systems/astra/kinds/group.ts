import type { Io, Kind, Step } from '../../../reconcile/index.ts';
import type { Group } from '../api/model.ts';
import { dnKey } from '../api/natural-keys.ts';
import { directoryCondition } from '../directory.ts';
import { orRecorded } from '../recovery/record.ts';
import { revive, wasDeletedBy } from '../recovery/revival.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { adoptionRefusal, checkReach, withinReach } from '../rules/tenancy.ts';
import { AstraGroup, type GroupFacts, type GroupSpec } from '../schemas/group.ts';
import { type AstraInput, clientOf } from '../session.ts';
import { isDeleted, labelChanges, labelFacts, wantedLabels } from './labels.ts';
import { checkKeysFree, findPrincipal, highestRank, keyFacts, locate, observeCopies, waitingFor } from './lookup.ts';
import { groupLookup } from './principal.ts';
import { changeStep, createStep, deleteStep, handOverStep } from './steps.ts';
import { undeclaredCondition } from './undeclared.ts';

type GroupInput = AstraInput<GroupSpec, GroupFacts>;

export const groupKind: Kind<GroupInput, Group> = {
  definition: AstraGroup,
  ownership: 'label',
  externalName: ({ spec }) => dnKey(spec.authID),
  subjects(input) {
    const group = locate(input, groupLookup(input));
    return group ? [group.id] : [];
  },
  stake: (input) => highestRank(input, locate(input, groupLookup(input))),
  adoptionRefusal: (input, group) => (wasDeletedBy(input, group) ? undefined : adoptionRefusal(input, group)),
  successors: (input, { id, authID }) => waitingFor(input, { id, key: dnKey(authID) }, groupLookup),

  observe: (io, freshness) =>
    observeCopies(
      freshness,
      (id) => io.session.inventory.groups.read(clientOf(io), id),
      () => findPrincipal(io, groupLookup(io), freshness),
    ),

  plan(input, group, goal) {
    if (!group) {
      const draft = { ...input.spec, labels: wantedLabels(input), owner: input.ownerLabel };
      return {
        status: { observedAs: undefined, managedAs: undefined, ...labelFacts(input) },
        steps: [createStep<Group>(input, draft)],
      };
    }
    if (goal === 'present' && isDeleted(group) && !input.isObserving) return { steps: [revive(input, group, group)] };
    if (goal === 'present')
      return {
        status: { name: group.name, ...labelFacts(input, group), ...keyFacts(input, groupLookup(input), group) },
        conditions: { ...undeclaredCondition(input, group), ...directoryCondition(input) },
        steps: update(input, group),
      };
    if (goal === 'absent') {
      // A group cannot be disabled, so it keeps its access while it waits for a successor.
      const remove = { ...deleteStep(input, group, 'revoke'), destroys: true, ends: true };
      return { steps: [orRecorded(input, group, guardPrincipal(input, group, 'delete', withinReach(group, remove)))] };
    }
    return { steps: [handOverStep(input, group, goal.transferTo)] };
  },
};

function update(input: GroupInput, group: Group): Step<Io<GroupInput>>[] {
  const { authID, name } = input.spec;
  const changes: Partial<Group> = {
    ...(authID !== group.authID && dnKey(authID) !== dnKey(group.authID) && { authID }),
    ...(name !== undefined && name !== group.name && { name }),
    ...labelChanges(input, group),
  };
  const isOurs = group.owner === input.ownerLabel;
  if (isOurs && Object.keys(changes).length === 0) return [];
  const how = { action: isOurs ? 'Updated' : 'Adopted', effect: 'neutral' } as const;
  const step = changeStep(input, group, { owner: input.ownerLabel, ...changes }, how);
  if (changes.authID === undefined) return [withinReach(group, step)];
  const guard = async (io: Io<GroupInput>) => (await checkReach(io, group)) ?? checkKeysFree(io, groupLookup(io));
  return [guardPrincipal(input, group, 'change the authID of', { ...step, guard })];
}
