import fc from 'fast-check';
import { expect, test } from 'vitest';
import { milliseconds } from '../../../src/schema/duration.ts';
import { duration } from '../../../src/schema/fields.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

const UNIT_MS = { ms: 1n, s: 1000n, m: 60_000n, h: 3_600_000n };
/** Go counts nanoseconds in 63 bits, and so does the API server's check of a duration. */
const LONGEST_IN_GO_US = 2n ** 63n / 1000n;

const part = fc.record({
  whole: fc.oneof(fc.nat(2), fc.nat(999_999)),
  thousandths: fc.oneof(fc.constant(0), fc.nat(999)),
  unit: fc.constantFrom('ms', 's', 'm', 'h'),
});
const spell = ({ whole, thousandths, unit }) => `${whole}${String(thousandths / 1000).slice(1)}${unit}`;
const microsecondsOf = ({ whole, thousandths, unit }) => BigInt(whole * 1000 + thousandths) * UNIT_MS[unit];

test('a duration is the exact sum of its parts, and valid where the API server finds it so', () => {
  const property = fc.property(fc.array(part, { minLength: 1, maxLength: 3 }), (parts) => {
    const text = parts.map(spell).join('');
    const sum = parts.reduce((total, it) => total + microsecondsOf(it), 0n);
    const isReadable = text.length <= 24 && sum <= LONGEST_IN_GO_US;
    expect(duration.safeParse(text).success).toBe(isReadable && sum >= 1_000_000n);
    expect(milliseconds(text)).toBe(isReadable ? Number(sum) / 1000 : Number.NaN);
  });
  const longest = { whole: 999_999, thousandths: 0, unit: 'h' };
  fc.assert(property, { ...parserRuns, examples: [[[longest, longest, longest]]] });
});

test('text that is not wholly a duration has no value', () => {
  const property = fc.property(textOf(['1', '30', '1h', '5s', '.', 'ms', 'm', 'd', '-', ' ', '\n'], 5), (text) => {
    const isDuration = text !== '' && text.replace(/\d{1,6}(\.\d{1,3})?(ms|[smh])/g, '') === '';
    expect(Number.isNaN(milliseconds(text))).toBe(!isDuration);
  });
  fc.assert(property, parserRuns);
});

test.each(['1', '1s', '.'])('a long run of %s is refused', (piece) => {
  expect(duration.safeParse(piece.repeat(2 ** 22)).success).toBe(false);
});
