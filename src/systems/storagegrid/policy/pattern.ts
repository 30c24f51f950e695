const ANY_RUN = Symbol('*');
const ANY_ONE = Symbol('?');
const VARIABLE = /\$\{([^{}]*)\}/;
const PLAIN = /^([^*?$\uD800-\uDFFF]*)(\*?)$/;
const ESCAPES = ['*', '?', '$'];

/** A character to match as it is, or a wildcard. */
type Token = string | typeof ANY_RUN | typeof ANY_ONE;
export type Variables = ReadonlyMap<string, string>;

const WILDCARDS: Record<string, Token> = { '*': ANY_RUN, '?': ANY_ONE };
const literally = (text: string): Token[] => Array.from(text);
const withWildcards = (text: string): Token[] => Array.from(text, (character) => WILDCARDS[character] ?? character);

/** Splitting on a pattern with one group leaves plain text at even places and variables' names at odd ones. */
const pieces = (template: string): string[] => template.split(VARIABLE);

export const variablesIn = (template: string): string[] =>
  pieces(template).filter((piece, place) => place % 2 === 1 && !ESCAPES.includes(piece));

export const hasUnclosedVariable = (template: string): boolean =>
  pieces(template).some((piece, place) => place % 2 === 0 && piece.includes('${'));

/** A variable's value is always literal, so a user named `*` gains nothing. Undefined if one has no value. */
function expand(template: string, variables: Variables, read: (text: string) => Token[]): Token[] | undefined {
  if (variablesIn(template).some((name) => !variables.has(name))) return undefined;
  const parts = pieces(template).map((piece, place) =>
    place % 2 === 0 ? read(piece) : literally(ESCAPES.includes(piece) ? piece : (variables.get(piece) ?? '')),
  );
  // Many times faster than flat().
  return ([] as Token[]).concat(...parts);
}

export const substitute = (template: string, variables: Variables): string | undefined =>
  expand(template, variables, literally)?.join('');

/** Whether `text` fits a pattern of `*`, `?` and variables. */
export function isLike(text: string, pattern: string, variables: Variables = new Map()): boolean {
  // Most patterns are plain text, or end in their only wildcard.
  const [, prefix, star] = PLAIN.exec(pattern) ?? [];
  if (prefix !== undefined) return star ? text.startsWith(prefix) : text === prefix;
  const tokens = expand(pattern, variables, withWildcards);
  return tokens !== undefined && fits(Array.from(text), tokens);
}

/** The most steps that `isLike` takes with this pattern, by the length of the longest text or variable. */
export function stepsFor(pattern: string): (length: number) => number {
  const tail = pattern.includes('*') ? pattern.slice(pattern.indexOf('*')) : '';
  const [inAll, inTail] = [variablesIn(pattern).length, variablesIn(tail).length];
  return (length) => pattern.length + length * (1 + inAll + Math.min(length, tail.length + inTail * length));
}

/** Only ever returns to the latest `*`, so it takes at most text × pattern steps. */
function fits(text: string[], tokens: Token[]): boolean {
  let at = 0;
  let next = 0;
  let star: { at: number; next: number } | undefined;
  while (at < text.length) {
    const token = tokens[next++];
    if (token === ANY_RUN) star = { at, next };
    else if (token === ANY_ONE || token === text[at]) at++;
    else if (star) [at, next] = [++star.at, star.next];
    else return false;
  }
  return tokens.slice(next).every((token) => token === ANY_RUN);
}
