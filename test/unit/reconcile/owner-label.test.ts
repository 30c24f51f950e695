import fc from 'fast-check';
import { expect, test } from 'vitest';
import { milliseconds } from '../../../src/schema/duration.ts';
import { digestOfKey, LONGEST_WHOLE_KEY, ownerLabelFor, parseOwnerLabel } from '../../../src/reconcile/owner-label.ts';
import { findTenant } from '../../../src/schema/tenants.ts';

test('marks keep the format that earlier releases stored', () => {
  expect(ownerLabelFor('prod', 'identity/ada.lovelace')).toBe('prod.identity.ada.lovelace');
  expect(ownerLabelFor('prod', `identity/${'a'.repeat(60)}`)).toBe(
    'prod.identity.aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa..d0c3bcd0074f2a8e',
  );
});

test('a mark is a valid label value that leads back to its resource', () => {
  const label = (longest) =>
    fc.string({ unit: fc.constantFrom('a', 'b', '0'), minLength: 1, maxLength: longest, size: 'max' });
  const name = fc.array(label(30), { minLength: 1, maxLength: 3 }).map((parts) => parts.join('.'));
  fc.assert(
    fc.property(label(32), label(63), name, (ownerID, namespace, name) => {
      const key = `${namespace}/${name}`;
      const mark = ownerLabelFor(ownerID, key);
      const parsed = parseOwnerLabel(mark);
      expect(mark).toMatch(/^[a-z0-9][a-z0-9.-]{0,61}[a-z0-9]$/);
      expect(parsed.ownerID).toBe(ownerID);
      expect([namespace, undefined]).toContain(parsed.namespace);
      expect(parsed.key ?? parsed.digest).toBe(parsed.key ? key : digestOfKey(key));
      expect(parsed.key !== undefined || key.length > LONGEST_WHOLE_KEY).toBe(true);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['team-a', 1],
  ['team-admin', 0],
  ['my-team-a', undefined],
  ['a-x-prod', 2],
  ['a-prod', undefined],
])('the first tenant that fits %s is number %s', (namespace, index) => {
  const tenants = [['team-admin'], ['team-*'], ['a-*-prod'], []].map((namespaces, at) => ({ namespaces, at }));
  expect(findTenant(tenants, namespace)?.at).toBe(index);
});

test('durations add up as Go has them', () => {
  expect(['1h30m', '1.5s', '2m500ms'].map(milliseconds)).toEqual([5_400_000, 1500, 120_500]);
});
