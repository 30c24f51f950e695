import { expect, test, vi } from 'vitest';
import { faults } from '../../../../src/simulation/faults.ts';
import { LAG_MS } from '../../../../src/systems/astra/session.ts';
import { binding, edited, grant, MINUTE, OWNER, user, world } from './world.ts';

/** Each read gets the oldest reply to its path of the last `LAG_MS`. */
function lagReads(astra) {
  const replies = [];
  const serveStale = async ({ path }, next) => {
    const at = performance.now();
    const stale = replies.find((it) => it.path === path && it.at > at - LAG_MS);
    if (!stale) replies.push({ path, at, reply: await next() });
    return (stale ?? replies.findLast((it) => it.path === path)).reply;
  };
  astra.intercept(serveStale, { write: false });
}

async function lagging(...documents) {
  const it = await world();
  await it.apply(...documents);
  await it.rig.advance(5000);
  lagReads(it.astra);
  return it;
}

const loseNext = (astra, method) => astra.intercept(faults.lostReply(), { method, times: 1 });

test.each(['answered', 'lost'])('a binding that was just deleted does not keep its user alive (%s)', async (reply) => {
  const grants = [grant('ada', 'viewer'), grant('ada', 'admin')];
  const { astra, remove, resync, grantsOf } = await lagging(user('ada'), ...grants);
  if (reply === 'lost') loseNext(astra, 'DELETE');
  const { id } = astra.users.byEmail('ada@example.com');
  await remove(...grants);
  await resync();
  expect([astra.users.get(id)?.isEnabled, grantsOf('ada')]).toEqual(['false', ['viewer']]);
});

test.each(['answered', 'lost'])('an owner who was just demoted does not count as one (%s)', async (reply) => {
  const grants = [grant('ada', 'owner'), grant('bob', 'owner')];
  const { astra, apply, resync, grantsOf } = await lagging(user('ada'), user('bob'), ...grants);
  astra.bindings.update(astra.bindings.of(astra.operatorUserID)[0].id, { roleConstraints: [] });
  if (reply === 'lost') loseNext(astra, 'PUT');
  await apply(...grants.map((it) => edited(it, { role: 'viewer' })));
  await resync();
  expect(new Set([...grantsOf('ada'), ...grantsOf('bob')])).toEqual(new Set(['owner *', 'viewer *']));
});

test('a renamed binding keeps its object', async () => {
  const before = grant('ada', 'admin');
  const after = binding('renamed', before.spec);
  const { rig, resync, statusOf, reasonOf } = await lagging(user('ada'), grant('ada', 'viewer'), before);
  const { id } = await statusOf(before);
  await Promise.all([rig.apply(after), rig.delete(before)]);
  await resync();
  expect([await reasonOf(after), (await statusOf(after)).id]).toEqual(['Synced', id]);
});

test('a write that looks like no change, as Astra leaves out an empty scope, is not taken to lag', async () => {
  const { astra, apply, resync, reasonOf, statusOf, expectQuiet } = await world({
    switches: { emptyConstraints: 'absent' },
  });
  const empty = grant('ada', 'viewer', { scope: { roleConstraints: [] } });
  await apply(user('ada'), empty);
  astra.bindings.update((await statusOf(empty)).id, { labels: { [OWNER]: 'prod.identity.ada-viewer' } });
  await resync();
  await expectQuiet();
  expect(await reasonOf(empty)).toBe('Synced');
});

test('a duplicate that a new process cannot delete at once is not forgotten', async () => {
  const { astra, apply, restart, rig, person, grantsOf } = await world();
  await apply(user('ada'), grant('ada', 'admin'));
  await rig.advance(5000);
  astra.bindings.add({ userID: person('ada').id, role: 'admin', labels: { [OWNER]: 'prod.identity.ada-admin' } });
  await restart();
  await rig.advance(10_000);
  expect(grantsOf('ada')).toEqual(['admin *']);
});

test('a grant that a fast clock ended comes back when the clock is put right', async () => {
  const { apply, resync, grantsOf } = await world({ switches: { labelLimits: 'kubernetes' } });
  const expiresAt = new Date(Date.now() + 10 * MINUTE).toISOString();
  await apply(user('ada'), grant('ada', 'viewer'), grant('ada', 'admin', { expiresAt }));
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
  vi.setSystemTime(Date.now() + 60 * MINUTE);
  await resync();
  expect(grantsOf('ada')).toEqual(['viewer *']);
  vi.setSystemTime(Date.now() - 60 * MINUTE);
  await resync();
  expect(grantsOf('ada')).toEqual(['admin *', 'viewer *']);
});
