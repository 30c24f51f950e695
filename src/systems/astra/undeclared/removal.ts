import { type Chore, type Freshness, type Notice, notYet } from '../../../reconcile/index.ts';
import { currentReady } from '../../../schema/conditions.ts';
import { isTerminating, type Resource } from '../../../schema/resource.ts';
import type { Binding } from '../api/model.ts';
import { takeCensus } from '../census.ts';
import { PROBE_LABEL, without } from '../kinds/labels.ts';
import type { AstraStep } from '../kinds/steps.ts';
import { checkIfLast, planRemoval } from '../rules/last-binding.ts';
import { Refusals } from '../rules/refusals.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { type AccountView, type AstraCaller, type AstraSession, clientOf } from '../session.ts';
import { connectionsToAccount, undeclaredRemovals } from './choice.ts';

/** For this long after the resources began to arrive, an orphan is taken for one whose resource is still to come. */
const RESTORE_MS = 3_600_000;
/** After this long with no new resource, none is taken to be on its way. */
const ARRIVAL_GAP_MS = 30_000;

/** At each resync, removes the bindings that `undeclaredBindings` asks to. */
export function* undeclaredChores(session: AstraSession): Generator<Chore<AstraSession>, void> {
  const view = { session, connection: session.connection, dependsOn() {} };
  const { bindings, held } = due(view);
  const refusals = new Refusals('RemovalHeld', 'Or declare the binding.');
  for (const binding of bindings) {
    const knewItself = session.identity.userID !== undefined;
    yield choreFor(binding, refusals);
    // That step may only have found out who the operator is, which also changes what is spared.
    if (!knewItself && session.identity.userID) return yield* undeclaredChores(session);
  }
  session.choreConditions.RemovalHeld = held ?? refusals.notice(view, () => undeclaredRemovals(view).bindings.length);
}

function due(view: AccountView): { bindings: Binding[]; held?: Notice } {
  const { bindings, isOverLimit } = undeclaredRemovals(view);
  if (bindings.length === 0 || isTerminating(view.connection.resource)) return { bindings: [] };
  const resources = connectionsToAccount(view).flatMap((it): Resource[] => [
    ...it.resources(AstraUser),
    ...it.resources(AstraGroup),
    ...it.resources(AstraRoleBinding),
  ]);
  const held = isOverLimit ? overLimit(view, bindings.length) : doubtAboutCluster(view, resources);
  if (held || !resources.every(currentReady)) return { bindings: [], held };
  // While resources arrive, the next may observe any binding from before the first of them.
  const isArriving = resources.some((it) => isRecent(view, createdAt(it)));
  const since = isArriving ? startOf(view, resources) : 0;
  return { bindings: bindings.filter((it) => (it.createdAt ?? 0) >= since) };
}

const createdAt = ({ metadata }: Resource<unknown>): number => Date.parse(metadata.creationTimestamp);

/** By either clock. One that has been set far back must not hold removals up until it has caught up. */
function isRecent({ connection }: AccountView, time: number): boolean {
  const { earliest, latest } = connection.time;
  return [earliest, latest].some((now) => Math.abs(now - time) < ARRIVAL_GAP_MS);
}

/** When this cluster began to declare the account, as after a restore. */
const startOf = ({ connection }: AccountView, resources: Resource[]): number =>
  Math.max(
    createdAt(connection.resource),
    resources.reduce((first, it) => Math.min(first, createdAt(it)), Number.POSITIVE_INFINITY),
  );

const overLimit = ({ connection }: AccountView, count: number): Notice => ({
  reason: 'OverLimit',
  message: `${count} bindings are undeclared, more than undeclaredBindings.limit (${connection.spec.undeclaredBindings?.limit}), so none is removed. List them with "astra-operator access --unmanaged", then declare them or raise the limit.`,
  warn: true,
});

/** Set while the cluster may lack resources that git has. */
function doubtAboutCluster(view: AccountView, resources: Resource[]): Notice | undefined {
  const { connection, session } = view;
  if (resources.length === 0) {
    const message =
      'No resource uses this account, as in a cluster that is still empty. No binding is removed until one does.';
    return { reason: 'NoResources', message, warn: true };
  }
  if (startOf(view, resources) + RESTORE_MS <= connection.time.earliest) return undefined;
  if (!Object.values(takeCensus(connection, session.inventory).orphaned).some(Boolean)) return undefined;
  const message =
    'The resources are new and some objects in Astra lack theirs, as during a restore. No binding is removed until those are back, or for an hour.';
  return { reason: 'Restoring', message, warn: true };
}

const choreFor = ({ id, principalID }: Binding, refusals: Refusals): Chore<AstraSession> => ({
  subjects: [principalID],
  plan: async (caller, freshness) => (await stepsFor(caller, id, freshness)).map((step) => refusals.watch(step)),
});

async function stepsFor(
  caller: AstraCaller,
  id: string,
  freshness: Pick<Freshness, 'showsUnanswered'>,
): Promise<AstraStep[]> {
  const binding = await caller.session.inventory.bindings.read(clientOf(caller), id);
  if (!binding || binding.owner !== undefined) return [];
  const checked = await checkIfLast(caller, binding, freshness);
  const { steps } = planRemoval(caller, checked, without(binding.labels, PROBE_LABEL));
  // A resource or a pause may have come during the reads.
  const unlessSpared = () =>
    due(caller).bindings.some((it) => it.id === id) ? undefined : notYet(0, 'The binding is to stay.');
  return steps.map((step) => ({
    ...step,
    change: { ...step.change, what: `${step.change.what}, which was undeclared, ${recipeOf(binding)}` },
    guard: async (it) => (await step.guard?.(it)) ?? unlessSpared(),
  }));
}

/** All that it takes to make the binding again, in Astra's own field names. */
function recipeOf({ principalType, principalID, role, constraints, labels }: Binding): string {
  return JSON.stringify({
    [`${principalType}ID`]: principalID,
    role,
    roleConstraints: constraints,
    metadata: { labels },
  });
}
