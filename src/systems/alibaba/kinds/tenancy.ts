import { Blocked } from '../../../reconcile/outcome.ts';
import { fitsPattern } from '../../../schema/tenants.ts';
import type { EntityKind } from '../api/ram.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { type Entity, type EntityPass, fold, nameOf, parseNote } from './entity.ts';

export const limitsOf = (pass: AlibabaPass) => pass.link.tenantOf(pass.namespace)?.limits;

const fits = (patterns: string[], name: string): boolean =>
  patterns.some((pattern) => fitsPattern(fold(pattern), fold(name)));

const refuse = (pass: AlibabaPass, what: string, allowed: string[]): string =>
  `Namespace ${pass.namespace} may not ${what}. Its limits allow: ${allowed.join(', ') || 'none'}.`;

export function entityRefusal(pass: EntityPass, kind: EntityKind): string | undefined {
  const limits = limitsOf(pass);
  if (!limits) return undefined;
  if (kind === 'Policy' && !limits.writePolicies && !pass.isObserving) {
    return `Namespace ${pass.namespace} may not write policies. Ask for writePolicies in its limits.`;
  }
  const name = [nameOf(pass.resource), ...(pass.spec.groups ?? [])].find((it) => !fits(limits.names, it));
  if (name !== undefined) return refuse(pass, `use the name ${name}`, limits.names);
  for (const type of ['system', 'custom'] as const) {
    const allowed = limits.policies?.[type] ?? [];
    const policy = pass.spec.policies?.[type]?.find((it) => !fits(allowed, it));
    if (policy !== undefined) return refuse(pass, `attach the ${type} policy ${policy}`, allowed);
  }
  return undefined;
}

export function adoptionRefusal(pass: EntityPass, entity: Entity): Blocked | undefined {
  const owner = pass.link.ownerOf(pass.entry.set.kind.definition, entity.owner);
  const from = 'namespace' in owner ? owner.namespace : undefined;
  if (from === pass.namespace) return undefined;
  // What someone else made may hold more than the limits allow.
  if (limitsOf(pass)) {
    const message = `Namespace ${pass.namespace} has limits, so it may not adopt. Choose another name.`;
    return new Blocked('NotPermitted', message);
  }
  // A lesser namespace keeps its keys, passwords and members, and would gain whatever the heir attaches.
  const giver = from === undefined ? undefined : pass.link.tenantOf(from);
  if (pass.spec.adoptionPolicy !== 'Never' || (giver && !giver.limits)) return undefined;
  return new Blocked('NotPermitted', `Namespace ${from} may keep a way in. Set adoptionPolicy: IfUnowned to take it.`);
}

/** Another's group would be a way round the limit on policies. */
export async function requireJoinable(pass: EntityPass, name: string): Promise<void> {
  if (!limitsOf(pass)) return;
  const group = await ramOf(pass).getGroup(name);
  const owner = pass.link.ownerOf(AlibabaGroup, parseNote(group?.Comments ?? '').owner);
  if (owner.is === 'resource' && owner.namespace === pass.namespace) return;
  const message = `Namespace ${pass.namespace} has limits, so its users join only its own groups. Create an AlibabaGroup ${name}.`;
  throw group ? new Blocked('NotPermitted', message) : new Blocked('DependencyNotReady', message, { poll: true });
}

export function roleRefusal(pass: AlibabaPass, arn: string): string | undefined {
  const limits = limitsOf(pass);
  const allowed = limits?.assumableRoles ?? [];
  const inAccount = `acs:ram::${pass.link.spec.accountID}:role/`;
  const arns = allowed.map((pattern) => (pattern.startsWith('acs:') ? pattern : inAccount + pattern));
  return !limits || fits(arns, arn) ? undefined : refuse(pass, `assume ${arn}`, allowed);
}
