import type { Outcome } from '../../../reconcile/index.ts';
import { fitsPattern } from '../../../schema/tenants.ts';
import type { EntityKind } from '../api/ram.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import type { AlibabaInput } from '../session.ts';
import { type Entity, type EntityInput, fold, nameOf } from './entity.ts';

export const limitsOf = (input: AlibabaInput) => input.tenant?.limits;

const fits = (patterns: string[], name: string): boolean =>
  patterns.some((pattern) => fitsPattern(fold(pattern), fold(name)));

const refuse = (input: AlibabaInput, what: string, allowed: string[]): string =>
  `Namespace ${input.namespace} may not ${what}. Its limits allow: ${allowed.join(', ') || 'none'}.`;

export function entityRefusal(input: EntityInput, kind: EntityKind): string | undefined {
  const limits = limitsOf(input);
  if (!limits) return undefined;
  if (kind === 'Policy' && !limits.writePolicies && !input.isObserving) {
    return `Namespace ${input.namespace} may not write policies. Ask for writePolicies in its limits.`;
  }
  const name = [nameOf(input.resource), ...(input.spec.groups ?? [])].find((it) => !fits(limits.names, it));
  if (name !== undefined) return refuse(input, `use the name ${name}`, limits.names);
  for (const type of ['system', 'custom'] as const) {
    const allowed = limits.policies?.[type] ?? [];
    const policy = input.spec.policies?.[type]?.find((it) => !fits(allowed, it));
    if (policy !== undefined) return refuse(input, `attach the ${type} policy ${policy}`, allowed);
  }
  return undefined;
}

export function adoptionRefusal(input: EntityInput, entity: Entity): Outcome | undefined {
  const owner = input.connection.ownerOf(input.definition, entity.owner);
  const from = 'namespace' in owner ? owner.namespace : undefined;
  if (from === input.namespace) return undefined;
  // What someone else made may hold more than the limits allow.
  if (limitsOf(input)) {
    const message = `Namespace ${input.namespace} has limits, so it may not adopt. Choose another name.`;
    return { reason: 'NotPermitted', message };
  }
  // A lesser namespace keeps its keys, passwords and members, and would gain whatever the successor attaches.
  const giver = from === undefined ? undefined : input.connection.tenantOf(from);
  if (input.spec.adoptionPolicy !== 'Never' || (giver && !giver.limits)) return undefined;
  const message = `Namespace ${from} may keep a way in. Set adoptionPolicy: IfUnowned to take it.`;
  return { reason: 'NotPermitted', message };
}

/** Another's group would be a way round the limit on policies. */
export function joinRefusal(input: EntityInput, name: string, group?: { owner?: string }): Outcome | undefined {
  if (!limitsOf(input)) return undefined;
  const owner = input.connection.ownerOf(AlibabaGroup, group?.owner);
  if (owner.is === 'resource' && owner.namespace === input.namespace) return undefined;
  const message = `Namespace ${input.namespace} has limits, so its users join only its own groups. Create an AlibabaGroup ${name}.`;
  return group ? { reason: 'NotPermitted', message } : { reason: 'DependencyNotReady', message, poll: true };
}

export function roleRefusal(input: AlibabaInput, arn: string): string | undefined {
  const limits = limitsOf(input);
  const allowed = limits?.assumableRoles ?? [];
  const inAccount = `acs:ram::${input.connection.spec.accountID}:role/`;
  const arns = allowed.map((pattern) => (pattern.startsWith('acs:') ? pattern : inAccount + pattern));
  return !limits || fits(arns, arn) ? undefined : refuse(input, `assume ${arn}`, allowed);
}
