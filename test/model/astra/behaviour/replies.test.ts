import { describe, expect, test } from 'vitest';
import { addPerson, edited, grant, group, inNamespace, secret, user, world } from './world.ts';

// Each test takes one reading of NetApp's documents that differs from the simulator's default.

const adopt = { adoptionPolicy: 'IfUnowned' };
const observe = { managementPolicy: 'Observe' };

function hide(astra, keys) {
  astra.intercept(async (_request, next) => {
    const reply = await next();
    const without = (key, value) => (keys.includes(key) ? undefined : value);
    return reply.body ? { ...reply, body: JSON.stringify(JSON.parse(reply.body), without) } : reply;
  });
}

test('a PUT that is answered with the object has succeeded', async () => {
  const { rig, apply, reasonOf, grantsOf } = await world({ switches: { putReply: 'object' } });
  await apply(user('ada'), grant('ada', 'admin'));
  await apply(grant('ada', 'admin', { role: 'viewer' }));
  expect([await reasonOf(grant('ada', 'admin')), grantsOf('ada')]).toEqual(['Synced', ['viewer *']]);
  expect(rig.logs.filter(({ level }) => level > 30)).toEqual([]);
  expect(JSON.stringify(rig.logs)).toContain('Updated');
});

describe.each([
  { modifiedBy: 'absent' },
  { modifiedBy: 'absent', createdBy: 'absent' },
  { modifiedBy: 'system', createdBy: 'system' },
])('when the authors in a reply are %o', (switches) => {
  async function imported(name, role, prepare = (_astra) => {}) {
    const it = await world({ switches, prepare });
    await it.apply(user(name, adopt), grant(name, role, adopt));
    await it.remove(grant(name, role));
    await it.rig.advance(5000);
    return it;
  }

  test.each([
    ['an admin without a token', 'admin', 0],
    ['a member with a token', 'member', 1],
  ])('%s loses its binding', async (_, role, tokens) => {
    const { astra, grantsOf, statusOf, account } = await imported('ada', role, (astra) => {
      const { id } = addPerson(astra, 'ada', role);
      if (tokens) astra.tokens.add({ userID: id });
    });
    expect([grantsOf('ada'), astra.tokens.size]).toEqual([['viewer'], 1 + tokens]);
    expect((await statusOf(account)).userID).toBeUndefined();
  });

  test("the operator's own user keeps its binding", async () => {
    const { astra, grantsOf, reasonOf, expectQuiet } = await imported('operator', 'owner', (astra) =>
      addPerson(astra, 'boss', 'owner'),
    );
    expect([grantsOf('operator'), astra.tokens.size]).toEqual([['owner *'], 1]);
    expect(await reasonOf(grant('operator', 'owner'))).toBe('Protected');
    await expectQuiet();
  });

  test('an admin with a token loses its binding if Astra names a creator', async () => {
    const { astra, grantsOf } = await imported('ada', 'admin', (astra) =>
      astra.tokens.add({ userID: addPerson(astra, 'ada', 'admin').id }),
    );
    expect([grantsOf('ada'), astra.tokens.size]).toEqual([[switches.createdBy ? 'admin *' : 'viewer'], 2]);
  });
});

test("the operator's own user is adopted although each call changes its ETag", async () => {
  const { apply, reasonOf, person } = await world({ switches: { activity: 'changesETag' } });
  await apply(user('operator', { ...adopt, firstName: 'Robot' }));
  expect([await reasonOf(user('operator')), person('operator').firstName]).toEqual(['Synced', 'Robot']);
});

test('a user that is "not found" is gone', async () => {
  const { astra, apply, resync, reasonsOf, person, account } = await world({ switches: { missingReadProblem: 13 } });
  await apply(user('ada'), grant('ada', 'viewer'));
  astra.users.delete(person('ada').id);
  await resync();
  expect(await reasonsOf(account, user('ada'), grant('ada', 'viewer'))).toEqual(['Synced', 'Synced', 'Synced']);
});

test('a password that is refused for being the present one is right, also after a restore', async () => {
  const { astra, rig, apply, restart, reasonOf, person } = await world({ switches: { samePassword: 'refused' } });
  const ada = (revision) => user('ada', { initialPassword: { secretRef: { name: 'password' }, revision } });
  await apply(secret('password', { password: 'first password' }), ada(1), grant('ada', 'viewer'));
  await apply(ada(2));
  expect(await reasonOf(ada(2))).toBe('Synced');
  astra.credentials.setPassword(person('ada').id, 'her own choice');
  await rig.restore({ withStatus: false });
  await restart();
  expect([await reasonOf(ada(2)), astra.canSignIn('ada@example.com', 'her own choice')]).toEqual(['Synced', true]);
});

test.each([
  [['authProvider'], 'local'],
  [['authProvider', 'authID'], undefined],
])('a local user whose reply lacks %o gets its password, and is no mismatch', async (keys, shown) => {
  const { astra, apply, reasonOf, statusOf } = await world();
  hide(astra, keys);
  const ada = user('ada', { authProvider: 'local', initialPassword: { secretRef: { name: 'password' } } });
  await apply(secret('password', { password: 'first password' }), ada, grant('ada', 'viewer'));
  expect([await reasonOf(ada), (await statusOf(ada)).authProvider]).toEqual(['Synced', shown]);
  expect(astra.canSignIn('ada@example.com', 'first password')).toBe(true);
});

test('a user whose reply has a DN and no authProvider is an LDAP user', async () => {
  const { astra, apply, reasonOf, statusOf } = await world();
  hide(astra, ['authProvider']);
  const ada = user('ada', { authProvider: 'ldap', authID: 'CN=ada,DC=example' });
  await apply(ada);
  expect([await reasonOf(ada), (await statusOf(ada)).authProvider]).toEqual(['Synced', 'ldap']);
});

describe.each(['absent', 'defaultAbsent'])('when roleConstraints are %s', (emptyConstraints) => {
  const switches = { emptyConstraints };

  test('no access is written, stays so over a restart, and is put back', async () => {
    const { astra, apply, restart, resync, grantsOf, person, expectQuiet } = await world({ switches });
    await apply(user('ada'), grant('ada', 'member'));
    await apply(grant('ada', 'member', { scope: { roleConstraints: [] } }));
    astra.clearRequests();
    await restart();
    await expectQuiet();
    expect([grantsOf('ada'), astra.writes]).toEqual([['member'], []]);
    astra.bindings.update(astra.bindings.of(person('ada').id)[0].id, { roleConstraints: ['*'] });
    await resync();
    expect(grantsOf('ada')).toEqual(['member']);
  });

  test('a binding without them counts as one for everything, and adoption leaves them alone', async () => {
    const roleConstraints = emptyConstraints === 'absent' ? [] : ['*'];
    const { apply, statusOf, grantsOf } = await world({
      switches,
      prepare: ({ users, bindings }) =>
        bindings.add({ userID: users.add({ email: 'ada@example.com' }).id, role: 'member', roleConstraints }),
    });
    await apply(user('ada', adopt), grant('ada', 'member', observe));
    expect((await statusOf(grant('ada', 'member'))).drift).toBeUndefined();
    await apply(grant('ada', 'member', adopt));
    expect(grantsOf('ada')).toEqual([['member', ...roleConstraints].join(' ')]);
  });
});

test.each([
  { partialAddress: 'accepted', omittedFields: 'cleared' },
  { partialAddress: 'refused', omittedFields: 'kept' },
])('adoption keeps an address with empty keys (%o)', async (switches) => {
  const { apply, reasonOf, person } = await world({
    switches,
    prepare: (astra) => addPerson(astra, 'ada', 'viewer', { postalAddress: { addressCountry: 'GB', postalCode: '' } }),
  });
  await apply(user('ada', adopt));
  expect([await reasonOf(user('ada')), person('ada').postalAddress.addressCountry]).toEqual(['Synced', 'GB']);
});

test('a group is made and changed where only version 1.0 is known', async () => {
  const { astra, apply } = await world({ switches: { newestGroupVersion: '1.0' } });
  await apply(group('sre'));
  await apply(group('sre', { name: 'On call' }));
  expect(astra.groups.list()).toMatchObject([{ name: 'On call' }]);
});

test('a namespace that left its cluster stays with those who had it, and goes to nobody else', async () => {
  const { astra, apply, resync, grantsOf, reasonOf } = await world({ switches: { leftNamespace: 'removed' } });
  const scope = { namespaces: [{ name: 'team-a' }] };
  const constraint = inNamespace(astra, 'team-a');
  await apply(user('ada'), grant('ada', 'member', { scope }));
  astra.namespaces.leave(astra.namespaces.byName('team-a', 'prod').id);
  await resync();
  await apply(user('bob'), grant('bob', 'member', { scope }));
  expect([grantsOf('ada'), grantsOf('bob')]).toEqual([[`member ${constraint}`], ['member']]);
  expect(await reasonOf(grant('ada', 'member'))).toBe('Synced');
  await apply(grant('ada', 'member', { scope: { namespaces: [{ name: 'team-b' }] } }));
  expect(grantsOf('ada')).toEqual([`member ${inNamespace(astra, 'team-b')}`]);
});

describe('when a newcomer takes the key of an observed principal', () => {
  test.each([{ firstName: 'Ada' }, { managementPolicy: 'Manage', ...adopt }])(
    'an edit of %o gives the newcomer nothing',
    async (edit) => {
      const { astra, rig, apply, restart, resync, person, grantsOf } = await world({
        prepare: (astra) => addPerson(astra, 'ada', 'viewer'),
      });
      await apply(user('ada', observe), grant('ada', 'admin'));
      rig.crash();
      astra.users.update(person('ada').id, { email: 'lovelace@example.com' });
      addPerson(astra, 'ada', 'viewer');
      await apply(edited(user('ada', observe), edit));
      await restart();
      await resync();
      expect([grantsOf('ada'), grantsOf('lovelace')]).toEqual([['viewer *'], ['admin *', 'viewer *']]);
    },
  );

  test.each([
    ['ada@example.com', { ada: ['viewer *'], lovelace: ['admin *'], bob: ['viewer *'] }],
    ['bob@example.com', { ada: ['viewer *'], lovelace: ['viewer'], bob: ['admin *', 'viewer *'] }],
  ])('a managed user that turns to observing %s follows whom git names', async (email, grants) => {
    const { astra, rig, apply, restart, resync, person, grantsOf } = await world({
      prepare: (astra) => addPerson(astra, 'bob', 'viewer'),
    });
    await apply(user('ada'), grant('ada', 'admin'));
    rig.crash();
    astra.users.update(person('ada').id, { email: 'lovelace@example.com' });
    addPerson(astra, 'ada', 'viewer');
    await apply(edited(user('ada'), { ...observe, email }));
    await restart();
    await resync();
    expect({ ada: grantsOf('ada'), lovelace: grantsOf('lovelace'), bob: grantsOf('bob') }).toEqual(grants);
  });

  test("a group's grant moves only when git names another group", async () => {
    const { astra, apply, resync } = await world({ prepare: (it) => it.groups.add({ authID: 'CN=sre,DC=example' }) });
    const [first] = astra.groups.list();
    const holders = () => astra.groups.list().map(({ id }) => astra.bindings.of(id).length);
    await apply(group('sre', observe), grant('sre', 'admin', { userRef: undefined, groupRef: { name: 'sre' } }));
    astra.groups.update(first.id, { authID: 'CN=old,DC=example' });
    for (const name of ['sre', 'ops']) astra.groups.add({ authID: `CN=${name},DC=example` });
    await resync();
    await apply(group('sre', { ...observe, name: 'On call' }));
    expect(holders()).toEqual([1, 0, 0]);
    await apply(group('sre', { ...observe, authID: 'CN=ops,DC=example' }));
    await resync();
    expect(holders()).toEqual([0, 0, 1]);
  });
});
