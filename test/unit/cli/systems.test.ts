import { expect, test } from 'vitest';
import { loadDefinitions, loadSystem, SYSTEM_NAMES } from '../../../src/cli/systems.ts';

test('a reader of manifests knows every kind of every system', async () => {
  const systems = await Promise.all(SYSTEM_NAMES.map(loadSystem));
  const served = systems.flatMap(({ connection, kinds }) => [connection, ...kinds.map((kind) => kind.definition)]);
  expect(await loadDefinitions()).toEqual(served);
});
