import * as z from 'zod';
import { sameDocument } from '../api/document.ts';

// What a policy document, as JSON text, allows and denies. Where that cannot be told, the answer is the cautious one.

const Statement = z.looseObject({ Effect: z.string() });
const Document = z.object({ Statement: z.union([z.array(Statement), Statement.transform((only) => [only])]) });

function statementsOf(document: string, effect: 'allow' | 'deny'): object[] {
  try {
    return Document.parse(JSON.parse(document)).Statement.filter(({ Effect }) => Effect.toLowerCase() === effect);
  } catch {
    return [{ unreadable: document }];
  }
}

export const allows = (document: string): boolean => statementsOf(document, 'allow').length > 0;
export const denies = (document: string): boolean => statementsOf(document, 'deny').length > 0;

const isSame = (one: unknown, other: unknown): boolean => sameDocument(JSON.stringify(one), JSON.stringify(other));

/** Whether `document` has every Deny of `other`. */
export function keepsDenials(document: string, other: string): boolean {
  const kept = statementsOf(document, 'deny');
  return statementsOf(other, 'deny').every((denial) => kept.some((it) => isSame(it, denial)));
}

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Whether it names no action, resource or principal that `whole` does not. */
function isPartOf(part: unknown, whole: unknown): boolean {
  if (isMap(part) && isMap(whole)) return Object.keys(part).every((key) => isPartOf(part[key], whole[key]));
  return [part].flat().every((item) => [whole].flat().includes(item));
}

function isWithin(statement: object, other: object): boolean {
  const split = ({ Action, Resource, Principal, ...rest }: Record<string, unknown>) => ({
    named: { Action, Resource, Principal },
    rest,
  });
  const [part, whole] = [split({ ...statement }), split({ ...other })];
  return isPartOf(part.named, whole.named) && isSame(part.rest, whole.rest);
}

/** Whether the change is sure to let nobody do anything new. */
export function onlyNarrows(before: string, after: string): boolean {
  const allowed = statementsOf(before, 'allow');
  const isAllowed = (statement: object) => allowed.some((it) => isWithin(statement, it));
  return keepsDenials(after, before) && statementsOf(after, 'allow').every(isAllowed);
}
