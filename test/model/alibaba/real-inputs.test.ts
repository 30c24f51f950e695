import { describe, expect, it } from 'vitest';
import { sameDocument } from '../../../src/systems/alibaba/api/document.ts';
import { allow, trust } from '../../support/alibaba/clients.ts';
import { account, policy, role, roleSession, user } from '../../support/alibaba/resources.ts';
import { find, start } from '../../support/alibaba/start.ts';

describe('an id of 18 digits', () => {
  const ID = '203456789012345678';
  const only = (id) => ({ Condition: { StringEquals: { 'acs:PrincipalId': [id] } } });
  const denying = (id) => ({ Version: '1', Statement: [{ ...allow('*').Statement[0], Effect: 'Deny', ...only(id) }] });

  it.each([
    ['a policy', (id) => policy('p', { document: denying(id) })],
    ['a trust policy', (id) => role('r', { trustPolicy: trust(undefined, only(id)) })],
    ["a session's policy", (id) => roleSession('s', { roleRef: { name: 'deploy' }, policy: denying(id) })],
  ])('is refused in %s until it is in quotes', async (_, declare) => {
    const { sim, apply, expectReason } = await start();
    await apply(role('deploy'));
    const before = sim.writes.length;
    await apply(declare(Number(ID)));
    await expectReason(declare(ID), 'Rejected', 'Statement[0].Condition.StringEquals.acs:PrincipalId[0]');
    expect(sim.writes).toHaveLength(before);
    await apply(declare(ID));
    await expectReason(declare(ID), 'Synced');
  });

  it('is not Synced where RAM already holds the rounded digits', async () => {
    const { apply, expectReason } = await start();
    await apply(policy('p', { document: denying(String(Number(ID))) }));
    await apply(policy('p', { document: denying(Number(ID)) }));
    await expectReason(policy('p'), 'Rejected', 'Put it in quotes');
  });

  it('is compared by every digit where RAM holds it bare', () => {
    const held = JSON.stringify(denying(ID)).replace(`"${ID}"`, ID);
    expect(sameDocument(JSON.stringify(denying(ID)), held)).toBe(true);
    expect(sameDocument(JSON.stringify(denying(String(Number(ID)))), held)).toBe(false);
  });
});

it('sends nothing into a pause that RAM asked for, by any connection to the account', async () => {
  const { sim, rig, apply, settle } = await start({ spec: { maxConcurrentRequests: 2 } });
  await apply({ ...account(sim), metadata: { name: 'second' } });
  const [from, until] = [sim.requests.length, Date.now() + 4000];
  sim.quirks.throttledUntil = until;
  await rig.apply(...Array.from({ length: 10 }, (_, index) => user(`u${index}`)));
  await rig.advance(1000);
  await rig.apply(user('late', { accountRef: { name: 'second' } }));
  await settle();
  expect(sim.requests.slice(from).filter(({ time }) => time < until)).toHaveLength(1);
  expect([find(sim, 'User', 'u9').name, find(sim, 'User', 'late').name]).toEqual(['u9', 'late']);
});
