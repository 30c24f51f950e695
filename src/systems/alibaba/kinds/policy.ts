import type { Definition } from '../../../schema/definition.ts';
import type { Kind } from '../../../reconcile/kind.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import { documentText } from '../api/document.ts';
import type { Principal } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import type { Policy } from '../api/wire.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaPolicy, type PolicyFacts, type PolicySpec } from '../schemas/policy.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { type AlibabaPass, ramOf } from '../session.ts';
import { describe, type Entity, type EntityFacts, type EntitySpec, fold, parseNote, written } from './entity.ts';
import { entityKind } from './entity-kind.ts';
import { includesGrant } from './grants.ts';

type PolicyPass = AlibabaPass<PolicySpec, PolicyFacts>;

const LONGEST_DOCUMENT = 6144;
const DEFINITIONS: Record<Principal['kind'], Definition<EntitySpec, EntityFacts>> = {
  User: AlibabaUser,
  Group: AlibabaGroup,
  Role: AlibabaRole,
};

/** A policy has no id, so its name serves. */
function entityOf({ PolicyName: name, Description }: Policy, PolicyDocument: string): Entity {
  return { kind: 'Policy', id: name, name, ...parseNote(Description), fields: { PolicyDocument }, grants: [] };
}

function fitting(document: Params[string]): string {
  const bytes = Buffer.byteLength(String(document));
  if (bytes <= LONGEST_DOCUMENT) return String(document);
  throw new Blocked(
    'Rejected',
    `The document has ${bytes} bytes as JSON, and RAM takes ${LONGEST_DOCUMENT}. Split it.`,
  );
}

/** Detaches the policy where a resource attached it. Anyone else's attachment stops the deletion. */
async function detachEverywhere(pass: PolicyPass, { name }: Entity): Promise<void> {
  const ram = ramOf(pass);
  const others: Principal[] = [];
  for (const holder of await ram.listHolders(name)) {
    const resources = pass.claimants(DEFINITIONS[holder.kind], fold(holder.name));
    if (resources.some(({ status }) => status?.owned && includesGrant(status.granted, `Custom/${name}`))) {
      const write = { action: 'Revoked', what: `custom policy ${name} from ${holder.name}` };
      await written(pass, holder, write, ram.detach(holder, { PolicyType: 'Custom', PolicyName: name }));
    } else others.push(holder);
  }
  if (others.length === 0) return;
  const message = `Someone else attached the policy to ${others.slice(0, 10).map(describe).join(', ')}. Detach it there.`;
  throw new Blocked('Conflict', message, { poll: true });
}

export const policyKind: Kind<PolicyPass, Entity> = entityKind<PolicyPass, Entity>({
  kind: 'Policy',
  definition: AlibabaPolicy,
  fields: ({ spec }) => [['document', 'PolicyDocument', documentText(spec.document)]],

  async read(pass, name) {
    const policy = await ramOf(pass).getCustomPolicy(name);
    return policy && entityOf(policy, policy.document);
  },

  async create(pass, name, { PolicyDocument, Description }) {
    const document = fitting(PolicyDocument);
    return entityOf(await ramOf(pass).createPolicy(name, document, String(Description)), document);
  },

  async write(pass, { name }, { PolicyDocument, Description }) {
    if (Description !== undefined) await ramOf(pass).update('Policy', name, { Description });
    if (PolicyDocument !== undefined) await ramOf(pass).setPolicyDocument(name, fitting(PolicyDocument));
  },

  async empty(pass, policy) {
    await detachEverywhere(pass, policy);
    const ram = ramOf(pass);
    for (const { VersionId, IsDefaultVersion } of await ram.listPolicyVersions(policy.name)) {
      if (!IsDefaultVersion) await ram.deletePolicyVersion(policy.name, VersionId);
    }
  },
});
