import type { Definition } from '../../../schema/definition.ts';
import type { Kind, RemoteObject } from '../../../reconcile/kind.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { refusalOf, rivalsOf } from '../../../reconcile/ownership.ts';
import type { Pass } from '../../../reconcile/pass.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { parseStored, sameMeaning, statementsIn } from '../policy/compare.ts';
import { toDocument, toJson } from '../policy/document.ts';
import type { Replacement } from '../policy/lock-out.ts';
import type { AttachedPolicy } from '../policy/match.ts';
import { type Policy, type Target, targetName } from '../policy/model.ts';
import { isDeny, isNotPublic, narrowed } from '../policy/narrow.ts';
import { type Review, refusals, review } from '../policy/review.ts';
import { type PolicyFacts, type PolicySpec, targetOf } from '../schemas/policies.ts';
import type { GridSession } from '../session.ts';

export type PolicyPass<Spec extends PolicySpec = PolicySpec> = Pass<Spec, PolicyFacts, GridSession>;

/** A bucket or a group, with the policy that it has. */
export interface Holder extends RemoteObject {
  document?: object;
}

/** What differs between a bucket's policy and a group's. */
export interface Place<Spec extends PolicySpec> {
  definition: Definition<Spec>;
  locks(pass: PolicyPass<Spec>): string[];
  /** Undefined when the bucket or group itself does not exist. */
  read(pass: PolicyPass<Spec>): Promise<Holder | undefined>;
  /** Replaces the policy, or removes it. `id` is the holder's, if it had a policy when it was read. */
  write(pass: PolicyPass<Spec>, document: object | undefined, id?: string): Promise<Holder>;
  lockOut(pass: PolicyPass<Spec>, replacement: Replacement): Promise<string | undefined>;
}

const MOST_PROBLEMS = 5;
const LOCK_OUT_REMEDY = "Exempt the operator's S3 user from the Deny, or give it an Allow for the three policy calls.";

/** A policy that the grid holds, as a list for `lockOut`. A statement that cannot be read is left out. */
export function inForce(pass: PolicyPass, target: Target, document: unknown): AttachedPolicy[] {
  const statements = statementsIn(document).flatMap((Statement) => parseStored({ Statement })?.statements ?? []);
  return [{ policy: { statements }, account: pass.link.spec.accountID, target }];
}

const lastAccepted = ({ status }: PolicyPass): unknown => status.accepted && JSON.parse(status.accepted);

/** A policy that was removed by hand keeps its owner. Otherwise a rival could write one, and both would hold it. */
const isOwned = (pass: PolicyPass, { id }: Holder): boolean =>
  [pass, ...rivalsOf(pass)].some(({ status }) => status?.owned && status.id === id);

const reviews = new WeakMap<PolicyPass, Review>();

function reviewOf(pass: PolicyPass): Review {
  const { accountID: account, release } = pass.link.spec;
  const result = reviews.get(pass) ?? review(pass.spec, { account, release, target: targetOf(pass.spec) });
  reviews.set(pass, result);
  return result;
}

/** The declared policy, if it passes every check. */
function acceptedPolicy(pass: PolicyPass): Policy {
  const result = reviewOf(pass);
  const problems = refusals(result);
  if (result.attached && problems.length === 0) return result.attached.policy;
  const more = problems.length > MOST_PROBLEMS ? ` And ${problems.length - MOST_PROBLEMS} more.` : '';
  throw new Blocked('Rejected', `The policy fails its checks. ${problems.slice(0, MOST_PROBLEMS).join('. ')}.${more}`);
}

/** The remote object of a policy kind is the policy: a bucket or group without one has nothing to adopt. */
export function policyKind<Spec extends PolicySpec>(place: Place<Spec>): Kind<PolicyPass<Spec>, Holder> {
  function lockOutBy(pass: PolicyPass<Spec>, remote: Holder | undefined, document?: object) {
    const target = targetOf(pass.spec);
    const accepted = lastAccepted(pass);
    // The operator did without a grant to everyone that was made by hand, so such a grant must not protect itself.
    const needed = accepted ? narrowed(remote?.document, accepted, isNotPublic) : remote?.document;
    return place.lockOut(pass, { before: inForce(pass, target, needed), after: inForce(pass, target, document) });
  }

  async function refuseLockOut(pass: PolicyPass<Spec>, remote: Holder | undefined, document?: object): Promise<void> {
    const reason = await lockOutBy(pass, remote, document);
    if (reason) throw new Blocked('Protected', `This would lock the operator out: ${reason}. ${LOCK_OUT_REMEDY}`);
  }

  async function write(pass: PolicyPass<Spec>, action: string, document?: object, remote?: Holder): Promise<Holder> {
    const written = await place.write(pass, document, remote?.id);
    pass.wrote({ action, what: `the policy of ${targetName(targetOf(pass.spec))}`, id: written.id });
    return written;
  }

  const writeNarrowed = (pass: PolicyPass<Spec>, remote: Holder, document?: object) =>
    write(pass, document ? 'Narrowed' : 'Deleted', document, remote);

  /** Lifting a Deny widens access, which a namespace that has lost its place may not do. */
  async function endGrants(pass: PolicyPass<Spec>, remote: Holder): Promise<void> {
    await refuseLockOut(pass, remote);
    const denials = narrowed(remote.document, undefined, isDeny);
    if (denials !== remote.document) await writeNarrowed(pass, remote, denials);
    const refusal = denials && refusalOf(pass);
    if (refusal) throw new Blocked('NotPermitted', `Its Deny statements stay. ${refusal}`);
  }

  return {
    definition: place.definition,
    polled: true,
    claim: ({ spec }) => targetName(targetOf(spec)),
    locks: (pass) => place.locks(pass),

    async find(pass) {
      const isLeaving = isTerminating(pass.resource);
      if (isLeaving && !pass.status.owned && !pass.status.creating) return [];
      const holder = await place.read(pass);
      if (holder?.id !== pass.status.id) pass.status.accepted = undefined;
      if (holder?.document || (holder && !isLeaving && !pass.isObserving && isOwned(pass, holder))) return [holder];
      if (holder || isLeaving) return [];
      // A namesake that is made later is not the one that was owned.
      pass.forget();
      pass.status.creating = undefined;
      if (!pass.isObserving) acceptedPolicy(pass);
      throw new Blocked('NotFound', `StorageGRID has no ${targetName(targetOf(pass.spec))}. Create it there.`);
    },

    diff(pass, { document }) {
      const { attached } = reviewOf(pass);
      return attached && sameMeaning(attached.policy, document) ? [] : ['policy'];
    },

    vet: (pass, remote) => refuseLockOut(pass, remote, toDocument(acceptedPolicy(pass))),
    create: (pass) => write(pass, 'Created', toDocument(acceptedPolicy(pass))),
    update: (pass, remote) => write(pass, 'Updated', toDocument(acceptedPolicy(pass)), remote),

    conclude(pass) {
      const { warnings } = reviewOf(pass);
      const json = toJson(acceptedPolicy(pass));
      pass.status.bytes = Buffer.byteLength(json);
      pass.status.accepted = pass.isObserving ? undefined : json;
      pass.status.warnings = warnings.length > 0 ? warnings.slice(0, MOST_PROBLEMS) : undefined;
    },

    /** Takes back what was granted by hand. If the operator may need some of that, only what is public goes. */
    async narrow(pass, remote) {
      const accepted = lastAccepted(pass);
      if (!accepted || refusalOf(pass)) return;
      for (const isSpared of [isDeny, isNotPublic]) {
        const document = narrowed(remote.document, accepted, isSpared);
        if (document === remote.document) return;
        if (!(await lockOutBy(pass, remote, document))) return writeNarrowed(pass, remote, document);
      }
    },

    // Deny statements wait, so that a rename opens nothing even for a moment.
    suspend: endGrants,

    async remove(pass, remote) {
      if (refusalOf(pass)) return endGrants(pass, remote);
      await refuseLockOut(pass, remote);
      await write(pass, 'Deleted', undefined, remote);
    },
  };
}
