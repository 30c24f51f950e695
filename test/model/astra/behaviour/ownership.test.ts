import { expect, test } from 'vitest';
import { labelsOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { addPerson, binding, edited, grant, group, OWNER, user, world } from './world.ts';

const adopt = { adoptionPolicy: 'IfUnowned' };
const observe = { managementPolicy: 'Observe' };

test('an object that was just made by hand is adopted only when the spec says so', async () => {
  const { astra, apply, remove, resync, reasonOf, ownerOf } = await world();
  await resync();
  const { id } = astra.groups.add({ authID: 'cn=SRES, dc=example' });
  await apply(group('sres'));
  expect(await reasonOf(group('sres'))).toBe('AlreadyExists');
  await remove(group('sres'));
  expect(astra.writes).toEqual([]);
  await apply(group('sres', adopt));
  expect(astra.groups.list().map((it) => [it.id, ownerOf(it)])).toEqual([[id, 'prod.identity.sres']]);
});

test("only Always takes another cluster's object, and does not take it back", async () => {
  const labels = { [OWNER]: 'staging.identity.ada' };
  const { astra, apply, resync, rig, ownerOf, person, reasonOf, expectQuiet } = await world({
    prepare: (astra) => addPerson(astra, 'ada', 'viewer', { labels }),
  });
  await apply(user('ada', adopt));
  expect(await rig.ready(user('ada'))).toMatchObject({
    reason: 'Conflict',
    message: expect.stringContaining(labels[OWNER]),
  });
  await apply(user('ada', { adoptionPolicy: 'Always' }));
  expect(ownerOf(person('ada'))).toBe('prod.identity.ada');
  await apply(user('ada', { adoptionPolicy: 'Always' }, 'platform'));
  expect(await reasonOf(user('ada', {}, 'platform'))).toBe('Conflict');
  await rig.delete(user('ada', {}, 'platform'));
  astra.users.update(person('ada').id, { labels });
  await resync();
  expect(await reasonOf(user('ada'))).toBe('Conflict');
  await expectQuiet();
});

test('Observe writes nothing, lists the drift, and is no way around adoption', async () => {
  const { astra, apply, remove, reasonsOf, statusOf, rig } = await world({
    prepare: (astra) => addPerson(astra, 'bob', 'viewer', { firstName: 'Bob' }),
  });
  const [bob, access] = [user('bob', { ...observe, firstName: 'Rob' }), grant('bob', 'member', observe)];
  await apply(bob, access, user('nobody', observe));
  expect(await reasonsOf(bob, access, user('nobody'))).toEqual(['Observed', 'Observed', 'NotFound']);
  expect([(await statusOf(bob)).drift, (await statusOf(access)).drift]).toEqual([['firstName'], ['role']]);
  await apply(edited(bob, { managementPolicy: 'Manage' }));
  expect(await reasonsOf(bob)).toEqual(['AlreadyExists']);
  await remove(bob, access);
  expect([await rig.get(bob), await rig.get(access), astra.writes]).toEqual([undefined, undefined, []]);
});

test('bindings that adopt take the ones that fit them, whichever runs first', async () => {
  const { astra, apply, grantsOf, ownerOf, person } = await world({
    prepare: (astra) => astra.bindings.add({ userID: addPerson(astra, 'bob', 'admin').id, role: 'viewer' }),
  });
  await apply(
    grant('bob', 'member', adopt),
    grant('bob', 'viewer', adopt),
    grant('bob', 'admin', adopt),
    user('bob', adopt),
  );
  expect(grantsOf('bob')).toEqual(['admin *', 'member *', 'viewer *']);
  expect(astra.bindings.of(person('bob').id).map(ownerOf)).toEqual(
    ['admin', 'viewer', 'member'].map((role) => `prod.identity.bob-${role}`),
  );
});

test.each(['after', 'before'])('a renamed binding adopts, when the old one goes %s its first pass', async (order) => {
  const { apply, remove, rig, grantsOf } = await world({ prepare: (astra) => addPerson(astra, 'bob', 'member') });
  await apply(user('bob', adopt), grant('bob', 'viewer'));
  const renamed = binding('renamed', { ...grant('bob', 'viewer').spec, ...adopt });
  await (order === 'after' ? apply(renamed) : rig.apply(renamed));
  await remove(grant('bob', 'viewer'));
  expect(grantsOf('bob')).toEqual(['viewer *']);
});

test('where Astra refuses a second binding, the later one waits without asking again, and inherits', async () => {
  const { apply, remove, rig, grantsOf, reasonOf, expectQuiet } = await world({
    switches: { secondBinding: 'refused' },
  });
  await apply(user('ada'), grant('ada', 'admin'));
  await apply(grant('ada', 'viewer'));
  expect(await rig.ready(grant('ada', 'viewer'))).toMatchObject({
    reason: 'Conflict',
    message: expect.stringContaining('ada-admin'),
  });
  await expectQuiet();
  await remove(grant('ada', 'admin'));
  expect([await reasonOf(grant('ada', 'viewer')), ...grantsOf('ada')]).toEqual(['Synced', 'viewer *']);
});

test('a refused second binding that is like the first is not asked for at each resync', async () => {
  const { apply, reasonOf, expectQuiet } = await world({ switches: { secondBinding: 'refused' } });
  const alike = binding('alike', grant('ada', 'admin').spec);
  await apply(user('ada'), grant('ada', 'admin'));
  await apply(alike);
  expect(await reasonOf(alike)).toBe('Conflict');
  await expectQuiet();
});

test('a binding that stands by for its user is not taken for one that Astra refused', async () => {
  const { apply, resync, reasonOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  await apply(user('renamed', { email: 'ada@example.com' }), grant('renamed', 'admin'));
  await resync();
  expect(await reasonOf(grant('renamed', 'admin'))).toBe('DependencyNotReady');
});

test('of two objects with one mark, the newer goes', async () => {
  const { astra, apply, resync, rig } = await world();
  await apply(group('sres'));
  const [first] = astra.groups.list();
  await rig.advance(5000);
  astra.groups.add({ authID: first.authID, labels: labelsOf(first) });
  await resync();
  expect(astra.groups.list()).toEqual([first]);
});

test.each([{ largestPage: 2 }, { largestPage: 2, filterCase: 'ignored', filterEscaping: 'none', paging: 'shifting' }])(
  'among look-alikes over several pages only the exact match is touched, with %j',
  async (switches) => {
    const emails = ['joann', 'ann.', "o'neill", "o'neil", 'a b', 'ab', 'a+b', 'änn', 'ann'].map(
      (it) => `${it.replace(' ', '_')}@example.com`,
    );
    const dns = ['CN=a,OU=b', 'CN=Equipe,OU=b', 'CN=a\\,OU=b', 'CN=Équipe,OU=b', 'CN=aa,OU=b', 'CN=a,OU=b,DC=c'];
    const { astra, apply, ownerOf } = await world({
      switches,
      prepare(astra) {
        for (const email of emails) astra.users.add({ email });
        for (const authID of dns) astra.groups.add({ authID });
      },
    });
    await apply(
      ...['ANN', "o'neil", 'a+b'].map((name, index) => user(`u${index}`, { email: `${name}@example.com`, ...adopt })),
      ...['cn=A, ou=B', 'CN=a\\2COU=b', 'cn=équipe,ou=b'].map((authID, index) =>
        group(`g${index}`, { authID, ...adopt }),
      ),
    );
    const owned = [...astra.users.list(), ...astra.groups.list()].filter(ownerOf);
    expect(Object.fromEntries(owned.map((it) => [ownerOf(it).split('.')[2], it.email ?? it.authID]))).toEqual({
      u0: 'ann@example.com',
      u1: "o'neil@example.com",
      u2: 'a+b@example.com',
      g0: 'CN=a,OU=b',
      g1: 'CN=a\\,OU=b',
      g2: 'CN=Équipe,OU=b',
    });
    expect(astra.writes.map(({ method }) => method)).toEqual(Array(6).fill('PUT'));
  },
);

test('a reference that changes to the same principal changes nothing', async () => {
  const { astra, apply, reasonOf } = await world();
  const access = binding('access', { userRef: { name: 'ada' }, role: 'member' });
  await apply(user('ada'), access, user('alias', { email: 'ADA@example.com', ...observe }));
  astra.clearRequests();
  await apply(edited(access, { userRef: { name: 'alias' } }));
  expect([await reasonOf(access), astra.writes]).toEqual(['Synced', []]);
});

test('a backup from before a name was reused destroys neither of the two users', async () => {
  const { astra, rig, apply, remove, restart, resync, person } = await world();
  await apply(user('ada'));
  const { id, ...first } = person('ada');
  rig.crash();
  await rig.advance(5000);
  astra.users.update(id, { labels: { ...labelsOf(first), [OWNER]: 'prod.identity.lovelace' } });
  const second = astra.users.add({ email: 'byron@example.com', labels: labelsOf(first) });
  await restart();
  await resync();
  expect([person('ada')?.id, person('byron')?.id]).toEqual([id, second.id]);
  await remove(user('ada'));
  await resync();
  expect(person('ada')?.id).toBe(id);
});

test('the heir is the resource that asks for the user, not for an email that was never applied', async () => {
  const { apply, remove, resync, person, ownerOf } = await world();
  await apply(user('ada'), user('bob'));
  const { id } = person('ada');
  await apply(user('ada', { email: 'bob@example.com' }), user('bob-too', { email: 'bob@example.com' }));
  await apply(user('renamed', { email: 'ada@example.com' }));
  await remove(user('ada'));
  await resync();
  expect([person('ada')?.id, ownerOf(person('ada'))]).toEqual([id, 'prod.identity.renamed']);
});

test('an older resource that has an object of its own does not keep another from being adopted', async () => {
  const { apply, reasonsOf } = await world({ prepare: (astra) => addPerson(astra, 'bob', 'viewer') });
  const [ada, bob] = [user('ada', adopt), user('bob', adopt)];
  await apply(ada);
  await apply(edited(ada, { email: 'bob@example.com' }), bob);
  expect(await reasonsOf(ada, bob)).toEqual(['Conflict', 'Synced']);
});

test('a binding is not left to a better fit that has expired', async () => {
  const { apply, grantsOf } = await world({ prepare: (astra) => addPerson(astra, 'ada', 'admin') });
  const expired = grant('ada', 'admin', { ...adopt, expiresAt: '2020-01-01T00:00:00Z' });
  await apply(user('ada', adopt), expired, grant('ada', 'viewer', adopt));
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test('every resource that waits for the only binding names its holder', async () => {
  const { apply, reasonsOf } = await world({ switches: { secondBinding: 'refused' } });
  await apply(user('ada'), grant('ada', 'admin'));
  const alike = binding('alike', { userRef: { name: 'ada' }, role: 'admin', ...adopt });
  const unlike = grant('ada', 'viewer', adopt);
  await apply(alike, unlike);
  expect(await reasonsOf(alike, unlike)).toEqual(['Conflict', 'Conflict']);
});

test("a binding that turns from observing another's to managing makes its own", async () => {
  const { apply, grantsOf } = await world();
  const viewer = grant('ada', 'viewer');
  await apply(user('ada'), grant('ada', 'admin'), edited(viewer, observe));
  await apply(viewer);
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
});

test('deleting a resource spares the user that another took over from it and retained', async () => {
  const { astra, apply, remove, resync, rig, person, reasonOf } = await world();
  const taker = user('taker', { email: 'ada@example.com', deletionPolicy: 'Retain', ...adopt });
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
  const older = user('older', { email: 'ada@example.com', authProvider: 'ldap', ...adopt });
  const younger = user('younger', { email: 'ada@example.com', ...adopt });
  await apply(older);
  expect(await reasonsOf(older)).toEqual(['Rejected']);
  await apply(younger);
  expect(await reasonsOf(younger)).toEqual(['Synced']);
});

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
