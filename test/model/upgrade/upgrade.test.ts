import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { loadSystem, SYSTEM_NAMES } from '../../../src/cli/systems.ts';
import { CONFIG_MAP, SECRET } from '../../../src/kube/cluster.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { labelsOf } from '../../../src/systems/astra/simulator/objects.ts';
import { Rig, resource } from '../../support/rig.ts';
import { readyOf } from '../../support/schedules/resources.ts';
import { REMOTES, revive } from './remotes.ts';

// Each JSON file is what the operator of commit 7cc8aea left in the in-memory store and in its simulator. It was given
// the samples, a first password, a grant that expires, a very long name, an observer, a last binding to park and a
// credential to rotate. The files stand for what users have, so they are never made again. No secret in them is real.

const MINUTE = 60_000;

/** Starts today's operator on what was stored, a minute after the old one stopped. */
async function upgrade(name: string) {
  const system = await loadSystem(name);
  const text = readFileSync(new URL(`${name}.json`, import.meta.url), 'utf8');
  const { storedAt, kubernetes, remote } = JSON.parse(text, revive);
  vi.useFakeTimers({ now: Date.parse(storedAt) + MINUTE });
  const simulator = REMOTES[name](remote);
  const rig = new Rig(system, simulator);
  const types = [SECRET, CONFIG_MAP, ...definitionsOf(system).map(({ type }) => type)];
  // Straight into the tables, since a create would give each a new UID and generation.
  for (const object of kubernetes) rig.store.table(types.find(({ kind }) => kind === object.kind)).write(object);
  await rig.start();
  await rig.advance(3 * MINUTE);
  const remoteWrites = () => rig.writes.filter(({ side }) => side === 'remote').map(({ what }) => what);
  return { system, simulator, rig, remote, stored: kubernetes, remoteWrites };
}

function essenceOf({ kind, metadata: { name, uid, labels, annotations, finalizers }, spec, data, status = {} }) {
  const [{ id, owned }, reason] = [status, readyOf({ status })?.reason];
  return { kind, name, uid, labels, annotations, finalizers, spec, data, id, owned, reason };
}

/** Astra's one write gives a binding the label that tells `access` when it expires. */
const FIRST_WRITES = { astra: ['PUT roleBindings/{id}'] };

test.each(SYSTEM_NAMES)('every kind that an earlier release stored for %s is taken over as it is', async (name) => {
  const { system, rig, stored, remoteWrites } = await upgrade(name);
  const kinds = definitionsOf(system).map(({ type }) => type.kind);
  expect(stored.map(({ kind }) => kind)).toEqual(expect.arrayContaining(kinds));
  expect((await rig.objects()).map(essenceOf)).toEqual(stored.map(essenceOf));
  expect(rig.logs.filter(({ level }) => level >= 40)).toEqual([]);
  expect(remoteWrites()).toEqual(FIRST_WRITES[name] ?? []);
});

test('in Astra, nothing changes but that label', async () => {
  const { simulator: astra, remote } = await upgrade('astra');
  const contentOf = (object) => ({
    ...object,
    lastActTimestamp: undefined,
    metadata: { ...labelsOf(object), 'astra-operator.io/expires-at': undefined },
  });
  const { users, groups, roleBindings, tokens } = remote.objects;
  const held = [astra.users, astra.groups, astra.bindings, astra.tokens].flatMap((it) => it.list());
  expect(held.map(contentOf)).toEqual([...users, ...groups, ...roleBindings, ...tokens].map(contentOf));
});

test("Astra's stored overlap ends, its grant expires, and its parked user can be given a role", async () => {
  const { simulator: astra, rig, remote } = await upgrade('astra');
  const accessOf = (name) => {
    const { id, isEnabled } = astra.users.byEmail(`${name}@example.com`);
    return [isEnabled, ...astra.bindings.of(id).map(({ role }) => role)];
  };
  const working = () => Object.values(remote.bearers).map((bearer) => astra.tokens.works(bearer));
  expect([working(), accessOf('grace'), accessOf('left')]).toEqual([
    [true, true, true],
    ['true', 'admin'],
    ['false', 'viewer'],
  ]);
  await rig.apply(resource('AstraRoleBinding', 'back', { userRef: { name: 'left' }, role: 'member' }, 'default'));
  await rig.advance(120 * MINUTE);
  expect([working(), accessOf('grace'), accessOf('left')]).toEqual([
    [true, false, true],
    ['false', 'viewer'],
    ['true', 'member'],
  ]);
});

test("Alibaba's stored overlap ends, and leaves the key that is in the Secret", async () => {
  const { simulator, rig, stored } = await upgrade('alibaba');
  const keys = () =>
    [...simulator.state.User.values()].find(({ name }) => name === 'ci').keys.map(({ secret }) => secret);
  const { data } = stored.find(({ kind, metadata }) => kind === 'Secret' && metadata.name === 'ci-key');
  expect(keys()).toHaveLength(2);
  await rig.advance(60 * MINUTE);
  expect(keys()).toHaveLength(1);
  expect(Object.values(data).map((it) => atob(it))).toContain(keys()[0]);
});
