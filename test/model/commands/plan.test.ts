import { describe, expect, test } from 'vitest';
import { PlanError } from '../../../src/plan/request.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { resource } from '../../support/rig.ts';
import { binding, group, secret, token, user, World } from './world.ts';

const headings = ({ changes }) => changes.map(({ action, kind, name }) => `${action} ${kind} ${name}`);
const reasons = (findings) => findings.map(({ resource, reason }) => `${resource} ${reason}`);
const password = (revision) => ({ initialPassword: { secretRef: { name: 'password' }, revision } });
const ada = [user('ada'), binding('reader', 'ada', 'viewer')];

async function managed(documents, settings?) {
  const world = new World({}, settings);
  await world.sync([secret('password', { password: 'long enough' }), ...documents]);
  return world;
}

describe('changes', () => {
  test('none for what is in sync', async () => {
    const documents = [user('ada', password(1)), ada[1], group('sre'), token('ci', 'ada')];
    const plan = await (await managed(documents)).plan(documents, { prune: true });
    expect(plan).toMatchObject({ changes: [], problems: [], warnings: [] });
    expect(plan.notes).toEqual([expect.stringContaining('Secret identity/ci holds its token')]);
  });

  test('field by field, with names for namespaces and no trace of the probe', async () => {
    const world = await managed([user('ada'), binding('reader', 'ada', 'admin')]);
    const scope = { namespaces: [{ name: 'shop' }] };
    const { changes } = await world.plan([user('ada'), binding('reader', 'ada', 'member', { scope })]);
    expect(changes).toEqual([
      {
        action: 'update',
        kind: 'binding',
        name: 'ada@example.com',
        id: (await world.rig.get(ada[1])).status.id,
        resource: 'identity/reader',
        fields: [
          { field: 'role', before: 'admin', after: 'member' },
          { field: 'scope', before: ['*'], after: ['prod/shop', 'staging/shop'] },
        ],
        effects: [],
      },
    ]);
  });

  test('pruning the last binding parks the user, and nothing goes without it', async () => {
    const world = await managed(ada);
    expect(await world.plan([user('ada')])).toMatchObject({ changes: [], notes: [expect.stringContaining('--prune')] });
    const plan = await world.plan([user('ada')], { prune: true });
    expect(headings(plan)).toEqual(['update user ada@example.com', 'update binding ada@example.com']);
    expect(plan.changes[1].effects).toEqual(['parks ada@example.com']);
  });

  test('deleting a user counts what goes with it', async () => {
    const world = await managed([user('ada', password(1)), ada[1], token('ci', 'ada')]);
    world.astra.tokens.add({ userID: world.astra.users.byEmail('ada@example.com').id });
    const effects = ['deletes 1 role binding', 'deletes 2 tokens', 'deletes 1 password'];
    expect((await world.plan([], { prune: true })).changes).toMatchObject([
      { action: 'delete', kind: 'user', effects },
    ]);
  });

  test('a rename is an adoption with pruning, and a conflict without', async () => {
    const world = await managed([user('ada')]);
    const renamed = [user('lovelace', { email: 'ada@example.com' })];
    expect(headings(await world.plan(renamed, { prune: true }))).toEqual(['adopt user ada@example.com']);
    expect(reasons((await world.plan(renamed)).problems)).toEqual(['identity/lovelace Conflict']);
  });

  test('a binding may refer to a user that only the cluster has', async () => {
    const name = 'a'.repeat(70);
    const world = await managed([user(name, { email: 'ada@example.com' })]);
    const plan = await world.plan([binding('reader', name, 'viewer')]);
    expect([headings(plan), plan.problems]).toEqual([['create binding ada@example.com'], []]);
  });

  test('a binding adopts, although its user turns Ready only in the middle of its pass', async () => {
    const world = new World();
    const adopting = { adoptionPolicy: 'IfUnowned' };
    world.astra.bindings.add({ userID: world.astra.users.add({ email: 'ada@example.com' }).id, role: 'member' });
    await world.sync([user('ada', adopting)]);
    const plan = await world.plan([user('ada', adopting), binding('reader', 'ada', 'member', adopting)]);
    expect(headings(plan)).toEqual(['adopt binding ada@example.com']);
  });

  test('a new revision resets a password, from a Secret that is assumed or seen', async () => {
    const world = await managed([user('ada', password(1))]);
    const assumed = await world.plan([user('ada', password(2))]);
    expect(headings(assumed)).toEqual(['update password ada@example.com']);
    expect(assumed.notes).toContainEqual(expect.stringContaining('Secret identity/password holds a password'));
    const secrets = [{ metadata: { namespace: 'identity', name: 'password' }, data: { pasword: 'eA==' } }];
    expect((await world.plan([user('ada', password(2))], { secrets })).problems).toMatchObject([
      { source: 'ada.yaml:1', message: expect.stringContaining('no value under the key "password"') },
    ]);
  });

  test('a token that is due is rotated, and the old one stays for its overlap', async () => {
    const world = await managed([user('ada'), token('ci', 'ada')]);
    const plan = await world.plan([user('ada'), token('ci', 'ada', { rotation: { every: '1m' } })]);
    expect(headings(plan)).toEqual(['create token ada@example.com']);
  });

  test("another cluster's objects are never pruned", async () => {
    const world = await managed([]);
    world.astra.users.add({
      email: 'bob@example.com',
      labels: { 'astra-operator.io/owner': 'production.identity.bob' },
    });
    expect((await world.plan([], { prune: true })).changes).toEqual([]);
  });

  test('on the hosted edition', async () => {
    const { changes } = await new World({ edition: 'service' }).plan([user('ada')]);
    expect(changes[0].fields).toContainEqual({ field: 'authProvider', before: null, after: 'cloud-central' });
  });
});

describe('findings', () => {
  test("the operator's own user is known by its writes", async () => {
    const adopted = user('operator', { adoptionPolicy: 'IfUnowned' });
    const world = await managed([adopted, user('ada'), binding('boss', 'ada', 'owner')]);
    const plan = await world.plan([user('ada'), binding('boss', 'ada', 'owner')], { prune: true });
    expect(plan).toMatchObject({ changes: [], problems: [{ source: null, reason: 'Protected' }] });
    expect(plan.notes).toContainEqual(expect.stringContaining('Assuming that is operator@example.com'));
  });

  test('a role through an LDAP group counts against a tenant', async () => {
    const world = new World({}, { tenants: [{ namespaces: ['identity'], maxRole: 'admin' }] });
    const { astra } = world;
    astra.users.add({ email: 'ada@example.com', authProvider: 'ldap' });
    astra.bindings.add({ groupID: astra.groups.add({ authID: 'CN=Owners' }).id, role: 'owner' });
    astra.groups.join('CN=Owners', 'ada@example.com');
    const adopting = [user('ada', { adoptionPolicy: 'IfUnowned' })];
    expect(reasons((await world.plan(adopting)).problems)).toEqual(['identity/ada NotPermitted']);

    astra.intercept(faults.status(500), { route: 'users/{id}/groups' });
    await expect(world.plan(adopting)).rejects.toThrow('Could not list groups');
  });

  test('drift and an undeclared binding are warnings', async () => {
    const world = await managed(ada);
    world.astra.bindings.add({ userID: world.astra.users.byEmail('ada@example.com').id, role: 'admin' });
    const plan = await world.plan([...ada, user('operator', { firstName: 'X', managementPolicy: 'Observe' })]);
    expect([reasons(plan.warnings), plan.problems]).toEqual([
      ['identity/ada UndeclaredBinding', 'identity/operator Observed'],
      [],
    ]);
  });

  test('a label that the spec lacks is named as an assumption', async () => {
    const world = await managed([user('ada', { labels: { team: 'x' } })]);
    expect((await world.plan([user('ada')])).notes).toEqual([
      expect.stringContaining('"team" of AstraUser identity/ada'),
    ]);
  });

  test('so is the age of resources that claim one object, unless one of them keeps it', async () => {
    const world = await managed([]);
    const rivals = [user('bob'), user('ada', { email: 'Bob@example.com' })];
    expect((await world.plan(rivals)).notes).toEqual([
      expect.stringContaining('AstraUser identity/ada is older than its rivals'),
    ]);
    await world.sync([user('bob'), binding('reader', 'bob', 'viewer')]);
    const notesOf = async (...documents) =>
      (await world.plan(documents, { prune: true })).notes.filter((it) => it.includes('rivals'));
    expect(await notesOf(...rivals)).toEqual([]);
    expect(await notesOf(user('bob', { lastBindingPolicy: 'DeleteUser' }), rivals[1])).toHaveLength(1);
  });

  test('so is a password that a changed revision would reset, where its label cannot tell', async () => {
    const world = await managed([user('ada', password(2))]);
    const { astra } = world;
    astra.credentials.setPassword(astra.users.add({ email: 'bob@example.com' }).id, 'his own choice');
    const bob = (revision) => user('bob', { ...password(revision), adoptionPolicy: 'IfUnowned' });
    const notesOf = async (...documents) => (await world.plan(documents)).notes.filter((it) => it.includes('reset'));
    expect(await notesOf(user('ada', password(2)), bob(1))).toEqual([]);
    await world.sync([bob(1)]);

    const edited = [user('ada', password(1)), bob(2)];
    expect(await notesOf(...edited)).toEqual([
      expect.stringContaining('AstraUser identity/ada, AstraUser identity/bob'),
    ]);
    astra.clearRequests();
    await world.sync(edited);
    expect(astra.writes.filter(({ route }) => route === 'credentials/{id}')).toHaveLength(2);
  });

  test("a viewer's token is enough", async () => {
    const world = await managed(ada);
    const { token } = world.astra.tokens.add({ userID: world.astra.users.byEmail('ada@example.com').id });
    const plan = await world.plan([user('bob'), ...ada], { token, prune: true });
    expect(headings(plan)).toEqual(['create user bob@example.com']);
  });
});

describe('settings', () => {
  test('with no AstraAccount, the ownerID is the only one on the labels', async () => {
    const world = await managed(ada);
    expect(await world.plan(ada, { withAccount: false })).toMatchObject({ ownerID: 'prod', changes: [] });
    world.astra.users.add({ email: 'bob@example.com', labels: { 'astra-operator.io/owner': 'test.identity.bob' } });
    await expect(world.plan(ada, { withAccount: false })).rejects.toThrow('prod, test. Choose one with --owner-id');
    expect(await world.plan(ada, { withAccount: false, ownerID: 'prod' })).toMatchObject({ changes: [] });
  });

  test("another AstraAccount's resources are left out, but a misspelt reference is a problem", async () => {
    const world = new World();
    const other = resource('AstraAccount', 'other', { ...world.account.spec, accountID: world.astra.operatorUserID });
    const plan = await world.plan([
      other,
      user('a', { accountRef: { name: 'other' } }),
      user('b', { accountRef: { name: 'defualt' } }),
    ]);
    expect([plan.changes, reasons(plan.problems)]).toEqual([[], ['identity/b DependencyNotReady']]);
  });

  test.each([
    [{ accountID: '00000000-0000-0000-0000-000000000001' }, {}, 'but the connection is to account'],
    [{}, { ownerID: 'test' }, 'has ownerID prod'],
    [{}, { withAccount: false, ownerID: 'Not.One' }, 'is no ownerID'],
    [{}, { account: 'defualt' }, 'no manifest is for AstraAccount defualt; they use default'],
    [{}, { operatorUser: 'nobody@example.com' }, 'has no user nobody@example.com'],
  ])('refuses %j with %j', async (settings, request, message) => {
    const error = await new World({}, settings).plan(ada, request).catch((caught) => caught);
    expect(error).toBeInstanceOf(PlanError);
    expect(error.message).toContain(message);
  });
});
