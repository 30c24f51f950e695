import { expect, test } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { grant, MINUTE, token, user, world } from './world.ts';

test.each([
  ['creator', 'viewer'],
  ['creator', 'owner'],
  ['filedUnderCreator', 'viewer'],
])("a token with the operator's rights is revoked, and reaches no Secret (%s, %s)", async (tokenRights, role) => {
  const { astra, rig, apply, valuesOf, expectQuiet } = await world({ switches: { tokenRights } });
  await apply(user('ci'), grant('ci', role), token('ci'));
  expect([await valuesOf('ci'), astra.tokens.size]).toEqual([{}, 1]);
  expect(await rig.ready(token('ci'))).toMatchObject({
    reason: 'Rejected',
    message: expect.stringContaining("the operator's own rights"),
  });
  await expectQuiet(10);
});

test.each(['viewer', 'admin', 'owner'])("a token with its user's rights is stored, alone (%s)", async (role) => {
  const { astra, rig, apply, valuesOf, person } = await world();
  await apply(user('ci'), grant('ci', role));
  await apply(token('ci'));
  await rig.advance(MINUTE);
  expect(astra.tokens.of(person('ci').id)).toEqual([astra.tokens.byValue((await valuesOf('ci')).token)]);
  const posts = astra.writes.filter(({ method, route }) => method === 'POST' && route.endsWith('/tokens'));
  expect(posts).toHaveLength(role === 'owner' ? 2 : 1);
});

test('a refused token says so once its user is gone', async () => {
  const { rig, apply, remove, reasonOf } = await world({ switches: { tokenRights: 'creator' } });
  await apply(user('ci'), token('ci'));
  expect(await reasonOf(token('ci'))).toBe('Rejected');
  await remove(user('ci'));
  await rig.advance(MINUTE);
  expect(await reasonOf(token('ci'))).toBe('DependencyNotReady');
});

test("the operator's own user gets a token either way", async () => {
  const { apply, reasonOf } = await world({ switches: { tokenRights: 'creator' } });
  await apply(user('operator', { managementPolicy: 'Observe' }), token('operator'));
  expect(await reasonOf(token('operator'))).toBe('Synced');
});

test.each([
  ['identity', 'Synced'],
  ['admins', 'Rejected'],
])('when Astra names no author, a token that may be ours goes to an owner tenant only (%s)', async (where, reason) => {
  const { astra, apply, reasonOf } = await world({ switches: { tokenRights: 'creator' } });
  astra.intercept(
    async (_request, next) => {
      const reply = await next();
      return {
        ...reply,
        body: JSON.stringify(JSON.parse(reply.body), (key, it) => (key === 'createdBy' ? undefined : it)),
      };
    },
    { when: ({ method, route }) => method === 'POST' && route.endsWith('/tokens') },
  );
  await apply(user('ci', {}, where), grant('ci', 'viewer', {}, where), token('ci', {}, where));
  expect(await reasonOf(token('ci', {}, where))).toBe(reason);
});

test("a token that Astra filed under the operator's user is revoked although its reply was lost", async () => {
  const { astra, rig, apply } = await world({ switches: { tokenRights: 'filedUnderCreator' } });
  await apply(user('ci'), grant('ci', 'viewer'));
  astra.intercept(faults.lostReply(), { method: 'POST', times: 1 });
  await apply(token('ci'));
  await rig.advance(MINUTE);
  expect(astra.tokens.size).toBe(1);
});
