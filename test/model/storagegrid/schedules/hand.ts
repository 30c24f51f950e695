import { namesIn, OPERATOR_GROUP, policyOf } from './cast.ts';

const toggled = (policy, name: string) => {
  const names = namesIn(policy);
  return names.includes(name) ? names.filter((it) => it !== name) : [...names, name];
};

const byHand = (change) => (world, step) => world.byHand(() => change(world.grid, step));

/** What people do in the Tenant Manager. They leave the operator's own rights alone. */
export const handChanges = {
  toggleByHand: byHand((grid, { target, statement }) => {
    const group = grid.group(target);
    if (group) group.policies = { ...group.policies, s3: policyOf(target, toggled(group.policies?.s3, statement)) };
    if (grid.grid.buckets.has(target))
      grid.setBucket(target, policyOf(target, toggled(grid.bucketPolicy(target), statement)));
  }),

  createOrDeleteByHand: byHand((grid, { target }) => {
    if (target === OPERATOR_GROUP) return;
    if (target.includes('/')) {
      if (!grid.grid.groups.delete(grid.group(target)?.id)) grid.addGroup(target);
    } else if (!grid.grid.buckets.delete(target)) grid.setBucket(target);
  }),
};
