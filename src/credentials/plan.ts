import { keyOf, timestamp } from '../kube/cluster.ts';
import type { Goal, Outcome, Plan } from '../reconcile/index.ts';
import { isPaused } from '../schema/annotations.ts';
import { isTerminating } from '../schema/resource.ts';
import { type IssuedFacts, secretNameOf } from './fields.ts';
import type { Credential, CredentialSet, IssuedInput, IssuedStep, Issuer } from './issuer.ts';
import { isOwnSecret, someoneElses } from './secret.ts';
import { inOneGo, Steps } from './steps.ts';
import { retiresAt, rotatesAt } from './times.ts';

type IssuedPlan = Plan<IssuedInput>;

/** However long `handoverPeriod` is, and however often the operator restarts. */
const LONGEST_HANDOVER_MS = 30_000;

/** Pure: what to issue, amend, revoke or hand over. */
export function planSet(issuer: Issuer, input: IssuedInput, set: CredentialSet, goal: Goal<IssuedInput>): IssuedPlan {
  if (goal === 'absent') return remove(issuer, input, set);
  if (goal !== 'present') return transfer(issuer, input, set, goal.transferTo);
  if (input.isObserving) return { ...issuer.keep(input, set), steps: [] };
  const isUnwanted = set.current && issuer.isUnwanted(input, set.current, set.record);
  return keep(issuer, input, isUnwanted ? { ...set, current: undefined, refusal: undefined } : set);
}

function keep(issuer: Issuer, input: IssuedInput, set: CredentialSet): IssuedPlan {
  const { spec, now } = input;
  const { live, current, record, former } = set;
  const write = new Steps(issuer, input, set);
  const { rotation, next } = rotationOf(input, set);
  const unwanted = live.filter((it) => issuer.isUnwanted(input, it, record));
  const endOf = (it: Credential) => (unwanted.includes(it) ? 0 : retiresAt(spec, record, it.id));
  const earlier = live.filter((it) => it !== current && it !== next?.credential && !isInUse(issuer, input, it));
  // While the current credential is refused, one in its overlap may be the only one that works.
  const spared = set.refusal ? earlier.filter((it) => endOf(it) > 0) : [];
  const retiring = earlier.filter((it) => !spared.includes(it));
  const revocations = write.revoke(retiring.filter((it) => endOf(it) <= now));
  const obstacle = protection(issuer, input, former ? live : unwanted) ?? foreignSecret(input, set);

  /** One stage at a time: a slot is freed, and an earlier Secret deleted, before anything is issued. */
  function replace(): IssuedStep[] | Outcome {
    // The core lets a refused resource revoke, and a replacement would pass for that.
    if (obstacle || input.refusal() !== undefined) return [];
    if (next) return next.refusal ? noting(next.refusal, [current]) : [write.promote(next.credential)];
    const issue = immutability(set) ?? write.issue();
    if ('reason' in issue) return issue;
    if (set.backoff) return set.backoff;
    if (former) return [];
    if (live.length < issuer.slots) return [issue];
    if (revocations.length > 0 || spared.length > 0) return [];
    const oldest = write.revoke(retiring.toSorted((a, b) => endOf(a) - endOf(b)).slice(0, 1));
    return oldest.length > 0 ? oldest.map((step) => ({ ...step, guard: issue.guard })) : [issue];
  }

  const upkeep = rotation <= now ? replace() : write.derive();
  const [steps, wait] = 'reason' in upkeep ? [[], upkeep] : [upkeep];
  const own = issuer.keep(input, set);
  return {
    ...own,
    steps: [...revocations, ...(own.steps ?? []), ...write.deleteSecret(former), ...steps],
    blocked: obstacle ?? wait ?? own.blocked ?? (set.refusal && noting(set.refusal, spared)),
    status: { ...factsOf(input, set), ...own.status },
    dueAt: firstAfter(now, [rotation, ...retiring.map(endOf)]),
    isExpected: current !== undefined && !own.steps?.length,
  };
}

/** When the credential is to be replaced and, if that time has come, the one that waits to follow it. */
function rotationOf({ spec, now }: IssuedInput, { current, record, next }: CredentialSet) {
  const rotation = current && record ? rotatesAt(spec, record) : 0;
  return { rotation, next: current && rotation <= now ? next : undefined };
}

const firstAfter = (now: number, times: number[]): number | undefined =>
  times.filter((time) => time > now && Number.isFinite(time)).sort((a, b) => a - b)[0];

function noting(refusal: Outcome, kept: (Credential | undefined)[]): Outcome {
  const ids = kept.map((it) => it?.id).join(' and ');
  return ids ? { ...refusal, message: `${refusal.message} Until then, ${ids} is kept.` } : refusal;
}

function remove(issuer: Issuer, input: IssuedInput, set: CredentialSet): IssuedPlan {
  const write = new Steps(issuer, input, set);
  const users = set.live.flatMap((it) => issuer.usedBy(input, it));
  if (users.length === 0) return removeUnused(issuer, input, set);
  if (!users.every(({ resource }) => isTerminating(resource))) return { blocked: protection(issuer, input, set.live) };
  // The connection waits for this resource, and needs the credential to the last. The core lets go of a refused one.
  const others = set.live.filter((it) => it !== set.current && !isInUse(issuer, input, it));
  const message = `The ${input.connection.kind} that signs in with it is being deleted too. Revoke it by hand.`;
  return { steps: write.revoke(others), blocked: { reason: 'NotPermitted', message } };
}

/** A GitOps tool may prune before it applies, so the credential in the Secret waits briefly for a successor. */
function removeUnused(issuer: Issuer, input: IssuedInput, set: CredentialSet): IssuedPlan {
  const write = new Steps(issuer, input, set);
  const { live, current, secret, former, record } = set;
  const dueAt = Date.parse(input.resource.metadata.deletionTimestamp ?? '') + LONGEST_HANDOVER_MS;
  // A refused resource has no successor, and a pause on its user is a sign of an incident.
  const isUrgent = input.refusal() !== undefined || issuer.pausedWith?.(input).some((it) => isPaused(it.resource));
  const mayWait = issuer.revoke !== undefined && dueAt > input.now && !isUrgent;
  if (!mayWait || !current || issuer.isUnwanted(input, current, record))
    return { steps: [...write.revoke(live), ...write.deleteSecret(secret), ...write.deleteSecret(former)] };
  const atOnce = [...write.revoke(live.filter((it) => it !== current)), ...(issuer.suspend?.(current) ?? [])];
  return { steps: [...atOnce, ...write.revoke([current]).map((step) => ({ ...step, destroys: true }))], dueAt };
}

function transfer(issuer: Issuer, input: IssuedInput, set: CredentialSet, successor: IssuedInput): IssuedPlan {
  const write = new Steps(issuer, input, set);
  const { lost = [], steps = [], intent, inherited } = issuer.transfer?.(input, set, successor) ?? {};
  const revocations = write.revoke(set.live.filter((it) => lost.includes(it.id) && !isInUse(issuer, input, it)));
  const move = inOneGo([...steps, ...write.deleteSecret(set.former), ...write.handOverSecret(successor)]);
  if (move && intent) move.intent = () => intent;
  return { steps: move ? [...revocations, move] : revocations, inherited };
}

function factsOf({ spec, resource }: IssuedInput, { record, former }: CredentialSet): IssuedFacts {
  if (!record || former) return {};
  const next = rotatesAt(spec, record);
  return {
    secretName: secretNameOf(resource),
    issuedAt: timestamp(Date.parse(record.issuedAt)),
    ...(next > 0 && { rotatesAt: Number.isFinite(next) ? timestamp(next) : undefined }),
  };
}

const isInUse = (issuer: Issuer, input: IssuedInput, it: Credential): boolean => issuer.usedBy(input, it).length > 0;

function protection(issuer: Issuer, input: IssuedInput, doomed: Credential[]): Outcome | undefined {
  if (!doomed.some((it) => isInUse(issuer, input, it))) return undefined;
  const message = `The operator signs in with this credential. First point the ${input.connection.kind} at another.`;
  return { reason: 'Protected', message };
}

/** A set with another's owner label is planned for only once the core has cleared it for adoption. */
function foreignSecret(input: IssuedInput, { secret, owner }: CredentialSet): Outcome | undefined {
  const isAdopting = owner !== undefined && owner !== input.ownerLabel;
  return secret && !isOwnSecret(input, secret) && !isAdopting ? someoneElses(secret) : undefined;
}

function immutability({ secret }: CredentialSet): Outcome | undefined {
  if (!secret?.immutable) return undefined;
  const message = `Secret ${keyOf(secret.metadata)} is immutable. Delete it, and it is made again.`;
  return { reason: 'Conflict', message };
}
