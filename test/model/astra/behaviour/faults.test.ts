import { describe, expect, test } from 'vitest';
import { astraFaults, isList } from '../../../../src/systems/astra/simulator/faults.ts';
import { LAG_MS } from '../../../../src/systems/astra/session.ts';
import { faults } from '../../../../src/simulation/faults.ts';
import { addPerson, binding, edited, grant, group, MINUTE, token, user, world } from './world.ts';

const FAULTS = {
  401: [astraFaults.problem(4)],
  403: [astraFaults.problem(11)],
  'problem 2': [astraFaults.problem(2)],
  'problem 2 for single objects': [astraFaults.problem(2), { when: (request) => !isList(request) }],
  429: [faults.tooManyRequests(3)],
  '429 for minutes': [faults.tooManyRequests(120)],
  500: [astraFaults.problem(34)],
  '504 after the write landed': [faults.afterApplying(faults.html(504))],
  'HTML with 200': [faults.html(200)],
  'HTML with 404': [faults.html(404)],
  'a cut-off body': [faults.cutOff()],
  'half a body': [faults.truncated()],
  'an empty list': [astraFaults.emptyList()],
  'a looping continue token': [astraFaults.loopingContinue()],
  'nothing at all': [faults.hang()],
};

const team = (name) => [
  user(name),
  grant(name, 'member', { scope: { namespaces: [{ name: 'shop' }] } }),
  token(name),
  group(name),
  binding(`${name}-group`, { groupRef: { name }, role: 'viewer' }),
];

describe.each([false, true])('with a restart in the middle: %s', (restarts) => {
  test.each(Object.entries(FAULTS))(
    '%s deletes nothing, doubles nothing, and all converges',
    async (_, [fault, scope]) => {
      const { astra, rig, apply, remove, reasonsOf, grantsOf, valuesOf, expectQuiet } = await world();
      await apply(...team('old'), user('leaver'), grant('leaver', 'admin'));
      const before = { grants: grantsOf('old'), token: (await valuesOf('old')).token };
      const ids = new Set(
        [astra.users, astra.groups, astra.bindings, astra.tokens].flatMap((it) => it.list().map(({ id }) => id)),
      );
      const harm = [];
      astra.onChange(({ kind, action, id }) => {
        if (action === 'delete' && ids.has(id)) harm.push(`deleted a ${kind}`);
        if (astra.users.size > 4 || astra.groups.size > 2 || astra.bindings.size > 6) harm.push(`doubled a ${kind}`);
        if (grantsOf('old').join() !== before.grants.join()) harm.push('changed a grant');
      });

      const end = astra.intercept(fault, scope);
      astra.clearRequests();
      await apply(...team('new'), user('old', { firstName: 'Edited' }));
      await remove(grant('leaver', 'admin'));
      await rig.advance(2 * MINUTE);
      if (restarts) await rig.start();
      await rig.advance(3 * MINUTE);
      expect(astra.requests.length / 300).toBeLessThan(8);
      end();
      await rig.advance(4 * MINUTE);

      expect([...new Set(harm)]).toEqual([]);
      expect(new Set(await reasonsOf(...team('old'), ...team('new')))).toEqual(new Set(['Synced']));
      expect([grantsOf('leaver'), (await valuesOf('old')).token, astra.tokens.size]).toEqual([
        ['viewer'],
        before.token,
        3,
      ]);
      await expectQuiet();
    },
  );
});

test('an outage shows on the account, and on no resource that has nothing to do', async () => {
  const { astra, account, apply, resync, rig, reasonsOf } = await world();
  await apply(user('ada'));
  astra.intercept(astraFaults.problem(41));
  await resync();
  await apply(user('bob'));
  expect(await reasonsOf(account, user('ada'), user('bob'))).toEqual(['Unavailable', 'Synced', 'Unavailable']);
  expect((await rig.ready(account)).message).toMatch(/problem 41.*correlationID/);
  rig.writes.length = 0;
  await resync();
  expect(rig.writes).toEqual([]);
});

test('100 rejected resources delay no good one, and are tried less and less', async () => {
  const { astra, rig, apply, reasonOf, messageOf } = await world();
  astra.latencyMs = 20;
  const bad = Array.from({ length: 100 }, (_, index) => user(`bad-${index}`, { firstName: '<script>' }));
  await apply(...bad);
  for (let second = 5; second < 60; second += 5) {
    await rig.advance(4100);
    await apply(user(`good-${second}`));
    expect(await reasonOf(user(`good-${second}`))).toBe('Synced');
  }
  expect([await reasonOf(bad[0]), await messageOf(bad[0])]).toEqual(['Rejected', expect.stringContaining('firstName')]);
  await rig.advance(20 * MINUTE);
  astra.clearRequests();
  await rig.advance(5 * MINUTE);
  expect(astra.writes.length).toBeLessThanOrEqual(100);
});

test('a revocation passes a long line of routine work at the rate limit', async () => {
  const { rig, apply, grantsOf, astra } = await world({ account: { requestsPerSecond: 10 } });
  const access = grant('ada', 'admin');
  await rig.advance(2000);
  await apply(user('ada'), access);
  await rig.advance(2000);
  await apply(...Array.from({ length: 500 }, (_, index) => user(`new-${index}`)));
  await rig.advance(5000);
  await rig.apply(edited(access, { role: 'viewer' }));
  await rig.advance(10);
  expect(grantsOf('ada')).toEqual(['viewer *']);
  expect(astra.users.size).toBeLessThan(100);
});

test('a value that Astra rewrites is not written in a tight loop', async () => {
  const { astra, rig, apply, person, messageOf } = await world();
  await apply(user('ada'));
  astra.onChange(
    ({ after }) => after?.firstName === 'Ada ' && astra.users.update(person('ada').id, { firstName: 'Ada' }),
  );
  await apply(user('ada', { firstName: 'Ada ' }));
  await rig.advance(5 * MINUTE);
  expect(await messageOf(user('ada'))).toContain('still differs in firstName');
  expect(astra.writes.length).toBeLessThan(25);
});

describe('when the reply to a write is lost', () => {
  const access = binding('access', { userRef: { name: 'ada' }, role: 'admin' });

  /** Applies the document, loses the reply to its write, and returns before any retry. */
  async function lose({ astra, rig }, method, document) {
    astra.intercept(faults.lostReply(), { method, times: 1 });
    await rig.apply(document);
    await rig.advance(10);
  }

  test('and lists lag, a deletion that follows at once leaves no grant', async () => {
    const it = await world();
    await it.apply(user('ada'), grant('ada', 'viewer'));
    it.astra.lagLists(1500);
    await lose(it, 'POST', access);
    await it.remove(access);
    await it.resync();
    expect([await it.rig.get(access), it.grantsOf('ada')]).toEqual([undefined, ['viewer *']]);
  });

  test('a reference that changes at once leaves no grant', async () => {
    const it = await world();
    await it.apply(user('ada'), grant('ada', 'viewer'), user('bob'));
    await lose(it, 'POST', access);
    await it.apply(edited(access, { userRef: { name: 'bob' } }));
    await it.rig.advance(3000);
    expect([it.grantsOf('ada'), it.grantsOf('bob')]).toEqual([['viewer *'], ['admin *']]);
  });

  test('an edit that is taken back at once is taken back in Astra too', async () => {
    const it = await world();
    await it.apply(user('ada'), edited(access, { role: 'viewer' }));
    await lose(it, 'PUT', access);
    await it.apply(edited(access, { role: 'viewer' }));
    expect([await it.reasonOf(access), it.grantsOf('ada')]).toEqual(['Synced', ['viewer *']]);
  });

  test('an adoption that is deleted at once leaves no grant', async () => {
    const it = await world({ prepare: (astra) => addPerson(astra, 'ada', 'member') });
    await it.apply(user('ada', { managementPolicy: 'Observe' }));
    await lose(it, 'PUT', edited(access, { adoptionPolicy: 'IfUnowned' }));
    await it.remove(access);
    expect(it.grantsOf('ada')).toEqual(['viewer']);
    await it.rig.advance(LAG_MS);
    expect([await it.rig.get(access), it.grantsOf('ada')]).toEqual([undefined, ['viewer']]);
  });

  test('a user that went with its last binding is not made again', async () => {
    const { astra, apply, remove, resync, person, reasonOf } = await world();
    await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }), access);
    astra.intercept(faults.lostReply(), { method: 'DELETE', times: 1 });
    await remove(access);
    await resync();
    expect([person('ada'), await reasonOf(user('ada'))]).toEqual([undefined, 'RemovedWithLastBinding']);
  });
});

test('a start during which namespaces cannot be listed holds up no deletion or expiry, and narrows nothing', async () => {
  const { astra, apply, remove, restart, resync, rig, grantsOf } = await world();
  const scope = { namespaces: [{ name: 'shop' }] };
  const grants = [
    grant('ada', 'member', { scope }),
    grant('bob', 'member', { scope, expiresAt: '2030-01-01T00:00:30Z' }),
    grant('cy', 'member', { scope }),
  ];
  await apply(user('ada'), user('bob'), user('cy'), ...grants);
  const standing = grantsOf('cy');
  astra.intercept(astraFaults.problem(41), { when: ({ path }) => path.includes('/topology/') });
  await restart();
  await remove(grants[0]);
  await resync();
  expect([await rig.get(grants[0]), ...['ada', 'bob', 'cy'].map(grantsOf)]).toEqual([
    undefined,
    ['viewer'],
    ['viewer'],
    standing,
  ]);
});

test.each([
  ['user', [], user('ada', { adoptionPolicy: 'IfUnowned' }), []],
  [
    'binding',
    [user('ada', { managementPolicy: 'Observe' })],
    grant('ada', 'admin', { adoptionPolicy: 'IfUnowned' }),
    ['viewer'],
  ],
])('deleting a %s cleans up after an adoption whose reply was lost', async (_, first, adopter, grantsLeft) => {
  const { astra, rig, apply, resync, grantsOf } = await world({ prepare: (it) => addPerson(it, 'ada', 'member') });
  await apply(...first);
  astra.intercept(faults.lostReply(), { method: 'PUT', times: 1 });
  await rig.apply(adopter);
  await rig.advance(10);
  await rig.delete(adopter);
  await resync();
  expect(grantsOf('ada')).toEqual(grantsLeft);
});

test('a binding that is re-pointed after a create whose reply was lost ends the first grant before a resync', async () => {
  const { astra, rig, apply, grantsOf } = await world();
  const admin = grant('ada', 'admin');
  await apply(user('ada'), user('bob'), grant('ada', 'viewer'));
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await rig.apply(admin);
  await rig.advance(10);
  await apply(edited(admin, { userRef: { name: 'bob' } }));
  await rig.advance(3000);
  expect([grantsOf('ada'), grantsOf('bob')]).toEqual([['viewer *'], ['admin *']]);
});
