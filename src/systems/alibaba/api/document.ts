import { ExactNumber, mayBeRounded, parseExactly } from '../../../remote/exact-json.ts';
import { jsonOf } from '../../../remote/message.ts';
import { RemoteError } from '../../../remote/remote-error.ts';

/** In a condition, true and "true" are the same value. */
const isUnquoted = (value: unknown): value is number | boolean | ExactNumber =>
  typeof value === 'number' || typeof value === 'boolean' || value instanceof ExactNumber;

/** One spelling for each meaning: keys sorted, lists as sets, and a single value the same as a list of one. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) {
    const members = [...new Set(value.map(canonical))].toSorted();
    return members.length === 1 ? String(members[0]) : `[${members.join(',')}]`;
  }
  if (isUnquoted(value)) return JSON.stringify(String(value));
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, inner]) => `${JSON.stringify(key)}:${canonical(inner)}`);
  return `{${fields.toSorted().join(',')}}`;
}

/**
 * Whether what RAM holds says the same as a `documentText`. Text that is not JSON matches nothing, and nor does a
 * wanted document with a rounded number: RAM may hold the same wrong digits.
 */
export function sameDocument(wanted: string, held: string): boolean {
  try {
    return !roundedNumberIn(JSON.parse(wanted)) && canonical(parseExactly(wanted)) === canonical(parseExactly(held));
  } catch {
    return false;
  }
}

/**
 * As RAM takes it. YAML makes numbers and booleans of condition values, which RAM wants as strings. A number that may
 * have been rounded on its way here stays bare, for `requireEveryDigit` to refuse.
 */
export const documentText = (document: object): string =>
  JSON.stringify(document, (_, value: unknown) =>
    typeof value === 'boolean' || (typeof value === 'number' && !mayBeRounded(value)) ? String(value) : value,
  );

/** The path of the first number that may not be the one that was written, such as `Statement[0].Condition.…`. */
export function roundedNumberIn(value: unknown, path = ''): string | undefined {
  if (typeof value === 'number') return mayBeRounded(value) ? path : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    const found = roundedNumberIn(inner, Array.isArray(value) ? `${path}[${key}]` : `${path}${path && '.'}${key}`);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Throws for a `documentText` with a rounded number. An id that is off by one digit names someone else. */
export function requireEveryDigit(text: string): void {
  const path = roundedNumberIn(jsonOf({ body: text }));
  if (path === undefined) return;
  const message = `The number at ${path.slice(0, 200)} is too long to keep every digit. Put it in quotes.`;
  throw new RemoteError('Rejected', message);
}
