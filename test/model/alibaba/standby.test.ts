import { expect, test } from 'vitest';
import { accessKey, role, roleSession, user } from '../../support/alibaba/resources.ts';
import { keysOf, signIn, start, valuesOf } from '../../support/alibaba/start.ts';

const READ_ONLY = { policies: { system: ['ReadOnlyAccess'] } };
const key = (name, userName, spec = {}) => accessKey(name, { userRef: { name: userName }, secretName: 'key', ...spec });
const session = (name, roleName, spec = {}) =>
  roleSession(name, { roleRef: { name: roleName }, secretName: 'session', ...spec });
const old = [user('ci', READ_ONLY), key('key', 'ci'), role('deploy'), session('session', 'deploy')];
const [newUser, newRole] = [user('new-ci', { name: 'ci', ...READ_ONLY }), role('new-deploy', { name: 'deploy' })];

async function world() {
  const it = await start();
  await it.apply(...old);
  const stateOf = async (document) =>
    (await it.statusOf(document)).conditions.flatMap(({ type, status }) => (status === 'True' ? type : [])).toSorted();
  return { ...it, statesOf: (documents) => Promise.all(documents.map(stateOf)) };
}

test.each([
  ['all', [newUser, key('new-key', 'new-ci'), newRole, session('new-session', 'new-deploy')], old],
  ['the credentials alone', [key('new-key', 'ci'), session('new-session', 'deploy')], [old[1], old[3]]],
  ['a role, whose session stays', [newRole, session('session', 'new-deploy')], [old[2]]],
  ['a user that gets a second key', [newUser, key('second', 'new-ci', { secretName: 'second' })], [old[0]]],
])('a rename of %s stands by, and is carried out at the prune', async (_, renamed, pruned) => {
  const { sim, rig, apply, remove, statesOf } = await world();
  const before = await valuesOf(rig, 'key');
  await apply(...renamed);
  expect(await statesOf(renamed)).toEqual(renamed.map(() => ['Reconciling', 'Standby']));
  await remove(...pruned);
  expect(await statesOf(renamed)).toEqual(renamed.map(() => ['Ready']));
  expect([await valuesOf(rig, 'key'), await signIn(sim, before)]).toEqual([before, 'user/ci']);
  expect(await signIn(sim, await valuesOf(rig, 'session'))).toContain('deploy');
});

test('with no prune, only what RAM has as it is declared goes on standing by', async () => {
  const { rig, apply, statesOf } = await world();
  const alike = [newUser, key('same', 'ci')];
  const unlike = [
    user('more', { name: 'ci', policies: { system: ['ReadOnlyAccess', 'AdministratorAccess'] } }),
    user('less', { name: 'ci' }),
    key('off', 'ci', { active: false }),
    key('rotated', 'ci', { revision: 2 }),
    session('shorter', 'deploy', { duration: '15m' }),
  ];
  await apply(...alike, ...unlike);
  await rig.advance(600_000);
  expect(await statesOf(alike)).toEqual(alike.map(() => ['Reconciling', 'Standby']));
  expect(await statesOf(unlike)).toEqual(unlike.map(() => ['Stalled']));
});

test.each([
  ['works again for its successor', [key('new-key', 'ci')], 'user/ci', 1],
  ['is then deleted', [], 'InvalidAccessKeyId.NotFound', 0],
])('a key that is pruned first is disabled at once, and %s', async (_, successors, signsInAs, count) => {
  const { sim, rig, apply } = await world();
  const before = await valuesOf(rig, 'key');
  await rig.delete(old[1]);
  await rig.advance(2000);
  expect(await signIn(sim, before)).toBe('InvalidAccessKeyId.Inactive');
  await apply(...successors);
  expect([await signIn(sim, before), keysOf(sim, 'ci').length]).toEqual([signsInAs, count]);
});
