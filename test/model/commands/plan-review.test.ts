import { describe, expect, test } from 'vitest';
import { PLAN_FORMATS } from '../../../src/cli/plan-formats.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { resource } from '../../support/rig.ts';
import { binding, secret, token, user, World } from './world.ts';

const SOON = '2030-01-01T04:00:00Z';
const shop = { scope: { namespaces: [{ name: 'shop', cluster: 'prod' }] } };
const headings = ({ changes }) => changes.map(({ action, kind, name }) => `${action} ${kind} ${name}`);
const textOf = (plan) => PLAN_FORMATS.text(plan, (_, text) => text);

async function managed(documents, settings?) {
  const world = new World({}, settings);
  await world.sync([secret('password', { password: 'long enough' }), ...documents]);
  return world;
}

describe('the summary by person', () => {
  test('has escalations first, then losses, then newcomers', async () => {
    const people = ['ada', 'bob', 'cy', 'di'].map((name) => user(name));
    const world = await managed([
      ...people,
      binding('a', 'ada', 'member', shop),
      binding('b', 'bob', 'admin'),
      binding('c', 'cy', 'admin', { expiresAt: SOON }),
      binding('d', 'di', 'viewer', shop),
    ]);
    const plan = await world.plan([
      ...people,
      user('al'),
      binding('new', 'al', 'viewer', { ...shop, expiresAt: SOON }),
      binding('a', 'ada', 'member'),
      binding('b', 'bob', 'viewer', shop),
      binding('c', 'cy', 'admin'),
      binding('d', 'di', 'viewer', shop),
    ]);
    expect(textOf(plan).split('\n\n')[0].split('\n')).toEqual([
      'Access:',
      `  ! ESCALATION: cy@example.com gains admin everywhere with no end; had admin everywhere until ${SOON}`,
      '  ! ESCALATION: ada@example.com gains member everywhere; had member in prod/shop',
      '  - bob@example.com loses admin everywhere; keeps viewer in prod/shop',
      `  + al@example.com gains viewer in prod/shop until ${SOON}`,
    ]);
  });

  test('shows what a new email hands over, and what enabling brings back', async () => {
    const grants = [binding('a', 'ada', 'admin'), binding('b', 'bob', 'owner')];
    const world = await managed([user('ada'), user('bob', { enabled: false }), ...grants]);
    const { people } = await world.plan([user('ada', { email: 'eve@example.com' }), user('bob'), ...grants]);
    expect(people).toMatchObject([
      { name: 'bob@example.com', isEscalation: true, gains: [{ role: 'owner' }] },
      { name: 'eve@example.com', isEscalation: true, gains: [{ role: 'admin' }] },
      { name: 'ada@example.com', loses: [{ role: 'admin' }] },
    ]);
  });
});

test('a first plan can disable a user, although no write shows who the operator is', async () => {
  const { changes, problems } = await (await managed([])).plan([user('ada', { enabled: false })]);
  expect(problems).toEqual([]);
  expect(changes[0].fields).toContainEqual({ field: 'enabled', before: null, after: false });
});

describe('with a base', () => {
  test('a resource goes by its own policy', async () => {
    const base = [user('ada', { deletionPolicy: 'Retain' }), user('bob'), binding('b', 'bob', 'viewer')];
    const plan = await (await managed(base)).plan([], { base, prune: true });
    expect([headings(plan), plan.removals]).toEqual([['delete user bob@example.com'], 2]);
    expect(plan.edits).toMatchObject([
      { action: 'remove', resource: 'identity/ada', effects: [expect.stringContaining('deletionPolicy: Retain')] },
    ]);
  });

  test('a removal shows even if the base was never applied', async () => {
    const plan = await (await managed([])).plan([], { base: [user('ada')] });
    expect([plan.changes, plan.edits]).toMatchObject([[], [{ action: 'remove', resource: 'identity/ada' }]]);
  });

  test('what Astra does not store shows, and nothing shows twice', async () => {
    const base = [user('ada'), token('ci', 'ada', { rotation: { every: '720h' } }), binding('a', 'ada', 'viewer')];
    const world = await managed(base, { protectedUsers: ['ada@example.com'] });
    const { protectedUsers: _, tenants, ...rest } = world.account.spec;
    const account = resource('AstraAccount', 'default', {
      ...rest,
      tenants: [...tenants, { namespaces: ['x'], maxRole: 'owner' }],
    });
    const head = [
      account,
      user('ada', { lastBindingPolicy: 'DeleteUser' }),
      token('ci', 'ada'),
      binding('a', 'ada', 'member'),
    ];
    const { edits } = await world.plan(head, { base: [world.account, ...base], withAccount: false });
    expect(edits.map(({ kind, fields }) => `${kind} ${fields.map(({ field }) => field).join()}`)).toEqual([
      'AstraAccount tenants,protectedUsers',
      'AstraUser lastBindingPolicy',
      expect.stringMatching(/^AstraToken rotation.every/),
    ]);
  });

  test('a dropped label and a changed revision need no assumption', async () => {
    const password = (revision) => ({ initialPassword: { secretRef: { name: 'password' }, revision } });
    const base = [user('ada', { labels: { team: 'x' }, ...password(2) }), token('ci', 'ada')];
    const head = [user('ada', password(1)), token('ci', 'ada', { revision: 2 })];
    expect(headings(await (await managed(base)).plan(head, { base }))).toEqual([
      'update user ada@example.com',
      'update password ada@example.com',
      'create token ada@example.com',
    ]);
  });
});

test('"No changes." is said only of all the input', async () => {
  const world = await managed([]);
  const other = resource('AstraAccount', 'other', { ...world.account.spec, accountID: world.astra.operatorUserID });
  const all = [other, user('a', { accountRef: { name: 'other' } })];
  expect(textOf(await world.plan([], { base: [] }))).toBe('No changes.');
  expect(textOf(await world.plan([]))).toMatch(
    /^What was planned.*Without --base, edits to the AstraAccount do not show/,
  );
  const plan = await world.plan(all, { base: all });
  for (const text of [textOf(plan), PLAN_FORMATS.markdown(plan), PLAN_FORMATS.json(plan)]) {
    expect(text.split('\n').slice(0, 3).join()).toContain('NOT PLANNED: 1 AstraAccount, 1 AstraUser.');
    expect(text).not.toContain('No changes');
  }
});

test('a binding whose time is past gets a warning, unless it has merely run out', async () => {
  const world = await managed([user('ada')]);
  const head = [user('ada'), binding('a', 'ada', 'admin', { expiresAt: '2029-01-01T00:00:00Z' })];
  expect((await world.plan(head, { base: [user('ada')] })).warnings).toMatchObject([{ reason: 'Expired' }]);
  expect((await world.plan(head, { base: head })).warnings).toEqual([]);
});

test('an entry of protectedUsers that matches nobody gets a warning, and the account a condition', async () => {
  const world = await managed([], { protectedUsers: ['Ada@example.com', 'operator@example.com'] });
  const condition = async () =>
    (await world.rig.get(world.account)).status.conditions.find(({ type }) => type === 'ProtectedUserMissing');
  const message = 'Astra has no user Ada@example.com. Correct protectedUsers.';
  expect(await condition()).toMatchObject({ status: 'True', message });
  expect((await world.plan([])).warnings).toMatchObject([{ kind: 'AstraAccount', message }]);
  expect((await world.plan([user('ada')])).warnings).toEqual([]);
  await world.sync([user('ada')]);
  expect(await condition()).toBeUndefined();
});

test("a refusal is the simulator's, since Astra got no write", async () => {
  const world = await managed([user('ada')]);
  const { problems } = await world.plan([
    user('ada'),
    binding('a', 'ada', 'viewer', { scope: { roleConstraints: ['nonsense'] } }),
  ]);
  expect(problems).toMatchObject([
    {
      reason: 'Rejected',
      message: expect.stringMatching(/^The plan's own simulator refused this, and Astra was not asked: create /),
    },
  ]);
  expect(problems[0].message).not.toMatch(/correlationID|HTTP|Astra refused/);
});

describe('the audit line of a deleted user', () => {
  async function deleting(fault?) {
    const world = await managed([user('ada')]);
    const { id: userID } = world.astra.users.byEmail('ada@example.com');
    const ids = [
      world.astra.bindings.add({ userID, role: 'admin' }).id,
      world.astra.tokens.add({ userID, name: 'ci' }).id,
    ];
    await world.sync([]);
    if (fault) world.astra.intercept(fault, { path: `${userID}/tokens` });
    await world.rig.delete(user('ada'));
    await world.rig.advance(13_000);
    expect(world.astra.users.get(userID)).toBeUndefined();
    return { ids, line: world.rig.logs.find(({ action }) => action === 'Deleted'), logs: world.rig.logs };
  }

  test('has old and new values, and what went with it', async () => {
    const { ids, line, logs } = await deleting();
    expect(logs.find(({ action }) => action === 'Disabled').values).toEqual({ enabled: { from: true, to: false } });
    expect(line.values.email).toEqual({ from: 'ada@example.com' });
    expect(line.sideEffects).toEqual([`its admin binding ${ids[0]}`, `its token ci (${ids[1]})`]);
  });

  test.each([faults.status(403), () => new Promise(() => {})])('does not wait for the tokens (%#)', async (fault) => {
    expect((await deleting(fault)).line.sideEffects[1]).toBe('any tokens that it had, which Astra did not list');
  });
});

describe('a recovery window', () => {
  const base = [user('ada'), binding('a', 'ada', 'admin')];
  const verbs = ({ changes }) =>
    changes.filter(({ kind }) => kind === 'user').map(({ verb, resource }) => `${verb} ${resource}`);

  test('makes a deletion recoverable, until it is revived or purged', async () => {
    const world = await managed(base, { recoveryWindow: '1h' });
    const deletion = await world.plan([], { base });
    expect(textOf(deletion)).toMatch(
      /^- delete \(recoverable until 2030-01-01T01:01:3\dZ\) user ada@example.com \(identity\/ada\)$/m,
    );
    expect(deletion).toMatchObject({ people: [{ loses: [{ role: 'admin' }] }], warnings: [], problems: [] });

    await world.sync([], base);
    expect((await world.plan([], { prune: true })).changes).toEqual([]);
    const revival = await world.plan(base, { base: [] });
    expect([verbs(revival), revival.people]).toMatchObject([['revive identity/ada'], [{ gains: [{ role: 'admin' }] }]]);
    world.account.spec.recoveryWindow = '1s';
    expect(verbs(await world.plan([]))).toEqual(['purge identity/ada']);
  });

  test('records a deletion that the guard refuses', async () => {
    const plan = await (await managed(base, { recoveryWindow: '1h', protectedUsers: ['ada@example.com'] })).plan([], {
      base,
    });
    expect(verbs(plan)).toEqual(['delete (once the lock-out guard allows) identity/ada']);
    expect(plan).toMatchObject({ people: [], warnings: [{ kind: 'AstraAccount' }] });
  });

  test('is asked for at each user that would be destroyed without one', async () => {
    const { warnings } = await (await managed(base)).plan([], { base });
    expect(warnings).toMatchObject([{ resource: 'identity/ada', reason: 'NoRecoveryWindow' }]);
  });
});

test('a pause shows as an edit, and what it holds back as a warning', async () => {
  const paused = {
    ...user('ada', { enabled: false }),
    metadata: { name: 'ada', annotations: { 'astra-operator.io/paused': 'true' } },
  };
  const plan = await (await managed([user('ada')])).plan([paused], { base: [user('ada')] });
  expect(plan).toMatchObject({
    changes: [],
    problems: [],
    warnings: [{ reason: 'Paused', message: expect.stringContaining('Held back') }],
  });
  expect(plan.edits[0].fields.map(({ field }) => field)).toEqual(['enabled', 'annotations.astra-operator.io/paused']);
});

test('the removal of undeclared bindings shows, and so does its limit', async () => {
  const base = [user('ada'), binding('a', 'ada', 'viewer')];
  const world = await managed(base);
  world.astra.bindings.add({ userID: world.astra.users.byEmail('ada@example.com').id, role: 'admin' });
  world.account.spec.undeclaredBindings = { policy: 'RemoveFromManaged' };
  expect(await world.plan(base)).toMatchObject({
    people: [{ name: 'ada@example.com', loses: [{ role: 'admin' }] }],
    changes: [{ action: 'delete', kind: 'binding', effects: [expect.stringContaining('undeclaredBindings')] }],
    warnings: [],
  });
  world.account.spec.undeclaredBindings.limit = 0;
  const held = await world.plan(base);
  expect([held.changes, held.warnings.map(({ reason }) => reason)]).toEqual([[], ['OverLimit', 'UndeclaredBinding']]);
});
