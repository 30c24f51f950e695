import { expect, test } from 'vitest';
import { astraFaults } from '../../../src/systems/astra/simulator/faults.ts';
import { faults } from '../../../src/simulation/faults.ts';
import type { Interceptor } from '../../../src/simulation/simulator.ts';
import { addPerson, binding, edited, grant, secret, token, user, world } from './behaviour/world.ts';

// Each of these was first found by a random schedule.

const ADOPTS = { adoptionPolicy: 'IfUnowned' };
const OBSERVES = { managementPolicy: 'Observe' };
const ONE_BINDING = { secondBinding: 'refused' };

test('a second binding that Astra refuses is not sent again by a tenant that may not adopt the first', async () => {
  const { apply, reasonOf, expectQuiet } = await world({
    switches: ONE_BINDING,
    prepare: (astra) => addPerson(astra, 'ada', 'owner'),
  });
  const second = grant('ada', 'admin', ADOPTS, 'admins');
  await apply(user('ada', OBSERVES, 'admins'), second);
  expect(await reasonOf(second)).toBe('NotPermitted');
  await expectQuiet();
});

test('an older resource that has an object of its own does not keep another from being adopted', async () => {
  const { apply, reasonsOf } = await world({ prepare: (astra) => addPerson(astra, 'bob', 'viewer') });
  const [ada, bob] = [user('ada', ADOPTS), user('bob', ADOPTS)];
  await apply(ada);
  await apply(edited(ada, { email: 'bob@example.com' }), bob);
  expect(await reasonsOf(ada, bob)).toEqual(['Conflict', 'Synced']);
});

test("a binding is reported as undeclared once another namespace's resource lets go of it", async () => {
  const { apply, remove, conditionOf } = await world();
  const ada = user('ada');
  const retained = binding('kept', { userRef: { name: 'ada' }, role: 'viewer', deletionPolicy: 'Retain' }, 'platform');
  await apply(ada, user('ada', OBSERVES, 'platform'), retained);
  expect(await conditionOf(ada, 'UndeclaredBinding')).toBeUndefined();
  await remove(retained);
  expect((await conditionOf(ada, 'UndeclaredBinding'))?.status).toBe('True');
});

test('a binding is not left to a better fit that has expired', async () => {
  const { apply, grantsOf } = await world({ prepare: (astra) => addPerson(astra, 'ada', 'admin') });
  const expired = grant('ada', 'admin', { ...ADOPTS, expiresAt: '2020-01-01T00:00:00Z' });
  await apply(user('ada', ADOPTS), expired, grant('ada', 'viewer', ADOPTS));
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test('every resource that waits for the only binding names its holder', async () => {
  const { apply, reasonsOf } = await world({ switches: ONE_BINDING });
  await apply(user('ada'), grant('ada', 'admin'));
  const alike = binding('alike', { userRef: { name: 'ada' }, role: 'admin', ...ADOPTS });
  const unlike = grant('ada', 'viewer', ADOPTS);
  await apply(alike, unlike);
  expect(await reasonsOf(alike, unlike)).toEqual(['Conflict', 'Conflict']);
});

test('a binding is not handed to an heir that has one of its own, from a create whose reply was lost', async () => {
  const { astra, rig, apply, remove, resync, grantsOf } = await world();
  const [old, renamed] = ['old', 'renamed'].map((name) => binding(name, { userRef: { name: 'ada' }, role: 'admin' }));
  await apply(user('ada'), grant('ada', 'viewer'), old);
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await rig.apply(renamed);
  await rig.advance(10);
  await remove(old);
  await rig.advance(3000);
  await remove(renamed);
  await resync();
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test.each([
  ['user', [], user('ada', ADOPTS), []],
  ['binding', [user('ada', OBSERVES)], grant('ada', 'admin', ADOPTS), ['viewer']],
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

test('a tenant gets no token for an observed user, whenever in the pass that user turns ready', async () => {
  for (let afterMs = 0; afterMs <= 200; afterMs += 10) {
    const { astra, rig, person, reasonOf } = await world({ prepare: (it) => addPerson(it, 'ada', 'member') });
    const wanted = token('ada', {}, 'team-a');
    await rig.advance(1000);
    astra.latencyMs = 50;
    await rig.apply(user('ada', OBSERVES, 'team-a'));
    await rig.advance(afterMs);
    await rig.apply(wanted);
    await rig.advance(2000);
    expect([await reasonOf(wanted), astra.tokens.of(person('ada').id)]).toEqual(['NotPermitted', []]);
    rig.crash();
  }
});

test("a binding that turns from observing another's to managing makes its own", async () => {
  const { apply, grantsOf } = await world();
  const viewer = grant('ada', 'viewer');
  await apply(user('ada'), grant('ada', 'admin'), edited(viewer, OBSERVES));
  await apply(viewer);
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
});

test('a user who was given another email since the last list is not adopted under the old one', async () => {
  const { astra, apply, person } = await world({ prepare: (it) => addPerson(it, 'ada', 'admin') });
  await apply(user('first'));
  const { id } = person('ada');
  const rename: Interceptor = (_, next) => {
    astra.users.update(id, { email: 'bob@example.com' });
    return next();
  };
  astra.intercept(rename, { route: 'users/{id}', times: 1 });
  await apply(user('ada', ADOPTS));
  expect(person('bob')?.id).toBe(id);
});

test('a restored token that waits to rotate is still revoked when its Secret goes first', async () => {
  const { astra, rig, apply, remove, restart, person } = await world();
  const ada = user('ada', { deletionPolicy: 'Retain' });
  await apply(ada, token('ada'));
  await remove(ada);
  await apply(token('ada', { revision: 2 }));
  await rig.restore({ withStatus: false });
  await restart();
  expect(astra.tokens.of(person('ada').id)).toHaveLength(1);
  await remove(secret('ada', {}), token('ada'));
  expect(astra.tokens.of(person('ada').id)).toEqual([]);
});

test('under DeleteUser, the user goes once the binding that waited for it has expired', async () => {
  const { apply, remove, resync, person } = await world();
  const expiresAt = new Date(Date.now() + 30_000).toISOString();
  await apply(user('ada', { lastBindingPolicy: 'DeleteUser' }), grant('ada', 'admin'));
  await apply(user('rival', { email: 'ada@example.com' }), grant('rival', 'viewer', { expiresAt }));
  await remove(grant('ada', 'admin'));
  await resync();
  expect(person('ada')).toBeUndefined();
});

test('a user is not handed to an heir whose own create lost its reply', async () => {
  const { astra, rig, apply, remove, resync, ownerOf, person } = await world({
    account: { protectedUsers: ['root@example.com'] },
  });
  await apply(user('root'));
  await remove(user('root'));
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await apply(user('ann'));
  await rig.apply(user('root', { email: 'ann@example.com' }));
  await resync();
  expect([ownerOf(person('root')), ownerOf(person('ann'))]).toEqual(['prod.identity.root', 'prod.identity.ann']);
});

test('a deletion just after a restart does not overlook a user that the lists do not show yet', async () => {
  const { astra, rig, apply, restart, resync, person } = await world();
  astra.lagLists(1900);
  rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
  await apply(user('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(user('ada'));
  await rig.advance(200);
  await restart();
  await resync();
  expect([person('ada'), await rig.get(user('ada'))]).toEqual([undefined, undefined]);
});

test('a deletion does not let go of a user because a list shows it from before its adoption', async () => {
  const { astra, rig, apply, restart, resync, person } = await world({
    prepare: (astra) => addPerson(astra, 'ada', 'viewer', { labels: { 'astra-operator.io/owner': 'staging.a.b' } }),
  });
  await rig.advance(10_000);
  astra.lagLists(5000);
  await apply(user('ada', { adoptionPolicy: 'Always' }));
  rig.crash();
  await rig.delete(user('ada'));
  await restart();
  await resync();
  expect(person('ada')).toBeUndefined();
});

test('a binding is observed although a parked one stands beside it', async () => {
  const { astra, apply, remove, reasonOf, person } = await world();
  await apply(user('ada'), grant('ada', 'viewer'));
  await remove(grant('ada', 'viewer'));
  astra.bindings.add({ userID: person('ada').id, role: 'admin' });
  await apply(grant('ada', 'admin', OBSERVES));
  expect(await reasonOf(grant('ada', 'admin'))).toBe('Observed');
});

test('a blocked deletion shows the id of its object, also when no earlier pass recorded it', async () => {
  const { rig, apply, restart, statusOf, person } = await world({ account: { protectedUsers: ['ada@example.com'] } });
  rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
  await apply(user('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(user('ada'));
  await restart();
  expect((await statusOf(user('ada'))).id).toBe(person('ada').id);
});

test('the heir of a token can revoke it, although it never ran and its Secret and user are gone', async () => {
  const { astra, rig, apply, remove, restart, resync, person } = await world();
  const ada = user('ada', { deletionPolicy: 'Retain' });
  const heir = { ...token('ada', { secretName: 'ada' }), metadata: { name: 'heir' } };
  await apply(ada, token('ada'));
  await remove(ada);
  await apply(heir);
  rig.mishapFor = ({ what }) => (what === 'patch Secret ada' ? 'crash after' : undefined);
  await remove(token('ada'));
  rig.mishapFor = () => undefined;
  await rig.delete(secret('ada', {}), heir);
  await restart();
  await resync();
  expect(astra.tokens.of(person('ada').id)).toEqual([]);
});

test('a new binding is not taken for gone on a false 404 while lists still lag', async () => {
  const { astra, apply, rig, resync, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'viewer'));
  await resync();
  astra.lagLists(1500);
  await apply(grant('ada', 'admin'));
  astra.intercept(astraFaults.problem(2), { when: ({ route }) => route === 'roleBindings/{id}', times: 2 });
  await rig.delete(grant('ada', 'admin'));
  await resync();
  expect([await rig.get(grant('ada', 'admin')), ...grantsOf('ada')]).toEqual([undefined, 'viewer *']);
});

test('nor is a new token', async () => {
  const { astra, apply, rig, resync, person } = await world();
  await apply(user('ada'), user('bob'));
  astra.lagLists(1900);
  await apply(token('ada'));
  const isReadOfToken = ({ method, path }) => method === 'GET' && path.includes('/tokens/');
  astra.intercept(astraFaults.problem(2), { when: isReadOfToken, times: 1 });
  await rig.apply(token('ada', { name: 'edited' }));
  await rig.advance(100);
  await apply(token('ada', { userRef: { name: 'bob' } }));
  await resync();
  expect(astra.tokens.list().filter(({ userID }) => userID === person('ada').id)).toEqual([]);
});

const comesToMeanBob = user('ada', { email: 'bob@example.com', ...OBSERVES });
const isListOfTokens = ({ method, route }) => method === 'GET' && route.endsWith('/tokens');

test('a token is revoked when its reference comes to mean another user in the middle of a rotation', async () => {
  const { astra, apply, rig, resync, person } = await world({ prepare: (it) => addPerson(it, 'bob', 'viewer') });
  await apply(user('ada'), token('ada'));
  astra.intercept(faults.slowReply(1000), { when: isListOfTokens, times: 1 });
  await rig.apply(token('ada', { revision: 2 }));
  await rig.advance(100);
  await apply(comesToMeanBob);
  await resync();
  expect(['ada', 'bob'].map((name) => astra.tokens.of(person(name).id).length)).toEqual([0, 1]);
});

test('and when that happens in the middle of a check, and its Secret is deleted', async () => {
  const { astra, apply, rig, resync, person } = await world({ prepare: (it) => addPerson(it, 'bob', 'viewer') });
  await apply(user('ada'), token('ada'));
  astra.intercept(faults.slowReply(1000), { when: isListOfTokens, times: 1 });
  await rig.apply(token('ada', { rotation: { overlap: '5s' } }));
  await rig.advance(100);
  await rig.delete(secret('ada', {}));
  await apply(comesToMeanBob);
  await resync();
  expect(['ada', 'bob'].map((name) => astra.tokens.of(person(name).id).length)).toEqual([0, 1]);
});

test('deleting a resource spares the user that another took over from it and retained', async () => {
  const { astra, apply, remove, resync, rig, person, reasonOf } = await world();
  const taker = user('taker', { email: 'ada@example.com', deletionPolicy: 'Retain', ...ADOPTS });
  await apply(user('ada'));
  astra.users.update(person('ada').id, { labels: {} });
  await apply(taker);
  await resync();
  expect([await reasonOf(user('ada')), await reasonOf(taker)]).toEqual(['Conflict', 'Synced']);
  rig.crash();
  await remove(taker, user('ada'));
  await rig.start();
  await resync();
  expect(person('ada')).toMatchObject({ isEnabled: 'true' });
});

test('an older resource that is rejected does not keep another from adopting the user', async () => {
  const { apply, reasonsOf } = await world({ prepare: (astra) => addPerson(astra, 'ada', 'viewer') });
  const older = user('older', { email: 'ada@example.com', authProvider: 'ldap', ...ADOPTS });
  const younger = user('younger', { email: 'ada@example.com', ...ADOPTS });
  await apply(older);
  expect(await reasonsOf(older)).toEqual(['Rejected']);
  await apply(younger);
  expect(await reasonsOf(younger)).toEqual(['Synced']);
});

test('a resource that is restored after the start and deleted at once finds the user that lists still lack', async () => {
  const { astra, rig, resync, person } = await world();
  astra.lagLists(1500);
  await rig.apply(user('ada'));
  await rig.advance(100);
  expect(person('ada')).toBeDefined();
  // Without its finalizer it goes at once, to come back when the new process already runs.
  await rig.restore({ withStatus: false });
  await rig.delete(user('ada'));
  await rig.start();
  await rig.advance(1000);
  await rig.apply(user('ada'));
  await rig.advance(100);
  await rig.delete(user('ada'));
  await resync();
  expect([await rig.get(user('ada')), person('ada')]).toEqual([undefined, undefined]);
});

test('a renamed token is kept while lists still show its old owner', async () => {
  const { astra, apply, rig, resync, person, valuesOf } = await world();
  await apply(user('ci'), token('ci'));
  await resync();
  const before = await valuesOf('ci');
  astra.lagLists(1500);
  await rig.apply({ ...token('ci', { secretName: 'ci' }), metadata: { name: 'renamed' } });
  await rig.delete(token('ci'));
  await resync();
  expect([await valuesOf('ci'), astra.tokens.of(person('ci').id).length]).toEqual([before, 1]);
});

test('and when its heir is retained, although the old resource runs once more after a crash', async () => {
  const { astra, apply, rig, resync, valuesOf } = await world();
  const heir = { ...token('ci', { secretName: 'ci', deletionPolicy: 'Retain' }), metadata: { name: 'renamed' } };
  await apply(user('ci'), token('ci'));
  await apply(heir);
  await resync();
  astra.lagLists(1500);
  rig.mishapFor = ({ what }) => (what === 'patch Secret ci' ? 'crash after' : undefined);
  await rig.delete(token('ci'));
  await rig.advance(100);
  expect(rig.isRunning).toBe(false);
  await rig.delete(heir);
  await rig.start();
  await resync();
  expect([await rig.get(token('ci')), astra.tokens.works((await valuesOf('ci')).token)]).toEqual([undefined, true]);
});

test.each([0, 2500])(
  'a binding made twice across a restart goes whole before any resync (reply after %d ms)',
  async (ms) => {
    const { astra, apply, rig, resync, grantsOf } = await world();
    await apply(user('ada'), grant('ada', 'viewer'));
    astra.lagLists(1500);
    rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
    await apply(grant('ada', 'admin'));
    rig.mishapFor = () => undefined;
    astra.intercept(faults.slowReply(ms), { method: 'POST', times: 1 });
    await rig.start();
    await rig.advance(5000);
    expect(grantsOf('ada')).toEqual(['admin *', 'admin *', 'viewer *']);
    await rig.delete(grant('ada', 'admin'));
    await resync();
    expect(grantsOf('ada')).toEqual(['viewer *']);
  },
);

test('a deletion that waits shows the id of the object that is held, not of one that was observed', async () => {
  const prepare = (astra) => ['ada', 'bob'].map((name) => addPerson(astra, name, 'viewer'));
  const { apply, remove, restart, rig, person, statusOf } = await world({ prepare });
  await apply(user('ada', { managementPolicy: 'Observe' }));
  rig.mishapFor = ({ side }) => (side === 'remote' ? 'crash after' : undefined);
  await apply(user('ada', { email: 'bob@example.com', managementPolicy: 'Manage', adoptionPolicy: 'IfUnowned' }));
  rig.mishapFor = () => undefined;
  await remove(user('ada'));
  await restart();
  expect(await statusOf(user('ada'))).toMatchObject({ id: person('bob').id, owned: true });
});
