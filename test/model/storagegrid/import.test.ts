import { expect, it } from 'vitest';
import { ManagementClient } from '../../../src/systems/storagegrid/api/management.ts';
import { S3Client } from '../../../src/systems/storagegrid/api/s3.ts';
import { findCandidates } from '../../../src/systems/storagegrid/audit/import.ts';
import { expectAllReady, imported } from '../../support/import.ts';
import { A, allow, arn, B, deny, policyOf, whole } from '../../support/storagegrid/policies.ts';
import { RESYNC_MS, start } from '../../support/storagegrid/start.ts';
import { simulate, tenant } from '../../support/storagegrid/world.ts';
import { plan } from '../../../src/systems/storagegrid/plan/plan.ts';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { planner } from '../../support/plan.ts';

it.each([{}, { returnsVerbatim: false, returnsLegacyNames: true, apiVersions: [3] }])(
  'adopts the policies of a tenant with no write, with %j',
  async (switches) => {
    const sim = simulate(switches);
    const Condition = { Null: { 's3:prefix': 'false' }, NumericLessThanIfExists: { 's3:max-keys': 10 } };
    sim.setBucket(
      'open',
      policyOf(allow('*', 's3:GetObject', arn('open/*')), allow(B, 's3:ListBucket', whole('open'), { Condition })),
    );
    sim.setBucket('old', policyOf(allow(`urn:sgws:identity::${A}:root`, 's3:PutObjectAcl', 'urn:sgws:s3:::old/*')));
    sim.setBucket(
      'odd',
      policyOf(deny(B, 's3:*', whole('odd'), { Condition: { Bool: { 'aws:SecureTransport': 'false' } } })),
    );
    sim.addGroup('federated-group/Domain Users', {
      policies: { s3: policyOf(allow(undefined, '*', '*', { Condition: {} })) },
    });
    const { rig, apply } = await start({ sim, connection: tenant({ release: '12.0' }) });

    const s3 = new S3Client(sim.send, { url: 'https://s3.example.com', region: 'us-east-1', ...sim.root });
    const management = new ManagementClient(sim.send, { accountID: A, username: 'root', password: sim.root.password });
    const { documents, names, remarks } = imported(await findCandidates({ accountID: A, s3, management }));
    expect(names).toEqual(['old', 'open', 'federated-group-domain-users', 'group-ops']);
    for (const said of [
      'Left out the policy of bucket odd',
      'Set allowPublic',
      'Set allowForeign',
      'release: "12.0"',
    ]) {
      expect(remarks).toContain(said);
    }
    const planned = planner(system, sim, (request) => plan({ accountID: A, s3, management }, request));
    expect(await planned(documents, { base: [] })).toMatchObject({
      changes: [],
      people: [],
      problems: [],
      unplanned: [],
    });
    await apply(...documents);
    await rig.advance(RESYNC_MS);
    await expectAllReady(rig, documents);
    for (const document of documents) expect((await rig.get(document)).status.owned).toBe(true);
    expect(sim.writes).toEqual([]);
  },
);
