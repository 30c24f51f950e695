import { keyOf } from '../../../kube/cluster.ts';
import { ofKind } from '../../../plan/request.ts';
import { isPaused } from '../../../reconcile/index.ts';
import { findTenant } from '../../../schema/tenants.ts';
import { rank } from '../api/model.ts';
import { emailKey } from '../api/natural-keys.ts';
import { AstraToken } from '../schemas/token.ts';
import { AstraUser } from '../schemas/user.ts';
import { type Circle, circlesOf, isBinding, isGroup, isUser } from './circles.ts';
import { outOfStep } from './in-step.ts';
import type { Scene } from './scene.ts';

// What happens in one circle has no bearing on another, but for the rules that this file names. So a large account is
// rehearsed a part at a time, and what is in step is not rehearsed at all.

export interface Part extends Circle {
  /** It has every circle that a rule about the whole account may look at. */
  isFirst: boolean;
}

/** `size` is how many resources and objects make a part. */
export function partsOf(scene: Scene, size: number): Part[] {
  const circles = circlesOf(scene);
  const { isCentral, isJudgedByGroups } = rulesAcross(scene, circles);
  const central = new Set(circles.filter(isCentral));
  const others = circles.filter((it) => !central.has(it));
  const pending = inBatches(others, size).flatMap((batch) => outOfStep(scene, batch));
  const first = merge([...central, ...pending.filter(isJudgedByGroups)]);
  const batches = inBatches([first, ...pending.filter((it) => !isJudgedByGroups(it))], size);
  return batches.map((batch, index) => ({ isFirst: index === 0, ...merge(batch) }));
}

function rulesAcross(scene: Scene, circles: Circle[]) {
  const { spec, annotations, resources } = scene.settings;
  // A pause counts what it holds back, and undeclaredBindings limits how much it removes.
  const isIndivisible =
    isPaused({ metadata: { annotations } }) || (spec.undeclaredBindings?.policy ?? 'Report') !== 'Report';

  const protectedEmails = new Set(spec.protectedUsers?.map(emailKey));
  const isListed = (email?: string) => email !== undefined && protectedEmails.has(emailKey(email));
  const isProtected = ({ resources, objects }: Circle) =>
    resources.some(({ manifest }) => isListed(manifest.spec.email)) ||
    objects.some((it) => isUser(it) && (it.id === scene.operatorUserID || isListed(it.email)));

  // A token's Secret may be another token's too, the account's, or a user's password.
  const secretOf = (namespace: string | undefined, name: string) => keyOf({ namespace, name });
  const tokenSecrets = new Set(
    ofKind(AstraToken, [...resources, ...scene.going]).map(({ manifest: { metadata, spec } }) =>
      secretOf(metadata.namespace, spec.secretName ?? metadata.name),
    ),
  );
  const usesToken = ({ resources }: Circle) =>
    tokenSecrets.size > 0 &&
    (ofKind(AstraToken, resources).length > 0 ||
      ofKind(AstraUser, resources).some(({ manifest: { metadata, spec } }) =>
        tokenSecrets.has(secretOf(metadata.namespace, spec.initialPassword?.secretRef.name ?? '')),
      ));

  // What a protected user keeps, and what a token may do, can rest on any group.
  const needsEveryGroup = circles.some((it) => (isProtected(it) || usesToken(it)) && mayBeInGroups(it));

  // A tenant may not change a user whom a group gives a role above its own.
  const reachOf = ({ resources }: Circle) =>
    resources.reduce((least, { manifest }) => {
      const maxRole = findTenant(spec.tenants, manifest.metadata.namespace ?? '')?.maxRole ?? 'viewer';
      return Math.min(least, rank(maxRole));
    }, rank('owner'));
  const leastReach = circles.reduce((least, it) => Math.min(least, reachOf(it)), rank('owner'));
  const highestOfGroups = circles.filter(hasGroup).reduce((most, it) => Math.max(most, highestRank(it)), 0);

  return {
    isCentral: (circle: Circle) =>
      isIndivisible ||
      // The last owner stays.
      highestRank(circle) === rank('owner') ||
      isProtected(circle) ||
      usesToken(circle) ||
      (hasGroup(circle) && (needsEveryGroup || highestRank(circle) > leastReach)),
    isJudgedByGroups: (circle: Circle) => reachOf(circle) < highestOfGroups && mayBeInGroups(circle),
  };
}

/** Of the roles that are held, and those that are asked for. */
function highestRank({ resources, objects }: Circle): number {
  const roles = [...resources.map((it) => it.manifest.spec.role), ...objects.filter(isBinding).map((it) => it.role)];
  return roles.reduce((most, role) => Math.max(most, rank(role ?? 'viewer')), 0);
}

const hasGroup = ({ resources, objects }: Circle): boolean =>
  objects.some(isGroup) || resources.some(({ manifest }) => manifest.spec.groupRef);

const mayBeInGroups = ({ resources, objects }: Circle): boolean =>
  objects.some((it) => isUser(it) && it.authProvider === 'ldap') ||
  resources.some(({ manifest }) => manifest.spec.authProvider === 'ldap');

const merge = (circles: Circle[]): Circle => ({
  resources: circles.flatMap(({ resources }) => resources),
  objects: circles.flatMap(({ objects }) => objects),
});

function inBatches(circles: Circle[], size: number): Circle[][] {
  const batches: Circle[][] = [];
  let room = 0;
  for (const circle of circles) {
    if (room <= 0) {
      batches.push([]);
      room = size;
    }
    batches.at(-1)?.push(circle);
    room -= circle.resources.length + circle.objects.length;
  }
  return batches;
}
