import type { RemoteObject } from '../../../reconcile/kind.ts';
import { Blocked } from '../../../reconcile/outcome.ts';
import type { Write } from '../../../manager/recorder.ts';
import type { CommonSpec, Resource } from '../../../schema/resource.ts';
import type { EntityKind } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import type { AlibabaPass } from '../session.ts';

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

export type EntityPass = AlibabaPass<EntitySpec, EntityFacts>;

export interface Named {
  kind: EntityKind;
  name: string;
}

/** A user, group, role or policy. */
export interface Entity extends RemoteObject, Named {
  /** Its comments or description, without the owner mark. */
  note: string;
  /** Its other fields, under RAM's names. */
  fields: Params;
  /** Its memberships and attachments, as `Group/NAME`, `System/NAME` or `Custom/NAME`. */
  grants: string[];
}

export const nameOf = ({ spec, metadata }: Resource<EntitySpec>): string => spec.name ?? metadata.name;

/** Policy names have no case, and whether the others have is not documented. */
export const fold = (name: string): string => name.toLowerCase();

export const describe = ({ kind, name }: Named): string => `${kind.toLowerCase()} ${name}`;

/** Reports a write to an entity, and notes that reads of it may lag. */
export async function written<T>(
  pass: AlibabaPass,
  entity: Named,
  write: Partial<Write>,
  call: Promise<T>,
): Promise<T> {
  const result = await pass.session.lag.during(fold(describe(entity)), call);
  pass.wrote({ action: 'Updated', what: describe(entity), id: pass.status.id, ...write });
  return result;
}

export const noteField = (kind: EntityKind) =>
  kind === 'User' || kind === 'Group'
    ? ({ spec: 'comments', ram: 'Comments', longest: 128 } as const)
    : ({ spec: 'description', ram: 'Description', longest: 1024 } as const);

/**
 * Users and groups take no tags, so the owner mark ends the free text of every entity: `NOTE [astra-operator:MARK]`.
 * A stored format: never change it.
 */
export function markedNote(kind: EntityKind, note: string, mark: string): string {
  const text = `${note}${note && ' '}[astra-operator:${mark}]`;
  const { spec, longest } = noteField(kind);
  if (text.length <= longest) return text;
  const room = note.length - (text.length - longest);
  throw new Blocked(
    'Rejected',
    `Beside the owner mark, RAM has room for ${room} characters. Write a shorter spec.${spec}.`,
  );
}

/** The longest owner label that fits beside this note. */
export const roomForLabel = (kind: EntityKind, note: string): number =>
  noteField(kind).longest - `${note}${note && ' '}[astra-operator:]`.length;

/** The last mark counts, so a note cannot pose as one. */
export function parseNote(text: string): Pick<Entity, 'note' | 'owner'> {
  const last = [...text.matchAll(/ ?\[astra-operator:([a-z0-9.-]+)\]/g)].at(-1);
  if (!last) return { note: text };
  return { note: text.slice(0, last.index) + text.slice(last.index + last[0].length), owner: last[1] };
}
