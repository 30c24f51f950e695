import { Blocked } from '../../../reconcile/outcome.ts';
import { nameOf } from '../api/inventory.ts';
import { type Binding, type Group, labelOf, rank, type User } from '../api/model.ts';
import { AstraRoleBinding, type BindingSpec } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import type { AstraPass } from '../session.ts';
import { readEffectiveBindings } from '../kinds/effective.ts';
import { CREATED_IN_LABEL } from '../kinds/labels.ts';

export const tenantOf = (pass: AstraPass) => pass.link.tenantOf(pass.namespace);

export const isBelowAdmin = (pass: AstraPass): boolean => rank(tenantOf(pass)?.maxRole ?? 'viewer') < rank('admin');

/** A namespace that lost its place has no `maxRole`: what it granted itself, and anything below admin, is in its reach. */
function isOutOfReach(pass: AstraPass, binding: Binding): boolean {
  const tenant = tenantOf(pass);
  if (tenant) return rank(binding.role) > rank(tenant.maxRole);
  const owner = pass.link.ownerOf(AstraRoleBinding, binding.owner);
  return rank(binding.role) >= rank('admin') && !('namespace' in owner && owner.namespace === pass.namespace);
}

/** Judged by the inventory, and by the principal's own bindings unless others are given. */
export function outranksTenant(pass: AstraPass, principal: User | Group, bindings?: Binding[]): Blocked | undefined {
  pass.dependsOn(principal.id);
  const higher = (bindings ?? pass.session.inventory.bindingsOf(principal.id)).find((it) => isOutOfReach(pass, it));
  if (!higher) return undefined;
  const message = `The ${nameOf(principal)} holds the role ${higher.role}, above what namespace ${pass.namespace} may manage.`;
  return new Blocked('NotPermitted', `${message} Manage it from a namespace with a higher maxRole.`);
}

/** Stops unless the tenant may change the principal, judged by fresh reads of its own and its groups' bindings. */
export async function requireWithinReach(pass: AstraPass, principal: User | Group): Promise<void> {
  if (tenantOf(pass)?.maxRole === 'owner') return;
  const refusal = outranksTenant(pass, principal, await readEffectiveBindings(pass, principal));
  if (refusal) throw refusal;
}

export function adoptionRefusal(pass: AstraPass, principal: User | Group | undefined): Blocked | undefined {
  if (!isBelowAdmin(pass)) return principal && outranksTenant(pass, principal);
  const message = `Namespace ${pass.namespace} may not adopt: its maxRole is below admin.`;
  return new Blocked('NotPermitted', `${message} To refer to the object, set managementPolicy: Observe.`);
}

/** Why the tenant may not make this grant to this principal. */
export function grantRefusal(pass: AstraPass<BindingSpec>, principal: User | Group | undefined): string | undefined {
  const { maxRole = 'viewer' } = tenantOf(pass) ?? {};
  if (rank(pass.spec.role) > rank(maxRole)) {
    return `Namespace ${pass.namespace} may grant ${maxRole} at most. Write a lower role.`;
  }
  return scopeRefusal(pass) ?? (principal && (raiseRefusal(pass, principal) ?? creatorRefusal(pass, principal)));
}

function scopeRefusal(pass: AstraPass<BindingSpec>): string | undefined {
  const { ownNamespaceOnly, clusters } = tenantOf(pass) ?? {};
  const { namespaces = [], namespaceLabels = [], roleConstraints = [] } = pass.spec.scope ?? {};
  const isOwnOnly =
    pass.spec.scope !== undefined &&
    namespaceLabels.length + roleConstraints.length === 0 &&
    namespaces.every(({ name }) => name === pass.namespace);
  if (ownNamespaceOnly && !isOwnOnly) {
    return `Namespace ${pass.namespace} may grant access to itself only. Write scope: {namespaces: [{name: ${pass.namespace}}]}.`;
  }
  const outside = namespaces.find(({ cluster }) => cluster !== undefined && clusters?.includes(cluster) === false);
  return (
    outside && `Namespace ${pass.namespace} may not grant access on cluster ${outside.cluster}. Remove that entry.`
  );
}

/** The namespace that owns a principal may hold its tokens, and keeps them when the resource is gone. */
function raiseRefusal(pass: AstraPass<BindingSpec>, principal: User | Group): string | undefined {
  const owner =
    'email' in principal
      ? pass.link.ownerOf(AstraUser, principal.owner)
      : pass.link.ownerOf(AstraGroup, principal.owner);
  if (!('namespace' in owner) || owner.namespace === pass.namespace) return undefined;
  pass.dependsOn(principal.id);
  const maxRole = pass.link.tenantOf(owner.namespace ?? '')?.maxRole ?? 'viewer';
  if (rank(pass.spec.role) <= rank(maxRole)) return undefined;
  const message = `The ${nameOf(principal)} belongs to ${principal.owner}, whose namespace may hold ${maxRole} at most.`;
  return `${message} Write a lower role, or move the principal to this namespace.`;
}

/** A user can be inherited unasked, from a tenant that took its email first and kept its password or a token. */
function creatorRefusal(pass: AstraPass<BindingSpec>, principal: User | Group): string | undefined {
  const creator = labelOf(principal, CREATED_IN_LABEL);
  const maxRole = creator && pass.link.tenantOf(creator)?.maxRole;
  if (!maxRole || rank(pass.spec.role) <= rank(maxRole)) return undefined;
  const owner = pass.link.ownerOf(AstraUser, principal.owner);
  if (owner.is !== 'resource' || owner.resource.spec.adoptionPolicy !== 'Never') return undefined;
  const message = `The ${nameOf(principal)} was made by namespace ${creator}, which may hold ${maxRole} at most.`;
  return `${message} Replace its password and tokens, then set adoptionPolicy: IfUnowned on its AstraUser.`;
}
