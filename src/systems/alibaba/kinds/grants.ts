import type { Definition } from '../../../schema/definition.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { hasRemoteCode, RemoteError } from '../../../remote/remote-error.ts';
import type { Principal, RamClient } from '../api/ram.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaPolicy } from '../schemas/policy.ts';
import { ramOf } from '../session.ts';
import { type Entity, type EntityPass, type EntitySpec, fold, written } from './entity.ts';
import { requireJoinable } from './tenancy.ts';

// A grant is a membership or an attachment. It can carry no mark, so `status.granted` says which are the resource's.

type GrantType = 'Group' | 'System' | 'Custom';

const parse = (grant: string) => grant.split('/') as [GrantType, string];
const fieldOf = (grant: string): string => (parse(grant)[0] === 'Group' ? 'groups' : 'policies');
const label = (grant: string): string => {
  const [type, name] = parse(grant);
  return type === 'Group' ? `group ${name}` : `${type.toLowerCase()} policy ${name}`;
};

export const includesGrant = (grants: string[] | undefined, grant: string): boolean =>
  grants?.some((other) => fold(other) === fold(grant)) ?? false;

const without = (grants: string[], others: string[]): string[] => grants.filter((it) => !includesGrant(others, it));
const distinct = (grants: string[]): string[] => [...new Map(grants.map((it) => [fold(it), it])).values()].toSorted();

const wantedGrants = ({ spec }: EntityPass): string[] =>
  distinct([
    ...(spec.groups ?? []).map((name) => `Group/${name}`),
    ...(spec.policies?.system ?? []).map((name) => `System/${name}`),
    ...(spec.policies?.custom ?? []).map((name) => `Custom/${name}`),
  ]);

export async function readGrants(ram: RamClient, principal: Principal): Promise<string[]> {
  const policies = await ram.listAttached(principal);
  const groups = principal.kind === 'User' ? await ram.listGroupsOf(principal.name) : [];
  return [...policies.map((it) => `${it.PolicyType}/${it.PolicyName}`), ...groups.map((name) => `Group/${name}`)];
}

/** Those on record. With no record, as after a restore, or when it may adopt, the declared ones that exist too. */
export function heldGrants(pass: EntityPass, entity: Entity): string[] {
  const { granted } = pass.status;
  const adopts = granted === undefined || pass.spec.adoptionPolicy !== 'Never';
  const present = adopts ? wantedGrants(pass).filter((grant) => includesGrant(entity.grants, grant)) : [];
  return distinct([...present, ...(granted ?? [])]);
}

/** It goes by the record alone, since a listing that lags may lack a grant that was just made. */
export const droppedGrants = (pass: EntityPass): string[] =>
  pass.isObserving ? [] : without(pass.status.granted ?? [], wantedGrants(pass));

export const grantDifferences = (pass: EntityPass, entity: Entity): string[] => [
  ...new Set([...without(wantedGrants(pass), entity.grants), ...droppedGrants(pass)].map(fieldOf)),
];

export function reportGrants(pass: EntityPass, entity: Entity): void {
  if (!pass.isObserving) pass.status.granted = heldGrants(pass, entity);
  const unmanaged = distinct(without(entity.grants, pass.status.granted ?? []));
  pass.status.unmanaged = unmanaged.length > 0 ? unmanaged : undefined;
}

function send(ram: RamClient, entity: Entity, grant: string, isAdding: boolean): Promise<void> {
  const [type, name] = parse(grant);
  if (type === 'Group') return isAdding ? ram.addToGroup(entity.name, name) : ram.removeFromGroup(entity.name, name);
  const policy = { PolicyType: type, PolicyName: name };
  return isAdding ? ram.attach(entity as Principal, policy) : ram.detach(entity as Principal, policy);
}

export async function revokeGrants<E extends Entity>(pass: EntityPass, entity: E, grants: string[]): Promise<E> {
  for (const grant of grants) {
    const write = { action: 'Revoked', what: `${label(grant)} from ${entity.name}`, fields: [fieldOf(grant)] };
    await written(pass, entity, write, send(ramOf(pass), entity, grant, false));
    pass.status.granted &&= without(pass.status.granted, [grant]);
  }
  return { ...entity, grants: without(entity.grants, grants) };
}

/** For an entity that is being deleted: every grant, whoever made it. Policies go before groups. */
export async function revokeAllGrants(pass: EntityPass, entity: Entity): Promise<void> {
  const all = distinct([...entity.grants, ...(pass.status.granted ?? [])]);
  for (const field of ['policies', 'groups']) {
    await revokeGrants(
      pass,
      entity,
      all.filter((grant) => fieldOf(grant) === field),
    );
  }
}

/** Adds what is missing. One that has to wait does not hold up the others. */
export async function addGrants<E extends Entity>(pass: EntityPass, entity: E): Promise<E> {
  const missing = without(wantedGrants(pass), entity.grants);
  if (missing.length === 0) return entity;
  const held = heldGrants(pass, entity);
  pass.status.granted = distinct([...held, ...missing]);
  await pass.saveStatus();
  const waits: Blocked[] = [];
  for (const [index, grant] of missing.entries()) {
    await addGrant(pass, entity, grant).catch((error: unknown) => {
      // RAM may refuse to remove what it refused to add, which would hold up every later edit and the deletion.
      const wasRefused = error instanceof RemoteError && error.reason !== 'Unavailable';
      if (wasRefused) pass.status.granted = distinct([...held, ...missing.slice(0, index)]);
      if (!(error instanceof Blocked)) throw error;
      waits.push(error);
    });
  }
  if (waits[0]) throw waits[0];
  return { ...entity, grants: [...entity.grants, ...missing] };
}

async function addGrant(pass: EntityPass, entity: Entity, grant: string): Promise<void> {
  const [type, name] = parse(grant);
  const definition: Definition<EntitySpec> = type === 'Group' ? AlibabaGroup : AlibabaPolicy;
  const holders = type === 'System' ? [] : pass.claimants(definition, fold(name)).filter(({ status }) => status?.owned);
  if (holders.length > 0 && holders.every(isTerminating)) {
    throw new Blocked('DependencyNotReady', `The ${label(grant)} is being deleted. Remove it from ${fieldOf(grant)}.`);
  }
  try {
    if (type === 'Group') await requireJoinable(pass, name);
    const write = { action: 'Granted', what: `${label(grant)} to ${entity.name}`, fields: [fieldOf(grant)] };
    await written(pass, entity, write, send(ramOf(pass), entity, grant, true));
  } catch (error) {
    if (!hasRemoteCode(error, 'EntityNotExist.Group', 'EntityNotExist.Policy')) throw error;
    const message = `RAM has no ${label(grant)}. Create it, or remove it from ${fieldOf(grant)}.`;
    throw new Blocked('DependencyNotReady', message, { poll: holders.length > 0 });
  }
}
