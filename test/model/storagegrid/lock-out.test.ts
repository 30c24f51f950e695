import { describe, expect, it } from 'vitest';
import { faults } from '../../../src/simulation/faults.ts';
import { S3Error } from '../../../src/systems/storagegrid/simulator/s3-error.ts';
import { A, allow, arn, deny, iam, policyOf, whole } from '../../support/storagegrid/policies.ts';
import { Adopt, Delete, membersRead, RESYNC_MS, reads, start } from '../../support/storagegrid/start.ts';
import { bucketPolicy, groupPolicy, MANAGES_POLICIES, simulate, tenant } from '../../support/storagegrid/world.ts';

describe('lock-out', () => {
  const ops = (statements, spec = {}) => groupPolicy(statements, { group: 'group/ops', ...Adopt, ...spec }, 'ops');
  const letsOperatorIn = allow(iam('user/operator'), 's3:*BucketPolicy', arn('docs'));

  it("cannot happen with root's key", async () => {
    const sim = simulate();
    const { apply, expectReason } = await start({ sim, user: sim.root, connection: tenant({}, { user: 'root' }) });
    await apply(bucketPolicy([deny('*', 's3:*')]));
    await apply(bucketPolicy([reads]));
    await expectReason(bucketPolicy([]), 'Synced');
    expect(sim.writes).toHaveLength(2);
  });

  it("lets a Deny by address through once the operator's own is known", async () => {
    const { rig, apply, expectReason } = await start();
    const Condition = { NotIpAddress: { 'aws:SourceIp': '127.0.0.0/8' } };
    const document = bucketPolicy([deny('*', 's3:*', whole(), { Condition })]);
    await apply(document);
    await expectReason(document, 'Protected', 'sourceIP');
    await apply(tenant({}, { sourceIP: '127.0.0.1' }));
    await rig.advance(RESYNC_MS);
    await expectReason(document, 'Synced');
  });

  it("guards the operator's own group against a Deny, a lost Allow and deletion", async () => {
    const { sim, apply, remove, expectReason } = await start();
    await apply(ops([MANAGES_POLICIES, deny(undefined, 's3:*', arn('*'))]));
    await expectReason(ops([]), 'Protected', 'denies');
    await apply(bucketPolicy([reads]));
    await apply(ops([membersRead]));
    await expectReason(ops([]), 'Protected', 'no known Allow');
    await apply(ops([MANAGES_POLICIES], Delete));
    await remove(ops([]));
    await expectReason(ops([]), 'Protected', 'deletionPolicy: Retain');
    expect(sim.group('group/ops').policies.s3).toEqual(policyOf(MANAGES_POLICIES));
  });

  it('does not count on an Allow that only the cache of a bucket still has', async () => {
    const { sim, rig, apply, expectReason } = await start();
    await apply(bucketPolicy([letsOperatorIn]), ops([MANAGES_POLICIES]));
    await rig.advance(RESYNC_MS);
    sim.switches.bucketPolicyCacheMs = 8000;
    await apply(bucketPolicy([reads]));
    await apply(ops([membersRead]));
    await rig.advance(8000);
    await expectReason(ops([]), 'Protected');
  });

  it('does not take one read for it that a bucket is gone', async () => {
    const { sim, rig, apply, expectReason } = await start();
    await apply(bucketPolicy([reads]), ops([MANAGES_POLICIES]));
    await rig.advance(10_000);
    const denial = faults.answer(new S3Error(404, 'NoSuchBucket', 'NoSuchBucket').reply);
    sim.intercept(denial, { route: '{bucket}?policy', times: 1 });
    await apply(ops([membersRead]));
    await expectReason(ops([]), 'Protected');
  });

  it('refuses one of two writes that each count on the other Allow', async () => {
    const { sim, rig, apply } = await start();
    await apply(bucketPolicy([letsOperatorIn]), ops([MANAGES_POLICIES]));
    sim.latencyMs = 100;
    await apply(bucketPolicy([reads]), ops([membersRead]));
    await rig.advance(RESYNC_MS);
    const reasons = [(await rig.ready(bucketPolicy([]))).reason, (await rig.ready(ops([]))).reason];
    expect(reasons).toEqual(expect.arrayContaining(['Protected', 'Synced']));
  });

  it.each([
    ['a condition key', { Condition: { Bool: { 'aws:SecureTransport': 'true' } } }],
    ['an operator', { Condition: { DateLessThan: { 'aws:CurrentTime': '2040-01-01T00:00:00Z' } } }],
    ['a principal', { Principal: { AWS: `arn:aws:iam::${A}:role/operator` } }],
  ])('counts a stored Allow with %s that it does not know as one that may be needed', async (_, unknown) => {
    const { sim, apply, expectReason } = await start({ connection: tenant({ management: undefined }) });
    sim.setBucket('docs', policyOf({ ...letsOperatorIn, ...unknown }));
    await apply(bucketPolicy([reads], Adopt));
    await expectReason(bucketPolicy([]), 'Protected', 'no known Allow');
    await apply(bucketPolicy([reads, letsOperatorIn], Adopt));
    await expectReason(bucketPolicy([]), 'Synced');
  });

  it("keeps the operator's only Allow when the grid holds it in the legacy spelling", async () => {
    const sim = simulate();
    sim.group('group/ops').policies.s3 = null;
    const Principal = { SGWS: `urn:sgws:identity::${A}:user/operator` };
    sim.setBucket('docs', policyOf({ ...letsOperatorIn, Principal, Resource: 'urn:sgws:s3:::docs' }));
    const { apply, expectReason } = await start({ sim });
    await apply(bucketPolicy([reads], Adopt));
    await expectReason(bucketPolicy([]), 'Protected', 'no known Allow');
    await apply(bucketPolicy([letsOperatorIn], Adopt));
    await expectReason(bucketPolicy([]), 'Synced');
    expect(sim.writes).toEqual([]);
  });

  it("closes a bucket that was opened to everyone by hand, though no group's Allow is known", async () => {
    const { sim, rig, apply, expectReason } = await start({ connection: tenant({ management: undefined }) });
    await apply(bucketPolicy([reads]));
    sim.setBucket('docs', policyOf(allow('*', 's3:*')));
    await rig.advance(RESYNC_MS);
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads));

    sim.setBucket('docs', policyOf(reads, letsOperatorIn, allow('*', 's3:*')));
    await rig.advance(RESYNC_MS);
    await expectReason(bucketPolicy([]), 'Protected', 'no known Allow');
    expect(sim.bucketPolicy('docs')).toEqual(policyOf(reads, letsOperatorIn));
  });

  it('lets a group policy restore access that the operator lacks', async () => {
    const { sim, rig, apply, expectReason } = await start();
    sim.group('group/ops').policies.s3 = null;
    await apply(bucketPolicy([reads]));
    await expectReason(bucketPolicy([]), 'Unauthorized', 'AccessDenied');
    await apply(ops([MANAGES_POLICIES]));
    await rig.advance(RESYNC_MS);
    await expectReason(bucketPolicy([]), 'Synced');
  });
});
