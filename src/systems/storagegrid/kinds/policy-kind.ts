import {
  type Effect,
  type Input,
  type Io,
  type Kind,
  notShownYet,
  type Outcome,
  type Plan,
  type RemoteObject,
  type Step,
} from '../../../reconcile/index.ts';
import type { Definition } from '../../../schema/definition.ts';
import { parseStored, sameMeaning, statementsIn } from '../policy/compare.ts';
import { toDocument, toJson } from '../policy/document.ts';
import type { Replacement } from '../policy/lock-out.ts';
import type { AttachedPolicy } from '../policy/match.ts';
import { type Target, targetName } from '../policy/model.ts';
import { isDeny, isNotPublic, narrowed } from '../policy/narrow.ts';
import { refusals, review } from '../policy/review.ts';
import { type PolicyFacts, type PolicySpec, targetOf } from '../schemas/policies.ts';
import type { GridSession } from '../session.ts';

export type PolicyInput<Spec extends PolicySpec = PolicySpec> = Input<Spec, PolicyFacts, GridSession>;
export type PolicyIo<Spec extends PolicySpec = PolicySpec> = Io<PolicyInput<Spec>>;

/** A bucket or a group, with the policy that it has. */
export interface Holder extends RemoteObject {
  document?: object;
  /** The policy without what was granted by hand, if that can go. */
  narrowing?: { document?: object };
  /** A bucket's cache may still serve a policy that has been replaced. */
  mayLag?: boolean;
}

/** What differs between a bucket's policy and a group's. */
export interface Place<Spec extends PolicySpec> {
  definition: Definition<Spec>;
  subjects(input: PolicyInput<Spec>): string[];
  /** Undefined when the bucket or group itself does not exist. */
  read(io: PolicyIo<Spec>): Promise<Holder | undefined>;
  /** Replaces the policy, or removes it. `id` is the holder's, if it had a policy when it was read. */
  write(io: PolicyIo<Spec>, document: object | undefined, id?: string): Promise<Holder>;
  /** With `mayLag`, no other policy that a cache may have served counts. */
  lockOut(io: PolicyIo<Spec>, replacement: Replacement, mayLag?: boolean): Promise<string | undefined>;
}

const MOST_PROBLEMS = 5;
const LOCK_OUT_REMEDY = "Exempt the operator's S3 user from the Deny, or give it an Allow for the three policy calls.";

/** A policy that the grid holds, as a list for `lockOut`. A statement that cannot be read is left out. */
export function inForce({ connection }: PolicyInput, target: Target, document: unknown): AttachedPolicy[] {
  const statements = statementsIn(document).flatMap((Statement) => parseStored({ Statement })?.statements ?? []);
  return [{ policy: { statements }, account: connection.spec.accountID, target }];
}

const lastAccepted = ({ status }: PolicyInput): unknown => status.accepted && JSON.parse(status.accepted);
const placeName = ({ spec }: Pick<PolicyInput, 'spec'>): string => targetName(targetOf(spec));

/** A policy that was removed by hand keeps its owner. Otherwise a rival could write one, and both would hold it. */
const isOwned = (input: PolicyInput, { id }: Holder): boolean =>
  [input, ...input.rivals()].some(({ status }) => status.owned && status.id === id);

/** The declared policy, its facts once the grid holds it, and why it may not be written. */
function declared({ spec, connection, isObserving }: PolicyInput) {
  const { accountID: account, release } = connection.spec;
  const result = review(spec, { account, release, target: targetOf(spec) });
  const [policy, problems] = [result.attached?.policy, refusals(result)];
  const isSame = (document?: object) => policy !== undefined && sameMeaning(policy, document);
  if (!policy || problems.length > 0) {
    const more = problems.length > MOST_PROBLEMS ? ` And ${problems.length - MOST_PROBLEMS} more.` : '';
    const message = `The policy fails its checks. ${problems.slice(0, MOST_PROBLEMS).join('. ')}.${more}`;
    return { isSame, blocked: { reason: 'Rejected', message } satisfies Outcome };
  }
  const json = toJson(policy);
  const warnings = result.warnings.length > 0 ? result.warnings.slice(0, MOST_PROBLEMS) : undefined;
  const facts = { bytes: Buffer.byteLength(json), accepted: isObserving ? undefined : json, warnings };
  return { isSame, document: toDocument(policy), facts };
}

/** The remote object of a policy kind is the policy: a bucket or group without one has nothing to adopt. */
export function policyKind<Spec extends PolicySpec>(place: Place<Spec>): Kind<PolicyInput<Spec>, Holder> {
  type PolicyStep = Step<PolicyIo<Spec>>;

  function lockOutBy(io: PolicyIo<Spec>, holder: Holder | undefined, document?: object, mayLag = false) {
    const [target, accepted] = [targetOf(io.spec), lastAccepted(io)];
    // The operator did without a grant to everyone that was made by hand, so such a grant must not protect itself.
    const needed = accepted ? narrowed(holder?.document, accepted, isNotPublic) : holder?.document;
    const replacement = { before: inForce(io, target, needed), after: inForce(io, target, document) };
    return place.lockOut(io, replacement, mayLag);
  }

  /** One read may wrongly deny the policy, which would then be overwritten or lose its owner. */
  async function readHolder(io: PolicyIo<Spec>): Promise<Holder | undefined> {
    const first = await place.read(io);
    return first?.document ? first : ((await place.read(io)) ?? first);
  }

  /** If the operator may need some of what was granted by hand, only what is public goes. */
  async function narrowingOf(io: PolicyIo<Spec>, holder: Holder): Promise<Holder['narrowing']> {
    const accepted = holder.id === io.status.id && lastAccepted(io);
    if (!accepted || io.isObserving || io.refusal() !== undefined) return undefined;
    for (const isSpared of [isDeny, isNotPublic]) {
      const document = narrowed(holder.document, accepted, isSpared);
      if (document === holder.document) return undefined;
      if (!(await lockOutBy(io, holder, document))) return { document };
    }
    return undefined;
  }

  function write(input: PolicyInput, holder: Holder | undefined, to: object | undefined, effect: Effect): PolicyStep {
    const replacing = effect === 'revoke' ? 'Narrowed' : 'Updated';
    const action = to ? (holder?.document ? replacing : 'Created') : 'Deleted';
    const values = { policy: { from: holder?.document, to } };
    return {
      effect,
      change: { action, what: `the policy of ${placeName(input)}`, fields: ['policy'], values },
      async run(io) {
        const { id } = await place.write(io, to, holder?.id);
        // Recorded with the write, since the next round may meet a spec that fails its checks.
        const status = effect === 'grant' && to ? declared(input).facts : undefined;
        return { change: { id }, created: holder ? undefined : id, status };
      },
    };
  }

  const guarded = (step: PolicyStep, holder: Holder | undefined, finalDocument?: object): PolicyStep => ({
    ...step,
    async guard(io) {
      const why = await lockOutBy(io, holder, finalDocument);
      if (why) return { reason: 'Protected', message: `This would lock the operator out: ${why}. ${LOCK_OUT_REMEDY}` };
      const restsOnCache = holder?.mayLag && (await lockOutBy(io, holder, finalDocument, true));
      return restsOnCache ? notShownYet(io, 2000) : undefined;
    },
  });

  function planUpdate(input: PolicyInput<Spec>, holder?: Holder): Plan<PolicyInput<Spec>> {
    if (input.isObserving && !holder) return {};
    const { document, isSame, facts, blocked } = declared(input);
    if (isSame(holder?.document)) return { status: facts, blocked };
    const { narrowing } = holder ?? {};
    const isWorthItsWrite = narrowing && (blocked !== undefined || !isSame(narrowing.document));
    const steps = [
      ...(isWorthItsWrite ? [write(input, holder, narrowing.document, 'revoke')] : []),
      guarded(write(input, holder, document, 'grant'), holder, document),
    ];
    return { steps, blocked, status: input.isObserving ? facts : undefined };
  }

  /** Deny statements wait, so that a rename opens nothing even for a moment. */
  function planRemoval(input: PolicyInput<Spec>, holder: Holder): Plan<PolicyInput<Spec>> {
    const denials = narrowed(holder.document, undefined, isDeny);
    const endGrants = { ...guarded(write(input, holder, denials, 'revoke'), holder), ends: !denials };
    const remove = { ...guarded(write(input, holder, undefined, 'grant'), holder), destroys: true, ends: true };
    // Lifting a Deny widens access, which a namespace that has lost its place may not do.
    const refusal = denials && input.refusal();
    return {
      steps: [...(denials === holder.document ? [] : [endGrants]), remove],
      blocked: refusal ? { reason: 'NotPermitted', message: `Its Deny statements stay. ${refusal}` } : undefined,
    };
  }

  return {
    definition: place.definition,
    ownership: 'status',
    polled: true,
    externalName: placeName,
    subjects: (input) => place.subjects(input),

    async observe(io, { isSettled }) {
      const { owned, creating, id } = io.status;
      if ((io.isTerminating || io.refusal() !== undefined) && !owned && !creating) return { objects: [] };
      const holder = await readHolder(io);
      const status = holder?.id === id ? {} : { accepted: undefined };
      if (!holder) {
        const message = `StorageGRID has no ${placeName(io)}. Create it there.`;
        return { objects: [], status: { ...status, creating: undefined }, obstacle: { reason: 'NotFound', message } };
      }
      if (!holder.document && (io.isTerminating || io.isObserving || !isOwned(io, holder)))
        return { objects: [], status };
      // A cached policy would make our own last write look like a hand-made one.
      const narrowing = isSettled && !io.isTerminating ? await narrowingOf(io, holder) : undefined;
      return { objects: [{ ...holder, narrowing, mayLag: !isSettled }], status };
    },

    plan(input, holder, goal) {
      if (!holder || goal === 'present') return planUpdate(input, holder);
      return goal === 'absent' ? planRemoval(input, holder) : {};
    },
  };
}
