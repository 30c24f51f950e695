import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isNestedDeeper, MOST_PAGES } from '../../../src/remote/limits.ts';
import { jsonOf } from '../../../src/remote/message.ts';
import { RamClient } from '../../../src/systems/alibaba/api/ram.ts';
import { AstraClient } from '../../../src/systems/astra/api/client.ts';
import { GROUPS } from '../../../src/systems/astra/api/wire.ts';
import { parserRuns, textOf } from '../../support/seed.ts';

const depthOf = (value) =>
  value && typeof value === 'object' ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;

test('the depth of JSON is told from its text, whatever its strings hold', () => {
  const property = fc.property(
    fc.jsonValue({ stringUnit: textOf('[]{}"\\'.split(''), 2).filter(Boolean) }),
    (value) => {
      const json = JSON.stringify([value]);
      expect([isNestedDeeper(json, depthOf(value)), isNestedDeeper(json, depthOf(value) + 1)]).toEqual([true, false]);
    },
  );
  fc.assert(property, parserRuns);
});

test('a reply may be nested 100 deep, and no deeper', () => {
  const nested = (depth) => jsonOf({ body: '['.repeat(depth) + ']'.repeat(depth) });
  expect(depthOf(nested(100))).toBe(100);
  expect(() => nested(101)).toThrow('nested more than 100 deep');
});

const uuid = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;
const credentials = { accessKeyId: 'id', accessKeySecret: 'secret' };

test.each([
  [
    'Astra',
    (send) => new AstraClient(send, { accountID: uuid(0), token: 'token' }).list(GROUPS),
    (page) => ({ items: [{ id: uuid(page), authID: `cn=${page}` }], metadata: { continue: String(page) } }),
  ],
  [
    'Alibaba',
    (send) => new RamClient({ send, url: 'https://ram.test', credentials }).listUsers(),
    (page) => ({ Users: { User: [] }, IsTruncated: true, Marker: String(page) }),
  ],
])('a list of %s that always has a new page is given up', async (_, list, pageAt) => {
  let pages = 0;
  const send = async () => ({ status: 200, headers: {}, body: JSON.stringify(pageAt(++pages)) });
  await expect(list(send)).rejects.toThrow('more than 5000 pages');
  expect(pages).toBe(MOST_PAGES);
});
