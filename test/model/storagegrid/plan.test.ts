import { expect, test } from 'vitest';
import { ManagementClient } from '../../../src/systems/storagegrid/api/management.ts';
import { S3Client } from '../../../src/systems/storagegrid/api/s3.ts';
import { plan } from '../../../src/systems/storagegrid/plan/plan.ts';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { audited, moves, planner, steps } from '../../support/plan.ts';
import { A, allow, deny, whole } from '../../support/storagegrid/policies.ts';
import { Delete, membersRead, RESYNC_MS, reads, start } from '../../support/storagegrid/start.ts';
import { bucketPolicy, groupPolicy, tenant } from '../../support/storagegrid/world.ts';

async function managed(documents, without = {}) {
  const { sim, rig, apply } = await start();
  await apply(...documents);
  await rig.advance(RESYNC_MS);
  const s3 = new S3Client(sim.send, { url: 'https://s3.example.com', region: 'us-east-1', ...sim.root });
  const management = new ManagementClient(sim.send, { accountID: A, username: 'root', password: sim.root.password });
  return { rig, plan: planner(system, sim, (request) => plan({ accountID: A, s3, management, ...without }, request)) };
}

test('the steps of a plan are the writes that the operator then makes', async () => {
  const gone = groupPolicy([membersRead], Delete);
  const base = [tenant(), bucketPolicy([reads]), gone];
  const head = [tenant(), bucketPolicy([reads, allow('*', 's3:GetObject')], { allowPublic: true })];
  const { rig, plan } = await managed(base);
  const result = await plan(head, { base });
  expect([result.problems, moves(result)]).toEqual([[], ['everyone (*) +s3:GetObject', 'group/staff -s3:GetObject']]);
  expect(result.edits).toMatchObject([{ fields: [{ field: 'allowPublic', after: true }] }]);
  const applying = () => Promise.all([rig.apply(...head), rig.delete(gone)]).then(() => rig.advance(RESYNC_MS));
  expect(steps(result)).toEqual(await audited(rig, applying));
});

test('only the base tells a new resource from one that holds its policy', async () => {
  const { plan } = await managed([bucketPolicy([reads])]);
  const head = [tenant(), bucketPolicy([reads])];
  expect(await plan(head)).toMatchObject({
    problems: [],
    notes: [expect.stringContaining('already holds its object')],
  });
  expect((await plan(head, { base: [tenant()] })).problems).toMatchObject([{ reason: 'AlreadyExists' }]);
});

test('a lock-out is a problem, and what has no address is not planned', async () => {
  const { plan } = await managed([], { management: undefined });
  const locking = bucketPolicy([deny('*', 's3:*', whole('docs'))]);
  expect((await plan([tenant(), groupPolicy([membersRead])])).unplanned).toMatchObject([
    { resource: 'identity/staff' },
  ]);
  expect(await (await managed([])).plan([tenant(), locking])).toMatchObject({
    changes: [],
    problems: [{ reason: 'Protected' }],
  });
});
