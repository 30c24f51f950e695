import { monotonic } from '../../../remote/clock.ts';
import type { Io, Plan } from '../../../reconcile/index.ts';
import { conditionOf } from '../../../schema/conditions.ts';
import type { Principal } from '../api/ram.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { LAG_MS, sessionsOf } from '../session.ts';
import { type EntityInput, fold, nameOf } from './entity.ts';
import { includesGrant } from './grant.ts';
import { describeAll } from './holders.ts';

/** The members of a group that no resource declares. */
export interface Outsiders {
  certain: Principal[];
  /** Set while some are new, and may be members that have just left: how long until the first of them is certain. */
  pendingMs?: number;
}

/** By group resource: from when each outsider is certain. */
const certainties = new WeakMap<object, Map<string, number>>();

function declaredMembers(input: EntityInput, group: string): Set<string> {
  const declared = new Set<string>();
  for (const { connection } of sessionsOf(input)) {
    for (const user of connection.resources(AlibabaUser)) {
      const { spec, status } = user;
      const hasUser = status?.id !== undefined;
      const names = hasUser && (includesGrant(spec.groups, group) || includesGrant(status.granted, `Group/${group}`));
      if (names) declared.add(fold(nameOf(user)));
    }
  }
  return declared;
}

export function findOutsiders(io: Io<EntityInput>, group: string, members: Principal[]): Outsiders {
  const declared = members.length > 0 ? declaredMembers(io, group) : undefined;
  const outsiders = members.filter(({ name }) => !declared?.has(fold(name)));
  const [before, now] = [certainties.get(io.lifetime), monotonic()];
  const certainAt = new Map(outsiders.map(({ name }) => [name, before?.get(name) ?? now + LAG_MS]));
  certainties.set(io.lifetime, certainAt);
  const certain = outsiders.filter(({ name }) => (certainAt.get(name) ?? now) <= now);
  const later = [...certainAt.values()].filter((time) => time > now);
  return {
    certain: certain.toSorted((a, b) => a.name.localeCompare(b.name)),
    pendingMs: later.length > 0 ? Math.min(...later) - now : undefined,
  };
}

export function reportOutsiders(input: EntityInput, { certain, pendingMs }: Outsiders): Plan<EntityInput> {
  const found = `It has members that no resource declares: ${describeAll(certain)}. Declare them, or remove them in RAM.`;
  // After a restart every outsider is new, and what the status says stands until they are certain.
  const said = pendingMs ? conditionOf(input.status, 'UndeclaredMember')?.message : undefined;
  const message = certain.length > 0 ? found : said;
  return {
    dueAt: pendingMs && input.now + pendingMs,
    conditions: { UndeclaredMember: message ? { reason: 'UndeclaredMember', message, warn: true } : undefined },
  };
}
