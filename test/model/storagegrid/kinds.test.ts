import { describe, expect, it } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { S3Error } from '../../../src/systems/storagegrid/simulator/s3-error.ts';
import { A, allow, arn, B, deny, policyOf } from '../../support/storagegrid/policies.ts';
import { Adopt, Delete, membersRead, RESYNC_MS, reads, start } from '../../support/storagegrid/start.ts';
import {
  bucketPolicy,
  groupPolicy,
  STAFF_RIGHTS,
  secretOf,
  simulate,
  tenant,
} from '../../support/storagegrid/world.ts';

const keeps = deny('*', 's3:DeleteObject');

describe('checks before a write', () => {
  const anonymousGet = { user: 'anonymous', action: 's3:GetObject', key: 'x' };

  it.each([
    [bucketPolicy([allow(A, 'GetObject')]), 'Rejected', 'write s3:GetObject'],
    [bucketPolicy([allow('*', 's3:GetObject')]), 'Rejected', 'allowPublic'],
    [bucketPolicy([allow(B, 's3:GetObject')], { allowPublic: true }), 'Rejected', 'allowForeign'],
    [bucketPolicy([reads], { expect: { allowed: [anonymousGet] } }), 'Rejected', 'expect.allowed[0]'],
    [bucketPolicy([], { policy: undefined, policyJSON: '{"Statement": [' }), 'Rejected', 'not JSON'],
    [groupPolicy([{ ...membersRead, Sid: 'x'.repeat(5120) }]), 'Rejected', 'a group takes 5120'],
    [bucketPolicy([deny('*', 's3:*')]), 'Protected', 'denies s3:GetBucketPolicy on docs to user/operator'],
    [bucketPolicy([allow(A, 's3:*', arn('none'))], { bucket: 'none' }), 'NotFound', 'no bucket none'],
    [groupPolicy([membersRead], { group: 'group/none' }), 'NotFound', 'no group/none'],
  ])('stop it, and then cost no write on either side (%#)', async (document, reason, message) => {
    const { sim, rig, apply, expectReason, expectIdle } = await start();
    await apply(document);
    await expectReason(document, reason, message);
    await expectIdle();
    expect(sim.writes).toEqual([]);
    expect((await rig.get(document)).status).not.toHaveProperty('owned');
  });

  it('leave the last good policy in force, and notice consent that is withdrawn', async () => {
    const { sim, apply, expectReason } = await start();
    const open = [allow('*', 's3:GetObject'), allow(B, 's3:PutObject')];
    await apply(bucketPolicy(open, { allowPublic: true, allowForeign: true }));
    await expectReason(bucketPolicy([]), 'Synced');
    for (const statements of [[], open]) {
      await apply(bucketPolicy(statements));
      await expectReason(bucketPolicy([]), 'Rejected');
      expect(sim.bucketPolicy('docs')).toEqual(policyOf(...open));
    }
  });

  it('leave in force a policy that was being written when the spec turned invalid', async () => {
    const { sim, apply, rig, expectReason } = await start();
    const writes = allow(A, 's3:PutObject');
    await apply(bucketPolicy([reads]));
    sim.intercept((_, next) => rig.apply(bucketPolicy([])).then(next), { write: true, times: 1 });
    await apply(bucketPolicy([writes]));
    await rig.advance(RESYNC_MS);
    await expectReason(bucketPolicy([]), 'Rejected');
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(writes));
  });

  it('show warnings and the size in status', async () => {
    const { sim, rig, apply } = await start();
    const document = bucketPolicy([allow(A, 's3:GetObject', arn('docs'))]);
    await apply(document);
    expect((await rig.get(document)).status).toMatchObject({
      bytes: sim.grid.buckets.get('docs').policy.length,
      warnings: [expect.stringContaining('never applies')],
    });
  });

  it('serve tenants only', async () => {
    const { sim, apply, expectReason } = await start();
    const outsider = { ...bucketPolicy([reads]), metadata: { name: 'docs', namespace: 'other' } };
    await apply(outsider);
    await expectReason(outsider, 'NotPermitted');
    expect(sim.writes).toEqual([]);
  });

  it("spare someone else's policy although one read denies it", async () => {
    const { sim, apply, expectReason } = await start();
    sim.setBucket('docs', policyOf(keeps));
    const denial = faults.answer(new S3Error(404, 'NoSuchBucketPolicy', 'NoSuchBucketPolicy').reply);
    sim.intercept(denial, { route: '{bucket}?policy', times: 1 });
    await apply(bucketPolicy([reads]));
    await expectReason(bucketPolicy([]), 'AlreadyExists');
  });

  it('tell an outsider nothing of a bucket', async () => {
    const { sim, apply, expectReason } = await start();
    sim.setBucket('docs', policyOf(deny('*', 's3:*')));
    const outsider = { ...bucketPolicy([reads]), metadata: { name: 'docs', namespace: 'other' } };
    await apply(outsider);
    await expectReason(outsider, 'NotPermitted');
  });
});

describe("a grant that is made and deleted while the grid caches the bucket's policy", () => {
  it.each([
    { before: [], isTenant: true, restarts: false, left: undefined },
    { before: [], isTenant: true, restarts: true, left: undefined },
    { before: [], isTenant: false, restarts: false, left: undefined },
    { before: [keeps], isTenant: true, restarts: false, left: undefined },
    { before: [keeps], isTenant: false, restarts: false, left: policyOf(keeps) },
    { before: [keeps], isTenant: false, restarts: true, left: policyOf(keeps) },
  ])('does not stay (%#)', async ({ before, isTenant, restarts, left }) => {
    const { sim, rig, apply } = await start();
    if (before.length > 0) await apply(bucketPolicy(before, Delete));
    await rig.advance(RESYNC_MS);
    sim.switches.bucketPolicyCacheMs = 8000;
    const granting = bucketPolicy([...before, reads], Delete);
    await apply(granting);
    expect(sim.bucketPolicy('docs')).toEqual(granting.spec.policy);
    if (!isTenant) await rig.apply(tenant({ tenants: [] })).then(() => rig.advance(500));
    await rig.delete(granting);
    if (restarts) await rig.start();
    await rig.advance(RESYNC_MS);
    expect([sim.bucketPolicy('docs'), await rig.get(granting)]).toEqual([left, undefined]);
  });
});

describe('keeping in step', () => {
  const Condition = { IpAddress: { 'aws:SourceIp': ['192.0.2.0/24', '198.51.100.1'] } };
  const guarded = { ...allow('*', ['s3:GetObject', 's3:ListBucket']), Sid: 'Office', Condition };

  it.each([
    { returnsVerbatim: false },
    { strictPolicies: true, requiresContentMd5: true, acceptsChecksumHeaders: false, region: 'us-east-1' },
  ])('sees no drift on a grid with %j', async (switches) => {
    const { apply, expectReason, expectIdle } = await start({ sim: simulate(switches) });
    const documents = [
      bucketPolicy([guarded, keeps], { allowPublic: true }),
      groupPolicy([membersRead, { ...guarded, Principal: undefined }]),
    ];
    await apply(...documents);
    for (const document of documents) await expectReason(document, 'Synced');
    await expectIdle();
  });

  it('puts back a condition, or a whole policy, that was removed by hand', async () => {
    const { sim, rig, apply } = await start();
    await apply(bucketPolicy([guarded], { allowPublic: true }));
    for (const byHand of [policyOf({ ...guarded, Condition: undefined }), undefined]) {
      sim.setBucket('docs', byHand);
      await rig.advance(RESYNC_MS);
      expect(sim.bucketPolicy('docs')).toEqual(policyOf(guarded));
    }
  });

  it("changes a group's policy and keeps the rights that others gave it meanwhile", async () => {
    const { sim, apply } = await start();
    await apply(groupPolicy([membersRead]));
    const management = { ...STAFF_RIGHTS, manageEndpoints: true };
    Object.assign(sim.group('group/staff'), { displayName: 'Renamed' }).policies.management = management;
    await apply(groupPolicy([allow(undefined, 's3:PutObject')]));
    expect(sim.group('group/staff')).toMatchObject({
      displayName: 'Renamed',
      policies: { management, s3: policyOf(allow(undefined, 's3:PutObject')) },
    });
  });

  it.each([faults.status(500), faults.html(404), faults.status(403)])(
    'neither overwrites nor lets go of a policy that it cannot read (%#)',
    async (fault) => {
      const { sim, rig, apply, remove } = await start();
      await apply(groupPolicy([membersRead], Delete));
      sim.setBucket('docs', policyOf(keeps));
      sim.clearRequests();
      sim.intercept(fault, { when: ({ method, route }) => method === 'GET' && route.includes('{') });
      await apply(bucketPolicy([reads]));
      await remove(groupPolicy([]));
      await rig.advance(RESYNC_MS);
      expect(sim.writes).toEqual([]);
      expect(await rig.get(groupPolicy([]))).toBeDefined();
    },
  );

  it('waits for a bucket that is made later', async () => {
    const { sim, rig, apply } = await start();
    sim.grid.buckets.clear();
    await apply(bucketPolicy([reads]));
    sim.setBucket('docs');
    await rig.advance(RESYNC_MS);
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads));
  });
});

describe('while the spec is refused', () => {
  const mistyped = bucketPolicy([allow(A, 'GetObject')]);
  const writes = allow(A, 's3:PutObject');
  const open = allow('*', 's3:*');
  const unreadable = { Principal: { CanonicalUser: '*' } };

  it.each([
    ['a grant made by hand goes', [reads, open, keeps], [reads, keeps]],
    ['a Deny removed by hand comes back', [reads, writes], [reads, writes, keeps]],
    ['a removed policy comes back as its Deny', undefined, [keeps]],
    ['a grant removed by hand stays away', [reads, keeps], [reads, keeps]],
    ['a Deny made by hand stays', [keeps, deny(B, 's3:*')], [keeps, deny(B, 's3:*')]],
    ['an Allow that cannot be read goes', [reads, { ...open, ...unreadable }, keeps], [reads, keeps]],
    ['a Deny that cannot be read stays', [open, { ...keeps, ...unreadable }], [{ ...keeps, ...unreadable }, keeps]],
  ])('%s, also after a restart', async (_, byHand, left) => {
    const { sim, rig, apply, expectReason, expectIdle } = await start();
    await apply(bucketPolicy([reads, writes, keeps]));
    await apply(mistyped);
    sim.setBucket('docs', byHand && policyOf(...byHand));
    await rig.start();
    await rig.advance(RESYNC_MS);
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(...left));
    await expectReason(mistyped, 'Rejected');
    await expectIdle();
  });
});

describe('ownership', () => {
  it('leaves a policy that it did not write, observes it, and adopts it when asked', async () => {
    const { sim, rig, apply, expectReason } = await start();
    sim.setBucket('docs', policyOf(keeps));
    await apply(bucketPolicy([reads]));
    await expectReason(bucketPolicy([]), 'AlreadyExists');
    await apply(bucketPolicy([reads], { managementPolicy: 'Observe' }));
    expect((await rig.get(bucketPolicy([]))).status.drift).toEqual(['policy']);
    expect(sim.writes).toEqual([]);
    await apply(bucketPolicy([reads], Adopt));
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads));
  });

  it('adopts nothing with a policy that fails its checks', async () => {
    const { sim, apply, remove } = await start();
    sim.setBucket('docs', policyOf(keeps));
    await apply(bucketPolicy([], { ...Adopt, ...Delete }));
    await remove(bucketPolicy([]));
    expect(sim.writes).toEqual([]);
  });

  it('does not own the policy of a new group with the old name', async () => {
    const { sim, rig, apply, expectReason } = await start();
    await apply(groupPolicy([membersRead]));
    sim.grid.groups.delete(sim.group('group/staff').id);
    sim.addGroup('group/staff', { policies: { s3: policyOf(allow(undefined, 's3:*')) } });
    await rig.advance(RESYNC_MS);
    await expectReason(groupPolicy([]), 'AlreadyExists');
  });

  it('stays with the holder when the policy is removed by hand and an older resource waits', async () => {
    const { sim, rig, apply, expectReason, expectIdle } = await start();
    const older = bucketPolicy([allow(A, 's3:PutObject')], {}, 'a-older');
    sim.setBucket('docs', policyOf(keeps));
    await apply(older);
    await apply(bucketPolicy([reads], Adopt));
    sim.setBucket('docs');
    await rig.advance(RESYNC_MS);
    await expectIdle();
    await expectReason(older, 'Conflict');
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads));
  });

  it('gives a bucket to one resource, and hands it over without a gap', async () => {
    const { sim, apply, remove, expectReason } = await start();
    const renamed = bucketPolicy([reads, keeps], {}, 'renamed');
    await apply(bucketPolicy([reads, keeps], Delete));
    await apply(renamed);
    await expectReason(renamed, 'Conflict', 'identity/docs');
    await remove(bucketPolicy([]));
    await expectReason(renamed, 'Synced');
    expect(sim.writes).toHaveLength(1);
  });
});

describe('deletion', () => {
  it('retains by default', async () => {
    const { sim, rig, apply, remove } = await start();
    await apply(bucketPolicy([keeps]), groupPolicy([membersRead]));
    await remove(bucketPolicy([]), groupPolicy([]));
    expect([await rig.get(bucketPolicy([])), await rig.get(groupPolicy([]))]).toEqual([undefined, undefined]);
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(keeps));
    expect(sim.group('group/staff').policies.s3).toEqual(policyOf(membersRead));
  });

  it('ends grants at once, and denials after the handover period', async () => {
    const { sim, rig, apply, remove } = await start();
    await apply(bucketPolicy([reads, keeps], Delete));
    await remove(bucketPolicy([]));
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(keeps));
    await rig.advance(10_000);
    expect([sim.bucketPolicy('docs'), await rig.get(bucketPolicy([]))]).toEqual([undefined, undefined]);
  });

  it('never lifts a Deny when a rename prunes first', async () => {
    const { sim, rig, apply, remove } = await start();
    await apply(bucketPolicy([reads, keeps], Delete));
    await remove(bucketPolicy([]));
    await apply(bucketPolicy([reads, keeps], Delete, 'renamed'));
    await rig.advance(RESYNC_MS);
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads, keeps));
    expect(sim.writes.map(({ method }) => method)).not.toContain('DELETE');
  });

  it.each(['before', 'during'])('lets a namespace that loses its place %s it lift no Deny', async (when) => {
    const { sim, rig, apply, remove } = await start();
    await apply(bucketPolicy([reads, keeps], Delete));
    if (when === 'during') await remove(bucketPolicy([]));
    await apply(tenant({ tenants: [] }));
    if (when === 'before') await remove(bucketPolicy([]));
    await rig.advance(RESYNC_MS);
    expect([sim.bucketPolicy('docs'), await rig.get(bucketPolicy([]))]).toEqual([policyOf(keeps), undefined]);
  });

  it('needs no access to a bucket or group whose policy was never owned', async () => {
    const { sim, rig, apply, remove } = await start({ connection: tenant({ management: undefined }) });
    sim.setBucket('docs', undefined, B);
    await apply(bucketPolicy([reads], Delete), groupPolicy([membersRead], Delete));
    await remove(bucketPolicy([]), groupPolicy([]));
    expect([await rig.get(bucketPolicy([])), await rig.get(groupPolicy([]))]).toEqual([undefined, undefined]);
  });

  it('is done when the bucket or group is gone', async () => {
    const { sim, rig, apply, remove } = await start();
    await apply(bucketPolicy([keeps], Delete), groupPolicy([membersRead], Delete));
    await rig.advance(rig.system.lagMs);
    sim.grid.buckets.clear();
    sim.grid.groups.delete(sim.group('group/staff').id);
    await remove(bucketPolicy([]), groupPolicy([]));
    expect([await rig.get(bucketPolicy([])), await rig.get(groupPolicy([]))]).toEqual([undefined, undefined]);
  });
});

describe('the tenant', () => {
  it.each(['accessKeyID', 'secretAccessKey', 'password'])('reports a wrong %s, and takes a new one', async (field) => {
    const sim = simulate();
    const { rig, apply, expectReason } = await start({ sim, user: { ...sim.operator, [field]: 'wrong\nvalue' } });
    await expectReason(tenant(), 'Unauthorized');
    await apply(secretOf({ ...sim.operator, [field]: `${sim.operator[field]}\n` }));
    await rig.advance(RESYNC_MS);
    await expectReason(tenant(), 'Synced');

    const shown = JSON.stringify([rig.logs, await rig.get(tenant())]);
    const secrets = ['wrong', sim.operator.password, sim.operator.secretAccessKey, ...sim.grid.sessions.keys()];
    expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);
  });

  it("refuses another account's key, under which allowForeign would judge the wrong account", async () => {
    const sim = simulate();
    const connection = tenant({ accountID: B, management: undefined }, { user: 'root' });
    const { apply, expectReason } = await start({ sim, user: sim.root, connection });
    await apply(bucketPolicy([allow(B, 's3:*')]));
    await expectReason(connection, 'Unauthorized', `of the account ${A}`);
    expect(sim.writes).toEqual([]);
  });

  it('signs in once, and again when the grid ends the session', async () => {
    const { sim, rig, expectReason } = await start();
    await rig.advance(3 * RESYNC_MS);
    sim.grid.sessions.clear();
    await rig.advance(3 * RESYNC_MS);
    await expectReason(tenant(), 'Synced');
    expect(sim.requests.filter(({ route }) => route === 'authorize')).toHaveLength(2);
  });

  it('serves bucket policies with S3 alone, and says what a group policy lacks', async () => {
    const { apply, expectReason } = await start({ connection: tenant({ management: undefined }) });
    await apply(bucketPolicy([reads]), groupPolicy([membersRead]));
    await expectReason(bucketPolicy([]), 'Synced');
    await expectReason(groupPolicy([]), 'DependencyNotReady', 'spec.management');
  });
});
