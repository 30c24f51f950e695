import { readFile } from 'node:fs/promises';
import { expect, onTestFinished, test } from 'vitest';
import { connectionManifests } from '../../../src/cli/connection-manifests.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { systemDemo } from '../../../src/systems/element/demo.ts';
import type { ElementSimulator } from '../../../src/systems/element/simulator/simulator.ts';
import { system } from '../../../src/systems/element/system.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { admin, cluster as connection, fromConfigMap, idp, signedIn } from '../../support/element/resources.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { expectIdle } from '../support/idle.ts';
import { startOperator } from '../support/operator.ts';

const SAMPLES = 'config/examples/element';
const cluster = useSharedCluster({ operator: false });
const kubectl = (line: string, stdin?: string) => cluster.plane.kubectl(line.split(' '), stdin);
const apply = (document, flags = '') =>
  kubectl(`apply -f -${flags}`, JSON.stringify({ apiVersion: 'identity.astra-operator.io/v1alpha1', ...document }));
const edit = (name: string, spec: object) => kubectl(`patch ${name} --type=merge -p ${JSON.stringify({ spec })}`);
const schemaOf = (kind: string) => definitionsOf(system).find(({ type }) => type.kind === kind).spec;

test.each([
  ['acceptEula: true', admin('a', ['read'], { acceptEula: undefined })],
  ['acceptEula: true', admin('a', ['read'], { acceptEula: false })],
  ['spec.access', admin('a', [])],
  ['spec.access', admin('a', ['root'])],
  ['spec.username', admin('a', ['read'], { username: 'admin' })],
  ['spec.username', admin('a', ['read'], { username: 'group = ops' })],
  ['exactly one of metadata', idp('a', { metadata: undefined })],
  ['exactly one of metadata', idp('a', { metadataConfigMapRef: { name: 'saml' } })],
  ['loopback host only', connection({ url: 'http://element.example.com' })],
  ['spec.clusterUUID', connection({ clusterUUID: 'prod' })],
])('the API server and the offline check both refuse case %#: %s', async (message, document) => {
  await expect(apply(document, ' --dry-run=server')).rejects.toThrow(message);
  expect(schemaOf(document.kind).safeParse(document.spec).success).toBe(false);
});

test.each([
  admin('a', ['read'], { acceptEula: undefined, managementPolicy: 'Observe' }),
  admin('a', ['read'], { username: 'memberOf=CN=Stockage équipe,DC=example' }),
  idp('a', fromConfigMap),
])('both accept case %#', async (document) => {
  expect(await apply(document, ' --dry-run=server')).toContain('created');
  expect(schemaOf(document.kind).safeParse(document.spec).success).toBe(true);
});

test('the sample connection is valid', async () => {
  const sample = await readFile('config/examples/connections/element.yaml', 'utf8');
  expect(await kubectl('apply --dry-run=server -f -', sample)).toContain('created');
});

test('the samples go from applied to enabled, narrowed, rotated, protected and gone', async () => {
  const shown = systemDemo();
  const sim = shown.simulator as ElementSimulator;
  const served = await serve(sim, { tls: true });
  onTestFinished(served.close);
  const settings = { resyncInterval: '1s', handoverPeriod: '1s' };
  for (const manifest of connectionManifests(system, shown, { ...served, settings })) await apply(manifest);
  const proxy = await cluster.plane.proxy();
  const operator = await startOperator(proxy.kubeconfig, ['--systems', 'element']);
  onTestFinished(() => operator.kill());

  await kubectl(`apply -f ${SAMPLES}`);
  await kubectl('wait --for=condition=Ready element --all --timeout=90s');
  await expect(edit('eladmin/ada', { username: 'group=other' })).rejects.toThrow('username cannot change');

  await edit('elidp/corporate', { enabled: true });
  await expect.poll(() => kubectl('get elidp corporate')).toMatch(/corporate +true +\d{4}-\S+ +True +Synced/);
  sim.signInWithIdp('ada', ['email=ada@example.com']);
  sim.signInWithIdp('grace', ['group=storage-admins']);
  await edit('eladmin/ada', { access: ['read'] });
  await expect.poll(() => signedIn(sim)).toEqual(['grace']);

  await edit('elidp/corporate', { certificateRevision: 2 });
  await expect.poll(() => kubectl('get elidp corporate -o jsonpath={.status.certificateRevision}')).toBe('2');

  // A status field that the CRD prunes would be written again at each resync.
  await kubectl('wait --for=condition=Ready element --all --timeout=90s');
  await expectIdle(proxy, sim, 'GetClusterInfo');
  expect(sim.state.certificatesIssued).toBe(2);

  await kubectl(`delete -f ${SAMPLES} --wait=false`);
  await expect.poll(async () => (await kubectl('get element')).match(/Protected/g)).toHaveLength(2);
  await edit('elidp/corporate', { enabled: false });
  await expect.poll(() => kubectl('get elidp,eladmin -o name')).toBe('');
  expect(sim.state).toMatchObject({ configurations: [], admins: [{ username: 'admin' }] });
  expect(operator.output).not.toContain(sim.credentials.password);
});
