import { choose, living, sync } from '../../../support/schedules/git.ts';
import type { World } from '../../../support/schedules/world.ts';
import { NAMES, ROOT } from './cast.ts';

const isPrincipal = ({ kind }) => kind === 'AstraUser' || kind === 'AstraGroup';
const referenceTo = ({ kind, metadata: { name } }) => ({ [kind === 'AstraUser' ? 'userRef' : 'groupRef']: { name } });

function dependentsOf(world: World, principal) {
  if (!isPrincipal(principal)) return [];
  const [field] = Object.keys(referenceTo(principal));
  const { namespace, name } = principal.metadata;
  return living(world).filter(({ metadata, spec }) => metadata.namespace === namespace && spec[field]?.name === name);
}

/** Applies a spec, less what the API server would refuse. */
function put(world: World, kind: string, metadata, { expiresInMs, ...spec }) {
  const existing = world.history.resource(kind, metadata.namespace, metadata.name);
  if (kind === 'AstraUser' && existing) spec.authProvider = existing.spec.authProvider;
  if (kind === 'AstraToken') spec.rotation = { overlap: '5s' };
  if (spec.role === 'admin' || spec.role === 'owner') spec.scope = undefined;
  if (expiresInMs) spec.expiresAt = new Date(world.clock.now + expiresInMs).toISOString();
  return world.apply(kind, metadata, spec);
}

function patch(world: World, { kind, metadata, spec }, changes) {
  const { userRef: _user, groupRef: _group, ...rest } = spec;
  return put(world, kind, metadata, { ...(changes.userRef || changes.groupRef ? rest : spec), ...changes });
}

function declareDependent(world: World, kind: string, principal, { name, spec }) {
  return put(world, kind, { namespace: principal.metadata.namespace, name }, { ...spec, ...referenceTo(principal) });
}

async function declare(world: World, kind: string, { name, spec }, { namespace, bindings, tokens = [] }) {
  const principal = { kind, metadata: { namespace, name } };
  await put(world, kind, principal.metadata, spec);
  for (const binding of bindings) await declareDependent(world, 'AstraRoleBinding', principal, binding);
  for (const token of tokens) await declareDependent(world, 'AstraToken', principal, token);
}

function adoptRoot(world: World) {
  const adoptionPolicy = 'IfUnowned';
  const bindings = [{ name: 'root', spec: { role: 'owner', adoptionPolicy } }];
  const user = { name: 'root', spec: { email: ROOT, adoptionPolicy } };
  return declare(world, 'AstraUser', user, { namespace: 'identity', bindings });
}

/** What people do in git. A step whose target does not exist does nothing. */
export const edits = {
  adoptRoot,
  declareUser: (world, step) => declare(world, 'AstraUser', step.user, step),
  declareGroup: (world, step) => declare(world, 'AstraGroup', step.group, step),

  async declareBinding(world, { pick, binding }) {
    const principal = choose(living(world).filter(isPrincipal), pick);
    if (principal) await declareDependent(world, 'AstraRoleBinding', principal, binding);
  },

  async edit(world, { pick, patches }) {
    const resource = choose(world.history.resources(), pick);
    if (resource) await patch(world, resource, patches[resource.kind]);
  },

  async rename(world, step) {
    const resource = choose(living(world), step.pick);
    if (!resource) return;
    const { kind, metadata, spec } = resource;
    const isFree = (name) => !world.history.resource(kind, metadata.namespace, name);
    const name = choose([...NAMES[kind], 'renamed'].filter(isFree), step.to);
    if (!name) return;
    const renamed = { kind, metadata: { namespace: metadata.namespace, name } };
    const secret = kind === 'AstraToken' ? { secretName: spec.secretName ?? metadata.name } : {};
    const apply = async () => {
      await put(world, kind, renamed.metadata, { ...spec, ...secret });
      for (const dependent of dependentsOf(world, resource)) await patch(world, dependent, referenceTo(renamed));
    };
    await sync(world, [resource], apply, step);
  },

  async move(world, { pick, namespace, ...order }) {
    const principal = choose(living(world).filter(isPrincipal), pick);
    if (!principal || principal.metadata.namespace === namespace) return;
    const moved = [principal, ...dependentsOf(world, principal)];
    const apply = async () => {
      for (const { kind, metadata, spec } of moved) await put(world, kind, { ...metadata, namespace }, spec);
    };
    await sync(world, moved, apply, order);
  },

  async deleteBindingsOf(world, { pick }) {
    const principal = choose(living(world).filter(isPrincipal), pick);
    const dependents = principal ? dependentsOf(world, principal) : [];
    for (const binding of dependents.filter(({ spec }) => spec.role)) await world.delete(binding);
  },
};
