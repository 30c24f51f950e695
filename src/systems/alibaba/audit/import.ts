import { ownerLabelFor } from '../../../reconcile/index.ts';
import { exactJsonOf } from '../../../remote/exact-json.ts';
import { ADOPT, type Candidate, type Candidates, type Declared, OBSERVE } from '../../../schema/candidate.ts';
import type { Definition } from '../../../schema/definition.ts';
import type { EntityKind, PolicyWithDocument, Principal } from '../api/ram.ts';
import type { PolicyName } from '../api/wire.ts';
import { describe, fold, noteField, parseNote, roomForLabel } from '../kinds/entity.ts';
import { suspensionOf } from '../kinds/suspension.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaPolicy } from '../schemas/policy.ts';
import { AlibabaRole } from '../schemas/role.ts';
import { AlibabaUser } from '../schemas/user.ts';
import { type GroupEntry, type Principals, type RoleEntry, readPrincipals, type UserEntry } from './principals.ts';
import type { Reader } from './reader.ts';

const LONGEST_OWNER_ID = 32;
const SERVICE_LINKED = /^AliyunServiceRoleFor/i;
const DEFINITIONS: Record<EntityKind, Definition> = {
  User: AlibabaUser,
  Group: AlibabaGroup,
  Role: AlibabaRole,
  Policy: AlibabaPolicy,
};

interface Found {
  kind: EntityKind;
  name: string;
  created: string;
  /** Its comments or description, with any owner label. */
  text: string;
  fields: Record<string, unknown>;
}

/** The users, groups, roles and custom policies of an account. What `operator` rests on is only observed. */
export async function findCandidates(reader: Reader, operator?: Principal): Promise<Candidates> {
  const principals = await readPrincipals(reader);
  const names = await reader.read((ram) => ram.listCustomPolicyNames());
  const policies = await reader.each(names, (ram, name) => ram.getPolicy(name));
  const roles = principals.roles.filter(({ RoleName }) => !SERVICE_LINKED.test(RoleName));
  // A manifest for a deleted user would revive it.
  const deleted = principals.users.filter(({ Comments }) => suspensionOf(parseNote(Comments))?.isDeleted);
  const found = [
    ...policies.filter((policy) => policy !== undefined).map(ofPolicy),
    ...principals.groups.map(ofGroup),
    ...principals.users.filter((user) => !deleted.includes(user)).map(ofUser),
    ...roles.map(ofRole),
  ];
  const needed = neededBy(operator, principals);
  const remarks = [
    ...principals.roles
      .filter((role) => !roles.includes(role))
      .map(({ RoleName }) => `Left out role ${RoleName}: it is linked to a service, which manages it.`),
    ...deleted.map(({ UserName }) => `Left out user ${UserName}: git has deleted it.`),
    'Access keys, logins and MFA devices stay as they are: RAM does not give their secrets back.',
  ];
  if (operator && needed.size === 0) remarks.push(`RAM has no ${describe(operator)}, so nothing is set aside for it.`);
  return { candidates: found.map((it) => candidateOf(it, needed.has(fold(describe(it))))), remarks };
}

/** The operator, its groups, and the custom policies of both. It refuses to change any of them. */
function neededBy(operator: Principal | undefined, { users, roles }: Principals): Set<string> {
  const isOperator = (kind: string, name: string) => operator?.kind === kind && fold(operator.name) === fold(name);
  const user = users.find(({ UserName }) => isOperator('User', UserName));
  const holder = user ?? roles.find(({ RoleName }) => isOperator('Role', RoleName));
  if (!operator || !holder) return new Set();
  const groups = user?.groups ?? [];
  const policies = [holder, ...groups].flatMap((it) => namesOf(it.policies, 'Custom') ?? []);
  const needed = [
    describe(operator),
    ...groups.map(({ GroupName: name }) => describe({ kind: 'Group', name })),
    ...policies.map((name) => describe({ kind: 'Policy', name })),
  ];
  return new Set(needed.map(fold));
}

function candidateOf({ kind, name, created, text, fields }: Found, isNeeded: boolean): Candidate {
  const { note, owner } = parseNote(text);
  const what = describe({ kind, name });
  const field = noteField(kind).spec;

  const declare: Candidate['declare'] = (resource): Declared => {
    const spec = { name: name === resource.name ? undefined : name, [field]: note || undefined, ...fields };
    const observed = (why: string) => ({ spec: { ...spec, ...OBSERVE }, remarks: [`Only observing ${what}: ${why}.`] });
    if (isNeeded) return observed("the operator's own access rests on it");
    const fits = (length: number) =>
      ownerLabelFor('x'.repeat(length), `${resource.namespace}/${resource.name}`).length <= roomForLabel(kind, note);
    const longest = Array.from({ length: LONGEST_OWNER_ID }, (_, index) => index + 1).findLast(fits);
    if (owner === undefined && !longest)
      return observed(`its ${field} field has no room for an owner label. Shorten it`);
    const isTight = owner === undefined && longest !== LONGEST_OWNER_ID;
    const tight = `The ${field} field of ${what} has room for an owner label only if ownerID has at most ${longest} characters.`;
    return { spec: { ...spec, ...ADOPT }, remarks: isTight ? [tight] : [] };
  };

  return {
    definition: DEFINITIONS[kind],
    what,
    id: name,
    externalName: fold(name),
    owner,
    createdAt: Date.parse(created) || undefined,
    optional: [field, 'displayName', 'email', 'mobilePhone', 'maxSessionDuration'],
    declare,
  };
}

const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);

const namesOf = (policies: PolicyName[], type: PolicyName['PolicyType']) =>
  unlessEmpty(policies.filter(({ PolicyType }) => PolicyType === type).map((policy) => policy.PolicyName));

const attachments = (policies: PolicyName[]) =>
  unlessEmpty(policies) && { system: namesOf(policies, 'System'), custom: namesOf(policies, 'Custom') };

/** RAM also takes a lone statement, and the schema only a list. */
function documentOf(body: string): unknown {
  const document = exactJsonOf({ body });
  if (typeof document !== 'object' || document === null || !('Statement' in document)) return document;
  return { ...document, Statement: [document.Statement].flat() };
}

const ofPolicy = ({ PolicyName, CreateDate, Description, document }: PolicyWithDocument): Found => ({
  kind: 'Policy',
  name: PolicyName,
  created: CreateDate,
  text: Description,
  fields: { document: documentOf(document) },
});

const ofGroup = ({ GroupName, CreateDate, Comments, policies }: GroupEntry): Found => ({
  kind: 'Group',
  name: GroupName,
  created: CreateDate,
  text: Comments,
  fields: { policies: attachments(policies) },
});

const ofUser = (user: UserEntry): Found => ({
  kind: 'User',
  name: user.UserName,
  created: user.CreateDate,
  text: user.Comments,
  fields: {
    displayName: user.DisplayName || undefined,
    email: user.Email || undefined,
    mobilePhone: user.MobilePhone || undefined,
    groups: unlessEmpty(user.groups.map(({ GroupName }) => GroupName)),
    policies: attachments(user.policies),
  },
});

const ofRole = ({ MaxSessionDuration: seconds, ...role }: RoleEntry): Found => ({
  kind: 'Role',
  name: role.RoleName,
  created: role.CreateDate,
  text: role.Description,
  fields: {
    trustPolicy: documentOf(role.AssumeRolePolicyDocument),
    maxSessionDuration: seconds % 3600 === 0 ? `${seconds / 3600}h` : `${seconds}s`,
    policies: attachments(role.policies),
  },
});
