import fc from 'fast-check';
import { oneOf, patchOf, pick, record, step, syncOrder } from './draws.ts';
import { choose, deletions, living, sync } from './git.ts';
import { namespace } from './ownership.ts';
import type { World } from './world.ts';

/**
 * What people do in git, for a system whose kinds need no steps of their own. `names` has each kind's resource names.
 * `admit` turns a drawn spec into one that the API server would accept, given the resource as it is, if it exists.
 */
export function editsOf(names: Record<string, string[]>, admit: (kind: string, spec, existing) => object) {
  const put = (world: World, kind: string, metadata, spec) =>
    world.apply(kind, metadata, admit(kind, spec, world.history.resource(kind, metadata.namespace, metadata.name)));

  return {
    ...deletions,
    declare: (world: World, { kind, namespace, name, spec }) => put(world, kind, { namespace, name }, spec),

    async edit(world: World, { pick, patches }) {
      const resource = choose(world.history.resources(), pick);
      if (resource) await put(world, resource.kind, resource.metadata, { ...resource.spec, ...patches[resource.kind] });
    },

    /** To another name, or to another namespace. */
    async rename(world: World, step) {
      const resource = choose(living(world), step.pick);
      if (!resource) return;
      const { kind, metadata, spec } = resource;
      const namespace = step.namespace ?? metadata.namespace;
      const free = [...names[kind], 'renamed'].filter((name) => !world.history.resource(kind, namespace, name));
      const name = choose(free, step.to);
      if (name) await sync(world, [resource], () => put(world, kind, { namespace, name }, spec), step);
    },
  };
}

/** The draws for `editsOf`. `fields` has the values of each field of each kind, and `keyFields` is edited more often. */
export function editDraws(names: Record<string, string[]>, fields, keyFields: string[]) {
  const kinds = Object.keys(fields);
  const declarationOf = (kind) =>
    step('declare', { kind: fc.constant(kind), namespace, name: oneOf(...names[kind]), spec: record(fields[kind]) });
  const keysOf = (kind) => Object.fromEntries(Object.entries(fields[kind]).filter(([it]) => keyFields.includes(it)));
  const patchFor = (kind) => [kind, fc.oneof(patchOf(keysOf(kind)), patchOf(fields[kind]))];
  const declare = fc.oneof(...kinds.map(declarationOf));
  const steps = [
    [8, declare],
    [10, step('edit', { pick, patches: record(Object.fromEntries(kinds.map(patchFor))) })],
    [4, step('delete', { pick })],
    [3, step('rename', { pick, to: pick, namespace: oneOf(undefined, undefined, 'identity', 'ops'), ...syncOrder })],
    [1, step('deleteNamespace', { namespace })],
  ];
  return { declarationOf, declare, steps };
}
