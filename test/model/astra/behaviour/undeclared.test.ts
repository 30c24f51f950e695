import { describe, expect, test, vi } from 'vitest';
import { addPerson, binding, edited, grant, group, MINUTE, OWNER, user, world } from './world.ts';

const [ada, viewer] = [user('ada'), grant('ada', 'viewer')];
const observing = { managementPolicy: 'Observe' };

/** Ada is declared, as a viewer. */
async function account(undeclaredBindings, { settings = {}, ...options } = {}) {
  const w = await world({ account: { undeclaredBindings, ...settings }, ...options });
  await w.apply(ada, viewer);
  await w.rig.advance(3000);
  return {
    ...w,
    byHand: (name, role, fields = {}) => w.astra.bindings.add({ userID: w.person(name).id, role, ...fields }),
    held: async () => (await w.conditionOf(w.account, 'RemovalHeld'))?.reason,
  };
}

describe('removal', () => {
  test.each([
    [undefined, ['admin *', 'viewer *'], ['admin *']],
    [{ policy: 'Report' }, ['admin *', 'viewer *'], ['admin *']],
    [{ policy: 'RemoveFromManaged' }, ['viewer *'], ['admin *']],
    [{ policy: 'Remove' }, ['viewer *'], ['viewer']],
  ])('under %j takes one resync, and destroys nobody', async (policy, ofAda, ofBob) => {
    const w = await account(policy);
    w.byHand('ada', 'admin');
    addPerson(w.astra, 'bob', 'admin');
    await w.resync();
    expect([w.grantsOf('ada'), w.grantsOf('bob'), w.grantsOf('operator')]).toEqual([ofAda, ofBob, ['owner *']]);
    expect([await w.reasonOf(w.account), await w.held()]).toEqual(['Synced', undefined]);
    await w.expectQuiet();
  });

  test('comes at once after reconcile-at, and its record makes the binding again', async () => {
    const w = await account({ policy: 'Remove' });
    const made = w.byHand('ada', 'member', { roleConstraints: ['namespaces:*.*'], labels: { ticket: '7' } });
    await w.rig.annotate(w.account, 'reconcile-at', 'now');
    await w.rig.advance(100);
    expect(w.grantsOf('ada')).toEqual(['viewer *']);
    const { msg } = w.rig.logs.find(({ action, id }) => action === 'Deleted' && id === made.id);
    const { userID, role, roleConstraints, metadata } = made;
    expect(JSON.parse(msg.slice(msg.indexOf('{')))).toEqual({
      userID,
      role,
      roleConstraints,
      metadata: { labels: metadata.labels },
    });
  });

  test.each(['00000000', 'ffffffff'])(
    'takes one resync for an operator that does not know its own user yet: id %s',
    async (start) => {
      const prepare = (astra) => addPerson(astra, 'bob', 'viewer');
      const w = await world({ account: { undeclaredBindings: { policy: 'Remove' } }, prepare });
      await w.apply(user('bob', observing), grant('bob', 'viewer', observing));
      const userID = w.astra.users.add({ email: 'eve@example.com' }).id;
      w.astra.bindings.add({ id: `${start}-0000-4000-8000-000000000001`, userID, role: 'admin' });
      await w.resync();
      expect(['bob', 'eve', 'operator'].map(w.grantsOf)).toEqual([['viewer *'], ['viewer'], ['owner *']]);
    },
  );

  test("leaves another cluster's, an orphan, one whose label was taken off, and a protected user's", async () => {
    const w = await account({ policy: 'Remove' }, { settings: { protectedUsers: ['glass@example.com'] } });
    await w.rig.advance(61 * MINUTE);
    w.astra.bindings.update((await w.statusOf(viewer)).id, { labels: {} });
    w.byHand('ada', 'admin', { labels: { [OWNER]: 'staging.identity.ada' } });
    w.byHand('ada', 'member', { labels: { [OWNER]: 'prod.identity.gone' } });
    w.byHand('ada', 'owner');
    addPerson(w.astra, 'glass', 'admin');
    await w.resync();
    expect([w.grantsOf('ada'), w.grantsOf('glass')]).toEqual([['admin *', 'member *', 'viewer *'], ['admin *']]);
  });

  test('leaves what a resource observes or waits to adopt, even once its namespace is refused', async () => {
    const w = await account({ policy: 'Remove' });
    for (const name of ['bob', 'cy']) addPerson(w.astra, name, 'member');
    const observers = [user('bob', observing, 'platform'), grant('bob', 'member', observing, 'platform')];
    await w.apply(...observers, user('cy'), grant('cy', 'admin', { adoptionPolicy: 'IfUnowned' }));
    await w.resync();
    await w.apply(edited(w.account, { tenants: [{ namespaces: ['identity'], maxRole: 'owner' }] }));
    w.byHand('bob', 'admin');
    await w.resync();
    expect(await w.reasonsOf(observers[1], user('cy'))).toEqual(['NotPermitted', 'AlreadyExists']);
    expect([w.grantsOf('bob'), w.grantsOf('cy')]).toEqual([['member *'], ['member *']]);
  });

  test('spares nothing for an adopter whose user has its own object, and is refused that email', async () => {
    const w = await account({ policy: 'Remove' });
    addPerson(w.astra, 'bob', 'admin');
    await w.apply(edited(ada, { email: 'bob@example.com' }));
    await w.apply(grant('ada', 'admin', { adoptionPolicy: 'IfUnowned' }));
    await w.resync();
    expect([await w.reasonOf(ada), w.grantsOf('bob')]).toEqual(['AlreadyExists', ['viewer']]);
  });

  test('goes on when the clock is put back to before the resources were made', async () => {
    const prepare = (astra) => addPerson(astra, 'bob', 'admin');
    const w = await world({ account: { undeclaredBindings: { policy: 'Remove' } }, prepare });
    await w.resync();
    await w.apply(ada, viewer);
    vi.setSystemTime(Date.now() - 60 * MINUTE);
    await w.resync();
    expect(w.grantsOf('bob')).toEqual(['viewer']);
  });

  test.each(['user', 'account'])('waits for a pause of the %s', async (on) => {
    const w = await account({ policy: 'Remove' });
    const paused = on === 'user' ? ada : w.account;
    await w.rig.annotate(paused, 'paused', 'true');
    w.byHand('ada', 'admin');
    await w.resync();
    expect(w.grantsOf('ada')).toEqual(['admin *', 'viewer *']);
    expect(await w.messageOf(w.account)).toContain(on === 'account' ? 'Revocations waiting: 1.' : 'Connected');
    await w.rig.annotate(paused, 'paused', null);
    await w.resync();
    expect(w.grantsOf('ada')).toEqual(['viewer *']);
  });

  test('waits for the pause of a resource that only its owner label ties to the user', async () => {
    const w = await account({ policy: 'Remove' });
    await w.apply(edited(ada, { ...observing, email: 'nobody@example.com' }));
    await w.rig.annotate(ada, 'paused', 'true');
    w.byHand('ada', 'admin');
    await w.resync();
    expect(w.grantsOf('ada')).toContain('admin *');
  });

  test('leaves the last owner, and says so', async () => {
    const w = await account({ policy: 'Remove' });
    addPerson(w.astra, 'root', 'owner');
    w.astra.bindings.update(w.astra.bindings.of(w.astra.operatorUserID)[0].id, { role: 'admin' });
    await w.resync();
    expect([w.grantsOf('root'), await w.held(), await w.reasonOf(w.account)]).toEqual([
      ['owner *'],
      'Protected',
      'Synced',
    ]);
  });

  test('takes none over the limit, and all at it', async () => {
    const w = await account({ policy: 'Remove', limit: 2 });
    const people = ['bob', 'cy', 'di'];
    for (const name of people) addPerson(w.astra, name, 'admin');
    await w.resync();
    expect([people.flatMap(w.grantsOf), await w.held()]).toEqual([Array(3).fill('admin *'), 'OverLimit']);
    expect(await w.rig.metric('undeclared_removal_held')).toMatchObject([{ labels: { cause: 'OverLimit' }, value: 1 }]);
    await w.apply(edited(w.account, { undeclaredBindings: { policy: 'Remove', limit: 3 } }));
    expect([people.flatMap(w.grantsOf), await w.held()]).toEqual([Array(3).fill('viewer'), undefined]);
  });

  test('waits for the observer of an old binding while resources still arrive', async () => {
    const w = await world({ prepare: (astra) => addPerson(astra, 'bob', 'admin') });
    await w.resync();
    await w.apply(ada, viewer);
    await w.apply(edited(w.account, { undeclaredBindings: { policy: 'Remove' } }));
    await w.apply(user('bob', observing), grant('bob', 'admin', observing));
    await w.resync();
    expect(w.grantsOf('bob')).toEqual(['admin *']);
  });

  test('takes none from an empty cluster, or while a restore is under way', async () => {
    const prepare = (astra) => {
      addPerson(astra, 'bob', 'admin');
      addPerson(astra, 'ada', 'viewer', { labels: { [OWNER]: 'prod.identity.ada' } });
    };
    const w = await world({ account: { undeclaredBindings: { policy: 'Remove' } }, prepare });
    const state = async () => [w.grantsOf('bob'), (await w.conditionOf(w.account, 'RemovalHeld'))?.reason];
    await w.resync();
    expect(await state()).toEqual([['admin *'], 'NoResources']);
    await w.apply(group('sres'));
    await w.resync();
    expect(await state()).toEqual([['admin *'], 'Restoring']);
    await w.apply(user('bob', observing), grant('bob', 'admin', observing), ada);
    await w.resync();
    expect([await state(), w.grantsOf('ada')]).toEqual([[['admin *'], undefined], ['viewer']]);
  });
});

describe('reporting', () => {
  test('a user and a group say so in their Ready message', async () => {
    const w = await account(undefined);
    await w.apply(group('sres'));
    const ids = [
      w.byHand('ada', 'admin').id,
      w.astra.bindings.add({ groupID: (await w.statusOf(group('sres'))).id, role: 'owner' }).id,
    ];
    await w.resync();
    expect(await w.messageOf(ada)).toContain('UndeclaredBinding');
    expect(await w.messageOf(group('sres'))).toContain('UndeclaredBinding');
    expect((await w.conditionOf(group('sres'), 'UndeclaredBinding')).message).toContain(`owner (${ids[1]})`);
    w.astra.bindings.delete(ids[1]);
    await w.resync();
    expect(await w.messageOf(group('sres'))).toBe('Astra matches the spec.');
  });

  test.each(['Report', 'Remove'])('a new admin shows in a metric within one resync, under %s', async (policy) => {
    const w = await account({ policy });
    const age = async () => (await w.rig.metric('undeclared_admin_age_seconds'))[0].value;
    await w.apply(grant('ada', 'owner'));
    await w.rig.advance(10 * MINUTE);
    w.byHand('ada', 'member');
    await w.resync();
    await w.restart();
    expect(await age()).toBeGreaterThan(600);
    w.byHand('ada', 'admin');
    await w.resync();
    expect(await age()).toBeLessThan(61);
  });
});

test('requireScope refuses a viewer or a member with no scope', async () => {
  const w = await world({ account: { tenants: [{ namespaces: ['identity'], maxRole: 'owner', requireScope: true }] } });
  const everywhere = binding('all', { userRef: { name: 'ada' }, role: 'viewer', scope: { roleConstraints: ['*'] } });
  const grants = [grant('ada', 'member'), everywhere, grant('ada', 'admin')];
  await w.apply(ada, ...grants);
  expect(await w.reasonsOf(...grants)).toEqual(['NotPermitted', 'Synced', 'Synced']);
  expect(w.grantsOf('ada')).toEqual(['admin *', 'viewer *']);
});
