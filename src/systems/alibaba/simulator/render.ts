import type { HttpReply } from '../../../remote/message.ts';
import { isJsonObject, type Json } from '../../../simulation/json.ts';
import { jsonReply } from '../../../simulation/reply.ts';
import type { Result } from './context.ts';
import type { Quirks } from './quirks.ts';

/** Writes unset fields and empty lists the way the quirks ask. */
export function shaped(result: Result, { emptyLists, unsetFields }: Quirks): Result {
  function shape(value: unknown): unknown {
    if (value === undefined || value === '') return unsetFields === 'empty' ? '' : undefined;
    if (Array.isArray(value)) return emptyLists === 'omitted' && value.length === 0 ? undefined : value.map(shape);
    if (!isJsonObject(value)) return value;
    const fields: Json = {};
    for (const name in value) {
      const field = shape(value[name]);
      if (field !== undefined) fields[name] = field;
    }
    return fields;
  }
  return shape(result) as Result;
}

function element(name: string, value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => element(name, item)).join('');
  const content =
    typeof value === 'object' && value !== null
      ? Object.entries(value)
          .map(([child, inner]) => element(child, inner))
          .join('')
      : String(value).replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);
  return `<${name}>${content}</${name}>`;
}

/** As JSON, or as XML under the element `xmlRoot`. */
export function render(status: number, result: Result, xmlRoot?: string): HttpReply {
  if (!xmlRoot) return jsonReply(status, result);
  const body = `<?xml version="1.0" encoding="UTF-8"?>${element(xmlRoot, result)}`;
  return { status, headers: { 'content-type': 'text/xml;charset=utf-8' }, body };
}
