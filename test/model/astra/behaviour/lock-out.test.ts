import { describe, expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { labelsOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { addPerson, binding, edited, grant, group, secret, user, world } from './world.ts';

const adopt = { adoptionPolicy: 'IfUnowned' };

/** Leaves the managed owners as the only ones. The operator's own rights come from a token that nothing can weaken. */
function withoutOtherOwners(astra) {
  const [own] = astra.bindings.of(astra.operatorUserID);
  const raise = (role) => astra.bindings.update(own.id, { role });
  raise('admin');
  astra.intercept(
    async (_, next) => {
      raise('owner');
      const reply = next();
      raise('admin');
      return reply;
    },
    { write: true },
  );
}

const VICTIMS = {
  "the operator's own user": { name: 'operator', role: 'owner', message: /operator's own user/ },
  'a protected user': { name: 'glass', role: 'member', message: /protectedUsers/ },
  'the last enabled owner': { name: 'boss', role: 'owner', message: /last enabled owner/ },
};

describe.each(Object.entries(VICTIMS))('%s', (_, { name, role, message }) => {
  const [victim, access] = [user(name, adopt), grant(name, role, adopt)];
  const password = { secretRef: { name: 'password' }, revision: 2 };
  const CHANGES = {
    deleted: { remove: victim },
    disabled: { apply: edited(victim, { enabled: false }) },
    'given another email': { apply: edited(victim, { email: 'other@example.com' }) },
    'given another password': { apply: edited(victim, { initialPassword: password }) },
    demoted: { apply: edited(access, { role: 'viewer' }) },
    parked: { remove: access },
    expired: { apply: edited(access, { expiresAt: '2020-01-01T00:00:00Z' }) },
    'left by a changed reference': { apply: edited(access, { userRef: { name: 'nobody' } }) },
  };

  test.each(Object.entries(CHANGES))('cannot be %s, also after a restore', async (_, change) => {
    const { astra, rig, apply, remove, restart, resync, person, grantsOf } = await world({
      account: { protectedUsers: ['GLASS@example.com'] },
      prepare(astra) {
        addPerson(astra, 'glass', 'member');
        addPerson(astra, 'boss', 'owner');
        addPerson(astra, 'disabled', 'owner', { isEnabled: 'false' });
        astra.credentials.setPassword(astra.users.byEmail(`${name}@example.com`).id, 'their own');
        if (name === 'boss') withoutOtherOwners(astra);
      },
    });
    const first = edited(victim, { initialPassword: { ...password, revision: 1 } });
    await apply(secret('password', { password: 'a new password' }), first, access);
    await rig.restore({ withStatus: false });
    await restart();
    await (change.apply ? apply(change.apply) : remove(change.remove));
    await resync();
    expect(await rig.ready(change.apply ?? change.remove)).toMatchObject({
      reason: 'Protected',
      message: expect.stringMatching(message),
    });
    expect([astra.canSignIn(`${name}@example.com`, 'their own'), ...grantsOf(name)]).toEqual([true, `${role} *`]);
    for (const object of [person(name), ...astra.bindings.of(person(name).id)]) {
      expect(Object.keys(labelsOf(object))).toEqual(['astra-operator.io/owner']);
    }
  });
});

test.each(['bindings', 'users', 'one of each'])(
  'of two owners that go at once (%s), one stays until there is another',
  async (what) => {
    const { astra, apply, remove, rig } = await world({ prepare: withoutOtherOwners });
    const [owners, bosses] = [group('owners'), binding('owners', { groupRef: { name: 'owners' }, role: 'owner' })];
    await apply(user('ada'), grant('ada', 'owner'), owners, bosses);
    astra.latencyMs = 20;
    const going = {
      bindings: [grant('ada', 'owner'), bosses],
      users: [user('ada'), owners],
      'one of each': [user('ada'), bosses],
    }[what];
    const enabledOwners = () =>
      astra.bindings
        .list()
        .filter(({ role, userID }) => role === 'owner' && astra.users.get(userID)?.isEnabled !== 'false');
    const remaining = async () =>
      (await Promise.all(going.map((it) => rig.ready(it)))).flatMap((it) => it?.reason ?? []);
    await remove(...going);
    await rig.advance(30_000);
    expect([enabledOwners().length, await remaining()]).toEqual([1, ['Protected']]);
    await apply(user('new'), grant('new', 'owner'));
    await rig.advance(15_000);
    expect([enabledOwners().length, await remaining()]).toEqual([1, []]);
  },
);

test('a group that gives a protected user its role is protected with it', async () => {
  const { astra, apply, remove, resync, reasonsOf } = await world({
    account: { protectedUsers: ['glass@example.com'] },
  });
  const access = binding('sres', { groupRef: { name: 'sres' }, role: 'admin' });
  await apply(group('sres'), access);
  astra.groups.join('CN=sres,DC=example', 'glass@example.com');
  astra.signIn('glass@example.com');
  await resync();
  await remove(group('sres'), access);
  await resync();
  expect(await reasonsOf(group('sres'), access)).toEqual(['Protected', 'Protected']);
});

test("a group's grant can go when its protected member has as much through another, but not both at once", async () => {
  const { astra, apply, remove, resync, reasonsOf } = await world({
    account: { protectedUsers: ['glass@example.com'] },
  });
  const grants = ['devs', 'sres'].map((name) => binding(name, { groupRef: { name }, role: 'admin' }));
  await apply(group('devs'), group('sres'), ...grants);
  for (const name of ['devs', 'sres']) astra.groups.join(`CN=${name},DC=example`, 'glass@example.com');
  astra.signIn('glass@example.com');
  await resync();
  astra.latencyMs = 20;
  await remove(...grants);
  await resync();
  expect((await reasonsOf(...grants)).filter(Boolean)).toEqual(['Protected']);
});

test("a protected user's spare binding is not refused while reads may lag a start", async () => {
  const { rig, apply, remove, restart, resync, reasonOf, grantsOf } = await world({
    account: { protectedUsers: ['ada@example.com'] },
  });
  await apply(user('ada'), grant('ada', 'admin'), grant('ada', 'viewer'));
  await rig.restore({ withStatus: false });
  await restart();
  await remove(grant('ada', 'viewer'));
  expect(await reasonOf(grant('ada', 'viewer'))).not.toBe('Protected');
  await resync();
  expect(grantsOf('ada')).toEqual(['admin *']);
});

test("a token that a probe left behind does not make its user pass for the operator's", async () => {
  const { astra, apply, resync, person } = await world({ switches: { modifiedBy: 'absent', createdBy: 'absent' } });
  await apply(user('ada'), grant('ada', 'admin'));
  astra.tokens.add({ userID: person('ada').id });
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  const [own] = astra.tokens.of(person('ada').id);
  astra.lagLists(1900);
  await resync();
  await apply(user('ada', { enabled: false }));
  await resync();
  astra.tokens.delete(own.id);
  await resync();
  expect([astra.tokens.of(person('ada').id).length, person('ada').isEnabled]).toEqual([1, 'false']);
});

test('the operator learns its own user again when the Secret changes', async () => {
  const { astra, account, apply, resync, statusOf, reasonsOf } = await world();
  const second = addPerson(astra, 'second', 'owner');
  await apply(user('second', adopt), user('operator', adopt), user('ada'));
  expect((await statusOf(account)).userID).toBe(astra.operatorUserID);
  await apply(secret('credentials', { token: astra.tokens.add({ userID: second.id, name: 't' }).token }));
  await resync();
  await apply(user('second', { ...adopt, enabled: false }), user('operator', { ...adopt, enabled: false }));
  expect(await reasonsOf(user('second'), user('operator'))).toEqual(['Protected', 'Synced']);
  expect((await statusOf(account)).userID).toBe(second.id);
});

test('the user of another AstraAccount for the same account is protected too', async () => {
  const { astra, account, apply, reasonOf } = await world();
  const { token } = astra.tokens.add({ userID: addPerson(astra, 'second', 'admin').id, name: 't' });
  const other = edited(account, { ownerID: 'other', tokenSecretRef: { namespace: 'identity', name: 'second' } });
  await apply(secret('second', { token }), { ...other, metadata: { name: 'other' } });
  await apply(user('ada', { accountRef: { name: 'other' } }));
  await apply(user('second', { ...adopt, enabled: false }));
  expect(await reasonOf(user('second'))).toBe('Protected');
});

test("an empty list and a false 404 do not hide the last owner's binding", async () => {
  const { astra, apply, resync, reasonOf, person } = await world({ prepare: (it) => addPerson(it, 'boss', 'owner') });
  withoutOtherOwners(astra);
  await apply(user('boss', adopt), user('ada'));
  astra.intercept(astraFaults.emptyList(), { when: ({ path }) => path.includes('/roleBindings?'), times: 1 });
  astra.intercept(astraFaults.problem(2), { when: ({ route }) => route === 'roleBindings/{id}', times: 1 });
  await apply(user('boss', { ...adopt, enabled: false }));
  await resync();
  expect([await reasonOf(user('boss')), person('boss').isEnabled]).toEqual(['Protected', 'true']);
});

test('the last owner is kept when every answer about its binding is false for a moment', async () => {
  const { astra, apply, resync, reasonOf, person } = await world({ prepare: (it) => addPerson(it, 'boss', 'owner') });
  withoutOtherOwners(astra);
  await apply(user('boss', adopt), user('ada'));
  await resync();
  astra.intercept(astraFaults.emptyList(), { when: ({ path }) => path.includes('/roleBindings?') });
  astra.intercept(astraFaults.problem(2), { when: ({ route }) => route === 'roleBindings/{id}' });
  await apply(user('boss', { ...adopt, enabled: false }));
  astra.clearInterceptors();
  await resync();
  expect([await reasonOf(user('boss')), person('boss').isEnabled]).toEqual(['Protected', 'true']);
});

describe("while Astra denies the last owner's binding, the loss of its other binding does not disable it", () => {
  test.each([
    ['in one read', { times: 1, lagMs: 0 }],
    ['in reads and in lists', { times: 2, lagMs: 1500 }],
  ])('%s', async (_, { times, lagMs }) => {
    const { astra, rig, apply, resync, person, grantsOf } = await world({ prepare: withoutOtherOwners });
    await apply(user('boss'), grant('boss', 'viewer'));
    await resync();
    astra.lagLists(lagMs);
    await apply(grant('boss', 'owner'));
    const { id } = astra.bindings.of(person('boss').id).find(({ role }) => role === 'owner');
    astra.intercept(astraFaults.problem(2), { when: ({ path }) => path.endsWith(`/${id}`), times });
    astra.clearRequests();
    await rig.delete(grant('boss', 'viewer'));
    await resync();
    expect(astra.writes.filter(({ route }) => route === 'users/{id}')).toEqual([]);
    expect([grantsOf('boss'), person('boss').isEnabled]).toEqual([['owner *'], 'true']);
  });
});

test('a blocked deletion shows the id of its object, also when no earlier reconcile recorded it', async () => {
  const { rig, apply, restart, statusOf, person } = await world({ account: { protectedUsers: ['ada@example.com'] } });
  rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
  await apply(user('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(user('ada'));
  await restart();
  expect((await statusOf(user('ada'))).id).toBe(person('ada').id);
});
