import type { Change, Outcome } from '../../../reconcile/index.ts';
import { sameDocument } from '../api/document.ts';
import type { EntityKind } from '../api/ram.ts';
import type { Params } from '../api/sign.ts';
import { type Entity, labelledNote, noteField } from './entity.ts';

/** A field of the spec, its name in RAM, and the value asked for, if any. */
export type Field = [inSpec: string, inRam: string, value: Params[string]];

const LONGEST_DOCUMENT = 6144;

export const isDocument = ([, name]: Field): boolean => name.endsWith('Document');
export const asParams = (fields: Field[]): Params => Object.fromEntries(fields.map(([, name, value]) => [name, value]));

const currentFields = ({ kind, name, note, fields }: Entity): Params => ({
  ...fields,
  [noteField(kind).ram]: note,
  [`${kind}Name`]: name,
});

export function differing(fields: Field[], entity: Entity): Field[] {
  const current = currentFields(entity);
  return fields.filter((field) => {
    const [, name, value] = field;
    if (value === undefined) return false;
    return isDocument(field) ? !sameDocument(String(value), String(current[name])) : value !== current[name];
  });
}

export function valuesOf(fields: Field[], entity?: Entity): NonNullable<Change['values']> {
  const current = entity ? currentFields(entity) : {};
  const set = fields.filter(([, , to]) => to !== undefined);
  return Object.fromEntries(set.map(([field, name, to]) => [field, { from: current[name], to }]));
}

export function noteRefusal(kind: EntityKind, note: string, label: string): Outcome | undefined {
  const { spec, longest } = noteField(kind);
  const room = longest - (labelledNote(note, label).length - note.length);
  const message = `Beside the owner label, RAM has room for ${room} characters. Write a shorter spec.${spec}.`;
  return note.length > room ? { reason: 'Rejected', message } : undefined;
}

export function documentRefusal(fields: Field[]): Outcome | undefined {
  const bytes = Buffer.byteLength(String(asParams(fields).PolicyDocument ?? ''));
  const message = `The document has ${bytes} bytes as JSON, and RAM takes ${LONGEST_DOCUMENT}. Split it.`;
  return bytes > LONGEST_DOCUMENT ? { reason: 'Rejected', message } : undefined;
}
