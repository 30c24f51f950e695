import { dump } from 'js-yaml';
import { expect, it, onTestFinished } from 'vitest';
import { connectionManifests } from '../../../src/cli/connection-manifests.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { systemDemo } from '../../../src/systems/storagegrid/demo.ts';
import { system } from '../../../src/systems/storagegrid/system.ts';
import { A, allow } from '../../support/storagegrid/policies.ts';
import { bucketPolicy, groupPolicy, tenant } from '../../support/storagegrid/world.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { startOperator } from '../support/operator.ts';

const SAMPLES = 'config/examples/storagegrid';
const cluster = useSharedCluster({ operator: false });
const kubectl = (command, stdin?) => cluster.plane.kubectl(command.split(' '), stdin);
const yamlOf = (document) => dump({ apiVersion: 'identity.astra-operator.io/v1alpha1', ...document });
const tryOut = (document) => kubectl('apply --dry-run=server -f -', yamlOf(document));
const reads = [allow(A, 's3:GetObject')];

it.each([
  [bucketPolicy([], { policy: undefined }), 'exactly one of policy and policyJSON'],
  [groupPolicy([], { policyJSON: '{}' }), 'exactly one of policy and policyJSON'],
  [bucketPolicy(reads, { bucket: 'Docs/x' }), 'spec.bucket'],
  [groupPolicy([], { group: 'staff' }), 'spec.group'],
  [bucketPolicy(reads, { expect: { denied: [{ user: 'root', action: 's3:*' }] } }), 'Unsupported value'],
  [tenant({ accountID: '123' }), 'spec.accountID'],
  [tenant({ s3: undefined, management: undefined }), 'write s3, management or both'],
  [tenant({}, { groups: undefined }), "list the user's groups"],
  [tenant({}, { url: 'https://s3.example.com/docs' }), 'with no path'],
  [tenant({}, { url: 'http://s3.example.com' }), 'loopback'],
  [tenant({}, { sourceIP: '10.0.0.0/8' }), 'one IP address'],
  [tenant({}, { sourceIP: '1::2::3' }), 'one IP address'],
])('the API server and the schema refuse the same (%#)', async (document, message) => {
  await expect(tryOut(document)).rejects.toThrow(message);
  const definitions = [system.connection, ...system.kinds.map(({ definition }) => definition)];
  expect(definitions.find(({ type }) => type.kind === document.kind).spec.safeParse(document.spec).success).toBe(false);
});

it.each(['192.0.2.1', '::', '2001:DB8::1', '1:2:3:4:5:6:7:8', '64:ff9b::192.0.2.1'])(
  'takes the address %s',
  async (sourceIP) => {
    expect(await tryOut(tenant({}, { sourceIP }))).toContain('created');
  },
);

it('takes the sample tenant', async () => {
  expect(await kubectl('apply --dry-run=server -f config/examples/connections/storagegrid.yaml')).toContain('created');
});

it('brings the samples to a grid over TLS, and removes what it may', async () => {
  const shown = systemDemo();
  const sim = shown.simulator;
  const served = await serve(sim, { tls: true });
  const operator = await startOperator(cluster.plane.kubeconfig, ['--systems', 'storagegrid']);
  onTestFinished(async () => {
    await operator.kill();
    await served.close();
  });
  for (const manifest of connectionManifests(system, shown, served)) await kubectl('apply -f -', dump(manifest));
  await kubectl(`apply -f ${SAMPLES}`);
  await kubectl('wait --for=condition=Ready storagegrid --all --timeout=60s');
  expect(sim.bucketPolicy('reports').Statement[0].Condition).toEqual({ IpAddress: { 'aws:SourceIp': '192.0.2.0/24' } });
  expect(sim.group('group/staff').policies.s3.Statement).toHaveLength(2);

  for (const [name, spec] of Object.entries({
    'sgbucketpolicy/reports': { bucket: 'home' },
    'sggrouppolicy/staff': { group: 'group/other' },
    'sgtenant/default': { accountID: '0'.repeat(20) },
  })) {
    await expect(kubectl(`patch ${name} --type=merge -p ${JSON.stringify({ spec })}`)).rejects.toThrow('cannot change');
  }

  // YAML rounds a bare account ID, which would name another account.
  await kubectl('apply -f -', yamlOf(bucketPolicy(reads)).replace(`'${A}'`, A));
  await expect.poll(() => kubectl('get sgbucketpolicy/docs -o wide')).toContain('put it in quotes');

  await kubectl(`delete -f ${SAMPLES} --timeout=60s`);
  expect(sim.bucketPolicy('audit-log').Statement).toHaveLength(2);
  expect(sim.group('group/staff').policies).toEqual({ management: { manageOwnS3Credentials: true }, s3: null });
});
