import { oneOf, pick, step, weighted } from '../../../support/schedules/draws.ts';
import { choose, living } from '../../../support/schedules/git.ts';

/** The short window ends within a schedule, and the long one never does. */
export const recoveryWindow = weighted([2, oneOf(undefined)], [2, oneOf('20s')], [1, oneOf('720h')]);

/** What a revert makes of each resource that was deleted. Undefined leaves it out. */
const REVERTS = {
  whole: (resource) => resource,
  withoutBindings: (resource) => (resource.spec.role ? undefined : resource),
  asViewers: ({ spec, ...rest }) => ({ ...rest, spec: spec.role ? { ...spec, role: 'viewer' } : spec }),
  renamed({ kind, metadata, spec }) {
    const rename = ({ name }) => ({ name: name.endsWith('-2') ? name.slice(0, -2) : `${name}-2` });
    const references = ['userRef', 'groupRef'].filter((field) => spec[field]).map((it) => [it, rename(spec[it])]);
    return {
      kind,
      metadata: { ...metadata, ...rename(metadata) },
      spec: { ...spec, ...Object.fromEntries(references) },
    };
  },
};

const withDependents = (world, user) =>
  living(world).filter(
    (it) =>
      it === user ||
      (it.metadata.namespace === user?.metadata.namespace && it.spec.userRef?.name === user.metadata.name),
  );

export const badCommits = {
  /** Deletes one user's resources, or everything. Other steps may come before the revert. */
  async badCommit(world, { pick, what }) {
    const user = choose(living(world, 'AstraUser'), pick);
    const pruned = what === 'everything' ? living(world) : withDependents(world, user);
    if (pruned.length > 0) world.recovery.pruned = pruned;
    for (const resource of pruned) await world.delete(resource);
  },

  async revert(world, { how }) {
    for (const { kind, metadata, spec } of world.recovery.pruned.splice(0).map(REVERTS[how]).filter(Boolean)) {
      const existing = world.history.resource(kind, metadata.namespace, metadata.name);
      // The API server refuses a change of provider.
      if (!existing || existing.spec.authProvider === spec.authProvider) await world.apply(kind, metadata, spec);
    }
  },

  async badCommitAndRevert(world, step) {
    await badCommits.badCommit(world, step);
    await world.wait(step.awayMs);
    await badCommits.revert(world, step);
  },

  async purge(world, { pick }) {
    const user = choose(living(world, 'AstraUser'), pick);
    if (!user) return;
    world.recovery.pruned = [user];
    await world.apply(user.kind, user.metadata, { ...user.spec, deletionPolicy: 'Purge' });
    await world.delete(user);
  },
};

const what = oneOf('user', 'everything');
const how = oneOf(...Object.keys(REVERTS));

export const badCommitSteps = [
  [2, step('badCommit', { pick, what })],
  [2, step('revert', { how })],
  // Around the end of the short window, a revival races the purge.
  [3, step('badCommitAndRevert', { pick, what, how, awayMs: oneOf(0, 300, 4000, 19_000, 23_000, 30_000) })],
  [1, step('purge', { pick })],
];
