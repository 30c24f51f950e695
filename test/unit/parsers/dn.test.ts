import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dnKey, LONGEST_DN } from '../../../src/systems/astra/api/natural-keys.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

// A DN is drawn as a structure and then spelled, so that the structure says which spellings are the same DN.

/** No two of these differ only in case or composition. */
const letters = fc.array(fc.constantFrom('a', '1', 'é', 'e', 'a b', 'a\ufeffb', '\ufffd', ...',;+="\\#<'.split('')), {
  maxLength: 2,
});
const value = fc.oneof(
  { arbitrary: letters.map((it) => ({ text: it.join('') })), weight: 8 },
  fc.constantFrom({ text: '#11' }, { literal: '#11' }, { literal: '\\ff' }, { literal: '\\fe' }),
);
const attribute = fc.record({ type: fc.constantFrom('cn', 'ou'), value });
const rdn = fc.uniqueArray(attribute, { minLength: 1, maxLength: 2, selector: ({ type }) => type });
const structure = fc.array(rdn, { minLength: 1, maxLength: 3 });
const choices = fc.infiniteStream(fc.nat(5));

const meaningOf = (dn) => JSON.stringify(dn.map((attributes) => attributes.map((it) => JSON.stringify(it)).sort()));
const isText = (dn) => dn.flat().every((it) => it.value.text !== undefined);

function spell(dn, stream) {
  const pick = (...options) => options[stream.next().value % options.length];
  const hex = (char) => Buffer.from(char).toString('hex').replace(/../g, '\\$&');
  const char = (it) =>
    /[,;+"\\#<]/.test(it) ? pick(`\\${it}`, hex(it)) : pick(it, it.toUpperCase(), it.normalize('NFD'), hex(it));
  const text = (it) =>
    pick(Array.from(it, char).join(''), Array.from(it, char).join(''), `"${it.replace(/["\\]/g, '\\$&')}"`);
  const padded = (it) => pick('', '', ' ') + it + pick('', '', ' ');
  const one = ({ type, value }) =>
    `${padded(pick(type, type.toUpperCase()))}=${padded(value.literal ?? text(value.text))}`;
  return dn.map((attributes) => pick(attributes, attributes.toReversed()).map(one).join('+')).join(pick(',', ';'));
}

test('every spelling of a DN has one key', () => {
  const property = fc.property(structure.filter(isText), choices, (dn, stream) => {
    expect(dnKey(spell(dn, stream))).toBe(dnKey(spell(dn, stream)));
  });
  fc.assert(property, parserRuns);
});

test('no two DNs have one key', () => {
  const property = fc.property(fc.array(structure, { minLength: 20, maxLength: 20 }), choices, (dns, stream) => {
    const meanings = new Map();
    for (const dn of dns) {
      const key = dnKey(spell(dn, stream));
      expect(meanings.get(key) ?? meaningOf(dn)).toBe(meaningOf(dn));
      meanings.set(key, meaningOf(dn));
    }
  });
  fc.assert(property, parserRuns);
});

test('a separator at the end changes nothing', () => {
  const property = fc.property(
    structure.filter(isText),
    fc.constantFrom(...'+,;'.split('')),
    choices,
    (dn, separator, stream) => {
      expect(dnKey(spell(dn, stream) + separator)).toBe(dnKey(spell(dn, stream)));
    },
  );
  fc.assert(property, parserRuns);
});

test('any text has a key, which no other call disturbs', () => {
  const text = textOf(['cn=', 'OU=', 'a', ' ', '\\2C', '\\c3', '\ud800', ...',;+="\\#'.split('')], 30);
  const property = fc.property(text, text, (one, other) => {
    const key = dnKey(one);
    dnKey(other);
    expect(dnKey(one)).toBe(key);
  });
  fc.assert(property, parserRuns);
});

test.each([
  ['cn=\\ff', 'cn=\\fe'],
  ['cn=#11', 'cn=\\#11'],
  ['cn=a+ou=b+', 'cn=a,ou=b'],
  ['cn=a\ufeffb', 'cn=a b'],
])('%s is not %s', (one, other) => {
  expect(dnKey(one)).not.toBe(dnKey(other));
});

test.each([' ', 'A ', '"', '\\', 'a=,'])(
  'a run of %j is read up to the limit, and compared exactly past it',
  (piece) => {
    const run = (length) => `${'CN='.padEnd(length - 1, piece)}\\`;
    expect(dnKey(run(LONGEST_DN))).toMatch(/^cn=/);
    for (const length of [LONGEST_DN + 1, 2 ** 24]) expect(dnKey(run(length)) === run(length)).toBe(true);
  },
);
