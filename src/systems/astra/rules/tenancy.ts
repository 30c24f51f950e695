import { type Io, type Outcome, type Step, withGuard } from '../../../reconcile/index.ts';
import { nameOf } from '../api/inventory.ts';
import { type Binding, type Group, labelOf, rank, type User } from '../api/model.ts';
import { definitionOf } from '../kinds/principal.ts';
import { AstraRoleBinding, type BindingSpec } from '../schemas/binding.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AstraInput } from '../session.ts';
import { readEffectiveBindings } from './effective.ts';
import { CREATED_IN_LABEL } from '../kinds/labels.ts';

export const isBelowAdmin = ({ tenant }: Pick<AstraInput, 'tenant'>): boolean =>
  rank(tenant?.maxRole ?? 'viewer') < rank('admin');

/** A namespace that lost its place has no `maxRole`: what it granted itself, and anything below admin, is in its reach. */
function isOutOfReach(input: AstraInput, binding: Binding): boolean {
  const { tenant } = input;
  if (tenant) return rank(binding.role) > rank(tenant.maxRole);
  const owner = input.connection.ownerOf(AstraRoleBinding, binding.owner);
  return rank(binding.role) >= rank('admin') && !('namespace' in owner && owner.namespace === input.namespace);
}

/** Judged by the inventory, and by the principal's own bindings unless others are given. */
export function outranksTenant(input: AstraInput, principal: User | Group, bindings?: Binding[]): Outcome | undefined {
  input.dependsOn(principal.id);
  const higher = (bindings ?? input.session.inventory.bindingsOf(principal.id)).find((it) => isOutOfReach(input, it));
  if (!higher) return undefined;
  const message = `The ${nameOf(principal)} holds the role ${higher.role}, above what namespace ${input.namespace} may manage.`;
  return { reason: 'NotPermitted', message: `${message} Manage it from a namespace with a higher maxRole.` };
}

/** Why the tenant may not change the principal, judged by fresh reads of its own and its groups' bindings. */
export async function checkReach(io: Io<AstraInput>, principal: User | Group): Promise<Outcome | undefined> {
  if (io.tenant?.maxRole === 'owner') return undefined;
  return outranksTenant(io, principal, await readEffectiveBindings(io, principal));
}

export const withinReach = (principal: User | Group | undefined, step: Step<Io<AstraInput>>): Step<Io<AstraInput>> =>
  principal ? withGuard(step, (io) => checkReach(io, principal)) : step;

export function adoptionRefusal(input: AstraInput, principal: User | Group | undefined): Outcome | undefined {
  if (!isBelowAdmin(input)) return principal && outranksTenant(input, principal);
  const message = `Namespace ${input.namespace} may not adopt: its maxRole is below admin.`;
  return { reason: 'NotPermitted', message: `${message} To refer to the object, set managementPolicy: Observe.` };
}

/** Why the tenant may not make this grant to this principal. */
export function grantRefusal(input: AstraInput<BindingSpec>, principal: User | Group | undefined): string | undefined {
  const { maxRole = 'viewer' } = input.tenant ?? {};
  if (rank(input.spec.role) > rank(maxRole)) {
    return `Namespace ${input.namespace} may grant ${maxRole} at most. Write a lower role.`;
  }
  return (
    scopeRefusal(input) ??
    missingScope(input) ??
    (principal && (raiseRefusal(input, principal) ?? creatorRefusal(input, principal)))
  );
}

function missingScope(input: AstraInput<BindingSpec>): string | undefined {
  const { scope, role } = input.spec;
  if (!input.tenant?.requireScope || scope || rank(role) >= rank('admin')) return undefined;
  return `Namespace ${input.namespace} must give a ${role} a scope. For everywhere, write scope: {roleConstraints: ["*"]}.`;
}

function scopeRefusal(input: AstraInput<BindingSpec>): string | undefined {
  const { ownNamespaceOnly, clusters } = input.tenant ?? {};
  const { namespaces = [], namespaceLabels = [], roleConstraints = [] } = input.spec.scope ?? {};
  const isOwnOnly =
    input.spec.scope !== undefined &&
    namespaceLabels.length + roleConstraints.length === 0 &&
    namespaces.every(({ name }) => name === input.namespace);
  if (ownNamespaceOnly && !isOwnOnly) {
    return `Namespace ${input.namespace} may grant access to itself only. Write scope: {namespaces: [{name: ${input.namespace}}]}.`;
  }
  const outside = namespaces.find(({ cluster }) => cluster !== undefined && clusters?.includes(cluster) === false);
  return (
    outside && `Namespace ${input.namespace} may not grant access on cluster ${outside.cluster}. Remove that entry.`
  );
}

/** The namespace that owns a principal may hold its tokens, and keeps them when the resource is gone. */
function raiseRefusal(input: AstraInput<BindingSpec>, principal: User | Group): string | undefined {
  const owner = input.connection.ownerOf(definitionOf(principal), principal.owner);
  if (!('namespace' in owner) || owner.namespace === input.namespace) return undefined;
  input.dependsOn(principal.id);
  const maxRole = input.connection.tenantOf(owner.namespace ?? '')?.maxRole ?? 'viewer';
  if (rank(input.spec.role) <= rank(maxRole)) return undefined;
  const message = `The ${nameOf(principal)} belongs to ${principal.owner}, whose namespace may hold ${maxRole} at most.`;
  return `${message} Write a lower role, or move the principal to this namespace.`;
}

/** A user can be inherited unasked, from a tenant that took its email first and kept its password or a token. */
function creatorRefusal(input: AstraInput<BindingSpec>, principal: User | Group): string | undefined {
  const creator = labelOf(principal, CREATED_IN_LABEL);
  const maxRole = creator && input.connection.tenantOf(creator)?.maxRole;
  if (!maxRole || rank(input.spec.role) <= rank(maxRole)) return undefined;
  const owner = input.connection.ownerOf(AstraUser, principal.owner);
  if (owner.is !== 'resource' || owner.resource.spec.adoptionPolicy !== 'Never') return undefined;
  const message = `The ${nameOf(principal)} was made by namespace ${creator}, which may hold ${maxRole} at most.`;
  return `${message} Replace its password and tokens, then set adoptionPolicy: IfUnowned on its AstraUser.`;
}
