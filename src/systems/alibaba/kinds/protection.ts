import { type Outcome, type Step, withGuard } from '../../../reconcile/index.ts';
import { tolerating } from '../api/errors.ts';
import type { Principal, RamClient } from '../api/ram.ts';
import { type AlibabaCaller, ramOf, sessionsOf } from '../session.ts';
import { describe, fold, type Named } from './entity.ts';

const isSame = (a: Named, b: Named): boolean => a.kind === b.kind && fold(a.name) === fold(b.name);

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

async function protection(io: AlibabaCaller, entity: Named): Promise<Outcome | undefined> {
  for (const { caller, connection } of sessionsOf(io)) {
    if (!caller) continue;
    // Another connection whose caller has been deleted has no access left to protect.
    const gone = connection === io.connection ? [] : [`EntityNotExist.${caller.kind}`];
    const isSource = async () => {
      const sources = await tolerating(gone, sourcesOfAccess(ramOf(io), caller, entity.kind));
      return sources?.some((source) => isSame(source, entity));
    };
    // One list may wrongly lack it.
    if (!(await isSource()) && !(await isSource())) continue;
    const why = `AlibabaAccount ${connection.resource.metadata.name} gets its access through ${describe(entity)}`;
    return {
      reason: 'Protected',
      message: `${why}. Change it by hand, and refer to it with managementPolicy: Observe.`,
    };
  }
  return undefined;
}

/** Whether a connection signs in as this user. */
export const isCaller = (input: Pick<AlibabaCaller, 'connection'>, user: Named): boolean =>
  sessionsOf(input).some(({ caller }) => caller && isSame(caller, user));

/** Refuses any change to what the operator's own access rests on. Even an addition can be a Deny. */
export const guarded = <C extends AlibabaCaller>(entity: Named, steps: Step<C>[]): Step<C>[] =>
  steps.map((step) => withGuard(step, (io) => protection(io, entity)));
