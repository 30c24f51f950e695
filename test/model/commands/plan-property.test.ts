import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelsOf, principalOf } from '../../../src/systems/astra/simulator/objects.ts';
import { resource } from '../../support/rig.ts';
import { secret, World } from './world.ts';

const LONG = 'a-name-so-long-that-its-owner-mark-has-to-be-shortened';
const PEOPLE = ['ada', 'bob', 'cy', 'operator'];
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const adoptionPolicy = fc.constantFrom('IfUnowned', 'IfUnowned', 'Never');

const users = fc.uniqueArray(
  fc.record({
    name: fc.constantFrom('ada', 'bob', LONG),
    email: fc.constantFrom(...PEOPLE).map((person) => `${person}@example.com`),
    firstName: optional(fc.constantFrom('A', 'B')),
    enabled: fc.constantFrom(true, true, true, false),
    labels: fc.record({ team: fc.constantFrom('x', 'y') }),
    lastBindingPolicy: fc.constantFrom('Park', 'Park', 'DeleteUser'),
    initialPassword: optional(fc.record({ secretRef: fc.constant({ name: 'password' }), revision: fc.constant(1) })),
    adoptionPolicy,
  }),
  { comparator: (a, b) => a.name === b.name || a.email === b.email, maxLength: 3 },
);

const groups = fc.uniqueArray(
  fc.record({
    name: fc.constantFrom('sre', 'dev'),
    authID: fc.constantFrom('CN=SREs,DC=x', 'CN=Devs,DC=x'),
    adoptionPolicy,
  }),
  { comparator: (a, b) => a.name === b.name || a.authID === b.authID, maxLength: 2 },
);

const grant = fc.oneof(
  fc.record({ role: fc.constantFrom('viewer', 'member', 'admin', 'owner') }),
  fc.record({
    role: fc.constantFrom('viewer', 'member'),
    scope: fc.constantFrom(
      { namespaces: [{ name: 'shop' }] },
      { namespaceLabels: ['env=dev'] },
      { roleConstraints: [] },
    ),
  }),
);

const bindings = fc.uniqueArray(
  fc.record({
    name: fc.constantFrom('one', 'two', 'three', LONG),
    target: fc.nat(4),
    grant,
    expiresAt: fc.constantFrom(undefined, undefined, undefined, '2020-01-01T00:00:00Z', '2099-01-01T00:00:00Z'),
    adoptionPolicy,
  }),
  { selector: ({ name }) => name, maxLength: 4 },
);

const tokens = fc.uniqueArray(fc.record({ name: fc.constantFrom('ci', 'cd'), target: fc.nat(2) }), {
  selector: ({ name }) => name,
  maxLength: 2,
});

function documentsOf({ users, groups, bindings, tokens }) {
  const references = [
    ...users.map(({ name }) => ({ userRef: { name } })),
    ...groups.map(({ name }) => ({ groupRef: { name } })),
  ];
  const pick = (target, count) => references[target % count];
  return [
    ...users.map(({ name, ...spec }) => resource('AstraUser', name, spec)),
    ...groups.map(({ name, ...spec }) => resource('AstraGroup', name, spec)),
    ...(references.length > 0 ? bindings : []).map(({ name, target, grant, ...spec }) =>
      resource('AstraRoleBinding', name, { ...pick(target, references.length), ...grant, ...spec }),
    ),
    ...(users.length > 0 ? tokens : []).map(({ name, target }) =>
      resource('AstraToken', name, pick(target, users.length)),
    ),
  ];
}

const repository = fc.record({ users, groups, bindings, tokens });

/** The next commit keeps some kinds as they were, as most commits do. */
const history = fc
  .tuple(repository, repository, fc.subarray(['users', 'groups', 'bindings', 'tokens']))
  .map(([before, other, kept]) => [
    before,
    { ...other, ...Object.fromEntries(kept.map((kind) => [kind, before[kind]])) },
  ])
  .map((commits) => commits.map(documentsOf));

const BY_HAND = {
  nothing: () => {},
  rename: ({ users }) => users.list().map(({ id }) => users.update(id, { firstName: 'Hand' })),
  promote: ({ bindings }) =>
    bindings
      .list()
      .filter(({ role }) => role === 'viewer')
      .map(({ id }) => bindings.update(id, { role: 'member' })),
  addToken: ({ users, tokens }) => users.list().map(({ id }) => tokens.add({ userID: id })),
};

/** The account as records in the plan's vocabulary, by id. Written apart from the plan's own flattening. */
function recordsOf(astra) {
  const nameOf = (id) => astra.users.get(id)?.email ?? astra.groups.get(id)?.authID;
  const word = (constraint) => {
    const namespace = astra.namespaces.get(/id='(.*)'/.exec(constraint)?.[1] ?? '');
    return namespace
      ? `${astra.clusters.get(namespace.clusterID).name}/${namespace.name}`
      : constraint.replace(/.*='(.*)'.*/, '$1');
  };
  const record = (kind, object, principalID, fields) => {
    const { team, 'astra-operator.io/owner': owner } = labelsOf(object);
    return [
      object.id,
      { kind, principalID, name: nameOf(principalID), fields: { ...fields, 'labels.team': team, owner } },
    ];
  };
  return new Map([
    ...astra.users.list().map((it) =>
      record('user', it, it.id, {
        email: it.email,
        authProvider: it.authProvider,
        firstName: it.firstName || undefined,
        enabled: it.isEnabled === 'true',
      }),
    ),
    ...astra.groups.list().map((it) => record('group', it, it.id, { authID: it.authID, name: it.name })),
    ...astra.bindings
      .list()
      .map((it) =>
        record('binding', it, principalOf(it), { role: it.role, scope: it.roleConstraints.map(word).sort() }),
      ),
    ...astra.tokens.list().map((it) => record('token', it, it.userID, { name: it.name })),
    ...astra.credentials
      .list()
      .filter(({ keyType }) => keyType === 'passwordHash')
      .map((it) => record('password', it, it.name, { revision: labelsOf(it)['astra-operator.io/revision'] })),
  ]);
}

/** Carries out a plan on the records, checking each `before` and each counted side effect. */
function carryOut(records, changes) {
  for (const [index, { action, kind, name, id, fields, effects }] of changes.entries()) {
    const record = records.get(id) ?? { kind, fields: {} };
    for (const { field, before, after } of fields) {
      expect(record.fields[field] ?? null).toEqual(before);
      record.fields[field] = after ?? undefined;
    }
    records.set(id ?? index, { ...record, name });
    const dependents = [...records].filter(([key, { principalID }]) => principalID === id && key !== id);
    for (const [, dependent] of dependents) dependent.name = name;
    if (action !== 'delete') continue;
    const counted = effects.reduce((sum, effect) => sum + Number(/^deletes (\d+)/.exec(effect)?.[1]), 0);
    expect(counted).toBe(dependents.length);
    for (const key of [id, ...dependents.map(([key]) => key)]) records.delete(key);
  }
  return records;
}

const comparable = (records) =>
  [...records.values()]
    .map(({ kind, name, fields }) =>
      JSON.stringify([
        kind,
        name,
        Object.entries(fields)
          .filter(([, value]) => value !== undefined)
          .sort(([a], [b]) => a.localeCompare(b)),
      ]),
    )
    .sort();

const idOf = ({ kind, metadata }) => `${kind} identity/${metadata.name}`;

test('a plan, made with no sight of the cluster, is what the operator then does', async () => {
  const seen = new Set();
  const property = fc.asyncProperty(
    history,
    fc.constantFrom(...Object.keys(BY_HAND)),
    fc.boolean(),
    async ([before, next], byHand, prune) => {
      const dropped = before.filter((old) => !next.some((it) => idOf(it) === idOf(old)));
      const after = prune ? next : [...next, ...dropped];
      const world = new World();
      const { astra, rig } = world;
      try {
        astra.bindings.add({ userID: astra.users.add({ email: 'cy@example.com' }).id, role: 'member' });
        await world.sync([secret('password', { password: 'long enough' }), ...before]);
        rig.crash();
        BY_HAND[byHand](astra);

        const live = recordsOf(astra);
        const plan = await world.plan(after, { prune, operatorUser: 'operator@example.com' });
        expect(recordsOf(astra)).toEqual(live);
        expect(new Set(world.methods)).toEqual(new Set(['GET']));

        // No manifest shows which rival is older, and the plan says so.
        fc.pre(!plan.notes.some((note) => note.includes('older than its rivals')));
        await rig.apply(...after);
        if (prune) await rig.delete(...dropped);
        await world.sync([]);
        expect(comparable(carryOut(live, plan.changes))).toEqual(comparable(recordsOf(astra)));

        for (const document of after) {
          const { status, reason } = await rig.ready(document);
          const problem = plan.problems.find((it) => `${it.kind} ${it.resource}` === idOf(document));
          expect(problem?.reason, idOf(document)).toBe(
            status === 'True' || reason === 'RemovedWithLastBinding' ? undefined : reason,
          );
        }
        for (const { action, kind, effects } of plan.changes)
          seen.add(`${action} ${kind}`).add(effects[0]?.split(' ')[0]);
      } finally {
        rig.crash();
      }
    },
  );
  // Fewer runs may not come upon every action that is expected below.
  await fc.assert(property, { numRuns: Math.max(Number(process.env.MODEL_RUNS ?? 0), 150) });
  expect([...seen]).toEqual(
    expect.arrayContaining(['create user', 'delete user', 'update binding', 'delete token', 'parks', 'deletes']),
  );
});
