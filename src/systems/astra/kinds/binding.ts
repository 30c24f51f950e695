import type { Kind } from '../../../reconcile/kind.ts';
import { Blocked, StartOver } from '../../../reconcile/outcome.ts';
import { isEnding } from '../../../reconcile/reconciler.ts';
import { Contradiction } from '../api/collection.ts';
import { asPrincipal } from '../api/inventory.ts';
import type { Binding, Grant } from '../api/model.ts';
import { AstraRoleBinding } from '../schemas/binding.ts';
import { clientOf } from '../session.ts';
import { adoptableBy, type BindingPass, findBindings, heirsOf } from './binding-claims.ts';
import { covers, isSameScope, overlap } from './grant.ts';
import { isParked, labelsDiffer, noteLabels, wantedLabels } from './labels.ts';
import { removeBinding } from '../rules/last-binding.ts';
import { guardGrant } from '../rules/lock-out.ts';
import { heldCopy, knownCopies } from './lookup.ts';
import { parkedBindingOf } from './parked-user.ts';
import { absenceOf, hasMoved, noteReference, requireGrantee, resolve } from './principal.ts';
import { readUnlistedNamespaces, summarise, unresolvedNamespaces, wantedGrant } from './scope.ts';
import { adoptionRefusal, grantRefusal, requireWithinReach } from '../rules/tenancy.ts';
import { bindings } from './writes.ts';

export const bindingKind: Kind<BindingPass, Binding> = {
  definition: AstraRoleBinding,
  claim: ({ metadata, spec }) => `${metadata.namespace}/${(spec.userRef ?? spec.groupRef)?.name}`,
  shared: true,
  locks(pass) {
    const bound = knownCopies(pass, pass.session.inventory.bindings).map(({ principalID }) => principalID);
    const { object } = resolve(pass);
    return object ? [...bound, object.id] : bound;
  },
  expiresAt: ({ spec }) => (spec.expiresAt === undefined ? undefined : Date.parse(spec.expiresAt)),
  revokes(pass) {
    const binding = heldCopy(pass, pass.session.inventory.bindings);
    return binding !== undefined && (isForAnother(pass, binding) || !covers(wantedGrant(pass), binding));
  },
  refusal: (pass) => (pass.isObserving ? undefined : grantRefusal(pass, resolve(pass).object)),
  adoptionRefusal: (pass, binding) => adoptionRefusal(pass, pass.session.inventory.principal(binding)),

  find: findBindings,
  heirs: heirsOf,

  async read(pass, { id }) {
    const { inventory } = pass.session;
    const binding = await inventory.bindings.read(clientOf(pass), id);
    if (!binding) return undefined;
    if (!inventory.principal(binding) && !(await inventory.readPrincipal(clientOf(pass), binding))) {
      // A principal's bindings go with it, so one that can still be read shows the denial to be false.
      if (!(await inventory.bindings.read(clientOf(pass), id))) return undefined;
      const { principalType, principalID } = binding;
      const message = `Astra has the role binding ${id}, but says that its ${principalType} ${principalID} is missing.`;
      throw new Contradiction('Unavailable', message);
    }
    if (!isEnding(pass.entry.set.kind, pass.resource)) await readUnlistedNamespaces(pass, binding);
    return binding;
  },

  diff: (pass, binding) => [
    ...(isForAnother(pass, binding) ? ['principal'] : []),
    ...Object.keys(changesTo(pass, binding)).map((field) => (field === 'constraints' ? 'scope' : field)),
  ],

  async create(pass) {
    const principal = requireGrantee(pass);
    // The reference may have come to lead here only after the locks were taken.
    if (!pass.link.locks.isHeld(principal.id, pass.urgency)) throw new StartOver();
    // The principal may have turned Ready only after `find`, which then did not look among its bindings.
    if (adoptableBy(pass, principal.id).length > 0) throw new StartOver();
    noteReference(pass, resolve(pass));
    noteLabels(pass, 'writing');
    const copy = parkedBindingOf(pass, principal.id);
    if (!copy) {
      return bindings(pass).create({
        labels: wantedLabels(pass),
        owner: pass.mark,
        ...asPrincipal(principal),
        ...wantedGrant(pass),
      });
    }
    const parked = await bindings(pass).read(copy.id);
    if (!isParked(parked)) throw new StartOver();
    return write(pass, parked, 'Unparked');
  },

  async update(pass, binding) {
    await removeIfForAnother(pass, binding);
    if (isParked(binding) || !covers(binding, wantedGrant(pass))) requireGrantee(pass);
    if (isParked(binding)) return write(pass, binding, 'Unparked');
    if (pass.status.owned && pass.status.id === binding.id) return write(pass, binding, 'Updated');
    await requireWithinReach(pass, requireGrantee(pass));
    return write(pass, binding, 'Adopted');
  },

  async narrow(pass, binding) {
    await removeIfForAnother(pass, binding);
    if (!covers(wantedGrant(pass), binding))
      await regrant(pass, binding, overlap(binding, wantedGrant(pass)), 'Narrowed');
  },

  conclude(pass) {
    const referent = resolve(pass);
    noteReference(pass, referent);
    noteLabels(pass, 'written');
    pass.status.scope = summarise(pass.spec);
    const absence = absenceOf(referent);
    if (absence) throw absence;
    const unresolved = pass.isObserving ? [] : unresolvedNamespaces(pass);
    if (unresolved.length === 0) return;
    const message = `Astra does not know the namespace ${unresolved.join(', ')}.`;
    throw new Blocked('DependencyNotReady', `${message} It is left out of the scope until Astra finds it.`);
  },

  // What the heir does not ask for ends in the same write.
  async relabel(pass, binding, heir) {
    await readUnlistedNamespaces(heir, binding);
    return regrant(pass, binding, { ...overlap(binding, wantedGrant(heir)), owner: heir.mark }, 'HandedOver');
  },

  remove: removeBinding,
};

const isForAnother = (pass: BindingPass, binding: Binding): boolean =>
  hasMoved(pass, resolve(pass), binding.principalID);

async function removeIfForAnother(pass: BindingPass, binding: Binding): Promise<void> {
  if (!isForAnother(pass, binding)) return;
  await removeBinding(pass, binding);
  pass.forget();
  throw new StartOver();
}

function changesTo(pass: BindingPass, binding: Binding): Partial<Binding> {
  const wanted = wantedGrant(pass);
  const changes: Partial<Binding> = {};
  if (binding.role !== wanted.role) changes.role = wanted.role;
  if (!isSameScope(binding, wanted)) changes.constraints = wanted.constraints;
  if (labelsDiffer(pass, binding)) changes.labels = wantedLabels(pass, binding.labels);
  return changes;
}

function write(pass: BindingPass, binding: Binding, action: string): Promise<Binding> {
  noteLabels(pass, 'writing');
  return regrant(pass, binding, { owner: pass.mark, ...changesTo(pass, binding) }, action);
}

function regrant(pass: BindingPass, binding: Binding, changes: Partial<Binding>, action: string): Promise<Binding> {
  const after: Grant = { ...binding, ...changes };
  return guardGrant(pass, binding, after, () => bindings(pass).change(binding, changes, action));
}
