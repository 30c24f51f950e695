import { expect, test } from 'vitest';
import { labelsOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { SWITCH_FLIPS } from '../../../../src/systems/astra/simulator/switches.ts';
import { addPerson, binding, edited, grant, group, inNamespace, secret, token, user, world } from './world.ts';

const postalAddress = {
  addressCountry: 'GB',
  addressLocality: 'L',
  addressRegion: 'R',
  postalCode: '1',
  streetAddress1: 'S',
};

test.each([{}, ...SWITCH_FLIPS])(
  'converges, repairs drift, then is idle for ten resyncs, with %j',
  async (switches) => {
    const { astra, apply, remove, resync, reasonsOf, person, grantsOf, expectQuiet, rig } = await world({ switches });
    const scope = { namespaces: [{ name: 'shop' }], namespaceLabels: ['env=dev'] };
    const profile = {
      firstName: 'Ada',
      lastName: '',
      companyName: 'E',
      phone: '1',
      postalAddress,
      labels: { team: 'a' },
    };
    const documents = [
      token('ada'),
      grant('ada', 'member', { scope }),
      user('ada', { ...profile, email: 'Ada@Example.com', initialPassword: { secretRef: { name: 'password' } } }),
      user('off', { enabled: false, sendWelcomeEmail: true }),
      grant('off', 'viewer', { scope: { roleConstraints: [] } }),
      user('dir', { authProvider: 'ldap', authID: 'CN=Dir,DC=example' }),
      user('parked'),
      binding('sres', { groupRef: { name: 'sres' }, role: 'admin' }),
      group('sres', { name: 'SREs' }),
    ];
    await apply(secret('password', { password: 'long enough' }), ...documents, grant('parked', 'member'));
    await resync();
    await remove(grant('parked', 'member'));
    const ada = astra.users.list().find(({ firstName }) => firstName === 'Ada');
    const [adasBinding] = astra.bindings.of(ada.id);
    astra.users.update(ada.id, { firstName: 'Eve' });
    astra.bindings.update(adasBinding.id, { role: 'admin', roleConstraints: ['*'] });
    await resync();

    expect(await reasonsOf(...documents)).toEqual(documents.map(() => 'Synced'));
    expect(astra.users.get(ada.id)).toMatchObject({ firstName: 'Ada', phone: '1', postalAddress, isEnabled: 'true' });
    expect(astra.bindings.get(adasBinding.id).roleConstraints.toSorted()).toEqual(
      [
        inNamespace(astra, 'shop'),
        inNamespace(astra, 'shop', 'staging'),
        "namespaces:kubernetesLabels='env=dev'.*",
      ].toSorted(),
    );
    expect([person('off').isEnabled, person('parked').isEnabled, ...grantsOf('parked')]).toEqual([
      'false',
      'false',
      'viewer',
    ]);
    await expectQuiet(10);
    await rig.start();
    await expectQuiet();
  },
);

test('on Control Service a user is Ready while its invitation is pending', async () => {
  const { apply, reasonsOf, statusOf, expectQuiet } = await world({ edition: 'service' });
  await apply(user('ada'), grant('ada', 'member'));
  expect(await reasonsOf(user('ada'), grant('ada', 'member'))).toEqual(['Synced', 'Synced']);
  expect(await statusOf(user('ada'))).toMatchObject({ authProvider: 'cloud-central', state: 'pending' });
  await expectQuiet();
});

test('a new resource costs two writes to Kubernetes and one to Astra', async () => {
  const { rig, apply } = await world();
  await rig.advance(1000);
  rig.writes.length = 0;
  await apply(grant('ada', 'member'), user('ada'));
  const writes = rig.writes.filter(({ what }) => !what.includes('AstraAccount')).map(({ side }) => side);
  expect(writes.toSorted()).toEqual([...Array(4).fill('kubernetes'), 'remote', 'remote']);
});

test.each(['kept', 'cleared'])(
  "unset fields and others' labels stay, a dropped label goes (%s)",
  async (omittedFields) => {
    const { astra, apply, person } = await world({ switches: { omittedFields } });
    await apply(user('ada', { labels: { a: '1', b: '2' } }));
    const { id } = person('ada');
    astra.users.update(id, { phone: '42', postalAddress, labels: { ...labelsOf(person('ada')), theirs: 'x' } });
    await apply(user('ada', { email: 'new@example.com', labels: { a: '3' } }));
    expect(person('new')).toMatchObject({ id, phone: '42', postalAddress, authID: 'new@example.com' });
    expect(labelsOf(person('new'))).toMatchObject({ a: '3', theirs: 'x' });
    expect(labelsOf(person('new'))).not.toHaveProperty('b');
  },
);

test('what is deleted by hand is made again', async () => {
  const { astra, apply, resync, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'member'));
  astra.bindings.delete(astra.bindings.of(person('ada').id)[0].id);
  expect(person('ada')).toBeUndefined();
  await resync();
  expect(grantsOf('ada')).toEqual(['member *']);
});

test('an unknown namespace is left out and named, and added once Astra finds it', async () => {
  const { astra, apply, resync, rig, grantsOf, reasonOf } = await world();
  const scoped = grant('ada', 'member', {
    scope: { namespaces: [{ name: 'team-a' }, { name: 'late', cluster: 'prod' }] },
  });
  await apply(user('ada'), scoped);
  expect(await rig.ready(scoped)).toMatchObject({
    reason: 'DependencyNotReady',
    message: expect.stringContaining('prod/late'),
  });
  expect(grantsOf('ada')).toEqual([`member ${inNamespace(astra, 'team-a')}`]);
  astra.namespaces.add({ name: 'late', cluster: 'prod' });
  await resync();
  expect(await reasonOf(scoped)).toBe('Synced');
  expect(grantsOf('ada')[0]).toContain(inNamespace(astra, 'late'));
});

test('a wider grant waits for its user, while narrowing and disabling do not', async () => {
  const { apply, reasonsOf, grantsOf, person } = await world();
  const access = grant('ada', 'member');
  await apply(user('ada'), access);
  await apply(user('ada', { firstName: '<script>', enabled: false }));
  await apply(edited(access, { role: 'admin' }));
  expect(await reasonsOf(user('ada'), access)).toEqual(['Rejected', 'DependencyNotReady']);
  expect([person('ada').isEnabled, ...grantsOf('ada')]).toEqual(['false', 'member *']);
  await apply(edited(access, { role: 'viewer' }));
  expect(grantsOf('ada')).toEqual(['viewer *']);
});

test('the account counts what git does not declare, and a user warns of a binding that no resource has', async () => {
  const { astra, account, apply, remove, resync, statusOf, conditionOf, person } = await world({
    prepare: (astra) => addPerson(astra, 'bob', 'viewer'),
  });
  const retained = group('old', { deletionPolicy: 'Retain' });
  await apply(user('ada'), grant('ada', 'viewer'), retained);
  await remove(retained);
  expect(await conditionOf(user('ada'), 'UndeclaredBinding')).toBeUndefined();
  const extra = astra.bindings.add({ userID: person('ada').id, role: 'admin' });
  await resync();
  expect(await statusOf(account)).toMatchObject({
    unmanaged: { users: 2, groups: 0, bindings: 3 },
    orphaned: { users: 0, groups: 1, bindings: 0 },
  });
  expect((await conditionOf(user('ada'), 'UndeclaredBinding')).message).toContain(`admin (${extra.id})`);
  await apply(grant('ada', 'admin', { adoptionPolicy: 'IfUnowned' }));
  expect(await conditionOf(user('ada'), 'UndeclaredBinding')).toBeUndefined();
});

test("a binding is reported as undeclared once another namespace's resource lets go of it", async () => {
  const { apply, remove, conditionOf } = await world();
  const ada = user('ada');
  const retained = binding('kept', { userRef: { name: 'ada' }, role: 'viewer', deletionPolicy: 'Retain' }, 'platform');
  await apply(ada, user('ada', { managementPolicy: 'Observe' }, 'platform'), retained);
  expect(await conditionOf(ada, 'UndeclaredBinding')).toBeUndefined();
  await remove(retained);
  expect((await conditionOf(ada, 'UndeclaredBinding'))?.status).toBe('True');
});

test.each([
  ['its user', {}, 'identity'],
  ['its account', { accountRef: { name: 'missing' } }, 'identity'],
  ['a tenant entry', {}, 'strangers'],
])('a binding that waits for %s shows its principal and scope', async (_, spec, namespace) => {
  const { apply, statusOf, reasonOf } = await world();
  const scope = { namespaces: [{ name: 'shop', cluster: 'prod' }] };
  const waiting = grant('ada', 'member', { scope, ...spec }, namespace);
  await apply(waiting);
  expect(await reasonOf(waiting)).toMatch(/DependencyNotReady|NotPermitted/);
  expect(await statusOf(waiting)).toMatchObject({ principal: 'AstraUser/ada', scope: 'prod/shop' });
});
