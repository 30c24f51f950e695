import { inspect } from 'node:util';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { sameDocument } from '../../../src/systems/alibaba/api/document.ts';
import { totp } from '../../../src/systems/alibaba/api/totp.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { allow, clientsOf, simulated } from '../../support/alibaba/clients.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function outcome(call) {
  const settled = call.catch((error) => error);
  await vi.runAllTimersAsync();
  return settled;
}

describe('errors', () => {
  it('does not take the 404 of an account without RAM for "absent"', async () => {
    const { ram } = simulated({ enabled: false });
    const inactive = { reason: 'Unauthorized', code: 'Inactive', status: 404 };
    expect(await outcome(ram.getUser('ada'))).toMatchObject(inactive);
    expect(await outcome(ram.delete('User', 'ada'))).toMatchObject(inactive);
  });

  it.each([faults.html(404), faults.html(200), faults.status(200, {}), faults.truncated(), faults.redirect()])(
    'takes a reply from something else for neither "absent", "empty" nor "done" (%#)',
    async (fault) => {
      const { sim, ram } = simulated();
      sim.intercept(fault);
      for (const call of [ram.getUser('ada'), ram.listUsers(), ram.delete('User', 'ada')].map(outcome)) {
        expect(await call).toMatchObject({ reason: 'Unavailable' });
      }
    },
  );

  it('retries a throttled read after the wait asked for, with a new nonce', async () => {
    const { sim, ram } = simulated();
    const throttled = { status: 400, headers: { 'x-acs-retry-after': '700' }, body: '{"Code":"Throttling.User"}' };
    sim.intercept(faults.afterApplying(faults.answer(throttled)), { times: 1 });
    expect(await outcome(ram.listUsers())).toHaveLength(1);
    expect(sim.requests[1].time - sim.requests[0].time).toBe(700);
  });

  it('names the refusal of a network policy, and does not try again', async () => {
    const { sim, sts } = simulated({ networkRefuses: () => true });
    const error = await outcome(sts.callerIdentity());
    expect(error).toMatchObject({ reason: 'Unauthorized', code: 'InvalidAccessKeyId.AccessPolicyDenied' });
    expect(error.message).toContain('a network policy refuses this access key');
    expect(sim.requests).toHaveLength(1);
  });

  it('never repeats a write', async () => {
    const { sim, ram } = simulated();
    sim.call('CreateUser', { UserName: 'ada' });
    sim.intercept(faults.lostReply(), { times: 1 });
    expect(await outcome(ram.createKey('ada'))).toMatchObject({ reason: 'Unavailable', status: undefined });
    expect(sim.writes).toHaveLength(1);
  });

  const Password = 'correct horse+battery';
  it.each([
    ['a wrong secret', undefined],
    ['a proxy that quotes the URL', ({ path }) => ({ status: 502, headers: {}, body: `<p>${path}</p>` })],
    ['a message that quotes the password', faults.status(400, { Code: 'Bad', Message: `No: ${Password}` })],
    ['a transport that quotes the URL', ({ path }) => Promise.reject(new Error(`POST ${path} failed`))],
  ])('keeps the password out of the error after %s', async (_, fault) => {
    const { sim } = simulated();
    if (fault) sim.intercept(fault);
    const { ram } = clientsOf(sim, { ...sim.operator, accessKeySecret: 'wrong' });
    const error = await outcome(
      ram.createLogin('ada', { Password, PasswordResetRequired: true, MFABindRequired: false }),
    );
    expect(error.message).toContain('CreateLoginProfile');
    expect(inspect([error, sim.requests], { depth: 9 })).not.toMatch(/horse|UserName=/);
  });
});

it('refuses a key call without a user name, which RAM would apply to the caller', async () => {
  const { sim, ram } = simulated();
  const id = sim.operator.accessKeyId;
  for (const call of [ram.listKeys(''), ram.createKey(''), ram.setKeyActive('', id, false), ram.deleteKey('', id)]) {
    await expect(call).rejects.toThrow('must name its user');
  }
  expect(sim.requests).toEqual([]);
});

describe('lists', () => {
  it('reads every page', async () => {
    const { sim, ram } = simulated();
    for (let n = 0; n < 250; n++) sim.call('CreateGroup', { GroupName: `g${n}` });
    expect(new Set((await ram.listGroups()).map((group) => group.GroupName)).size).toBe(250);
    expect(sim.requests).toHaveLength(3);
  });

  it.each([{}, { Marker: 'same' }])('fails on a list that never ends (%j)', async (marker) => {
    const { sim, ram } = simulated();
    sim.intercept(faults.status(200, { Users: { User: [] }, IsTruncated: true, ...marker }));
    await expect(ram.listUsers()).rejects.toThrow('cut short');
  });

  it.each([{}, { emptyLists: 'omitted', unsetFields: 'empty' }, { missingAlias: 'error' }])(
    'reads empty lists and unset fields with %j',
    async (quirks) => {
      const { ram } = simulated(quirks);
      await ram.createPolicy('p', JSON.stringify(allow('oss:*')), '');
      expect([await ram.listGroups(), await ram.listHolders('p'), await ram.getAlias()]).toEqual([[], [], '']);
      expect(await ram.getUser('astra-operator')).toMatchObject({ Comments: '', Email: '' });
    },
  );
});

describe('documents', () => {
  const [get, put] = [allow('oss:Get*').Statement[0], allow('oss:Put*').Statement[0]];
  it.each([
    [true, allow('oss:*'), allow(['oss:*'], ['*'])],
    [true, allow(['a:b', 'c:d']), allow(['c:d', 'a:b', 'a:b'])],
    [true, { Version: '1', Statement: [get, put] }, { Statement: [put, get], Version: '1' }],
    [true, { Bool: { 'acs:MFAPresent': true } }, { Bool: { 'acs:MFAPresent': ['true'] } }],
    [false, allow(['a:b', 'c:d']), allow('a:b')],
    [false, allow('oss:*', 'bucket/A'), allow('oss:*', 'bucket/a')],
    [false, { Statement: [get] }, { Statement: [{ ...get, Effect: 'Deny' }] }],
    [false, { Statement: [get] }, { Statement: [{ ...get, Condition: { Bool: { x: 'true' } } }] }],
  ])('same is %s for %j and %j', (same, one, other) => {
    expect(sameDocument(JSON.stringify(one), JSON.stringify(other, null, 2))).toBe(same);
  });

  it('matches nothing to text that is not JSON', () => {
    expect(sameDocument('{', '{')).toBe(false);
  });
});

it.each([
  [59, '287082'],
  [1111111109, '081804'],
  [1234567890, '005924'],
  [20000000000, '353130'],
])('gives the code of RFC 6238 at second %d', (second, code) => {
  expect(totp('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', second * 1000)).toBe(code);
});
