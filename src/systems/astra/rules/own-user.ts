import { randomUUID } from 'node:crypto';
import { monotonic } from '../../../remote/clock.ts';
import { notYet, type Outcome, type Step } from '../../../reconcile/index.ts';
import { nameOf } from '../api/inventory.ts';
import { canSignIn, type Group, labelOf, rank, type User } from '../api/model.ts';
import { membersOf, tokensOf } from '../api/wire.ts';
import { PROBE_LABEL, without } from '../kinds/labels.ts';
import { changeStep, type Managed, replace } from '../kinds/steps.ts';
import { type AccountView, type AstraCaller, clientOf } from '../session.ts';
import { readEffectiveBindings } from './effective.ts';

// Astra has no "who am I". The operator's user shows only as the author of a write, and a reply may name no author.

interface Target {
  /** What the step writes to. */
  object: Managed;
  /** Whose access it takes. */
  principal: User | Group;
}

/** Keeps a step from the operator's own user while that is not known: by a probe in its place, or else by a guard. */
export function sparingOwnUser<C extends AstraCaller>(view: AccountView, step: Step<C>, target: Target): Step<C> {
  const guard = async (caller: C) => (await step.guard?.(caller)) ?? checkNotOwn(caller, target.principal);
  return probeFor(view, step, target) ?? { ...step, guard };
}

/** A probe keeps the step's guard: a step that is refused whoever the operator is needs none. */
function probeFor<C extends AstraCaller>(view: AccountView, step: Step<C>, target: Target): Step<C> | undefined {
  const { userID, hidesModifier, hidesCreator, candidates } = view.session.identity;
  // The operator's own user is enabled, and a write to a deleted one would start its recovery window again.
  if (userID || ('email' in target.object && !target.object.isEnabled)) return undefined;
  if (!hidesModifier) return probeByLabel(step, target.object);
  const candidate = hidesCreator ? undefined : candidates?.get(target.principal.id);
  return candidate && probeByToken(step, target.principal, candidate);
}

/** Sets a label, reads who did that, and removes the label again. */
function probeByLabel<C extends AstraCaller>(step: Step<C>, object: Managed): Step<C> {
  const labels = without(object.labels, PROBE_LABEL);
  return {
    effect: step.effect,
    change: { ...step.change, action: 'Probed' },
    guard: step.guard,
    async run(caller) {
      const [client, { identity }] = [clientOf(caller), caller.session];
      // A new value each time: a write that changes nothing might leave the last author in place.
      const probe = { name: PROBE_LABEL, value: randomUUID() };
      const probed = await replace(caller, object, { labels: [...labels, probe] });
      const change = { fields: ['labels'], values: undefined };
      if (!probed) return { change };
      if (labelOf(probed, PROBE_LABEL) === probe.value) {
        caller.session.learnUser(client, probed.fresh?.modifiedBy);
        identity.hidesModifier = !identity.userID;
      }
      return { change, next: changeStep(caller, probed, { labels }, { action: 'Probed', effect: step.effect }) };
    },
  };
}

/** Makes a token, reads who did that, and revokes it. Its value goes nowhere. */
function probeByToken<C extends AstraCaller>(step: Step<C>, principal: User | Group, user: User): Step<C> {
  const { effect, guard } = step;
  const what = `a token of ${nameOf(user)}`;
  return {
    effect,
    change: { action: 'Probed', what, fields: step.change.fields },
    guard,
    async run(caller) {
      const [client, { identity }] = [clientOf(caller), caller.session];
      identity.candidates?.delete(principal.id);
      const tokens = tokensOf(user.id);
      // What a crash or a lost reply left of an earlier probe.
      for (const it of await client.list(tokens)) if (labelOf(it, PROBE_LABEL)) await client.delete(tokens, it.id);
      const labels = [{ name: PROBE_LABEL, value: randomUUID() }];
      const { id, holderID, fresh } = await client.create(tokens, { name: 'astra-operator probe', labels });
      // Only now, so that a token which could not be revoked is probed for, and so found, again.
      const revoke = async () => {
        await client.delete(tokensOf(holderID ?? user.id), id);
        caller.session.learnUser(client, fresh?.createdBy);
        identity.hidesCreator = !identity.userID;
      };
      return {
        change: { id, fields: undefined },
        next: { effect, change: { action: 'Revoked', what, id }, run: revoke },
      };
    },
  };
}

/** While the operator does not know its user: set unless reads show that no user behind the principal can be it. */
async function checkNotOwn(caller: AstraCaller, principal: User | Group): Promise<Outcome | undefined> {
  const { identity } = caller.session;
  if (identity.userID) return undefined;
  const wait = identity.since + caller.connection.lagMs - monotonic();
  if (wait > 0) return notYet(wait, "Waiting for Astra's lists to show the operator's token.");
  // One list may wrongly be empty.
  const user = (await findCandidate(caller, principal)) ?? (await findCandidate(caller, principal));
  if (!user) return undefined;
  if (!identity.hidesCreator) {
    (identity.candidates ??= new Map()).set(principal.id, user);
    return notYet(0, 'The operator has yet to learn who it is.');
  }
  const doubt = `Astra does not show who the operator is, and it may be ${nameOf(user)}, an admin or owner with an API token.`;
  return { reason: 'Protected', message: `${doubt} If it is not, revoke that user's tokens in Astra.`, poll: true };
}

/** The operator's user can sign in, may manage users, and holds a token that no probe made. */
async function findCandidate(caller: AstraCaller, principal: User | Group): Promise<User | undefined> {
  const client = clientOf(caller);
  for (const user of 'email' in principal ? [principal] : await client.list(membersOf(principal.id))) {
    if (!canSignIn(user)) continue;
    const bindings = await readEffectiveBindings(caller, user);
    const mayManage = bindings.some(({ role }) => rank(role) >= rank('admin'));
    if (mayManage && (await client.list(tokensOf(user.id))).some((it) => !labelOf(it, PROBE_LABEL))) return user;
  }
  return undefined;
}
