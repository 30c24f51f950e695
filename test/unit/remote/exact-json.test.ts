import { expect, test } from 'vitest';
import { ExactNumber, mayBeRounded, parseExactly, stringifyExactly } from '../../../src/remote/exact-json.ts';

test.each(['203456789012345678', '-9007199254740993', '0.10000000000000000001', '1e400', '1e-400', '1E21'])(
  'keeps %s as it was written',
  (number) => {
    const text = `{"a\\"${number}":[${number},"${number}",1]}`;
    expect(parseExactly(number)).toEqual(new ExactNumber(number));
    expect(stringifyExactly(parseExactly(text))).toBe(text);
  },
);

test.each(['0', '-0.0', '1e3', '1.10', '9007199254740991', '0.000001'])('reads %s as a plain number', (number) => {
  expect(parseExactly(number)).toBe(Number(number));
  expect(mayBeRounded(Number(number))).toBe(false);
});
