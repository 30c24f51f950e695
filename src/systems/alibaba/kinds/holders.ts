import { firstFew, type Outcome } from '../../../reconcile/index.ts';
import type { Definition } from '../../../schema/definition.ts';
import type { Principal } from '../api/ram.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { ramOf } from '../session.ts';
import { describe, type EntityFacts, type EntityInput, type EntitySpec, type EntityStep, fold } from './entity.ts';
import { describeGrant, includesGrant, sendGrant } from './grant.ts';

// A grant as seen from its other end: the members of a group, and those to whom a policy is attached.

const DEFINITIONS: Record<Principal['kind'], Definition<EntitySpec, EntityFacts>> = {
  User: AlibabaUser,
  Group: AlibabaGroup,
  Role: AlibabaRole,
};

export const isHeldByResource = (input: EntityInput, { kind, name }: Principal, grant: string): boolean =>
  input.named(DEFINITIONS[kind], fold(name)).some(({ status }) => status.owned && includesGrant(status.granted, grant));

export const describeAll = (holders: Principal[]): string => firstFew(holders.map(describe));

export const takeFrom = (holder: Principal, grant: string): EntityStep => ({
  effect: 'revoke',
  destroys: true,
  change: { action: 'Revoked', what: `${describeGrant(grant)} from ${holder.name}` },
  run: (io) => sendGrant(ramOf(io), holder, grant, 'remove'),
});

/** Only a holder's own resource knows when the limit has been replaced, so that is what takes it away. */
export function stillLimits(holders: Principal[], grant: string): Outcome | undefined {
  const message = `A Deny in the ${describeGrant(grant)} still limits ${describeAll(holders)}. Remove it from their specs.`;
  return holders.length > 0 ? { reason: 'DependencyNotReady', message, poll: true } : undefined;
}
