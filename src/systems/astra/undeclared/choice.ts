import { keyOf } from '../../../kube/cluster.ts';
import { type Connection, isPaused } from '../../../reconcile/index.ts';
import { conditionOf, isReady } from '../../../schema/conditions.ts';
import { isManaging, isTerminating, type Resource } from '../../../schema/resource.ts';
import type { Binding, Group, User } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { isParked } from '../kinds/labels.ts';
import { protectionOf } from '../rules/lock-out.ts';
import type { AccountSpec } from '../schemas/account.ts';
import { AstraRoleBinding, type BindingSpec, expiryOf } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AccountView } from '../session.ts';

// Pure: which bindings `undeclaredBindings` asks to have removed.

export interface Removals {
  bindings: Binding[];
  /** Then none of them is removed. */
  isOverLimit: boolean;
}

/** A scan of the account and of its resources. */
export function undeclaredRemovals(view: AccountView): Removals {
  const { policy = 'Report', limit = 0 } = view.connection.spec.undeclaredBindings ?? {};
  if (policy === 'Report') return { bindings: [], isOverLimit: false };
  const { inventory } = view.session;
  const spared = new Set(connectionsToAccount(view).flatMap((it) => [...sparedBy(view, it)]));
  const bindings = [...inventory.bindings.values()].filter((binding) => {
    if (binding.owner !== undefined || isParked(binding) || spared.has(binding.id)) return false;
    const principal = inventory.principal(binding);
    if (!principal || spared.has(principal.id) || protectionOf(view, principal, 'remove')) return false;
    const holder = holderOf(view, principal);
    if (holder && isValidPause(view.connection, holder)) return false;
    return policy === 'Remove' || (holder !== undefined && isManaging(holder));
  });
  return { bindings, isOverLimit: bindings.length > limit };
}

/** Several AstraAccounts may lead to one account, and the resources of each declare what is in it. */
export const connectionsToAccount = ({ connection }: AccountView): Connection[] =>
  connection
    .sessions()
    .map((session) => session.connection as Connection<AccountSpec>)
    .filter(({ spec }) => spec.accountID === connection.spec.accountID);

function holderOf({ connection }: AccountView, principal: User | Group): Resource | undefined {
  const { owner: label } = principal;
  const owner = 'email' in principal ? connection.ownerOf(AstraUser, label) : connection.ownerOf(AstraGroup, label);
  return owner.is === 'resource' ? owner.resource : undefined;
}

const isValidPause = (connection: Connection, resource: Resource): boolean =>
  isPaused(resource) && connection.tenantOf(resource.metadata.namespace ?? '') !== undefined;

/** The ids of the bindings that a resource has or is after, and of the principals that are paused. */
function* sparedBy(view: AccountView, connection: Connection): Iterable<string> {
  const { users, groups, bindings } = view.session.inventory;
  const lookUps = new Map<string, () => string[]>();
  const note = (kind: string, resource: Resource, namesakes: () => { id: string }[]) => {
    const { id = '', owned } = resource.status ?? {};
    // One that has an object of its own never takes another.
    const hasOwn = owned && resource.spec.managementPolicy === 'Manage' && (users.get(id) ?? groups.get(id));
    const lookUp = () => (hasOwn ? [id] : [id, ...namesakes().map((it) => it.id)]);
    lookUps.set(`${kind} ${keyOf(resource.metadata)}`, lookUp);
    return isValidPause(connection, resource) ? lookUp() : [];
  };
  for (const it of connection.resources(AstraUser))
    yield* note('user', it, () => users.withKey(emailKey(it.spec.email)));
  for (const it of connection.resources(AstraGroup))
    yield* note('group', it, () => groups.withKey(dnKey(it.spec.authID)));

  for (const resource of connection.resources(AstraRoleBinding)) {
    const { metadata, spec, status } = resource;
    const held = bindings.get(status?.id);
    if (held) yield held.id;
    if ((held && isReady(resource)) || !mayClaim(resource, view.connection.time.earliest)) continue;
    const key = `${spec.userRef ? 'user' : 'group'} ${metadata.namespace}/${(spec.userRef ?? spec.groupRef)?.name}`;
    const candidates = (lookUps.get(key)?.() ?? []).flatMap((id) => bindings.withKey(id));
    // One that needs a person may stay so for long, and must not shield more than it names.
    const isStalled = conditionOf(status, 'Stalled') !== undefined;
    yield* candidates.filter(({ role }) => !isStalled || role === spec.role).map(({ id }) => id);
  }
}

/** Whether the resource may yet observe or adopt a binding. */
function mayClaim(resource: Resource<BindingSpec>, now: number): boolean {
  const { spec, status } = resource;
  if (isTerminating(resource) || (expiryOf(resource) ?? Number.POSITIVE_INFINITY) <= now) return false;
  return spec.managementPolicy === 'Observe' || (spec.adoptionPolicy !== 'Never' && !status?.owned);
}
