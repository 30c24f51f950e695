/** Control codes, line separators, lone surrogates, and the invisible marks that reorder or hide text. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\u200b\u2060\ufeff]/gu;
const UNSAFE_WITHIN_LINES = new RegExp(`(?!\\n)${UNSAFE.source}`, 'gu');
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const unicodeEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line that a terminal shows as it is: whatever it would act on is spelt out as an escape. */
export const plain = (text: string): string =>
  text.replace(UNSAFE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));

/** For JSON or YAML that has such characters only between double quotes. Line ends stay. */
export const escapeUnsafe = (source: string): string => source.replace(UNSAFE_WITHIN_LINES, unicodeEscape);

/** Indented JSON that is safe on a terminal and parses back to the same value. */
export const json = (value: unknown): string => escapeUnsafe(JSON.stringify(value, null, 2));

/** `1 user`, `2,000 users`. */
export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
