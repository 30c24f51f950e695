import { contenders, type Io } from '../../../reconcile/index.ts';
import { conditionOf } from '../../../schema/conditions.ts';
import { documentText } from '../api/document.ts';
import { AlibabaGroup } from '../schemas/group.ts';
import { AlibabaPolicy } from '../schemas/policy.ts';
import { ramOf } from '../session.ts';
import { type Entity, type EntityInput, fold, LIMIT_MISSING, parseNote, type Source } from './entity.ts';
import { distinct, droppedGrants, includesGrant, parseGrant, readGrants, wantedGrants, without } from './grant.ts';
import { allows, denies, keepsDenials } from './statements.ts';

// Finds out which grants are limits: a policy with a Deny, or a group that holds one.

/** The resources that declare the group or policy behind a grant. */
export function declarersOf(input: EntityInput, grant: string): EntityInput[] {
  const [type, name] = parseGrant(grant);
  if (type === 'System') return [];
  return type === 'Group' ? input.named(AlibabaGroup, fold(name)) : input.named(AlibabaPolicy, fold(name));
}

/** The one that has the object, or while there is none, the one that will make it. */
const authorOf = <I extends EntityInput>(declarers: I[], object?: { owner?: string }): I | undefined =>
  contenders({}, declarers).find(({ ownerLabel }) => !object || ownerLabel === object.owner);

async function readPolicy(io: Io<EntityInput>, grant: string): Promise<Source> {
  const [type, name] = parseGrant(grant);
  const policy = await ramOf(io).getPolicy(name, type);
  const label = policy && parseNote(policy.Description);
  const author = type === 'Custom' ? authorOf(io.named(AlibabaPolicy, fold(name)), label) : undefined;
  const declared = author && documentText(author.spec.document);
  if (!policy) return { exists: false, allows: false, denies: false, lacksLimit: !declared || denies(declared) };
  const { document } = policy;
  const lacksLimit = declared !== undefined && !keepsDenials(document, declared);
  return { exists: true, allows: allows(document), denies: denies(document), lacksLimit };
}

async function readGroup(io: Io<EntityInput>, grant: string): Promise<Source> {
  const [, name] = parseGrant(grant);
  const group = await ramOf(io).getGroup(name);
  const label = group && parseNote(group.Comments);
  const author = authorOf(declarersOf(io, grant), label);
  const attached = group ? await readGrants(ramOf(io), { kind: 'Group', name }) : [];
  const source = { exists: !!group, owner: label?.owner, allows: false, denies: false, lacksLimit: !group && !author };
  for (const grant of distinct([...attached, ...(author ? wantedGrants(author) : [])])) {
    const policy = await readPolicy(io, grant);
    source.allows ||= policy.allows || !policy.exists;
    source.denies ||= policy.denies;
    source.lacksLimit ||= policy.lacksLimit || (policy.denies && !includesGrant(attached, grant));
  }
  return source;
}

export async function readSources(io: Io<EntityInput>, grants: string[]): Promise<Map<string, Source>> {
  const sources = new Map<string, Source>();
  for (const grant of distinct(grants)) {
    sources.set(fold(grant), await (parseGrant(grant)[0] === 'Group' ? readGroup : readPolicy)(io, grant));
  }
  return sources;
}

/** The grants whose sources a plan needs. An entity that is in step needs none, and so costs no further read. */
export function grantsInQuestion(input: EntityInput, entity: Entity): string[] {
  if (input.isObserving) return [];
  if (input.isTerminating) return [...entity.grants, ...(input.status.granted ?? [])];
  const [wanted, dropped] = [wantedGrants(input), droppedGrants(input)];
  const isFlagged = (grant: string) =>
    declarersOf(input, grant).some(({ status }) => conditionOf(status, LIMIT_MISSING));
  const differs = dropped.length > 0 || without(wanted, entity.grants).length > 0;
  return differs || wanted.some(isFlagged) ? [...wanted, ...dropped] : [];
}

const UNREAD: Source = { exists: true, allows: true, denies: false, lacksLimit: false };

export function sourceOf({ sources, grants }: Entity, grant: string): Source {
  const source = sources?.get(fold(grant)) ?? UNREAD;
  // RAM lists the grant and denies its source, so one of the two reads is wrong.
  return !source.exists && includesGrant(grants, grant) ? { ...source, allows: true, denies: true } : source;
}
