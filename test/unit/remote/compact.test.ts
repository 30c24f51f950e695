import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compact } from '../../../src/remote/compact.ts';

const key = fc.constantFrom('a', 'b', '0', 'length', '__proto__', 'constructor');
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 6 },
    fc.constantFrom('', '0', 'text', 0, null, true),
    fc.array(tie('json'), { maxLength: 2 }),
    fc.dictionary(key, tie('json'), { maxKeys: 2 }),
  ),
}));

test('neither a value nor its neighbour changes', () => {
  const texts = json.map((it) => JSON.stringify(it));
  fc.assert(
    fc.property(texts, texts, (text, neighbourText) => {
      const neighbour = JSON.parse(neighbourText);
      expect(isDeepStrictEqual(compact(JSON.parse(text), neighbour), JSON.parse(text))).toBe(true);
      expect(JSON.stringify(neighbour)).toBe(neighbourText);
    }),
    { numRuns: 2000 },
  );
});

test('equal parts are shared, and an unset field equals no other', () => {
  const neighbour = { name: 'a', ref: { name: 'default' }, more: { x: undefined } };
  const value = compact({ name: 'b', ref: { name: 'default' }, more: { y: undefined } }, neighbour);
  expect(value.ref).toBe(neighbour.ref);
  expect(Object.keys(value.more)).toEqual(['y']);
});

test('a document too deep to walk is kept as it is', () => {
  const deep = JSON.parse('['.repeat(50_000) + ']'.repeat(50_000));
  expect(compact(deep) === deep).toBe(true);
});
