import type { Outcome } from '../../../reconcile/index.ts';
import { documentText } from '../api/document.ts';
import type { Principal } from '../api/ram.ts';
import { AlibabaPolicy, type PolicyFacts, type PolicySpec } from '../schemas/policy.ts';
import { type AlibabaInput, ramOf } from '../session.ts';
import { type Entity, heldUp, parseNote } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { describeAll, isHeldByResource, stillLimits, takeFrom } from './holders.ts';
import { denies } from './statements.ts';

export const policyKind = entityKind<AlibabaInput<PolicySpec, PolicyFacts>, Entity & { holders: Principal[] }>({
  kind: 'Policy',
  definition: AlibabaPolicy,
  fields: ({ spec }) => [['document', 'PolicyDocument', documentText(spec.document)]],

  async read(io, wanted) {
    const policy = await ramOf(io).getPolicy(wanted);
    if (!policy) return undefined;
    const { PolicyName: name, Description, document: PolicyDocument } = policy;
    const holders = io.isTerminating ? await ramOf(io).listHolders(name) : [];
    // A policy has no id, so its name serves.
    return {
      kind: 'Policy',
      id: name,
      name,
      ...parseNote(Description),
      fields: { PolicyDocument },
      grants: [],
      holders,
    };
  },

  create: async (io, name, { PolicyDocument, Description }) =>
    (await ramOf(io).createPolicy(name, String(PolicyDocument), String(Description))).PolicyName,

  write: (io, { name }, { PolicyDocument, ...changes }) =>
    PolicyDocument === undefined
      ? ramOf(io).update('Policy', name, changes)
      : ramOf(io).setPolicyDocument(name, String(PolicyDocument)),

  /** Detaches the policy where a resource attached it. Anyone else's attachment stops the deletion. */
  empty(input, { name, fields, holders }) {
    const grant = `Custom/${name}`;
    const ours = holders.filter((it) => isHeldByResource(input, it, grant));
    const others = holders.filter((it) => !ours.includes(it));
    const wait = denies(String(fields.PolicyDocument)) ? stillLimits(ours, grant) : undefined;
    const message = `Someone else attached the policy to ${describeAll(others)}. Detach it there.`;
    const conflict: Outcome = { reason: 'Conflict', message, poll: true };
    return [
      ...ours.map((it) => heldUp(takeFrom(it, grant), wait)),
      ...others.slice(0, 1).map((it) => heldUp(takeFrom(it, grant), conflict)),
    ];
  },

  async beforeDelete(io, { name }) {
    for (const { VersionId, IsDefaultVersion } of await ramOf(io).listPolicyVersions(name)) {
      if (!IsDefaultVersion) await ramOf(io).deletePolicyVersion(name, VersionId);
    }
  },
});
