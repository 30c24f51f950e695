import { expect, it } from 'vitest';
import { allow, deny, iam, policyOf } from '../../support/storagegrid/policies.ts';
import { membersRead, RESYNC_MS, reads, start } from '../../support/storagegrid/start.ts';
import { bucketPolicy, groupPolicy, simulate } from '../../support/storagegrid/world.ts';

it('sees no drift on an old grid, which has v3 alone and answers in the legacy spelling', async () => {
  const sim = simulate({ apiVersions: [3], returnsVerbatim: false, returnsLegacyNames: true });
  const { apply, expectReason, expectIdle } = await start({ sim });
  const documents = [bucketPolicy([allow(iam('group/staff'), 's3:GetObject')]), groupPolicy([membersRead])];
  await apply(...documents);
  await expectIdle();
  for (const document of documents) await expectReason(document, 'Synced');
  expect(sim.writes).toHaveLength(2);
});

it('keeps every digit of a Deny that was made by hand while it takes back a grant', async () => {
  const { sim, rig, apply } = await start();
  await apply(bucketPolicy([reads]));
  await apply(bucketPolicy([{ ...reads, Effect: 'Permit' }]));
  const byHand = JSON.stringify(policyOf(reads, allow('*', 's3:GetObject'), deny('ID', 's3:GetObject')));
  sim.grid.buckets.get('docs').policy = byHand.replace('"ID"', '31415926535897932384');
  await rig.advance(RESYNC_MS);
  expect(sim.bucketPolicy('docs').Statement).toHaveLength(2);
  expect(sim.grid.buckets.get('docs').policy).toContain('{"AWS":31415926535897932384}');
});
