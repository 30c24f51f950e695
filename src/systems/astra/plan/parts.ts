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

// What happens in one circle has no bearing on another, but for the rules that this file names. So an account is
// rehearsed a part at a time, and what is in step is not rehearsed at all.

export interface Part extends Circle {
  /** It has every circle that such a rule is about. */
  isFirst: boolean;
}

type Test = (circle: Circle) => boolean;

/** Which circles a rule brings into the first part. */
interface Rule {
  /** Even if they are in step. */
  always: Test;
  ifOutOfStep?: Test;
}

/** `size` is how many resources and objects make a part. */
export function partsOf(scene: Scene, size: number): Part[] {
  const circles = circlesOf(scene);
  const rules = [lockOut, tokens, reach, counts].map((rule): Rule => rule(scene, circles));
  const first = new Set(circles.filter((it) => rules.some(({ always }) => always(it))));
  const others = circles.filter((it) => !first.has(it));
  const pending = inBatches(others, size).flatMap((batch) => outOfStep(scene, batch));
  for (const circle of pending) if (rules.some(({ ifOutOfStep }) => ifOutOfStep?.(circle))) first.add(circle);
  const batches = inBatches([merge([...first]), ...pending.filter((it) => !first.has(it))], size);
  return batches.map((batch, index) => ({ isFirst: index === 0, ...merge(batch) }));
}

/** The last owner stays, and so does the access of the operator's own user and of `protectedUsers`. */
function lockOut({ settings, operatorUserID }: Scene, circles: Circle[]): Rule {
  const emails = new Set(settings.spec.protectedUsers?.map(emailKey));
  const isListed = (email?: string) => email !== undefined && emails.size > 0 && emails.has(emailKey(email));
  const isProtected = withTheirGroups(
    circles,
    ({ resources, objects }) =>
      resources.some(({ manifest }) => isListed(manifest.spec.email)) ||
      objects.some((it) => isUser(it) && (it.id === operatorUserID || isListed(it.email))),
  );
  return { always: (circle) => highestRank(circle) === rank('owner') || isProtected(circle) };
}

/** A token's Secret may be another token's too, the account's, or a user's password. */
function tokens({ settings, going }: Scene, circles: Circle[]): Rule {
  const secrets = new Set(
    ofKind(AstraToken, [...settings.resources, ...going]).map(({ manifest: { metadata, spec } }) =>
      keyOf({ namespace: metadata.namespace, name: spec.secretName ?? metadata.name }),
    ),
  );
  const usesOne: Test = ({ resources }) =>
    ofKind(AstraToken, resources).length > 0 ||
    ofKind(AstraUser, resources).some(({ manifest: { metadata, spec } }) => {
      const name = spec.initialPassword?.secretRef.name;
      return name !== undefined && secrets.has(keyOf({ namespace: metadata.namespace, name }));
    });
  return { always: withTheirGroups(circles, usesOne) };
}

/** A tenant may not change a user whom a group gives a role above the tenant's own. */
function reach({ settings }: Scene, circles: Circle[]): Rule {
  const reachOf = ({ resources }: Circle) =>
    resources.reduce((least, { manifest }) => {
      const maxRole = findTenant(settings.spec.tenants, manifest.metadata.namespace ?? '')?.maxRole ?? 'viewer';
      return Math.min(least, rank(maxRole));
    }, rank('owner'));
  const leastReach = circles.reduce((least, it) => Math.min(least, reachOf(it)), rank('owner'));
  const highestOfGroups = circles.filter(hasGroup).reduce((most, it) => Math.max(most, highestRank(it)), 0);
  return {
    always: (circle) => hasGroup(circle) && highestRank(circle) > leastReach,
    ifOutOfStep: (circle) => mayBeInGroups(circle) && reachOf(circle) < highestOfGroups,
  };
}

/** A pause counts what it holds back. `undeclaredBindings` counts what it removes, and needs a resource to exist. */
function counts({ settings: { spec, annotations }, going }: Scene, circles: Circle[]): Rule {
  const removes = (spec.undeclaredBindings?.policy ?? 'Report') !== 'Report';
  const witness = circles.find(({ resources }) => resources.some((it) => !going.has(it)));
  return {
    always: (circle) => removes && (circle === witness || circle.objects.some((it) => isBinding(it) && !it.owner)),
    ifOutOfStep: () => removes || isPaused({ metadata: { annotations } }),
  };
}

/** Who is in a group costs a call to find out, so one LDAP user among those that pass brings every group along. */
function withTheirGroups(circles: Circle[], test: Test): Test {
  const needsGroups = circles.some((it) => mayBeInGroups(it) && test(it));
  return (circle) => test(circle) || (needsGroups && hasGroup(circle));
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
