// Unquoted values as kubectl reads them. That is neither YAML 1.1 nor 1.2: `1_000` and `0o17` are numbers, `1:30` is text.

const spellings = (value: unknown, ...words: string[]): [string, unknown][] =>
  words
    .flatMap((word) => [word, word.toUpperCase(), word.replace(/[a-z]/, (first) => first.toUpperCase())])
    .map((word) => [word, value]);

const WORDS = new Map([
  ...spellings(true, 'y', 'yes', 'true', 'on'),
  ...spellings(false, 'n', 'no', 'false', 'off'),
  ...spellings(null, '', '~', 'null'),
  ...spellings(Infinity, '.inf', '+.inf'),
  ...spellings(-Infinity, '-.inf'),
  ...['.nan', '.NaN', '.NAN'].map((word): [string, unknown] => [word, Number.NaN]),
]);

const INTEGER = /^([-+]?)(0x[\da-f]+|0o?[0-7]+|0b[01]+|[1-9]\d*|0)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;
/** After a leading point, an underscore may only stand between digits. */
const FRACTION = /^\.\d+(_\d+)*(e[-+]?\d+(_\d+)*)?$/i;
/** No number of 64 bits is longer, leading zeros aside. */
const LONGEST_INTEGER = 70;

/** A number of which a double would lose digits. */
export class Inexact {
  constructor(readonly rounded: number) {}
}

function significantDigits(decimal: string): string {
  const digits = decimal.replace(/e.*|\D/gi, '').replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** The integer in decimal, if it fits in 64 bits. */
function integerOf(text: string): string | undefined {
  const [, sign, digits] = INTEGER.exec(text.replace(/^0b([-+])/, '$10b')) ?? [];
  if (!digits || digits.replace(/^0[box]?0*/i, '').length > LONGEST_INTEGER) return undefined;
  const size = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const limit = sign === '' ? 2n ** 64n : 2n ** 63n + BigInt(sign === '-');
  return size < limit ? String(sign === '-' ? -size : size) : undefined;
}

export function resolveScalar(text: string): unknown {
  if (text.length <= 5 && WORDS.has(text)) return WORDS.get(text);
  if (!/^[-+\d]/.test(text) && !FRACTION.test(text)) return text;
  const bare = text.replaceAll('_', '');
  const decimal = integerOf(bare) ?? (FLOAT.test(bare) ? bare : undefined);
  const number = Number(decimal);
  if (decimal === undefined || !Number.isFinite(number)) return text;
  return significantDigits(decimal) === significantDigits(String(number)) ? number : new Inexact(number);
}
