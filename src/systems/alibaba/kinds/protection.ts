import { Blocked } from '../../../reconcile/outcome.ts';
import { tolerating } from '../api/errors.ts';
import type { Principal, RamClient } from '../api/ram.ts';
import { type AlibabaPass, ramOf, sessionsOf } from '../session.ts';
import { describe, fold, type Named } from './entity.ts';

/** The caller, and as far as `kind` calls for it, its groups and the custom policies of both. */
async function sourcesOfAccess(ram: RamClient, caller: Principal, kind: Named['kind']): Promise<Named[]> {
  if (kind === 'User' || kind === 'Role') return [caller];
  const names = caller.kind === 'User' ? await ram.listGroupsOf(caller.name) : [];
  const groups = names.map((name): Principal => ({ kind: 'Group', name }));
  if (kind === 'Group') return groups;
  const attached = await Promise.all([caller, ...groups].map((principal) => ram.listAttached(principal)));
  const custom = attached.flat().filter(({ PolicyType }) => PolicyType === 'Custom');
  return custom.map(({ PolicyName }) => ({ kind: 'Policy', name: PolicyName }));
}

/** Refuses any change to what the operator's own access rests on. Even an addition can be a Deny. */
export async function requireUnprotected(pass: AlibabaPass, entity: Named): Promise<void> {
  for (const { caller, link } of sessionsOf(pass)) {
    if (!caller) continue;
    // Another connection whose caller has been deleted has no access left to protect.
    const gone = link === pass.link ? [] : [`EntityNotExist.${caller.kind}`];
    const sources = await tolerating(gone, sourcesOfAccess(ramOf(pass), caller, entity.kind));
    if (!sources?.some((source) => fold(describe(source)) === fold(describe(entity)))) continue;
    const why = `AlibabaAccount ${link.resource.metadata.name} gets its access through ${describe(entity)}`;
    throw new Blocked('Protected', `${why}. Change it by hand, and refer to it with managementPolicy: Observe.`);
  }
}
