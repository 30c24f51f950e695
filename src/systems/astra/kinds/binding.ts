import { holdsByLabel, type Kind, type Outcome, type Plan } from '../../../reconcile/index.ts';
import { asPrincipal } from '../api/inventory.ts';
import { type Binding, type Grant, rank } from '../api/model.ts';
import { orRecorded } from '../recovery/record.ts';
import { revive, wasDeletedBy } from '../recovery/revival.ts';
import { type CheckedBinding, planRemoval } from '../rules/last-binding.ts';
import { guardGrant } from '../rules/lock-out.ts';
import { adoptionRefusal, grantRefusal, withinReach } from '../rules/tenancy.ts';
import { AstraRoleBinding, expiryOf, externalNameOf } from '../schemas/binding.ts';
import { type BindingInput, isOver, keptExpiry, observeBindings, successorsOf } from './binding-lookup.ts';
import { covers, isSameGrant, isSameScope, overlap } from './grant.ts';
import { isDeleted, isParked, labelChanges, labelFacts, othersLabels, wantedLabels } from './labels.ts';
import { heldCopy, knownCopies } from './lookup.ts';
import {
  absenceOf,
  firstReference,
  obstacleFor,
  principalResources,
  type Referent,
  referenceFact,
  resolve,
} from './principal.ts';
import { summarise, unresolvedNamespaces, wantedGrant } from './scope.ts';
import { type AstraStep, changeStep, createStep, handOverStep } from './steps.ts';

type BindingPlan = Plan<BindingInput>;

export const bindingKind: Kind<BindingInput, CheckedBinding> = {
  definition: AstraRoleBinding,
  ownership: 'label',
  shared: true,
  externalName: externalNameOf,
  subjects(input) {
    const bound = knownCopies(input, input.session.inventory.bindings).map(({ principalID }) => principalID);
    const { object } = resolve(input);
    return object ? [...bound, object.id] : bound;
  },
  summary: (resource) => ({ scope: summarise(resource.spec), ...firstReference(resource) }),
  expiresAt: expiryOf,
  pausedWith: principalResources,
  revokes(input) {
    const binding = heldCopy(input, input.session.inventory.bindings);
    return binding !== undefined && (isOver(input, binding) || !covers(wantedGrant(input), binding));
  },
  stake: (input) => rank(heldCopy(input, input.session.inventory.bindings)?.role ?? 'viewer'),
  refusal: (input) => (input.isObserving ? undefined : grantRefusal(input, resolve(input).object)),
  adoptionRefusal: (input, binding) =>
    isParked(binding) || wasDeletedBy(input, binding)
      ? undefined
      : adoptionRefusal(input, input.session.inventory.principal(binding)),
  successors: (input, binding) => successorsOf(bindingKind, input, binding),
  observe: (io, freshness) => observeBindings(bindingKind, io, freshness),

  plan(input, binding, goal) {
    if (!binding) return planCreate(input);
    if (typeof goal === 'object') return planTransfer(input, binding, goal.transferTo);
    if (input.isObserving) return planUpdate(input, binding);
    if (goal === 'absent' || isOver(input, binding)) {
      const { steps, blocked } = planRemoval(input, binding, othersLabels(input, binding.labels));
      return { steps: steps.map((step) => orRecorded(input, binding, step)), blocked };
    }
    if (isDeleted(binding)) return { steps: [revive(input, binding, resolve(input).object)] };
    return { ...planUpdate(input, binding), dueAt: keptExpiry(input, binding) };
  },
};

/** It stands by with its principal only if that is all it waits for. */
function obstacleToGranting(input: BindingInput, referent: Referent): Outcome | undefined {
  const obstacle = obstacleFor(input, referent);
  return obstacle?.standbyUntil ? (missingNamespaces(input) ?? obstacle) : obstacle;
}

function planCreate(input: BindingInput): BindingPlan {
  const referent = resolve(input);
  const status = { ...referenceFact(input, referent), ...labelFacts(input) };
  if (input.isObserving) return { status };
  const blocked = obstacleToGranting(input, referent);
  if (blocked || !referent.object) return { status, blocked };
  const draft = { labels: wantedLabels(input), owner: input.ownerLabel, ...asPrincipal(referent.object) };
  return { status, steps: [createStep<Binding>(input, { ...draft, ...wantedGrant(input) })] };
}

function planUpdate(input: BindingInput, binding: Binding): BindingPlan {
  const [referent, wanted] = [resolve(input), wantedGrant(input)];
  const status = { ...referenceFact(input, referent), ...labelFacts(input, binding) };
  const changes = { ...grantChanges(binding, wanted), ...labelChanges(input, binding) };
  const isOurs = holdsByLabel(input, binding);
  if (Object.keys(changes).length === 0 && (input.isObserving || binding.owner === input.ownerLabel))
    return { status, blocked: absenceOf(referent) ?? missingNamespaces(input) };

  const widens = isParked(binding) || !covers(binding, wanted);
  const action = isParked(binding) ? 'Unparked' : isOurs ? 'Updated' : 'Adopted';
  const effect = widens ? 'grant' : 'neutral';
  const step = changeStep(input, binding, { owner: input.ownerLabel, ...changes }, { action, effect });
  const update = action === 'Adopted' ? withinReach(referent.object, step) : step;
  const steps = [...(isOurs ? narrowing(input, binding, wanted) : []), guardGrant(input, binding, wanted, update)];
  const blocked = (widens || !isOurs) && !input.isObserving ? obstacleToGranting(input, referent) : undefined;
  return { status, steps, blocked, isExpected: followsTopology(input, binding) };
}

/** Namespace names resolve anew as clusters come and go. If the last write was the operator's, no person changed it. */
function followsTopology({ spec, session }: BindingInput, { fresh }: Binding): boolean {
  const author = fresh?.modifiedBy ?? fresh?.createdBy;
  return spec.scope?.namespaces !== undefined && author !== undefined && author === session.identity.userID;
}

const planTransfer = (input: BindingInput, binding: Binding, successor: BindingInput): BindingPlan => ({
  steps: [...narrowing(input, binding, wantedGrant(successor)), handOverStep(input, binding, successor)],
});

/** Ends what `wanted` does not allow. It is a write of its own, so that nothing else in the spec can hold it up. */
function narrowing(input: BindingInput, binding: Binding, wanted: Grant): AstraStep[] {
  if (covers(wanted, binding)) return [];
  const left = overlap(binding, wanted);
  const action = isSameGrant(left, wanted) ? 'Updated' : 'Narrowed';
  const changes = grantChanges(binding, action === 'Updated' ? wanted : left);
  return [guardGrant(input, binding, left, changeStep(input, binding, changes, { action, effect: 'revoke' }))];
}

const grantChanges = (binding: Binding, wanted: Grant): Partial<Binding> => ({
  ...(binding.role !== wanted.role && { role: wanted.role }),
  ...(!isSameScope(binding, wanted) && { constraints: wanted.constraints }),
});

function missingNamespaces(input: BindingInput): Outcome | undefined {
  const unresolved = input.isObserving ? [] : unresolvedNamespaces(input);
  if (unresolved.length === 0) return undefined;
  const message = `Astra does not know the namespace ${unresolved.join(', ')}.`;
  return { reason: 'DependencyNotReady', message: `${message} It is left out of the scope until Astra finds it.` };
}
