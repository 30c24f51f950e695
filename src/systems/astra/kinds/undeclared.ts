import { type Notice, parseOwnerLabel } from '../../../reconcile/index.ts';
import type { Binding, Group, User } from '../api/model.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import type { AstraInput } from '../session.ts';
import { isParked } from './labels.ts';

/** The condition that names a principal's bindings which no resource declares. Empty while that cannot be told. */
export function undeclaredCondition(input: AstraInput, principal: User | Group): Record<string, Notice | undefined> {
  const referring = input.named(AstraRoleBinding, input.key);
  // One that has yet to run may be about to adopt or observe a binding.
  if (referring.some(({ status }) => !status.conditions)) return {};
  const recorded = new Set(referring.map(({ status }) => status.id));
  const isDeclared = (binding: Binding) => {
    if (isParked(binding) || recorded.has(binding.id)) return true;
    // Its resource may come or go with no change in Astra.
    const { key } = parseOwnerLabel(binding.owner ?? '');
    if (binding.owner && key) input.dependsOn(key);
    return ['resource', 'foreign'].includes(input.connection.ownerOf(AstraRoleBinding, binding.owner).is);
  };
  const undeclared = input.isObserving
    ? []
    : input.session.inventory.bindingsOf(principal.id).filter((it) => !isDeclared(it));
  const list = undeclared.map(({ role, id }) => `${role} (${id})`).sort();
  const message = `It holds a binding that no resource declares: ${list.join(', ')}. Adopt it, or delete it in Astra.`;
  return { UndeclaredBinding: list.length > 0 ? { reason: 'UndeclaredBinding', message, warn: true } : undefined };
}
