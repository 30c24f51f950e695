import { principalOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { Problem } from '../../../../src/systems/astra/simulator/problems.ts';
import { choose } from '../../../support/schedules/git.ts';
import { BYSTANDER, OPERATOR } from './cast.ts';
import type { AstraWorld } from './world.ts';

/** The newest first, and without the two users that keep the account usable. */
function targets({ astra }: AstraWorld, ...collections: string[]) {
  const spared = [BYSTANDER, OPERATOR].map((email) => astra.users.byEmail(email)?.id);
  return collections
    .flatMap((collection) => astra[collection].list().map((object) => ({ collection, object })))
    .filter(({ object }) => !spared.includes(object.id) && !spared.includes(principalOf(object)))
    .sort((a, b) => b.object.id.localeCompare(a.object.id));
}

/** Astra refuses a person what it refuses anyone. */
function attempt(change: () => void): void {
  try {
    change();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
}

function changesFor({ collection, object }, { how, email, role }) {
  if (how === 'unlabel') return { labels: {} };
  if (collection === 'bindings') return how === 'rekey' ? { role } : { roleConstraints: ['*'] };
  if (collection !== 'users') return { name: 'by hand' };
  return how === 'rekey' ? { email } : { firstName: 'Hand', isEnabled: String(object.isEnabled !== 'true') };
}

/** What people do in Astra's own interface, and to the operator's Secrets. */
export const handChanges = {
  changeByHand(world, step) {
    const target = choose(targets(world, 'users', 'groups', 'bindings', 'tokens'), step.pick);
    if (target) attempt(() => world.astra[target.collection].update(target.object.id, changesFor(target, step)));
  },

  createByHand(world, { pick, what, email, role }) {
    const userID = choose(targets(world, 'users'), pick)?.object.id;
    if (what === 'user') attempt(() => world.astra.users.byEmail(email) ?? world.astra.users.add({ email }));
    else if (userID) attempt(() => world.astra[`${what}s`].add({ userID, role }));
  },

  deleteNamespaceInCluster({ astra }, { pick }) {
    const namespace = choose(astra.namespaces.list(), pick);
    if (namespace) astra.namespaces.leave(namespace.id);
  },

  async deleteByHand(world, { pick, what }) {
    const target = choose(what === 'Secret' ? await world.secrets() : targets(world, what), pick);
    if (target?.collection) world.astra[what].delete(target.object.id);
    else if (target) await world.delete(target);
  },
};
