import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { AstraSimulator } from '../../../src/systems/astra/simulator/simulator.ts';
import { resource } from '../../support/rig.ts';
import { binding, group, token, user, World } from './world.ts';

const RUNS = Number(process.env.MODEL_RUNS ?? 25);
const NAMES = ['ada', 'bob', 'cy'];
const LATER = ['2031-01-01T00:00:00Z', '2032-01-01T00:00:00Z'];

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const rarely = (...values) => fc.constantFrom(undefined, undefined, undefined, ...values);
const policies = { deletionPolicy: rarely('Retain'), adoptionPolicy: rarely('IfUnowned', 'IfUnowned') };
const grant = fc.oneof(
  fc.record({ role: fc.constantFrom('viewer', 'member'), scope: rarely({ namespaces: [{ name: 'shop' }] }) }),
  fc.record({ role: fc.constantFrom('admin', 'owner') }),
);
const person = fc.record({
  user: maybe(
    fc.record({
      ...policies,
      enabled: rarely(false),
      firstName: rarely('A', 'B'),
      labels: rarely({ team: 'a' }),
      lastBindingPolicy: rarely('DeleteUser'),
    }),
  ),
  grant: maybe(grant),
  binding: fc.record({ ...policies, expiresAt: rarely(...LATER, '2020-01-01T00:00:00Z') }),
  token: rarely({ revision: 1 }, { revision: 2 }),
});
const manifests = fc
  .record({ people: fc.tuple(...NAMES.map(() => person)), team: maybe(grant) })
  .map(({ people, team }) => [
    ...people.flatMap((it, index) => {
      const name = NAMES[index];
      if (!it.user) return [];
      return [
        user(name, it.user),
        ...(it.grant ? [binding(`${name}-role`, name, it.grant.role, { ...it.grant, ...it.binding })] : []),
        ...(it.token ? [token(`${name}-token`, name, it.token)] : []),
      ];
    }),
    ...(team ? [group('sre'), resource('AstraRoleBinding', 'sre', { groupRef: { name: 'sre' }, ...team })] : []),
  ])
  .map((documents) => JSON.parse(JSON.stringify(documents)));
/** Who was there before the operator, and with which role. */
const byHand = fc.tuple(...NAMES.map(() => rarely('viewer', 'admin')));

/** By id, read from the simulator alone. */
function snapshot({ users, groups, bindings, tokens }) {
  const labelsOf = ({ metadata }) => metadata.labels.map(({ name, value }) => `${name}=${value}`).sort();
  const nameOf = (id) => users.get(id)?.email ?? groups.get(id)?.authID;
  const entry = (kind, it, name, shown = {}) => [
    it.id,
    { kind, name, shown, rest: [it.firstName, it.roleConstraints, labelsOf(it)] },
  ];
  return new Map([
    ...users.list().map((it) => entry('user', it, it.email, { enabled: it.isEnabled === 'true' })),
    ...groups.list().map((it) => entry('group', it, it.authID)),
    ...bindings.list().map((it) => entry('binding', it, nameOf(it.userID) ?? nameOf(it.groupID), { role: it.role })),
    ...tokens.list().map((it) => entry('token', it, nameOf(it.userID))),
  ]);
}

const line = (action, kind, name, fields) => `${action} ${kind} ${name} ${fields.join()}`;

function difference(before, after) {
  const gone = [...before].filter(([id, { kind }]) => !after.has(id) && ['user', 'group'].includes(kind));
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((id) => {
    const [was, is] = [before.get(id), after.get(id)];
    const { kind, name, shown } = is ?? was;
    const wentAlong = !is && gone.some(([other, it]) => other !== id && it.name === name);
    if (wentAlong || JSON.stringify(was) === JSON.stringify(is)) return [];
    const fields = Object.keys(shown).filter((field) => was?.shown[field] !== is?.shown[field]);
    const values = fields.map((field) => `${was?.shown[field] ?? null}>${is?.shown[field] ?? null}`);
    const isRecorded = JSON.stringify(is?.rest ?? '').includes('deleted-from');
    return line(isRecorded ? 'delete' : was && is ? 'update' : is ? 'create' : 'delete', kind, name, values);
  });
}

const planned = ({ action, kind, name, fields }) =>
  line(
    action === 'adopt' ? 'update' : action,
    kind,
    name,
    fields.filter(({ field }) => ['enabled', 'role'].includes(field)).map((it) => `${it.before}>${it.after}`),
  );

/** Each write to a simulator from here on, also one that a later write undoes. Ids and times differ in a copy. */
function recordWrites(simulator) {
  const [writes, gone] = [[], new Set()];
  const shown = (it) => {
    if (!it) return null;
    const labels = it.metadata.labels.map(({ name, value }) => (name.endsWith('-at') ? name : `${name}=${value}`));
    return [it.email ?? it.authID, it.isEnabled, it.firstName, it.role, it.roleConstraints, labels.sort()];
  };
  // Whether a new token gets to make a second, on trial, depends on the operator's user, which a plan may not know.
  const trials = new Set();
  simulator.onChange(({ action, kind, id, by, before, after }) => {
    if (kind === 'token' && action === 'create' && by === after.userID) trials.add(id);
    // With no passwords, a credential is only what the simulator keeps beside each token.
    if (kind === 'credential' || trials.has(id)) return;
    const { userID, groupID } = after ?? before;
    writes.push({ of: [userID, groupID], text: JSON.stringify([action, kind, shown(before), shown(after)]) });
    if (action === 'delete') gone.add(id);
  });
  // A plan skips handoverPeriod, in which the operator revokes one by one what then goes with its user or group.
  return () => writes.flatMap(({ of, text }) => (of.some((id) => gone.has(id)) ? [] : String(text))).sort();
}

/** The plan, and the writes that it made to its copies of the account. */
async function planWithWrites(world, head, options) {
  const [records, onChange] = [[], Reflect.get(AstraSimulator.prototype, 'onChange')];
  const spy = vi.spyOn(AstraSimulator.prototype, 'onChange').mockImplementation(function (listener) {
    records.push(recordWrites({ onChange: onChange.bind(this) }));
    return onChange.call(this, listener);
  });
  const plan = await world.plan(head, options).finally(() => spy.mockRestore());
  return { plan, writes: () => records.flatMap((record): string[] => record()).sort() };
}

test('the writes and changes of a plan are those that the operator then makes, and its problems those that it has', async () => {
  const property = fc.asyncProperty(
    fc.tuple(byHand, manifests, manifests, fc.subarray(NAMES, { maxLength: 2 })),
    rarely('720h', '720h', '720h'),
    fc.constantFrom(1, 1, 1000),
    async ([roles, base, drawn, unedited], recoveryWindow, partSize) => {
      const isUnedited = ({ metadata }) => unedited.includes(metadata.name.split('-')[0]);
      const head = [...base.filter(isUnedited), ...drawn.filter((it) => !isUnedited(it))];
      const world = new World({}, recoveryWindow && { recoveryWindow });
      const { astra, rig } = world;
      for (const [index, role] of roles.entries()) {
        if (role) astra.bindings.add({ userID: astra.users.add({ email: `${NAMES[index]}@example.com` }).id, role });
      }
      try {
        await world.sync(base);
        const { plan, writes } = await planWithWrites(world, head, { base, partSize });
        // The one thing about these resources that only the cluster knows, and the plan says so.
        fc.pre(!plan.notes.some((note) => note.includes('went with its last binding')));
        expect(new Set(world.methods)).toEqual(new Set(['GET']));

        const before = snapshot(astra);
        const isIn = (documents, { kind, metadata }) =>
          documents.some((it) => it.kind === kind && it.metadata.name === metadata.name);
        const removed = base.filter((it) => !isIn(head, it));
        const made = recordWrites(astra);
        await world.sync(head, removed);
        expect(writes()).toEqual(made());
        expect(plan.changes.map(planned).sort()).toEqual(difference(before, snapshot(astra)).sort());

        const stuck = [];
        for (const document of [...head, ...removed]) {
          const ready = (await rig.get(document)) && (await rig.ready(document));
          if (ready?.status === 'False' && ready.reason !== 'RemovedWithLastBinding')
            stuck.push(`${document.kind} identity/${document.metadata.name}`);
        }
        expect(plan.problems.map(({ kind, resource }) => `${kind} ${resource}`).sort()).toEqual(stuck.sort());
      } finally {
        rig.crash();
      }
    },
  );
  await fc.assert(property, { numRuns: RUNS, seed: Number(process.env.MODEL_SEED ?? 1) });
}, 600_000);
