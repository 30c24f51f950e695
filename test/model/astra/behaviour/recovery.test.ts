import { describe, expect, test, vi } from 'vitest';
import { surveyAccess, works } from '../../../../src/systems/astra/audit/access.ts';
import { importAccount } from '../../../../src/systems/astra/audit/import.ts';
import { AccountReader } from '../../../../src/systems/astra/audit/reader.ts';
import { LAG_MS } from '../../../../src/systems/astra/session.ts';
import { labelsOf } from '../../../../src/systems/astra/simulator/objects.ts';
import { binding, edited, grant, group, MINUTE, OWNER, secret, user, world } from './world.ts';

const HOUR = 60 * MINUTE;
const DELETED_AT = 'astra-operator.io/deleted-at';
const ada = user('ada', { initialPassword: { secretRef: { name: 'first' } } });
const admin = grant('ada', 'admin');

const paused = (it) => ({ ...it, metadata: { ...it.metadata, annotations: { 'astra-operator.io/paused': 'true' } } });

/** Ada has a password of her own choosing and a personal token. */
async function start(account = {}, documents = [ada, admin]) {
  const it = await world({ account: { recoveryWindow: '2h', resyncInterval: '10m', ...account } });
  const { namespace } = documents[0].metadata;
  await it.apply(secret('first', { password: 'First-password-1' }, namespace), ...documents);
  await it.rig.advance(LAG_MS);
  const { id } = it.person('ada');
  it.astra.tokens.add({ userID: id, name: 'laptop' });
  const identity = () => ({
    id: it.person('ada')?.id,
    credentials: structuredClone(it.astra.credentials.list().filter(({ name }) => name === id)),
    tokens: it.astra.tokens.list().filter(({ userID }) => userID === id).length,
  });
  const relabel = (labels) => it.astra.users.update(id, { labels: { ...labelsOf(it.person('ada')), ...labels } });
  return {
    ...it,
    identity,
    before: identity(),
    relabel,
    access: () => [it.person('ada')?.isEnabled, ...it.grantsOf('ada')],
  };
}

describe('a deleted user', () => {
  test('loses its access, and its resource goes, at once', async () => {
    const { remove, rig, access, account, statusOf } = await start();
    await remove(ada);
    expect([await rig.get(ada), ...access()]).toEqual([undefined, 'false', 'admin *']);
    expect(await statusOf(account)).toMatchObject({ deleted: 1, orphaned: { users: 0 } });
  });

  test('shows in access with its purge time, and is left out of an import', async () => {
    const { astra, remove, rig } = await start();
    await remove(ada, admin);
    const reader = new AccountReader(astra.send, { accountID: astra.accountID, token: astra.token });
    const surveying = surveyAccess(reader);
    await rig.advance(1000);
    const { rows, contents } = await surveying;
    const row = rows.find(({ name }) => name === 'ada@example.com');
    expect([row.state, row.purgeAt, works(row)]).toEqual(['deleted', '2030-01-01T02:00:05Z', false]);
    expect(JSON.stringify(importAccount(contents).manifests)).not.toContain('ada@');
  });

  test('has its whole window after a write that was held up, though Astra cuts times to the second', async () => {
    const w = await world({ account: { recoveryWindow: '20s', resyncInterval: '10s' } });
    await w.apply(user('ada'));
    await w.rig.advance(4000);
    const heldUp = (_, next) => new Promise((resolve) => setTimeout(resolve, 3900)).then(() => next());
    w.astra.intercept(heldUp, { method: 'PUT', times: 1 });
    const changedAt = [];
    w.astra.onChange(() => changedAt.push(Date.now()));
    await w.remove(user('ada'));
    await w.resync();
    expect(w.person('ada')).toBeUndefined();
    expect(changedAt.at(-1) - changedAt[0]).toBeGreaterThanOrEqual(20_000);
  });

  test('costs no write and no call but the lists until its window is over, and is then purged once', async () => {
    const { astra, remove, rig, person, statusOf, account } = await start();
    await remove(ada, admin);
    astra.clearRequests();
    await rig.advance(2 * HOUR - MINUTE);
    expect(astra.requests.filter(({ route }) => route.includes('{id}'))).toEqual([]);
    await rig.advance(HOUR);
    expect([person('ada'), astra.writes.length, (await statusOf(account)).deleted]).toEqual([undefined, 1, 0]);
  });

  test('is purged on time by an operator that has yet to learn who it is', async () => {
    const { remove, rig, restart, person } = await start();
    await remove(ada, admin);
    await rig.restore({ withStatus: false });
    await restart();
    await rig.advance(2 * HOUR + 20 * MINUTE);
    expect(person('ada')).toBeUndefined();
  });

  test('that is enabled by hand is disabled again, and its window starts over', async () => {
    const { astra, remove, rig, person } = await start();
    await remove(ada, admin);
    await rig.advance(HOUR);
    astra.users.update(person('ada').id, { isEnabled: 'true' });
    await rig.advance(2 * HOUR - MINUTE);
    expect(person('ada').isEnabled).toBe('false');
    await rig.advance(HOUR);
    expect(person('ada')).toBeUndefined();
  });

  test.each([
    ['a record that cannot be read', ({ relabel }) => relabel({ [DELETED_AT]: '1' }), 5 * HOUR],
    ['a record that was set back', ({ relabel }) => relabel({ [DELETED_AT]: '20200101T000000Z' }), HOUR],
    ['a window that is unset again', (it) => it.apply(edited(it.account, { recoveryWindow: undefined })), 5 * HOUR],
    ['the owner label of another cluster', ({ relabel }) => relabel({ [OWNER]: 'staging.a.-deleted' }), 5 * HOUR],
  ])('is not purged with %s', async (_, change, wait) => {
    const it = await start();
    await it.remove(ada, admin);
    await change(it);
    await it.rig.advance(wait);
    expect(it.identity()).toEqual(it.before);
  });

  test.each([
    ['forward after the deletion', 0, 3 * HOUR],
    ['back before it, and is right again after', -3 * HOUR, 0],
  ])("is not purged early when the operator's clock steps %s", async (_, skewBefore, skewAfter) => {
    const { astra, remove, restart, rig, identity, before } = await start();
    const trueNow = Date.now;
    let skew = skewBefore;
    vi.spyOn(Date, 'now').mockImplementation(() => trueNow() + skew);
    astra.intercept(async (_request, next) => {
      const reply = await next();
      return { ...reply, headers: { ...reply.headers, date: new Date(trueNow()).toUTCString() } };
    });
    try {
      await remove(ada, admin);
      skew = skewAfter;
      await restart();
      await rig.advance(HOUR);
    } finally {
      vi.restoreAllMocks();
    }
    expect(identity()).toEqual(before);
  });

  test('goes after handoverPeriod under deletionPolicy: Purge', async () => {
    const { apply, remove, rig, person } = await start();
    await apply(edited(ada, { deletionPolicy: 'Purge' }));
    await remove(ada);
    await rig.advance(11_000);
    expect([person('ada'), await rig.get(ada)]).toEqual([undefined, undefined]);
  });

  test('of another cluster is not unowned', async () => {
    const { remove, apply, relabel, rig, reasonOf } = await start();
    await remove(ada, admin);
    relabel({ [OWNER]: 'staging.identity.-deleted' });
    await rig.advance(10 * MINUTE);
    await apply(edited(ada, { adoptionPolicy: 'IfUnowned' }));
    expect(await reasonOf(ada)).toBe('Conflict');
  });
});

describe('a revival keeps the id, the password and the tokens', () => {
  const renamed = [user('lovelace', ada.spec), binding('b', { ...admin.spec, userRef: { name: 'lovelace' } })];
  const moved = [user('ada', { email: ada.spec.email }, 'platform'), grant('ada', 'admin', {}, 'platform')];
  const onNewCluster = ({ rig, restart }) => rig.restore({ withStatus: false }).then(() => restart());

  test.each([
    ['at once', () => {}, [ada, admin]],
    ['after an hour', ({ rig }) => rig.advance(HOUR), [ada, admin]],
    ['on a new cluster', onNewCluster, [ada, admin]],
    ['under another name', () => {}, renamed],
    ['in a namespace that may adopt', () => {}, moved],
  ])('%s', async (_, meanwhile, documents) => {
    const it = await start();
    await it.remove(ada, admin);
    await meanwhile(it);
    await it.apply(...documents);
    await it.rig.advance(3000);
    expect([it.identity(), it.access()]).toEqual([it.before, ['true', 'admin *']]);
    expect(await it.reasonsOf(...documents)).toEqual(['Synced', 'Synced']);
    await it.rig.advance(3 * HOUR);
    expect([it.identity(), Object.keys(labelsOf(it.person('ada'))).sort()]).toEqual([
      it.before,
      ['astra-operator.io/created-in', OWNER],
    ]);
  });
});

describe('a revival gives only what git declares', () => {
  test('a grant that outlived its resource does not work for a moment', async () => {
    const { astra, apply, remove, access } = await start();
    await apply(edited(admin, { deletionPolicy: 'Retain' }));
    await remove(ada, admin);
    const seen = new Set();
    astra.onChange(() => seen.add(access().join()));
    await apply(ada, grant('ada', 'member'));
    expect([access(), seen.has('true,admin *')]).toEqual([['true', 'member *'], false]);
  });

  test('nor does one that Astra has yet to narrow', async () => {
    const { astra, apply, remove, rig, access } = await start();
    await remove(ada);
    const heal = astra.intercept(() => ({ status: 503, headers: {}, body: '' }), {
      method: 'PUT',
      path: '/roleBindings',
    });
    await apply(ada, edited(admin, { role: 'viewer' }));
    expect(access()).toEqual(['false', 'admin *']);
    heal();
    await rig.advance(MINUTE);
    expect(access()).toEqual(['true', 'viewer *']);
  });

  test('and names the hand-made bindings that the user still has', async () => {
    const { astra, apply, remove, rig, person } = await start();
    const { id } = astra.bindings.add({ userID: person('ada').id, role: 'member' });
    await remove(ada, admin);
    await rig.advance(10 * MINUTE);
    await apply(ada);
    expect(rig.logs.find(({ action }) => action === 'Revived').msg).toContain(`member (${id})`);
  });
});

describe('nobody else gets a deleted user', () => {
  test('not the same name with another email', async () => {
    const { apply, remove, rig, person, identity, before } = await start();
    await remove(ada, admin);
    const deleted = structuredClone(person('ada'));
    await apply(edited(ada, { email: 'bob@example.com' }), admin);
    await rig.advance(3000);
    expect([identity(), person('ada'), person('bob').isEnabled]).toEqual([before, deleted, 'true']);
  });

  test.each(['Never', 'Always'])('not a tenant with its email and adoptionPolicy: %s', async (adoptionPolicy) => {
    const { apply, remove, rig, reasonOf, messageOf, access } = await start();
    await remove(ada, admin);
    const thief = user('ada', { adoptionPolicy }, 'team-a');
    await apply(thief);
    expect([await reasonOf(thief), await messageOf(thief)]).toEqual(['NotPermitted', expect.stringContaining('Purge')]);
    await rig.advance(2000);
    await apply(ada, admin);
    expect(access()).toEqual(['true', 'admin *']);
  });

  test.each([
    ['a paused resource of a tenant', () => [paused(user('ada', {}, 'team-a'))]],
    ['another user who is to get its email', () => [user('bob'), user('bob', { email: 'ada@example.com' })]],
  ])('nor is its purge held up by %s', async (_, documents) => {
    const { astra, apply, remove, rig, before } = await start();
    await remove(ada, admin);
    for (const document of documents()) await apply(document);
    await rig.advance(3 * HOUR);
    expect(astra.users.get(before.id)).toBeUndefined();
  });

  test('not another provider that comes in the commit that purges it', async () => {
    const { apply, remove, rig, person, before } = await start();
    await apply(
      edited(ada, { deletionPolicy: 'Purge' }),
      user('ldap', { email: ada.spec.email, authProvider: 'ldap' }),
    );
    await remove(ada, admin);
    await rig.advance(MINUTE);
    expect([person('ada').authProvider, person('ada').id === before.id]).toEqual(['ldap', false]);
  });

  test('not another provider', async () => {
    const { apply, remove, messageOf, access } = await start();
    await remove(ada, admin);
    await apply(user('ada', { authProvider: 'ldap' }));
    expect([await messageOf(ada), access()]).toEqual([expect.stringContaining('Purge'), ['false', 'viewer']]);
  });

  test('but a tenant that may not adopt gets its own back', async () => {
    const own = [
      user('ada', {}, 'shop'),
      grant('ada', 'member', { scope: { namespaces: [{ name: 'shop' }] } }, 'shop'),
    ];
    const { apply, remove, identity, before, reasonsOf } = await start({}, own);
    await remove(...own);
    await apply(...own);
    expect([identity(), await reasonsOf(...own)]).toEqual([before, ['Synced', 'Synced']]);
  });
});

describe('a deletion that the lock-out guard refuses', () => {
  const protectedAda = { protectedUsers: ['ada@example.com'] };

  test('lets its resource go, shows on the account, and is carried out once the guard allows', async () => {
    const { apply, remove, rig, account, access, conditionOf, reasonOf, person } = await start(protectedAda);
    await remove(ada, admin);
    await rig.advance(3 * HOUR);
    expect([await rig.get(ada), await rig.get(admin), access()]).toEqual([undefined, undefined, ['true', 'admin *']]);
    expect([await reasonOf(account), (await conditionOf(account, 'DeletionDeferred')).message]).toEqual([
      'Synced',
      expect.stringContaining('ada@example.com'),
    ]);
    await apply(edited(account, { protectedUsers: [] }));
    await rig.advance(HOUR);
    expect([access(), await conditionOf(account, 'DeletionDeferred')]).toEqual([['false', 'viewer'], undefined]);
    await rig.advance(2 * HOUR);
    expect(person('ada')).toBeUndefined();
  });

  test('still shows on the account while a new process has yet to try it', async () => {
    const { remove, rig, account, conditionOf } = await start(protectedAda, [ada, admin, user('bob')]);
    await remove(ada, admin);
    await rig.advance(HOUR);
    expect(await conditionOf(account, 'DeletionDeferred')).toBeDefined();
    rig.writes.length = 0;
    await rig.start();
    await rig.advance(HOUR);
    expect(rig.writes).toEqual([]);
  });

  test('still shows while a new process probes for its own user', async () => {
    const switches = { modifiedBy: 'absent', createdBy: 'absent' };
    const w = await world({ account: { recoveryWindow: '2h', ...protectedAda }, switches });
    await w.apply(user('ada'), admin, grant('ada', 'owner'));
    w.astra.tokens.add({ userID: w.person('ada').id });
    await w.remove(user('ada'), admin);
    await w.rig.advance(5 * MINUTE);
    expect((await w.conditionOf(w.account, 'DeletionDeferred')).message).toContain('1 more');
    w.rig.writes.length = 0;
    await w.restart();
    await w.rig.advance(5 * MINUTE);
    expect(w.rig.writes.filter(({ what }) => what.includes('AstraAccount'))).toEqual([]);
  });

  test('is called off by a revert', async () => {
    const { apply, remove, rig, account, access, identity, before, reasonsOf } = await start(protectedAda);
    await remove(ada, admin);
    await apply(ada, admin);
    await apply(edited(account, { protectedUsers: [] }));
    await rig.advance(3 * HOUR);
    expect([identity(), access(), await reasonsOf(ada, admin)]).toEqual([
      before,
      ['true', 'admin *'],
      ['Synced', 'Synced'],
    ]);
  });

  test.each([true, false])("of a protected user's group waits in Astra (reverted: %s)", async (isReverted) => {
    const { astra, apply, remove, rig, account } = await start({ protectedUsers: ['bob@example.com'] });
    const sres = [group('sres'), binding('sres', { groupRef: { name: 'sres' }, role: 'admin' })];
    await apply(...sres);
    astra.users.add({ email: 'bob@example.com', authProvider: 'ldap' });
    astra.groups.join(sres[0].spec.authID, 'bob@example.com');
    await rig.advance(10 * MINUTE);
    await remove(sres[0]);
    await rig.advance(20 * MINUTE);
    expect([await rig.get(sres[0]), astra.groups.size]).toEqual([undefined, 1]);
    if (isReverted) await apply(sres[0]);
    await apply(edited(account, { protectedUsers: [] }));
    await rig.advance(20 * MINUTE);
    expect(astra.groups.size).toBe(isReverted ? 1 : 0);
  });
});

test('lastBindingPolicy: DeleteUser waits for the window too, across a restart', async () => {
  const { remove, restart, rig, person, reasonOf } = await start({}, [
    edited(ada, { lastBindingPolicy: 'DeleteUser' }),
    admin,
  ]);
  await remove(admin);
  await rig.advance(HOUR);
  await restart();
  await rig.advance(HOUR - MINUTE);
  expect(person('ada').isEnabled).toBe('false');
  await rig.advance(2 * MINUTE);
  expect([person('ada'), await reasonOf(ada)]).toEqual([undefined, 'RemovedWithLastBinding']);
});

test.each([
  ['2h', 'True'],
  [undefined, 'False'],
])('with the window %s, Recoverable is %s', async (recoveryWindow, status) => {
  const { account, conditionOf } = await start({ recoveryWindow });
  expect(await conditionOf(account, 'Recoverable')).toMatchObject({ status });
});
