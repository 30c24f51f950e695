import { expect, test } from 'vitest';
import { edited, grant, user, world } from './world.ts';

// On the fake clock, so these count turns at the rate limit and not time.

const names = (count) => Array.from({ length: count }, (_, index) => `u${index}`);

async function busyWorld(load) {
  const it = await world({ account: { requestsPerSecond: 1000 } });
  await it.apply(user('ada'), grant('ada', 'admin'), ...load);
  await it.rig.advance(3000);
  await it.apply(edited(it.account, { requestsPerSecond: 50 }));
  return it;
}

test("an admin's demotion passes a backlog of viewers' revocations in its own namespace", async () => {
  const viewers = names(120).map((name) => grant(name, 'viewer'));
  const { rig, grantsOf } = await busyWorld([...names(120).map((name) => user(name)), ...viewers]);
  await rig.delete(...viewers);
  await rig.advance(500);
  await rig.apply(edited(grant('ada', 'admin'), { role: 'member' }));
  await rig.advance(2000);
  expect([grantsOf('ada'), grantsOf('u119')]).toEqual([['member *'], ['viewer *']]);
});

test("a tenant that narrows and widens without end holds up no other's revocation or grant", async () => {
  const scope = { namespaces: [{ name: 'shop' }] };
  const members = names(60).map((name) => grant(name, 'member', { scope }, 'shop'));
  const { rig, grantsOf } = await busyWorld([...names(60).map((name) => user(name, {}, 'shop')), ...members]);
  let sweeps = 0;
  const churnFor = async (seconds) => {
    for (const end = sweeps + seconds; sweeps < end; sweeps++) {
      await rig.apply(...members.map((it, index) => edited(it, { role: (sweeps + index) % 2 ? 'member' : 'viewer' })));
      await rig.advance(1000);
    }
  };
  await churnFor(3);
  await rig.apply(edited(grant('ada', 'admin'), { role: 'viewer' }), user('bob'), grant('bob', 'member'));
  await churnFor(2);
  expect(grantsOf('ada')).toEqual(['viewer *']);
  await churnFor(8);
  expect(grantsOf('bob')).toEqual(['member *']);
});
