import { type Chore, type Freshness, mayBeReviving, sharingOwner } from '../../../reconcile/index.ts';
import { isTerminating, type Resource } from '../../../schema/resource.ts';
import { type Group, labelOf, type User } from '../api/model.ts';
import { DELETED_AT_LABEL, isDeleted } from '../kinds/labels.ts';
import { definitionOf, externalNameFor } from '../kinds/principal.ts';
import { type AstraStep, collectionOf, deleteStep, type Managed } from '../kinds/steps.ts';
import { checkIfLast, planRemoval } from '../rules/last-binding.ts';
import { guardPrincipal } from '../rules/lock-out.ts';
import { Refusals } from '../rules/refusals.ts';
import { isBelowAdmin } from '../rules/tenancy.ts';
import { type AccountView, type AstraCaller, type AstraSession, clientOf } from '../session.ts';
import { deletedOwnerLabel, endOfWindow, isDeletedHere, startWindow, withoutRecord } from './record.ts';

// At each resync the account carries out the deletions that are recorded in Astra, as far as they are due.

function isDeclared({ connection }: AccountView, principal: User | Group): boolean {
  return sharingOwner(connection).some((account) => {
    const mayRevive = ({ metadata: { namespace = '' } }: Resource) =>
      principal.owner === deletedOwnerLabel({ connection, namespace }) ||
      !isBelowAdmin({ tenant: account.tenantOf(namespace) });
    const named = account.named(definitionOf(principal), externalNameFor(principal));
    return named.some((it) => mayRevive(it) && mayBeReviving(it, principal.id));
  });
}

const isToBeDisabled = (user: User): boolean => user.isEnabled || labelOf(user, DELETED_AT_LABEL) === undefined;

const isPurgeDue = (view: AccountView, user: User): boolean => endOfWindow(view, user) <= view.connection.time.earliest;

function stepsForUser(view: AccountView, user: User): AstraStep[] {
  if (isToBeDisabled(user)) return [guardPrincipal(view, user, 'delete', startWindow(view, user, 'Disabled'))];
  if (!isPurgeDue(view, user)) return [];
  const step = deleteStep(view, user, 'neutral');
  const purge = { ...step, change: { ...step.change, action: 'Purged' }, destroys: true };
  return [guardPrincipal(view, user, 'delete', purge)];
}

async function stepsFor(
  caller: AstraCaller,
  copy: Managed,
  freshness: Pick<Freshness, 'showsUnanswered'>,
): Promise<AstraStep[]> {
  const object = await collectionOf(caller.session.inventory, copy).read(clientOf(caller), copy.id);
  if (!object || !isDeletedHere(caller, object)) return [];
  if ('role' in object)
    return planRemoval(caller, await checkIfLast(caller, object, freshness), withoutRecord(object.labels)).steps;
  if (isDeclared(caller, object)) return [];
  if ('email' in object) return stepsForUser(caller, object);
  return [guardPrincipal(caller, object, 'delete', { ...deleteStep(caller, object, 'revoke'), destroys: true })];
}

/** Users inside their window cost no call. */
function dueDeletions(view: AccountView): Managed[] {
  const { inventory } = view.session;
  const due: Managed[] = [];
  for (const user of inventory.users.values())
    if (isDeleted(user) && (isToBeDisabled(user) || isPurgeDue(view, user))) due.push(user);
  for (const others of [inventory.groups, inventory.bindings])
    for (const it of others.values()) if (isDeleted(it)) due.push(it);
  return due.filter((it) => isDeletedHere(view, it));
}

const REMEDY = 'Git has deleted it, so it goes as soon as that is allowed. To keep it, declare it again.';

export function* recordedDeletions(session: AstraSession): Iterable<Chore<AstraSession>> {
  const { connection } = session;
  if (isTerminating(connection.resource)) return;
  const view = { session, connection, dependsOn() {} };
  const refusals = new Refusals('DeletionDeferred', REMEDY);
  for (const object of dueDeletions(view)) {
    yield {
      subjects: ['role' in object ? object.principalID : object.id],
      plan: async (caller, freshness) =>
        (await stepsFor(caller, object, freshness)).map((step) => refusals.watch(step)),
    };
  }
  const countLeft = () => dueDeletions(view).filter((it) => 'role' in it || !isDeclared(view, it)).length;
  session.choreConditions.DeletionDeferred = refusals.notice(view, countLeft);
}
