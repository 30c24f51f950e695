import { describe, expect, test } from 'vitest';
import { addPerson, binding, edited, grant, group, MINUTE, token, user, world } from './world.ts';

const [ada, admin, key] = [
  user('ada'),
  grant('ada', 'admin'),
  token('ada', { rotation: { every: '1h', overlap: '1m' } }),
];
const inMinutes = (minutes) => new Date(Date.now() + minutes * MINUTE).toISOString();

async function incident(...more) {
  const w = await world();
  await w.apply(ada, admin, key, ...more);
  await w.rig.advance(5000);
  const annotate = async (document, name, value) => {
    await w.rig.annotate(document, name, value);
    await w.rig.advance(900);
  };
  return {
    ...w,
    annotate,
    pause: (document) => annotate(document, 'paused', 'true'),
    resume: (document) => annotate(document, 'paused', null),
    disable: () => w.astra.users.update(w.person('ada').id, { isEnabled: 'false' }),
    bindingOfAda: () => w.astra.bindings.of(w.person('ada').id)[0],
    tokenIDs: () => w.astra.tokens.of(w.person('ada').id).map(({ id }) => id),
    warnings: (reason) => w.rig.logs.filter((it) => it.level === 40 && it.reason === reason).map(({ msg }) => msg),
  };
}

describe('a pause on a user', () => {
  test('lets a lock-out by hand hold, across a restart, and keeps the evidence', async () => {
    const adopter = grant('ada', 'member', { adoptionPolicy: 'IfUnowned' });
    const w = await incident();
    await w.pause(ada);
    w.disable();
    w.astra.bindings.update(w.bindingOfAda().id, { role: 'owner' });
    w.astra.bindings.add({ userID: w.person('ada').id, role: 'admin' });
    w.astra.tokens.delete(w.tokenIDs()[0]);
    w.rig.writes.length = 0;
    await w.apply(adopter);
    await w.resync();
    await w.restart();
    await w.resync();
    expect(w.rig.writes.filter(({ side }) => side === 'remote')).toEqual([]);
    expect(await w.reasonsOf(ada, admin, key, adopter)).toEqual(['Paused', 'Paused', 'Paused', 'Paused']);
    expect([(await w.statusOf(ada)).drift, (await w.statusOf(admin)).drift]).toEqual([['enabled'], ['role']]);
    expect(await w.messageOf(admin)).toContain('on AstraUser identity/ada');
    await w.expectQuiet();

    await w.resume(ada);
    await w.rig.advance(5000);
    expect(await w.reasonsOf(ada, admin, key, adopter)).toEqual(['Synced', 'Synced', 'Synced', 'Synced']);
    expect([w.person('ada').isEnabled, (await w.statusOf(ada)).drift]).toEqual(['true', undefined]);
    expect(w.warnings('LockOutUndone')).toEqual([expect.stringContaining('ada@example.com')]);
  });

  test('lets through a narrowing and a deletion in git, but no widening and no rotation', async () => {
    const viewer = grant('ada', 'viewer');
    const w = await incident(viewer);
    const issued = w.tokenIDs();
    await w.pause(ada);
    await w.apply(edited(admin, { role: 'member' }), edited(viewer, { role: 'owner' }), edited(key, { revision: 2 }));
    expect([w.grantsOf('ada'), w.tokenIDs()]).toEqual([['member *', 'viewer *'], issued]);
    await w.remove(admin, key);
    await w.rig.advance(5000);
    expect([w.grantsOf('ada'), w.tokenIDs()]).toEqual([['viewer *'], []]);
    expect([await w.rig.get(admin), await w.rig.get(key)]).toEqual([undefined, undefined]);
  });

  test('covers a binding from another namespace, while an observer covers only its own', async () => {
    const observer = user('ada', { managementPolicy: 'Observe' }, 'platform');
    const theirs = grant('ada', 'viewer', {}, 'platform');
    const w = await incident(observer, theirs);
    await w.pause(observer);
    expect(await w.reasonsOf(admin, theirs)).toEqual(['Synced', 'Paused']);
    await w.resume(observer);
    await w.pause(ada);
    expect(await w.reasonsOf(admin, theirs)).toEqual(['Paused', 'Paused']);
  });

  test('holds back a write that is already waiting for its reads', async () => {
    const w = await incident();
    w.astra.intercept((_, next) => new Promise((resolve) => setTimeout(() => resolve(next()), 300)));
    await w.rig.apply(edited(ada, { email: 'lovelace@example.com' }));
    await w.rig.advance(400);
    await w.pause(ada);
    await w.resync();
    expect([await w.reasonOf(ada), w.person('lovelace')]).toEqual(['Paused', undefined]);
  });
});

test("a pause on a group covers the group's bindings", async () => {
  const [sres, role] = [group('sres'), binding('sres', { groupRef: { name: 'sres' }, role: 'admin' })];
  const w = await incident(sres, role);
  await w.pause(sres);
  const { id } = await w.statusOf(sres);
  w.astra.bindings.delete(w.astra.bindings.of(id)[0].id);
  await w.resync();
  expect([await w.reasonOf(role), w.astra.bindings.of(id)]).toEqual(['Paused', []]);
});

describe('a pause on a binding', () => {
  test('holds its deletion, and says that a revocation waits', async () => {
    const w = await incident(grant('ada', 'viewer'));
    await w.pause(admin);
    await w.remove(admin);
    expect(w.grantsOf('ada')).toEqual(['admin *', 'viewer *']);
    expect(await w.conditionOf(admin, 'RevocationWaiting')).toMatchObject({ status: 'True' });
    await w.resume(admin);
    expect(w.grantsOf('ada')).toEqual(['viewer *']);
  });

  test.each(['itself', 'its user'])('or on %s, does not outlast expiresAt', async (on) => {
    const w = await incident();
    const brief = grant('ada', 'owner', { expiresAt: inMinutes(2) });
    await w.apply(brief);
    await w.pause(on === 'itself' ? brief : ada);
    expect(w.grantsOf('ada')).toEqual(['admin *', 'owner *']);
    await w.rig.advance(2 * MINUTE);
    expect(w.grantsOf('ada')).toEqual(['admin *']);
  });
});

test('nothing is transferred to a paused successor', async () => {
  const w = await incident();
  const renamed = user('lovelace', { email: 'ada@example.com' });
  await w.apply(renamed);
  await w.pause(renamed);
  await w.remove(ada);
  await w.resync();
  expect([w.ownerOf(w.person('ada')), await w.reasonOf(ada)]).toEqual(['prod.identity.ada', 'Paused']);
  await w.resume(renamed);
  await w.rig.advance(20_000);
  expect(w.ownerOf(w.person('ada'))).toBe('prod.identity.lovelace');
});

test('a pause on the account stops every write, counts the revocations, and forgets none', async () => {
  const w = await incident();
  const [bob, brief] = [user('bob'), grant('ada', 'owner', { expiresAt: inMinutes(1) })];
  await w.apply(bob, brief);
  await w.pause(w.account);
  await w.pause(ada);
  w.rig.writes.length = 0;
  await w.apply(edited(admin, { role: 'viewer' }));
  await w.remove(key);
  await w.resync();
  expect(w.rig.writes.filter(({ side }) => side === 'remote')).toEqual([]);
  expect(await w.reasonsOf(w.account, admin, bob)).toEqual(['Paused', 'Paused', 'Synced']);
  expect(await w.messageOf(w.account)).toContain('Revocations waiting: 3.');

  await w.resume(w.account);
  await w.rig.advance(5000);
  expect([w.grantsOf('ada'), w.tokenIDs(), await w.reasonOf(w.account)]).toEqual([['viewer *'], [], 'Synced']);
  expect(await w.conditionOf(admin, 'RevocationWaiting')).toBeUndefined();
});

describe('reconcile-at', () => {
  test.each(['account', 'user'])('on the %s finds a hand-made change at once, and is echoed', async (on) => {
    const w = await incident();
    const target = on === 'user' ? ada : w.account;
    for (const value of ['1', '2']) {
      w.disable();
      await w.annotate(target, 'reconcile-at', value);
      expect([w.person('ada').isEnabled, (await w.statusOf(target)).lastHandledReconcileAt]).toEqual(['true', value]);
      await w.rig.advance(3000);
    }
    await w.expectQuiet();
  });

  test.each(['account', 'user'])('on the %s skips a backoff', async (on) => {
    const w = await incident();
    const mend = w.astra.intercept(async () => ({ status: 400, headers: {}, body: '{}' }), { write: true });
    await w.apply(edited(ada, { lastName: 'Lovelace' }));
    mend();
    await w.annotate(on === 'user' ? ada : w.account, 'reconcile-at', 'now');
    expect(w.person('ada').lastName).toBe('Lovelace');
  });
});

describe('undoing a lock-out', () => {
  test('is a warning that says how to pause', async () => {
    const w = await incident(grant('ada', 'viewer'));
    await w.apply(edited(admin, { role: 'owner' }));
    w.astra.users.update(w.person('ada').id, { isEnabled: 'true', lastName: 'Unmanaged' });
    await w.resync();
    expect(w.warnings('LockOutUndone')).toEqual([]);
    w.disable();
    await w.resync();
    w.astra.bindings.delete(w.bindingOfAda().id);
    await w.resync();
    expect(w.warnings('LockOutUndone')).toEqual([
      expect.stringContaining('kubectl -n identity annotate astrauser ada astra-operator.io/paused=true'),
      expect.stringContaining('annotate astrarolebinding ada-'),
    ]);
    const counted = (await w.rig.metric('lockouts_undone_total')).map(({ labels, value }) => [labels.kind, value]);
    expect(Object.fromEntries(counted)).toEqual({ AstraUser: 1, AstraGroup: 0, AstraRoleBinding: 1, AstraToken: 0 });
  });

  test('is not what happens when a named namespace turns up on another cluster', async () => {
    const w = await incident(grant('ada', 'viewer', { scope: { namespaces: [{ name: 'shop' }] } }));
    const before = w.grantsOf('ada');
    w.astra.namespaces.add({ name: 'shop', cluster: w.astra.clusters.add({ name: 'edge' }).name });
    await w.resync();
    expect(w.grantsOf('ada')).not.toEqual(before);
    expect(w.warnings('LockOutUndone')).toEqual([]);
  });
});

test('an observed grant past its expiresAt is drift, with a warning', async () => {
  const w = await world({ prepare: (astra) => addPerson(astra, 'ada', 'admin') });
  const observed = grant('ada', 'admin', { managementPolicy: 'Observe', expiresAt: inMinutes(1) });
  await w.apply(user('ada', { managementPolicy: 'Observe' }), observed);
  expect((await w.statusOf(observed)).drift).toBeUndefined();
  await w.resync();
  expect(await w.messageOf(observed)).toBe('Astra differs in expiresAt.');
  expect(w.rig.logs.filter(({ reason }) => reason === 'PastExpiry')).toMatchObject([{ level: 40 }]);
});

test.each([
  ['the user', 0],
  ['the binding', 1],
])('a Retain user loses its access with its binding when %s goes first', async (_, first) => {
  const documents = [edited(ada, { deletionPolicy: 'Retain' }), admin];
  const w = await incident(documents[0]);
  const value = (await w.valuesOf('ada')).token;
  await w.remove(documents[first]);
  await w.remove(documents[1 - first]);
  expect([w.person('ada').isEnabled, w.grantsOf('ada'), w.astra.tokens.works(value)]).toEqual([
    'false',
    ['viewer'],
    false,
  ]);
});
