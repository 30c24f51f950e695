import type { Principal, RamClient } from '../api/ram.ts';
import { type Entity, type EntityInput, fold } from './entity.ts';

// A grant is a membership or an attachment. It can carry no label, so `status.granted` says which are the resource's.

export const parseGrant = (grant: string) => grant.split('/') as ['Group' | 'System' | 'Custom', string];

export function describeGrant(grant: string): string {
  const [type, name] = parseGrant(grant);
  return type === 'Group' ? `group ${name}` : `${type.toLowerCase()} policy ${name}`;
}

export const includesGrant = (grants: string[] | undefined, grant: string): boolean =>
  grants?.some((other) => fold(other) === fold(grant)) ?? false;

export const without = (grants: string[], others?: string[]): string[] =>
  grants.filter((it) => !includesGrant(others, it));
export const distinct = (grants: string[]): string[] =>
  [...new Map(grants.map((it) => [fold(it), it])).values()].toSorted();

export const wantedGrants = ({ spec }: Pick<EntityInput, 'spec'>): string[] =>
  distinct([
    ...(spec.groups ?? []).map((name) => `Group/${name}`),
    ...(spec.policies?.system ?? []).map((name) => `System/${name}`),
    ...(spec.policies?.custom ?? []).map((name) => `Custom/${name}`),
  ]);

/** Those on record. With no record, as after a restore, or when it may adopt, the declared ones that exist too. */
export function heldGrants(input: EntityInput, { grants, mayLag }: Entity): string[] {
  const { granted } = input.status;
  const adopts = granted === undefined || (input.spec.adoptionPolicy !== 'Never' && !mayLag);
  const present = adopts ? wantedGrants(input).filter((grant) => includesGrant(grants, grant)) : [];
  return distinct([...present, ...(granted ?? [])]);
}

/** It goes by the record alone, since a listing that lags may lack a grant that was just made. */
export const droppedGrants = (input: EntityInput): string[] =>
  input.isObserving ? [] : without(input.status.granted ?? [], wantedGrants(input));

export async function readGrants(ram: RamClient, principal: Principal): Promise<string[]> {
  const policies = await ram.listAttached(principal);
  const groups = principal.kind === 'User' ? await ram.listGroupsOf(principal.name) : [];
  return [...policies.map((it) => `${it.PolicyType}/${it.PolicyName}`), ...groups.map((name) => `Group/${name}`)];
}

export function sendGrant(ram: RamClient, holder: Principal, grant: string, how: 'add' | 'remove'): Promise<void> {
  const [type, name] = parseGrant(grant);
  if (type === 'Group') return ram[how === 'add' ? 'addToGroup' : 'removeFromGroup'](holder.name, name);
  return ram[how === 'add' ? 'attach' : 'detach'](holder, { PolicyType: type, PolicyName: name });
}
