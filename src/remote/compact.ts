/** Enough for a condition in a status. What is deeper is a document of the user's, and may be too deep to walk. */
const DEEPEST = 4;
const NOTHING = Symbol('nothing');

type Fields = Record<string, unknown>;

const hasFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** The one copy of a text that the engine keeps for property names. An id that many objects hold is then held once. */
export const intern = (text: string): string => Object.keys({ __proto__: null, [text]: true })[0] ?? text;

/**
 * Makes JSON data that is to be kept, and never changed, take less memory: its texts are interned, and each part that
 * equals the same part of `neighbour` is replaced by that one.
 */
export function compact<T>(value: T, neighbour?: unknown, depth = 0): T {
  if (value === neighbour) return neighbour as T;
  if (typeof value === 'string') return intern(value) as T;
  if (!hasFields(value) || depth > DEEPEST) return value;
  const fields: Fields = value;
  const other = hasFields(neighbour) && Array.isArray(neighbour) === Array.isArray(value) ? neighbour : undefined;
  const names = Object.keys(fields);
  let isEqual = other !== undefined && Object.keys(other).length === names.length;
  for (const name of names) {
    const counterpart = other && Object.hasOwn(other, name) ? other[name] : NOTHING;
    fields[name] = compact(fields[name], counterpart, depth + 1);
    isEqual &&= fields[name] === counterpart;
  }
  return isEqual ? (neighbour as T) : value;
}
