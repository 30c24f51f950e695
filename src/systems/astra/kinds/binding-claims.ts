import { contenders, holds, objectionTo, oldestFirst, rivalsOf } from '../../../reconcile/ownership.ts';
import { isTerminating, type Resource } from '../../../schema/resource.ts';
import { keyOf } from '../../../kube/cluster.ts';
import { asPrincipal } from '../api/inventory.ts';
import type { Binding } from '../api/model.ts';
import { dnKey, emailKey } from '../api/natural-keys.ts';
import { AstraRoleBinding, type BindingFacts, type BindingSpec } from '../schemas/binding.ts';
import { AstraGroup } from '../schemas/group.ts';
import { AstraUser } from '../schemas/user.ts';
import { type AstraPass, clientOf } from '../session.ts';
import { isSameGrant } from './grant.ts';
import { isParked } from './labels.ts';
import { findHeld, heldCopy, knownCopies } from './lookup.ts';
import { obstacleOf, resolve } from './principal.ts';
import { wantedGrant } from './scope.ts';

export type BindingPass = AstraPass<BindingSpec, BindingFacts>;

/** The bindings that the resource holds, or else those of its principal that it might adopt or observe. */
export async function findBindings(pass: BindingPass): Promise<Binding[]> {
  const { inventory } = pass.session;
  const held = await findHeld(pass, inventory.bindings);
  // A deletion goes on, since a create whose reply was lost may have given this resource, or its heir, another.
  if (held.length > 0 && !pass.isObserving && !isTerminating(pass.resource)) return held;

  // A create whose reply was lost may have been for a principal that the reference no longer leads to.
  await inventory.bindings.refresh(pass.session.lister, pass.entry.lostCreateAt);
  const heldNow = () => knownCopies(pass, inventory.bindings).filter((binding) => holds(pass, binding));
  const seen = new Map([...held, ...heldNow()].map((binding) => [binding.id, binding]));
  const referent = resolve(pass);
  const principal = referent.object;
  if (principal && !inventory.bindings.isListedAfter(pass.freshSince)) {
    await inventory.readBindingsOf(clientOf(pass), asPrincipal(principal));
  }
  // A denial of the principal drops its bindings from the inventory unread. Each goes only on a read of its own.
  const dropped = [...seen.values()].filter(({ id }) => !inventory.bindings.get(id));
  const nowHeld = [...heldNow(), ...dropped];
  if (nowHeld.length > 0 && !pass.isObserving) return nowHeld;
  if (!principal || obstacleOf(referent)) return [];
  pass.dependsOn(principal.id);
  return candidatesAmong(pass, inventory.bindingsOf(principal.id));
}

export const adoptableBy = (pass: BindingPass, principalID: string): Binding[] =>
  candidatesAmong(pass, pass.session.inventory.bindingsOf(principalID)).filter((it) => !objectionTo(pass, it));

function candidatesAmong(pass: BindingPass, all: Binding[]): Binding[] {
  // A parked binding is reused, not adopted.
  if (all.some(isParked) && !pass.isObserving) return [];
  const wanted = wantedGrant(pass);
  const likeness = (binding: Binding, grant = wanted) =>
    Number(binding.role === grant.role) + Number(isSameGrant(binding, grant));
  const granting = all.filter((binding) => !isParked(binding));
  const ranked = oldestFirst(granting, pass.status.id).sort((a, b) => likeness(b) - likeness(a));
  if (pass.isObserving || pass.spec.adoptionPolicy === 'Never') return ranked;
  // Whichever runs first must leave a binding to the resource that it fits better.
  const rivals = (contenders(pass, rivalsOf(pass)) as BindingPass[]).filter(isWaiting);
  const fitsBetter = (rival: BindingPass, binding: Binding) =>
    likeness(binding, wantedGrant(rival)) > likeness(binding) && !objectionTo(rival, binding);
  return ranked.filter((binding) => !rivals.some((rival) => fitsBetter(rival, binding)));
}

const isWaiting = (peer: BindingPass): boolean => !heldCopy(peer, peer.session.inventory.bindings);

/** The resources that wait for a binding of this one's principal, through any resource that stands for it. */
export function heirsOf(pass: BindingPass, binding: Binding): BindingPass['resource'][] {
  const principal = pass.session.inventory.principal(binding);
  if (!principal || isParked(binding)) return [];
  const standIns: Resource[] =
    'email' in principal
      ? pass.claimants(AstraUser, emailKey(principal.email))
      : pass.claimants(AstraGroup, dnKey(principal.authID));
  return standIns
    .flatMap(({ metadata }) => pass.claimants(AstraRoleBinding, keyOf(metadata)))
    .filter((resource) => {
      const peer = pass.peer(AstraRoleBinding, resource);
      const referent = resolve(peer);
      if (referent.object?.id !== principal.id || obstacleOf(referent) || !isWaiting(peer)) return false;
      // Had it run first it would have adopted, and the outcome must not depend on that.
      return adoptableBy(peer, principal.id).every(({ id }) => id === binding.id);
    });
}
