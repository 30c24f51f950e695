import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentText, requireEveryDigit, sameDocument } from '../../../src/systems/alibaba/api/document.ts';
import { reformat } from '../../../src/systems/alibaba/simulator/policy-language.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

const check = (...args) => fc.assert(fc.property(...args), parserRuns);
const denying = (id) => ({ Statement: [{ Effect: 'Deny', Condition: { StringEquals: { 'acs:PrincipalId': id } } }] });

test('a bare whole number reaches RAM with every digit, or not at all', () => {
  check(fc.bigInt(0n, 2n ** 53n - 1n), fc.bigInt(2n ** 53n, 10n ** 25n), (short, long) => {
    expect(documentText(denying(Number(short)))).toBe(JSON.stringify(denying(String(short))));
    expect(() => requireEveryDigit(documentText(denying(Number(long))))).toThrow('Put it in quotes');
  });
});

test('two lists of values compare as equal only if they hold the same ones, however RAM lays them out', () => {
  const values = fc.array(textOf(['a', 'A', ',', '"', '\\', '[', ']'], 2), { maxLength: 3 });
  check(values, values, (one, other) => {
    const held = reformat(documentText(denying(other)));
    const isSame = one.every((it) => other.includes(it)) && other.every((it) => one.includes(it));
    expect(sameDocument(documentText(denying(one)), held)).toBe(isSame);
    expect(sameDocument(documentText(denying(other.toReversed())), held)).toBe(true);
  });
});

test('no other text passes for a document', () => {
  check(fc.oneof(fc.json(), textOf(['{', '}', '"', ':', '1e999', '"Statement"'])), (held) => {
    expect(sameDocument(documentText(denying('1')), held)).toBe(false);
  });
});
