import type { Io, Outcome, RemoteObject, Step } from '../../../reconcile/index.ts';
import type { CommonSpec, Resource } from '../../../schema/resource.ts';
import type { EntityKind } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import type { AlibabaInput } from '../session.ts';

export interface EntitySpec extends CommonSpec {
  name?: string;
  comments?: string;
  description?: string;
  groups?: string[];
  policies?: { system?: string[]; custom?: string[] };
}

export interface EntityFacts {
  name?: string;
  granted?: string[];
  unmanaged?: string[];
}

export type EntityInput = AlibabaInput<EntitySpec, EntityFacts>;

export interface EntityStep<I extends EntityInput = EntityInput> extends Step<Io<I>> {
  /** Names the limit that is missing until this step is done. */
  limit?: string;
  /** A read that may lag shows that limit in place. */
  mayBeThere?: boolean;
}

/** A step that cannot be made for now. It holds up the later effects, but not the other steps of its own. */
export const heldUp = <S extends EntityStep>(step: S, why: Outcome | undefined): S =>
  why ? { ...step, guard: () => Promise.resolve(why) } : step;

/** For a limit that also hands something out or uses what is another's: a namespace that is refused gets none. */
export const limiting = (input: EntityInput) => (input.refusal() === undefined ? 'revoke' : 'neutral');

export interface Named {
  kind: EntityKind;
  name: string;
}

/** A user, group, role or policy. */
export interface Entity extends RemoteObject, Named {
  /** Its comments or description, without the owner label. */
  note: string;
  /** What follows the label of a user that is deleted or switched off. */
  record?: string;
  /** Its other fields, under RAM's names. */
  fields: Params;
  /** Its memberships and attachments, as `Group/NAME`, `System/NAME` or `Custom/NAME`. */
  grants: string[];
  /** What each grant stands for, by its folded name. Read only when one is to be added or removed. */
  sources?: Map<string, Source>;
  /** A recent write may not show in it yet. */
  mayLag?: boolean;
}

/** The group or policy behind a grant. */
export interface Source {
  exists: boolean;
  owner?: string;
  allows: boolean;
  denies: boolean;
  /** It lacks a Deny that git declares for it, or it is missing and nothing says what it will hold. */
  lacksLimit: boolean;
}

export const nameOf = ({ spec, metadata }: Resource<EntitySpec>): string => spec.name ?? metadata.name;

/** Policy names have no case, and whether the others have is not documented. */
export const fold = (name: string): string => name.toLowerCase();

export const describe = ({ kind, name }: Named): string => `${kind.toLowerCase()} ${name}`;

/** The condition of an entity that lacks a limit which its spec asks for. */
export const LIMIT_MISSING = 'LimitMissing';

export const noteField = (kind: EntityKind) =>
  kind === 'User' || kind === 'Group'
    ? ({ spec: 'comments', ram: 'Comments', longest: 128 } as const)
    : ({ spec: 'description', ram: 'Description', longest: 1024 } as const);

/**
 * Users and groups take no tags, so the owner label ends the free text of every entity: `NOTE [astra-operator:LABEL]`.
 * A stored format: never change it.
 */
export function labelledNote(note: string, label: string, record?: string): string {
  const end = `[astra-operator:${label}]${record === undefined ? '' : ` [${record}]`}`;
  // A deletion cannot wait for a shorter note.
  const room = record === undefined ? undefined : Math.max(0, noteField('User').longest - end.length - 1);
  const kept = note.slice(0, room).replace(/[\uD800-\uDBFF]$/, '');
  return `${kept}${kept && ' '}${end}`;
}

/** The longest owner label that fits beside this note. */
export const roomForLabel = (kind: EntityKind, note: string): number =>
  noteField(kind).longest - `${note}${note && ' '}[astra-operator:]`.length;

/** The last label counts, so a note cannot pose as one. */
export function parseNote(text: string): Pick<Entity, 'note' | 'owner' | 'record'> {
  const last = [...text.matchAll(/ ?\[astra-operator:([a-z0-9.-]+)\](?: \[((?:deleted|paused)[^[\]]*)\])?/g)].at(-1);
  if (!last) return { note: text };
  return { note: text.slice(0, last.index) + text.slice(last.index + last[0].length), owner: last[1], record: last[2] };
}
