import type { Kind } from '../../../reconcile/kind.ts';
import { isTerminating } from '../../../schema/resource.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { sameDocument } from '../api/document.ts';
import type { EntityKind } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import { LAG_MS } from '../lag.ts';
import { ramOf } from '../session.ts';
import { describe, type Entity, type EntityPass, fold, markedNote, nameOf, noteField, written } from './entity.ts';
import { addGrants, droppedGrants, grantDifferences, heldGrants, reportGrants, revokeGrants } from './grants.ts';
import { requireUnprotected } from './protection.ts';
import { adoptionRefusal, entityRefusal } from './tenancy.ts';

/** A field of the spec, its name in RAM, and the value asked for, if any. */
export type Field = [inSpec: string, inRam: string, value: Params[string]];

/** What sets users, groups, roles and policies apart. */
export interface EntityType<P extends EntityPass, E extends Entity> {
  kind: EntityKind;
  definition: Kind<P>['definition'];
  fields(pass: P): Field[];
  read(pass: P, name: string): Promise<E | undefined>;
  /** For what can be renamed by hand: the present name of an id. */
  nameOfID?(pass: P, id: string): Promise<string | undefined>;
  create(pass: P, name: string, fields: Params): Promise<E>;
  /** Sends changed fields. By default, in one update call. */
  write?(pass: P, entity: E, changes: Params): Promise<void>;
  /** Removes whatever blocks the deletion. Every step must pass when it is done already. */
  empty(pass: P, entity: E): Promise<void>;
  conclude?(pass: P, entity: E): void;
}

/** The part of a kind that the four share: finding, marking, fields, memberships and attachments. */
export function entityKind<P extends EntityPass, E extends Entity>(type: EntityType<P, E>) {
  const { kind } = type;
  const note = noteField(kind);
  const subjectOf = (pass: P) => fold(describe({ kind, name: nameOf(pass.resource) }));

  function changedFields(pass: P, entity: E): Field[] {
    const isRenamed = type.nameOfID !== undefined && fold(entity.name) !== fold(nameOf(pass.resource));
    const fields: Field[] = [
      ...type.fields(pass),
      [note.spec, note.ram, pass.spec[note.spec]],
      ['name', `${kind}Name`, isRenamed ? nameOf(pass.resource) : undefined],
    ];
    const current = { ...entity.fields, [note.ram]: entity.note };
    return fields.filter(([, name, value]) => value !== undefined && !isSame(name, value, current[name]));
  }

  const write = (pass: P, entity: E, changes: Params) =>
    type.write?.(pass, entity, changes) ?? ramOf(pass).update(kind, entity.name, changes);

  async function writeFields(pass: P, entity: E): Promise<E> {
    const changed = changedFields(pass, entity);
    const needsMark = entity.owner !== pass.mark;
    if (changed.length === 0 && !needsMark) return entity;
    const text = pass.spec[note.spec] ?? entity.note;
    const changes = asParams(changed);
    if (needsMark || note.ram in changes) changes[note.ram] = markedNote(kind, text, pass.mark);
    const fields = [...changed.map(([name]) => name), ...(needsMark ? ['owner'] : [])];
    const action = needsMark && !pass.status.owned ? 'Adopted' : 'Updated';
    const name = String(changes[`${kind}Name`] ?? entity.name);
    await written(pass, { kind, name }, { action, id: entity.id, fields }, write(pass, entity, changes));
    Object.assign(pass.status, { id: entity.id, owned: true });
    noteUnseen(pass, changed);
    return { ...entity, name, note: text, owner: pass.mark, fields: { ...entity.fields, ...changes } };
  }

  async function find(pass: P): Promise<E[]> {
    const { id } = pass.status;
    const readAt = Date.now();
    const named = await type.read(pass, nameOf(pass.resource));
    if (named && (id === undefined || named.id === id)) return [named];
    const otherName = id !== undefined && !pass.isObserving ? await type.nameOfID?.(pass, id) : undefined;
    const entity = otherName === undefined ? named : await type.read(pass, otherName);
    if (entity) return [entity];
    // A new resource need not wait: if the name is taken after all, RAM refuses to create it.
    if (id !== undefined || isTerminating(pass.resource))
      pass.session.lag.requireCaughtUp(pass, subjectOf(pass), readAt);
    return [];
  }

  return {
    definition: type.definition,
    polled: true,
    claim: (resource) => fold(nameOf(resource)),
    revokes: (pass) => droppedGrants(pass).length > 0,
    refusal: (pass) => entityRefusal(pass, kind),
    adoptionRefusal,
    async find(pass) {
      const found = await find(pass);
      if (found.every((entity) => changedFields(pass, entity).length === 0)) pass.entry.memory?.delete(unseenKey(pass));
      return found;
    },
    diff: (pass, entity) => [...changedFields(pass, entity).map(([name]) => name), ...grantDifferences(pass, entity)],

    conclude(pass, entity) {
      pass.status.name = entity.name;
      if (kind !== 'Policy') reportGrants(pass, entity);
      type.conclude?.(pass, entity);
      requireSeen(pass);
      pass.session.lag.lookAgain(pass, subjectOf(pass));
    },

    create(pass) {
      const name = nameOf(pass.resource);
      const text = markedNote(kind, pass.spec[note.spec] ?? '', pass.mark);
      const fields = { ...asParams(type.fields(pass)), [note.ram]: text };
      return written(pass, { kind, name }, { action: 'Created' }, type.create(pass, name, fields));
    },

    async update(pass, found) {
      await requireUnprotected(pass, found);
      const narrowed = await revokeGrants(pass, found, droppedGrants(pass));
      return addGrants(pass, await writeFields(pass, narrowed));
    },

    async narrow(pass, entity) {
      if (droppedGrants(pass).length === 0) return;
      await requireUnprotected(pass, entity);
      await revokeGrants(pass, entity, droppedGrants(pass));
    },

    async relabel(pass, entity, heir) {
      const changes = { [note.ram]: markedNote(kind, entity.note, heir.mark) };
      Object.assign(heir.status, { id: entity.id, owned: true, granted: pass.status.granted });
      await heir.saveStatus();
      await written(pass, entity, { action: 'HandedOver', fields: ['owner'] }, write(pass, entity, changes));
    },

    async suspend(pass, entity) {
      await requireUnprotected(pass, entity);
      await revokeGrants(pass, entity, pass.status.granted ?? heldGrants(pass, entity));
    },

    async remove(pass, entity) {
      await requireUnprotected(pass, entity);
      await type.empty(pass, entity);
      await written(pass, entity, { action: 'Deleted' }, ramOf(pass).delete(kind, entity.name));
    },
  } satisfies Kind<P, E>;
}

const unseenKey = ({ resource }: EntityPass): string => `unseen ${resource.metadata.generation}`;

/** Notes when fields were first written, until a read shows them. */
function noteUnseen(pass: EntityPass, fields: Field[]): void {
  if (fields.length === 0 || pass.memory.has(unseenKey(pass))) return;
  pass.memory.set(unseenKey(pass), `${Date.now()};${fields.map(([name]) => name).join(', ')}`);
}

/** Without this, a value that RAM drops or rewrites would count as synced, and be written every few seconds. */
function requireSeen(pass: EntityPass): void {
  const [writtenAt, names] = pass.entry.memory?.get(unseenKey(pass))?.split(';') ?? [];
  if (!names || Number(writtenAt) + LAG_MS > Date.now()) return;
  throw new RemoteError('Unavailable', `RAM accepted the change but still differs in ${names}.`);
}

const asParams = (fields: Field[]): Params => Object.fromEntries(fields.map(([, name, value]) => [name, value]));

const isSame = (name: string, wanted: Params[string], current: Params[string]): boolean =>
  name.endsWith('Document') ? sameDocument(String(wanted), String(current)) : wanted === current;
