import { expect, test } from 'vitest';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { faults } from '../../../../src/simulation/faults.ts';
import { binding, grant, group, token, user, world } from './world.ts';

// Astra denies a user or a group in every read and list of it, while what belongs to it can still be read by id.

function deny(astra, { id }) {
  const isBelow = (path) => new RegExp(`/${id}(/\\w+)?$`).test(path.split('?')[0]);
  const heals = [
    astra.intercept(astraFaults.problem(2), { write: false, when: ({ path }) => isBelow(path) }),
    astra.intercept(astraFaults.emptyList(), { when: ({ path }) => path.split('?')[1]?.includes(id) === true }),
  ];
  return () => {
    for (const heal of heals) heal();
  };
}

const ada = { others: [user('ada'), grant('ada', 'viewer')], principals: 'users' };
const ofSres = (role) => binding(role, { groupRef: { name: 'sres' }, role });
const sres = { others: [group('sres'), ofSres('viewer')], principals: 'groups' };
const loseNextCreate = (astra) => astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });

test.each([
  ["a user's binding", { ...ada, doomed: grant('ada', 'admin'), objects: 'bindings' }],
  ["a group's binding", { ...sres, doomed: ofSres('admin'), objects: 'bindings' }],
  ['a token', { ...ada, doomed: token('ada'), objects: 'tokens' }],
])('%s goes with its resource although its principal is denied', async (_, { others, doomed, principals, objects }) => {
  const { astra, apply, remove, resync, rig, statusOf } = await world();
  await apply(...others, doomed, user('bob'));
  await rig.advance(5000);
  const { id } = await statusOf(doomed);
  const principal = astra[principals].get((await statusOf(others[0])).id);
  // A create with no reply makes the next deletion of its kind list again.
  loseNextCreate(astra);
  await apply(grant('bob', 'viewer'));
  const heal = deny(astra, principal);
  await remove(doomed);
  heal();
  await resync();
  expect([await rig.get(doomed), astra[objects].get(id)]).toEqual([undefined, undefined]);
  expect(astra[principals].get(principal.id)).toEqual(principal);
});

test('so does a binding whose id was never recorded', async () => {
  const { astra, apply, remove, resync, rig, person, grantsOf, statusOf } = await world();
  await apply(...ada.others);
  await rig.advance(5000);
  loseNextCreate(astra);
  await rig.apply(grant('ada', 'admin'));
  await rig.advance(100);
  expect((await statusOf(grant('ada', 'admin'))).id).toBeUndefined();
  const heal = deny(astra, person('ada'));
  await remove(grant('ada', 'admin'));
  await rig.advance(5000);
  heal();
  await resync();
  expect([await rig.get(grant('ada', 'admin')), grantsOf('ada')]).toEqual([undefined, ['viewer *']]);
});

test('a principal that is really gone holds up no deletion', async () => {
  const { astra, apply, remove, rig, person } = await world();
  await apply(user('ada'), grant('ada', 'admin'), user('bob'));
  await rig.advance(5000);
  loseNextCreate(astra);
  await apply(grant('bob', 'viewer'));
  astra.users.delete(person('ada').id);
  await remove(grant('ada', 'admin'));
  await rig.advance(5000);
  expect(await rig.get(grant('ada', 'admin'))).toBeUndefined();
});
