import type { CommonSpec } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { labelOf } from '../api/model.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { CREATED_IN_LABEL, REVISION_LABEL } from '../kinds/labels.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { isReservedLabel } from '../schemas/common.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { aboutStandIns } from '../../../plan/copied.ts';
import type { PlannedChange } from '../../../plan/result.ts';
import type { LiveAccount } from './live.ts';
import { type Declared, idOf, ofKind, PlanError, type PlanRequest, someOf } from '../../../plan/request.ts';
import type { Scene, Stage } from './stage.ts';

// A plan sees Astra and the manifests, but not the cluster. This file says what it takes for granted there.

/** The id of the user that the operator signs in as: the one named, else the usual author of this cluster's objects. */
export function operatorUserID({ operatorUser }: PlanRequest, live: LiveAccount, ownerID: string): string | undefined {
  const { users, groups, bindings } = live.contents;
  if (operatorUser) {
    const user = users.find(({ email }) => emailKey(email) === emailKey(operatorUser));
    if (!user) throw new PlanError(`--operator-user: the account has no user ${operatorUser}.`);
    return user.id;
  }
  const userIDs = new Set(users.map(({ id }) => id));
  const authors = [...users, ...groups, ...bindings]
    .filter(({ owner }) => owner?.startsWith(`${ownerID}.`))
    .map((object) => {
      const { createdBy = '', modifiedBy = createdBy } = live.originals.get(object.id)?.metadata ?? {};
      return labelOf(object, CREATED_IN_LABEL) ? createdBy : modifiedBy;
    })
    .filter((id) => userIDs.has(id));
  const [mostFrequent] = [...groupBy(authors, (id) => id).values()].sort(by(({ length }) => -length));
  return mostFrequent?.[0];
}

/** The assumptions that bear on this plan. */
export function assumptions(scene: Scene, stage: Stage, changes: PlannedChange[], isRefused: boolean): string[] {
  const mayLockOut = isRefused || changes.some(({ action }) => action === 'update' || action === 'delete');
  const notes = [
    aboutStandIns('Astra', scene.standIns.resources, scene.request),
    mayLockOut && aboutOperatorUser(scene),
    aboutPasswords(scene, stage, changes),
    !scene.request.base && aboutPasswordRevisions(scene),
    stage.assumedTokenSecrets.length > 0 &&
      `Assuming that Secret ${someOf(stage.assumedTokenSecrets)} holds its token, at the revision in the manifest. A changed revision or a lost Secret would rotate it.`,
    !scene.request.base && aboutLabels(scene),
    aboutRivals(scene),
    aboutRemovedUsers(scene, changes),
    aboutSecondBindings(scene, changes),
  ];
  return notes.filter((note) => typeof note === 'string');
}

function aboutOperatorUser({ request, live, copy }: Scene): string | false {
  if (request.operatorUser) return false;
  const user = live.contents.users.find(({ id }) => id === copy.simulator.operatorUserID);
  const assumed = user ? user.email : 'none of the users changed here';
  return `The operator refuses to lock out its own user. Assuming that is ${assumed}; name it with --operator-user.`;
}

function aboutPasswords({ copy }: Scene, { assumedPasswords }: Stage, changes: PlannedChange[]): string | false {
  const secrets = changes.flatMap(({ kind, name }) => {
    const labels = kind === 'password' ? copy.simulator.users.byEmail(name)?.metadata.labels : undefined;
    return labels?.flatMap(({ value }) => assumedPasswords.get(value) ?? []) ?? [];
  });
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
function aboutRivals({ settings, live, standIns, copy }: Scene): string | false {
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
  const keptUsers = live.contents.users.filter(({ id }) => copy.simulator.users.get(id));
  const userOwners = new Map(keptUsers.map(({ email, owner }) => [emailKey(email), owner]));
  const groupOwners = new Map(live.contents.groups.map(({ authID, owner }) => [dnKey(authID), owner]));
  const names = [
    ...winnersOf(ofKind(AstraUser, settings.resources), ({ email }) => emailKey(email), userOwners),
    ...winnersOf(ofKind(AstraGroup, settings.resources), ({ authID }) => dnKey(authID), groupOwners),
  ];
  return names.length > 0 && `Assuming that ${someOf(names)} is older than its rivals. The oldest claim wins.`;
}

function aboutRemovedUsers({ settings, copy }: Scene, changes: PlannedChange[]): string | false {
  const { users, bindings } = copy.simulator;
  const unbound = new Set(
    changes
      .filter(({ action, kind }) => action === 'create' && kind === 'user')
      .filter(({ name }) => bindings.of(users.byEmail(name)?.id ?? '').length === 0)
      .map(({ resource }) => resource),
  );
  const names = ofKind(AstraUser, settings.resources)
    .filter(({ manifest }) => manifest.spec.lastBindingPolicy === 'DeleteUser' && unbound.has(keyOf(manifest.metadata)))
    .map(idOf);
  return (
    names.length > 0 &&
    `Assuming that ${someOf(names)} is new or edited. A user that went with its last binding is not made again.`
  );
}

function aboutSecondBindings({ copy }: Scene, changes: PlannedChange[]): string | false {
  const { users, groups, bindings } = copy.simulator;
  const names = changes
    .filter(({ action, kind }) => action === 'create' && kind === 'binding')
    .map(({ name }) => name)
    .filter((name) => bindings.of((users.byEmail(name) ?? groups.byDN(name))?.id ?? '').length > 1);
  return names.length > 0 && `Assuming that Astra lets ${someOf([...new Set(names)])} hold more than one role binding.`;
}
