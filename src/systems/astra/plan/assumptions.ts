import type { CommonSpec } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { labelOf } from '../api/model.ts';
import { groupBy } from '../../../plan/order.ts';
import { REVISION_LABEL } from '../kinds/labels.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { isReservedLabel } from '../schemas/common.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { aboutStandIns } from '../../../plan/copied.ts';
import { type Declared, idOf, ofKind, someOf } from '../../../plan/request.ts';
import type { Rehearsals } from './rehearsals.ts';
import type { Scene } from './scene.ts';

// A plan sees Astra and the manifests, but not the cluster. This file says what it takes for granted there.

/** The assumptions that bear on this plan. */
export function assumptions(scene: Scene, rehearsals: Rehearsals, isRefused: boolean): string[] {
  const { changes, assumedTokenSecrets } = rehearsals;
  const mayLockOut = isRefused || changes.some(({ action }) => action === 'update' || action === 'delete');
  const notes = [
    aboutStandIns('Astra', scene.standIns.resources, scene.request),
    mayLockOut && aboutOperatorUser(scene),
    aboutPasswords(rehearsals),
    !scene.request.base && aboutPasswordRevisions(scene),
    assumedTokenSecrets.length > 0 &&
      `Assuming that Secret ${someOf(assumedTokenSecrets)} holds its token, at the revision in the manifest. A changed revision or a lost Secret would rotate it.`,
    !scene.request.base && aboutLabels(scene),
    aboutRivals(scene, rehearsals),
    aboutRemovedUsers(scene, rehearsals),
    aboutSecondBindings(rehearsals),
  ];
  return notes.filter((note) => typeof note === 'string');
}

function aboutOperatorUser({ request, live, operatorUserID }: Scene): string | false {
  if (request.operatorUser) return false;
  const user = live.contents.users.find(({ id }) => id === operatorUserID);
  const assumed = user ? user.email : 'none of the users changed here';
  return `The operator refuses to lock out its own user. Assuming that is ${assumed}; name it with --operator-user.`;
}

function aboutPasswords({ changes, assumedPasswords }: Rehearsals): string | false {
  const secrets = changes.flatMap((change) => assumedPasswords.get(change) ?? []);
  return (
    secrets.length > 0 && `Assuming that Secret ${someOf([...new Set(secrets)])} holds a password that Astra accepts.`
  );
}

/** A password's label shows a raised revision. Only a resource's status shows one that was lowered, or that set none. */
function aboutPasswordRevisions({ settings, live, standIns }: Scene): string | false {
  const owners = new Map(live.contents.users.map(({ id, owner }) => [id, owner]));
  const setBy = new Map(live.passwords.map((it) => [owners.get(it.name), Number(labelOf(it, REVISION_LABEL))]));
  const names = ofKind(AstraUser, settings.resources)
    .filter(({ manifest: { metadata, spec } }) => {
      const revision = setBy.get(standIns.markOf(metadata));
      if (!spec.initialPassword || spec.managementPolicy === 'Observe' || revision === undefined) return false;
      return Number.isNaN(revision) || revision > spec.initialPassword.revision;
    })
    .map(idOf);
  return (
    names.length > 0 &&
    `Assuming that the initialPassword.revision of ${someOf(names)} has not changed. A change would reset the password.`
  );
}

/** Only a resource's status tells a label that its spec has dropped from one that someone else set. */
function aboutLabels({ settings, live, standIns }: Scene): string | false {
  const { users, groups, bindings } = live.contents;
  const kinds: [Declared<{ labels?: object }>[], typeof users | typeof groups | typeof bindings][] = [
    [ofKind(AstraUser, settings.resources), users],
    [ofKind(AstraGroup, settings.resources), groups],
    [ofKind(AstraRoleBinding, settings.resources), bindings],
  ];
  const undeclared = kinds.flatMap(([resources, objects]) => {
    const labelled = new Map(objects.flatMap(({ owner, labels }) => (labels.length > 0 ? [[owner, labels]] : [])));
    return resources.flatMap((resource) =>
      (labelled.get(standIns.markOf(resource.manifest.metadata)) ?? [])
        .filter(({ name }) => !isReservedLabel(name) && !Object.hasOwn(resource.manifest.spec.labels ?? {}, name))
        .map(({ name }) => `"${name}" of ${idOf(resource)}`),
    );
  });
  return (
    undeclared.length > 0 &&
    `Assuming that the label ${someOf(undeclared)} was set by others and stays. If an earlier spec set it, it goes.`
  );
}

/** The oldest claimant of an object gets it, and a manifest has no age. */
function aboutRivals({ settings, live, standIns }: Scene, { touched }: Rehearsals): string | false {
  const winnersOf = <Spec extends CommonSpec>(
    resources: Declared<Spec>[],
    claimOf: (spec: Spec) => string,
    owners: Map<string, string | undefined>,
  ) => {
    const managing = resources.filter(({ manifest }) => manifest.spec.managementPolicy !== 'Observe');
    return [...groupBy(managing, ({ manifest }) => claimOf(manifest.spec))].flatMap(([claim, rivals]) => {
      if (rivals.length === 1) return [];
      const isHeld = rivals.some(({ manifest }) => standIns.markOf(manifest.metadata) === owners.get(claim));
      return isHeld ? [] : rivals.map(idOf).sort().slice(0, 1);
    });
  };
  const gone = new Set(touched.filter(({ after }) => !after).map(({ id }) => id));
  const keptUsers = live.contents.users.filter(({ id }) => !gone.has(id));
  const userOwners = new Map(keptUsers.map(({ email, owner }) => [emailKey(email), owner]));
  const groupOwners = new Map(live.contents.groups.map(({ authID, owner }) => [dnKey(authID), owner]));
  const names = [
    ...winnersOf(ofKind(AstraUser, settings.resources), ({ email }) => emailKey(email), userOwners),
    ...winnersOf(ofKind(AstraGroup, settings.resources), ({ authID }) => dnKey(authID), groupOwners),
  ];
  return names.length > 0 && `Assuming that ${someOf(names)} is older than its rivals. The oldest claim wins.`;
}

function aboutRemovedUsers({ settings }: Scene, { changes, bindingCounts }: Rehearsals): string | false {
  const unbound = new Set(
    changes.filter((it) => it.kind === 'user' && bindingCounts.get(it) === 0).map(({ resource }) => resource),
  );
  const names = ofKind(AstraUser, settings.resources)
    .filter(({ manifest }) => manifest.spec.lastBindingPolicy === 'DeleteUser' && unbound.has(keyOf(manifest.metadata)))
    .map(idOf);
  return (
    names.length > 0 &&
    `Assuming that ${someOf(names)} is new or edited. A user that went with its last binding is not made again.`
  );
}

function aboutSecondBindings({ changes, bindingCounts }: Rehearsals): string | false {
  const names = changes
    .filter((it) => it.kind === 'binding' && (bindingCounts.get(it) ?? 1) > 1)
    .map(({ name }) => name);
  return names.length > 0 && `Assuming that Astra lets ${someOf([...new Set(names)])} hold more than one role binding.`;
}
