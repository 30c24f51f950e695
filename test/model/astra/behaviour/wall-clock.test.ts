import { expect, test, vi } from 'vitest';
import { grant, MINUTE, user, world } from './world.ts';

const stepWallClock = (ms) => vi.setSystemTime(Date.now() + ms);

test('resyncs go on when the wall clock is put back ten minutes', async () => {
  const { astra, apply, resync, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'viewer'));
  await resync();
  stepWallClock(-10 * MINUTE);
  for (const role of ['admin', 'member', 'owner']) {
    astra.bindings.update(astra.bindings.of(person('ada').id)[0].id, { role });
    await resync();
    expect(grantsOf('ada')).toEqual(['viewer *']);
  }
});

test('a grant ends within a resync when the wall clock steps past its expiresAt', async () => {
  const { apply, resync, reasonOf, grantsOf } = await world();
  const admin = grant('ada', 'admin', { expiresAt: new Date(Date.now() + 60 * MINUTE).toISOString() });
  await apply(user('ada'), grant('ada', 'viewer'), admin);
  await resync();
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
  stepWallClock(60 * MINUTE);
  await resync();
  expect([grantsOf('ada'), await reasonOf(admin)]).toEqual([['viewer *'], 'Expired']);
});
