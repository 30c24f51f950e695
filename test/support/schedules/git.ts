import { isDeleting } from './resources.ts';
import type { World } from './world.ts';

export const choose = (list, pick: number) => list[pick % list.length];

export const living = (world: World, kind?: string) =>
  world.history.resources(kind).filter((resource) => !isDeleting(resource));

/** One sync of a GitOps tool, which prunes and applies in either order. */
export async function sync(world: World, pruned, apply, { pruneFirst, gapMs }) {
  const prune = async () => {
    for (const resource of pruned) await world.delete(resource);
  };
  await (pruneFirst ? prune() : apply());
  await world.wait(gapMs);
  await (pruneFirst ? apply() : prune());
}

/** What people do in git to resources of any kind. A step whose target does not exist does nothing. */
export const deletions = {
  async delete(world: World, { pick }) {
    const resource = choose(living(world), pick);
    if (resource) await world.delete(resource);
  },

  async deleteNamespace(world: World, { namespace }) {
    const all = [...(await world.secrets()), ...living(world)];
    for (const object of all.filter(({ metadata }) => metadata.namespace === namespace)) await world.delete(object);
  },
};
