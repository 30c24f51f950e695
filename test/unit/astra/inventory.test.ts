import { expect, test, vi } from 'vitest';
import { AstraClient } from '../../../src/systems/astra/api/client.ts';
import { Collection } from '../../../src/systems/astra/api/collection.ts';
import { GROUPS } from '../../../src/systems/astra/api/wire.ts';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';

function setUp() {
  const astra = new AstraSimulator({ switches: { largestPage: 2 } });
  const ids = ['a', 'b', 'c', 'd'].map((name) => astra.groups.add({ authID: `CN=${name},DC=example` }).id);
  const client = new AstraClient((request) => astra.send(request), astra);
  const decoded = vi.fn((group) => group);
  const groups = new Collection({ ...GROUPS, read: GROUPS.read.transform(decoded) }, { keys: () => [], notify() {} });
  const resync = async () => {
    decoded.mockClear();
    await groups.refresh(client);
    return decoded.mock.calls.length;
  };
  return { astra, ids, groups, resync };
}

test('a resync decodes only the pages that changed', async () => {
  const { astra, ids, groups, resync } = setUp();
  expect([await resync(), await resync()]).toEqual([4, 0]);
  astra.groups.update(ids[3], { name: 'renamed' });
  expect([await resync(), groups.get(ids[3]).name]).toEqual([2, 'renamed']);
});

test('a page that is as it was still corrects the copy', async () => {
  const { ids, groups, resync } = setUp();
  await resync();
  groups.record(ids[0], { ...groups.get(ids[0]), name: 'a write that was undone' });
  groups.record(ids[1], undefined);
  await resync();
  expect(ids.map((id) => groups.get(id)?.name)).toEqual(['a', 'b', 'c', 'd']);
});
