import { atRest } from '../../../plan/rehearse.ts';
import type { Input, RemoteObject } from '../../../reconcile/index.ts';
import { isDeleted } from '../kinds/labels.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { system } from '../system.ts';
import { type Circle, isBinding, isGroup, isUser } from './circles.ts';
import type { Scene } from './scene.ts';

/** The circles in which the operator may have something to do or to say, going by the kinds' own `plan`. */
export function outOfStep(scene: Scene, circles: Circle[]): Circle[] {
  const candidates = circles.filter((it) => pairsOff(scene, it));
  const resources = candidates.flatMap((it) => it.resources);
  const still = atRest(system, scene.settings, resources, (it) => scene.statusOf(it));
  const { users, groups, bindings, namespaces, clusters } = still.session.inventory;
  for (const it of scene.live.contents.namespaces) namespaces.record(it.id, it);
  for (const it of scene.live.contents.clusters) clusters.record(it.id, it);
  for (const it of candidates.flatMap(({ objects }) => objects)) {
    if (isUser(it)) users.record(it.id, it);
    else if (isGroup(it)) groups.record(it.id, it);
    else if (isBinding(it)) bindings.record(it.id, it);
  }
  const collections = new Map<string, { labelled(ownerLabel: string): RemoteObject[] }>([
    [AstraUser.type.kind, users],
    [AstraGroup.type.kind, groups],
    [AstraRoleBinding.type.kind, bindings],
  ]);
  const labelled = ({ definition, ownerLabel }: Input) =>
    collections.get(definition.type.kind)?.labelled(ownerLabel) ?? [];
  const inStep = new Set(
    candidates.filter(({ resources }) =>
      resources.every(({ type, manifest }) => still.isInStep(type, manifest.metadata, labelled)),
    ),
  );
  // The account itself carries out a deletion that is on record.
  return circles.filter((it) => !inStep.has(it) && (it.resources.length > 0 || it.objects.some(isDeleted)));
}

/** Whether it can be that each resource stays and holds one object, and that no object is left over to be reported. */
function pairsOff({ going }: Scene, { resources, objects }: Circle): boolean {
  const managed = objects.filter((it) => isUser(it) || isGroup(it) || isBinding(it));
  return (
    managed.length === resources.length &&
    managed.every((it) => it.owner !== undefined && !isDeleted(it)) &&
    !resources.some((it) => going.has(it))
  );
}
