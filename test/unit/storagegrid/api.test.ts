import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { ManagementClient } from '../../../src/systems/storagegrid/api/management.ts';
import { S3Client } from '../../../src/systems/storagegrid/api/s3.ts';
import { failure } from '../../../src/systems/storagegrid/simulator/envelope.ts';
import { S3Error } from '../../../src/systems/storagegrid/simulator/s3-error.ts';
import { StorageGridSimulator } from '../../../src/systems/storagegrid/simulator/simulator.ts';
import { A, allow, arn, B, deny, iam, policyOf } from '../../support/storagegrid/policies.ts';

let sim;
beforeEach(() => {
  vi.useFakeTimers();
  sim = new StorageGridSimulator();
  sim.setBucket('docs');
});
afterEach(() => void vi.useRealTimers());

const s3 = (user = sim.root, send = sim.send) =>
  new S3Client(send, { url: 'https://s3.example.com:10443', region: 'us-east-1', ...user });
const management = ({ uniqueName, password } = sim.root, session = {}) =>
  new ManagementClient(sim.send, { accountID: A, username: uniqueName.split('/').at(-1), password }, session);

async function failureOf(promise) {
  const outcome = promise.then(
    () => 'no failure',
    (error) => error,
  );
  await vi.runAllTimersAsync();
  return outcome;
}

const policy = policyOf(allow(A, 's3:GetObject', arn('docs/é/*')));
const json = JSON.stringify(policy);
const groupPolicy = policyOf(allow(undefined, 's3:GetObject'));
const changeHeaders = (headers) => (request, next) => next({ ...request, headers: { ...request.headers, ...headers } });

describe('S3', () => {
  it.each([{}, { requiresContentMd5: true, acceptsChecksumHeaders: false, deleteOfMissingPolicyStatus: 404 }])(
    'writes, reads and removes a policy with %j',
    async (switches) => {
      Object.assign(sim.switches, switches);
      await s3().putPolicy('docs', json);
      expect(await s3().getPolicy('docs')).toEqual(policy);
      await s3().deletePolicy('docs');
      await s3().deletePolicy('docs');
      expect(await s3().getPolicy('docs')).toBeUndefined();
    },
  );

  it.each([
    ['a bare 404', faults.status(404), 'Unavailable'],
    ['a page of 404', faults.html(404), 'Unavailable'],
    ['a page of 200', faults.html(200), 'Unavailable'],
    ['other JSON', faults.status(200, { ok: true }), 'Unavailable'],
    ['a redirect', faults.redirect(), 'Unavailable'],
    ['a reset', faults.reset(), 'Unavailable'],
    ['half a reply', faults.truncated(), 'Unavailable'],
    ['NoSuchBucket', faults.answer(new S3Error(404, 'NoSuchBucket', '').reply), 'Unavailable'],
    ['AccessDenied', faults.answer(new S3Error(403, 'AccessDenied', '').reply), 'Unauthorized'],
  ])('never takes %s for "no policy"', async (_, fault, reason) => {
    sim.setBucket('docs', policy);
    sim.intercept(fault);
    expect(await failureOf(s3().getPolicy('docs'))).toMatchObject({ reason });
  });

  it.each([faults.status(503), faults.html(200), faults.lostReply()])(
    'sends a failed write once (%#)',
    async (fault) => {
      sim.intercept(fault);
      expect(await failureOf(s3().putPolicy('docs', json))).toMatchObject({ reason: 'Unavailable' });
      expect(sim.requests).toHaveLength(1);
    },
  );

  it('repeats a failed read', async () => {
    sim.intercept(faults.status(503), { times: 2 });
    expect(await failureOf(s3().getPolicy('docs'))).toBe('no failure');
  });

  it.each([
    ['{', 'XBucketPolicyParseException'],
    [JSON.stringify(groupPolicy), 'XBucketPolicyParseException'],
    [json.padEnd(20_481), 'XMaxBucketPolicyLengthExceeded'],
  ])('passes on a refusal (%#)', async (body, code) => {
    expect(await failureOf(s3().putPolicy('docs', body))).toMatchObject({ reason: 'Rejected', code });
  });

  it('describes no body where it sends none', async () => {
    const seen = [];
    sim.intercept((request, next) => {
      if (request.body === undefined)
        seen.push(Object.keys(request.headers).filter((name) => name.startsWith('content-')));
      return next();
    });
    await s3().putPolicy('docs', json);
    await s3().getPolicy('docs');
    await s3().deletePolicy('docs');
    await management().listGroups();
    expect(seen).toEqual([[], [], [], []]);
  });
});

describe("the simulator's S3", () => {
  it.each([
    [{ accessKeyID: 'OTHER' }, {}, 'InvalidAccessKeyId'],
    [{ secretAccessKey: 'other' }, {}, 'SignatureDoesNotMatch'],
    [{}, { host: 'elsewhere' }, 'SignatureDoesNotMatch'],
    [{}, { 'x-amz-date': '20200101T000000Z' }, 'RequestTimeTooSkewed'],
    [{}, { 'x-amz-security-token': 'x' }, 'XNotImplemented'],
    [{}, { 'content-length': '4' }, 'InvalidArgument'],
  ])('refuses the key %j with the headers %j', async (key, headers, code) => {
    sim.intercept(changeHeaders(headers));
    expect(await failureOf(s3({ ...sim.root, ...key }).deletePolicy('docs'))).toMatchObject({ code });
  });

  it('lets a user lock itself out, but not root', async () => {
    sim.addGroup('group/ops', { policies: { s3: policyOf(allow(undefined, 's3:*', arn('*'))) } });
    const user = sim.addUser('user/ann', { memberOf: ['group/ops'] });
    await s3(user).putPolicy('docs', JSON.stringify(policyOf(deny('*', 's3:*Bucket?olicy'))));
    expect(await failureOf(s3(user).deletePolicy('docs'))).toMatchObject({ code: 'AccessDenied' });
    await s3().deletePolicy('docs');
    expect(await s3(user).getPolicy('docs')).toBeUndefined();
  });

  it.each([
    [false, 405],
    [true, 403],
  ])('with foreignUsersNeedGroupAllow %s, answers an allowed outsider %i', async (needed, status) => {
    sim.switches.foreignUsersNeedGroupAllow = needed;
    sim.setBucket('docs', policyOf(allow(iam('user/eve', B), 's3:*')));
    expect(await failureOf(s3(sim.addUser('user/eve', { account: B })).getPolicy('docs'))).toMatchObject({ status });
  });

  it.each([
    [{ strictPolicies: true }, JSON.stringify(policyOf(allow(A, 's3:*', '*')))],
    [{ strictPolicies: true }, JSON.stringify(policyOf(allow(A, 's3:Fetch')))],
    [{ strictPolicies: true }, JSON.stringify(policyOf())],
    [{ countsWhitespace: true }, json.padEnd(20_481)],
    [{ region: 'eu-1' }, json],
  ])('refuses a write only with %j (%#)', async (switches, body) => {
    sim.switches.countsWhitespace = false;
    await s3().putPolicy('docs', body);
    Object.assign(sim.switches, switches);
    expect(await failureOf(s3().putPolicy('docs', body))).toBeInstanceOf(Error);
  });
});

it("serves a bucket's earlier policy for as long as the grid caches it", async () => {
  sim.switches.bucketPolicyCacheMs = 8000;
  await s3().putPolicy('docs', json);
  vi.advanceTimersByTime(7999);
  expect(await s3().getPolicy('docs')).toBeUndefined();
  await s3().deletePolicy('docs');
  vi.advanceTimersByTime(1);
  expect(await s3().getPolicy('docs')).toEqual(policy);
  vi.advanceTimersByTime(7999);
  expect(await s3().getPolicy('docs')).toBeUndefined();
});

describe('the tenant API', () => {
  it.each([
    [[3], 'v3'],
    [[3, 4], 'v4'],
    [[4, 5], 'v4'],
  ])('asks a grid for its versions, and of %j takes %s', async (apiVersions, version) => {
    sim.switches.apiVersions = apiVersions;
    await management().setS3Policy(sim.addGroup('group/ops'), groupPolicy);
    expect(sim.requests.map(({ path }) => path.split('/')[2])).toEqual(['versions', version, version]);
  });

  it('names the versions of a grid that has none of its own', async () => {
    sim.switches.apiVersions = [5, 6];
    expect((await failureOf(management().listGroups())).message).toContain('as v5, v6');
  });

  it('takes v4 behind a proxy that hides the versions', async () => {
    sim.intercept(faults.html(403), { route: 'versions' });
    expect(await management().listGroups()).toEqual([]);
  });

  it('asks again after an upgrade', async () => {
    const client = management();
    sim.switches.apiVersions = [3];
    await client.checkRights();
    sim.switches.apiVersions = [4];
    await failureOf(client.checkRights());
    expect(await client.listGroups()).toEqual([]);
  });

  it('sends back every digit of a number that it read', async () => {
    sim.addGroup('group/ops', { quota: 7 });
    const field = '"quota":203456789012345678';
    sim.intercept(faults.spoil((reply) => ({ ...reply, body: reply.body.replace('"quota":7', field) })));
    const group = await management().findGroup('group/ops');
    const sent = [];
    const send = (request) => {
      sent.push(request.body);
      return sim.send(request);
    };
    await new ManagementClient(send, { accountID: A, username: 'root', ...sim.root }).setS3Policy(group, groupPolicy);
    expect(sent.at(-1)).toContain(field);
  });

  it.each(['group/a b/c?d#%é', 'federated-group/Finance'])('changes only the S3 policy of %s', async (name) => {
    const policies = {
      management: { rootAccess: true, rightOfANewerGrid: true },
      swift: { roles: ['admin'] },
      more: 1,
    };
    const before = structuredClone(sim.addGroup(name, { managementReadOnly: true, policies, fieldOfANewerGrid: 'x' }));
    const client = management();
    await client.setS3Policy(await client.findGroup(name), groupPolicy);
    expect(sim.group(name)).toEqual({ ...before, policies: { ...policies, s3: groupPolicy } });
    await client.setS3Policy(await client.findGroup(name), null);
    expect(sim.group(name)).toEqual({ ...before, policies: { ...policies, s3: null } });
  });

  it('lists past the first page', async () => {
    for (let count = 0; count < 1000; count++) sim.addGroup(`group/g&${count}`);
    sim.grid.addGroup(B, 'group/theirs');
    expect(await management().listGroups()).toHaveLength(1000);
    sim.intercept((request, next) => next({ ...request, path: request.path.split('&')[0] }));
    expect((await failureOf(management().listGroups())).message).toContain('the same page');
  });

  it('takes a group for missing only when the list agrees', async () => {
    sim.addGroup('group/ops');
    expect(await management().findGroup('group/none')).toBeUndefined();
    sim.intercept(faults.answer(failure(404, 'Not here')), { route: 'org/groups/{type}/{name}' });
    expect(await management().findGroup('group/ops')).toMatchObject({ uniqueName: 'group/ops' });
    sim.intercept(faults.html(404), { route: 'org/groups' });
    expect(await failureOf(management().findGroup('group/none'))).toMatchObject({ reason: 'Unavailable' });
  });

  it('shares one sign-in, and renews it once after 16 hours', async () => {
    const session = {};
    const many = () => Promise.all([1, 2, 3].map(() => management(sim.root, session).listGroups()));
    const signIns = () => sim.requests.filter(({ route }) => route === 'authorize').length;
    await many();
    expect(signIns()).toBe(1);
    vi.advanceTimersByTime(16 * 3_600_000);
    await many();
    expect(signIns()).toBe(2);
    sim.intercept(faults.status(401), { route: 'org/groups' });
    expect(await failureOf(management(sim.root, session).listGroups())).toMatchObject({ reason: 'Unauthorized' });
    expect(signIns()).toBe(3);
  });

  it('says why it is not let in', async () => {
    const why = async (user?) => {
      const error = await failureOf(management(user).listGroups());
      return `${error.reason}: ${error.message}`;
    };
    expect(await why({ ...sim.root, password: 'wrong' })).toMatch(/^Unauthorized.*not valid/);
    expect(await why(sim.addUser('user/ann'))).toMatch(/^Unauthorized.*root access/);
    sim.grid.singleSignOn = true;
    expect(await why()).toMatch(/^Unauthorized.*single sign-on/);
  });

  it('passes on the details of a refusal', async () => {
    const error = await failureOf(management().setS3Policy(sim.addGroup('group/ops'), { Id: 'x'.repeat(5120) }));
    expect(error).toMatchObject({ reason: 'Rejected', message: expect.stringContaining('policies.s3 is too long') });
  });

  it('keeps a password that the grid repeats out of its errors', async () => {
    sim.intercept((request) => failure(500, `Cannot handle ${request.body}`), { route: 'authorize' });
    const { message } = await failureOf(management().listGroups());
    expect(message).toContain('Cannot handle');
    expect(message).not.toContain(sim.root.password);
  });
});
