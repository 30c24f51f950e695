import type { Kind } from '../../../reconcile/kind.ts';
import type { Group } from '../api/model.ts';
import { dnKey } from '../api/natural-keys.ts';
import { AstraGroup, type GroupFacts, type GroupSpec } from '../schemas/group.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { labelsDiffer, noteLabels, wantedLabels } from './labels.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { findPrincipal, locate, requireKeysFree, waitingFor } from './lookup.ts';
import { groupLookup } from './principal.ts';
import { adoptionRefusal, requireWithinReach } from '../rules/tenancy.ts';
import { groups } from './writes.ts';

type GroupPass = AstraPass<GroupSpec, GroupFacts>;

export const groupKind: Kind<GroupPass, Group> = {
  definition: AstraGroup,
  claim: ({ spec }) => dnKey(spec.authID),
  locks(pass) {
    const group = locate(pass, groupLookup(pass));
    return group ? [group.id] : [];
  },
  adoptionRefusal,

  find: (pass) => findPrincipal(pass, groupLookup(pass)),
  read: (pass, { id }) => pass.session.inventory.groups.read(clientOf(pass), id),
  diff: (pass, group) => Object.keys(changesTo(pass, group)),

  create(pass) {
    noteLabels(pass, 'writing');
    return groups(pass).create({ ...pass.spec, labels: wantedLabels(pass), owner: pass.mark });
  },

  async update(pass, group) {
    await requireWithinReach(pass, group);
    const changes = changesTo(pass, group);
    noteLabels(pass, 'writing');
    const action = group.owner === pass.mark ? 'Updated' : 'Adopted';
    const write = () => groups(pass).change(group, { owner: pass.mark, ...changes }, action);
    if (changes.authID === undefined) return write();
    await requireKeysFree(pass, AstraGroup, groupLookup(pass));
    return guardPrincipal(pass, group, 'change the authID of', write);
  },

  conclude(pass, group) {
    pass.status.name = group.name;
    noteLabels(pass, 'written');
  },

  heirs: (pass, { id, authID }) => waitingFor(pass, { id, key: dnKey(authID) }, groupLookup),
  relabel: (pass, group, heir) => groups(pass).change(group, { owner: heir.mark }, 'HandedOver'),
  // A group cannot be disabled, so it keeps its access while it waits for a claimant.
  suspend: requireWithinReach,

  async remove(pass, group) {
    await requireWithinReach(pass, group);
    await guardPrincipal(pass, group, 'delete', () => groups(pass).delete(group));
  },
};

function changesTo(pass: GroupPass, group: Group): Partial<Group> {
  const { authID, name } = pass.spec;
  const changes: Partial<Group> = {};
  if (authID !== group.authID && dnKey(authID) !== dnKey(group.authID)) changes.authID = authID;
  if (name !== undefined && name !== group.name) changes.name = name;
  if (labelsDiffer(pass, group)) changes.labels = wantedLabels(pass, group.labels);
  return changes;
}
