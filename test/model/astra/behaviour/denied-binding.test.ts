import { expect, test } from 'vitest';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { edited, grant, user, world } from './world.ts';

// Astra lists a binding, and answers a read of it with "not found".

const deny = (astra, { id }) =>
  astra.intercept(astraFaults.problem(2), { when: ({ path }) => path.endsWith(`/${id}`) });

test('a denied binding does not hold up a removal when another can be read', async () => {
  const { astra, apply, remove, resync, rig, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  deny(astra, astra.bindings.add({ userID: person('ada').id, role: 'viewer' }));
  await resync();
  astra.bindings.add({ userID: person('ada').id, role: 'member' });
  await remove(grant('ada', 'admin'));
  expect([await rig.get(grant('ada', 'admin')), ...grantsOf('ada')]).toEqual([undefined, 'member *', 'viewer *']);
});

test('a denied binding does not keep a widened parked one from being narrowed', async () => {
  const { astra, apply, remove, resync, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  await remove(grant('ada', 'admin'));
  const [parked] = astra.bindings.of(person('ada').id);
  const labels = { 'astra-operator.io/owner': 'staging.identity.ada' };
  deny(astra, astra.bindings.add({ userID: person('ada').id, role: 'member', labels }));
  astra.bindings.update(parked.id, { role: 'admin', roleConstraints: ['*'] });
  await resync();
  expect(grantsOf('ada')).toEqual(['member *', 'viewer']);
});

test('a denied last binding but one costs the user nothing but the grant that was removed', async () => {
  const { astra, apply, remove, resync, person, grantsOf } = await world();
  await apply(edited(user('ada'), { lastBindingPolicy: 'DeleteUser' }), grant('ada', 'admin'));
  const heal = deny(astra, astra.bindings.add({ userID: person('ada').id, role: 'member' }));
  await remove(grant('ada', 'admin'));
  expect([grantsOf('ada'), person('ada').isEnabled]).toEqual([['member *', 'viewer'], 'true']);
  heal();
  await resync();
  expect([grantsOf('ada'), person('ada').isEnabled]).toEqual([['member *'], 'true']);
});

test('a parked user names the denied binding that keeps its parking from ending', async () => {
  const { astra, apply, remove, resync, person, messageOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  await remove(grant('ada', 'admin'));
  const labels = { 'astra-operator.io/owner': 'staging.identity.ada' };
  const denied = astra.bindings.add({ userID: person('ada').id, role: 'member', labels });
  deny(astra, denied);
  await resync();
  expect(await messageOf(user('ada'))).toContain(denied.id);
});
