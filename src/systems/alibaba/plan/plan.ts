import { keyOf, SECRET } from '../../../kube/cluster.ts';
import type { MemoryStore } from '../../../kube/memory/store.ts';
import { type Labelled, planOn } from '../../../plan/copied.ts';
import { COPY_SECRET } from '../../../plan/rehearse.ts';
import { type Declared, ofKind, PlanError, type PlanRequest, someOf } from '../../../plan/request.ts';
import { type Plan, unrecoverable } from '../../../plan/result.ts';
import { exactJsonOf } from '../../../remote/exact-json.ts';
import type { Resource } from '../../../schema/resource.ts';
import { jsonReply } from '../../../simulation/reply.ts';
import type { Principal } from '../api/ram.ts';
import type { Reader } from '../audit/reader.ts';
import {
  describe,
  type EntityFacts,
  type EntitySpec,
  fold,
  labelledNote,
  noteField,
  parseNote,
} from '../kinds/entity.ts';
import { describeGrant, wantedGrants } from '../kinds/grant.ts';
import { suspensionOf } from '../kinds/suspension.ts';
import { AlibabaAccessKey } from '../schemas/access-key.ts';
import { type AccountSpec, AlibabaAccount } from '../schemas/account.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaPolicy } from '../schemas/policy.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaRoleSession } from '../schemas/role-session.ts';
import { AlibabaUser, type UserSpec } from '../schemas/user.ts';
import type { Policy, Role, State, User } from '../simulator/state.ts';
import { system } from '../system.ts';
import { copyOf } from './copy.ts';
import { documentOf, holdingsOf, ROLES } from './holdings.ts';

export interface LiveAccount {
  reader: Reader;
  accountID: string;
  /** Whose key the command has. */
  caller?: Principal;
}

const DEFINITIONS = { User: AlibabaUser, Group: AlibabaGroup, Role: AlibabaRole, Policy: AlibabaPolicy };
const CREDENTIAL_KINDS = [AlibabaAccessKey.type.kind, AlibabaRoleSession.type.kind];
const ROOT_KEY = { accessKeyId: 'plan', accessKeySecret: 'plan' };
/** It meets the strictest password policy that RAM can have. */
const ASSUMED_PASSWORD = 'Assumed-password-0123456789abcde';

/** What the operator would do to a live account, which is only read. */
export async function plan({ reader, accountID, caller }: LiveAccount, request: PlanRequest): Promise<Plan> {
  const simulator = await copyOf(reader, accountID, [...request.manifests, ...(request.base ?? [])]);
  const { state } = simulator;
  const operator = operatorOf(state, request, caller);
  const Arn = `acs:ram::${accountID}:${operator ? `${operator.kind.toLowerCase()}/${operator.name}` : 'root'}`;
  // No key of the operator's is known, so it signs with the copy's own and is told that it is the operator.
  simulator.addRootKey(ROOT_KEY);
  simulator.intercept(() => jsonReply(200, { AccountId: accountID, Arn }), { route: 'GetCallerIdentity' });
  const labelled = labelledIn(state);
  const assumed = operator ? describe(operator) : 'none of those changed here';

  return planOn<AccountSpec>(
    {
      system,
      definition: AlibabaAccount,
      accountID,
      send: simulator.send,
      credentials: ROOT_KEY,
      signIn: (spec) => ({ ...spec, credentialsSecretRef: COPY_SECRET }),
      assumed: {
        spec: { accountID, credentialsSecretRef: { namespace: 'a', name: 'a' }, tenants: [{ namespaces: ['*'] }] },
        words: 'no tenant limits and no recoveryWindow',
      },
      labelled,
      ownerLabels: () =>
        [...labelled, ...[...state.User.values()].map(({ text }) => parseNote(text.Comments ?? ''))].flatMap(
          ({ owner }) => owner ?? [],
        ),
      statusOf({ type, manifest }, label) {
        const object = labelled.find(({ definition, owner }) => owner === label && definition.type.kind === type.kind);
        const passwordRevision = (manifest.spec as UserSpec).login?.initialPassword?.revision;
        const granted = wantedGrants({ spec: manifest.spec as EntitySpec });
        return object && { id: object.id, owned: true, granted, passwordRevision };
      },
      whyUnplanned: ({ type }) =>
        CREDENTIAL_KINDS.includes(type.kind) ? 'Only the cluster knows which credential it has issued.' : undefined,
      assume: assumePasswords,
      holdings: () => holdingsOf(state),
      roles: ROLES,
      replyMarks: / \(RequestId [^)]+\)/g,
      warningsOf: (resource) => undeclaredGrants(resource as Resource<unknown, EntityFacts>, request),
      warningsOn: (changes, { recoveryWindow }) =>
        changes
          .filter(({ verb, name }) => recoveryWindow === undefined && verb === 'Deleted' && name.startsWith('user '))
          .map((it) => unrecoverable(it.kind, it)),
      notes: request.operatorUser
        ? []
        : [
            `The operator refuses to change its own access. Assuming that it is ${assumed}; name it with --operator-user.`,
          ],
    },
    request,
  );
}

function operatorOf(state: State, { operatorUser: name }: PlanRequest, caller?: Principal): Principal | undefined {
  if (!name) return caller;
  const user = [...state.User.values()].find((it) => fold(it.name) === fold(name));
  if (!user) throw new PlanError(`--operator-user: the account has no user ${name}.`);
  return { kind: 'User', name: user.name };
}

function labelledIn(state: State): Labelled[] {
  return (['User', 'Group', 'Role', 'Policy'] as const).flatMap((kind) =>
    [...state[kind].values()].flatMap((entity) => {
      const field = noteField(kind).ram;
      const { note, owner, record } = parseNote(entity.text[field] ?? '');
      // A deleted user has no resource.
      if (!owner || suspensionOf({ record })?.isDeleted) return [];
      return {
        definition: DEFINITIONS[kind],
        owner,
        id: kind === 'Policy' ? entity.name : entity.id,
        declare: () => ({ name: entity.name, ...specOf(state, entity) }),
        relabel: (label: string) => void (entity.text[field] = labelledNote(note, label, record)),
      };
    }),
  );
}

/** The fields that a resource must have, or that say what it holds. */
function specOf(state: State, entity: Partial<User & Role> | Policy): object {
  if ('versions' in entity) return { document: exactJsonOf({ body: documentOf(entity) }) };
  const policies = [...(entity.policies?.keys() ?? [])].flatMap((id) => state.Policy.get(id) ?? []);
  const namesOf = (type: Policy['type']) => policies.filter((it) => it.type === type).map(({ name }) => name);
  return {
    groups: [...(entity.groups?.keys() ?? [])].flatMap((id) => state.Group.get(id)?.name ?? []),
    policies: { system: namesOf('System'), custom: namesOf('Custom') },
    ...(entity.trustPolicy && {
      trustPolicy: exactJsonOf({ body: entity.trustPolicy }),
      maxSessionDuration: `${entity.maxSessionSeconds}s`,
    }),
  };
}

async function assumePasswords(store: MemoryStore, resources: Declared[]): Promise<string[]> {
  const assumed = new Set<string>();
  for (const { manifest } of ofKind(AlibabaUser, resources)) {
    const reference = manifest.spec.login?.initialPassword?.secretRef;
    if (!reference) continue;
    const metadata = { namespace: manifest.metadata.namespace, name: reference.name };
    const stringData = { [reference.key]: ASSUMED_PASSWORD };
    if (assumed.has(keyOf(metadata))) await store.patch(SECRET, metadata, { stringData });
    else if (await store.get(SECRET, metadata)) continue;
    else await store.create(SECRET, { metadata, stringData });
    assumed.add(keyOf(metadata));
  }
  return assumed.size > 0 ? [`Assuming that Secret ${someOf([...assumed])} holds a password that RAM accepts.`] : [];
}

/** Only a resource's status tells a grant that its spec has dropped from one that was made by hand. */
function undeclaredGrants({ status }: Resource<unknown, EntityFacts>, { base }: PlanRequest) {
  if (!status?.owned || !status.unmanaged) return [];
  const fate = base ? 'It was made by hand, and stays.' : 'It goes only if an earlier spec listed it; --base tells.';
  return status.unmanaged.map((grant) => ({
    reason: 'UndeclaredGrant',
    message: `It has the ${describeGrant(grant)}, which its manifest does not list. ${fate}`,
  }));
}
