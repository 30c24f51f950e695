import { expect, onTestFinished, test } from 'vitest';
import { systemDemo } from '../../../src/systems/alibaba/demo.ts';
import { system } from '../../../src/systems/alibaba/system.ts';
import { connectionManifests } from '../../../src/cli/connection-manifests.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { decodeSecret } from '../../../src/reconcile/secrets.ts';
import { serve } from '../../../src/simulation/serve.ts';
import { allow } from '../../support/alibaba/clients.ts';
import { account, group, policy, role, roleSession, user } from '../../support/alibaba/resources.ts';
import { find, grantsOf, keysOf, signIn } from '../../support/alibaba/start.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { expectIdle } from '../support/idle.ts';
import { startOperator } from '../support/operator.ts';

const SAMPLES = 'config/examples/alibaba';
const cluster = useSharedCluster({ operator: false });
const kubectl = (line: string, stdin?: string) => cluster.plane.kubectl(line.split(' '), stdin);
const apply = (document, flags = '') =>
  kubectl(`apply -f -${flags}`, JSON.stringify({ apiVersion: 'identity.astra-operator.io/v1alpha1', ...document }));
const edit = (name: string, spec: object) => kubectl(`patch ${name} --type=merge -p ${JSON.stringify({ spec })}`);
const valuesOf = async (name: string) => decodeSecret(JSON.parse(await kubectl(`get secret ${name} -o json`)));
const isValid = ({ kind, spec }) =>
  definitionsOf(system)
    .find(({ type }) => type.kind === kind)
    .spec.safeParse(spec).success;
const connection = (spec) => account({ accountId: '42' }, spec);
const roleRef = { name: 'deploy' };

test.each([
  ['a login needs a password', user('a', { login: {} })],
  ['spec.name', user('a', { name: 'ada@example.com' })],
  ['spec.policies.custom', group('a', { policies: { custom: ['a/b'] } })],
  ['from 1h to 12h', role('a', { maxSessionDuration: '59m' })],
  ['Effect', policy('a', { document: { Statement: [{ Effect: 'allow' }] } })],
  ['spec.document.Statement', policy('a', { document: { Statement: [] } })],
  ['exactly one of roleRef and roleARN', roleSession('a')],
  ['exactly one of roleRef and roleARN', roleSession('a', { roleRef, roleARN: 'acs:ram::42:role/deploy' })],
  ['from 15m to 12h', roleSession('a', { roleRef, duration: '14m' })],
  ['spec.alias', connection({ alias: 'a--b' })],
  ['loopback host only', connection({ ramURL: 'http://ram.example.com' })],
])('the API server and the offline check both refuse case %#: %s', async (message, document) => {
  await expect(apply(document, ' --dry-run=server')).rejects.toThrow(message);
  expect(isValid(document)).toBe(false);
});

test('the sample connection is valid', async () => {
  expect(await kubectl('apply --dry-run=server -f config/examples/connections/alibaba.yaml')).toContain('created');
});

test('the samples go from applied to edited, rotated and gone', async () => {
  const shown = systemDemo();
  const sim = shown.simulator;
  const served = await serve(sim, { tls: true });
  onTestFinished(served.close);
  const settings = { resyncInterval: '1s', handoverPeriod: '1s' };
  for (const manifest of connectionManifests(system, shown, { ...served, settings })) await apply(manifest);
  const proxy = await cluster.plane.proxy();
  const operator = await startOperator(proxy.kubeconfig, ['--systems', 'alibaba']);
  onTestFinished(() => operator.kill());
  const allReady = () => kubectl('wait --for=condition=Ready alibaba --all --timeout=90s');

  await kubectl(`apply -f ${SAMPLES}`);
  await allReady();
  const [key, session, mfa] = await Promise.all(['ci-key', 'log-shipper', 'ada-mfa'].map(valuesOf));
  expect([await signIn(sim, key), await signIn(sim, session), grantsOf(sim, 'User', 'ada')]).toEqual([
    'user/ci',
    'assumed-role/log-reader/default.log-shipper',
    ['developers'],
  ]);
  await expect(edit('aliuser/ada', { name: 'eve' })).rejects.toThrow('name cannot change');

  // Nothing in a statement is pruned, and the largest document fits in a URL.
  const Condition = { IpAddress: { 'acs:SourceIp': '192.0.2.0/24' } };
  const Statement = [{ ...allow('oss:*', '*'.repeat(5900)).Statement[0], Condition }];
  await edit('alipolicy/read-logs', { document: { Statement } });
  await expect
    .poll(() => JSON.parse(find(sim, 'Policy', 'read-logs').versions.at(-1).document).Statement)
    .toEqual(Statement);

  await kubectl('create secret generic ada-password --from-literal=password=tr0ub4dor&3+');
  await edit('aliuser/ada', { login: { initialPassword: { secretRef: { name: 'ada-password' } } } });
  await edit('alikey/ci-key', { revision: 2 });
  await expect
    .poll(() => [keysOf(sim, 'ci').length, find(sim, 'User', 'ada').login?.password])
    .toEqual([2, 'tr0ub4dor&3+']);
  await allReady();

  // A status field that the CRD prunes would be written again at each resync.
  await expectIdle(proxy, sim, 'GetRole');

  const { id } = find(sim, 'User', 'ada');
  await kubectl('delete aliuser ada --timeout=90s');
  expect([grantsOf(sim, 'User', 'ada'), find(sim, 'User', 'ada').login.isInactive]).toEqual([[], true]);
  await kubectl(`apply -f ${SAMPLES}/users.yaml`);
  await allReady();
  expect(find(sim, 'User', 'ada')).toMatchObject({ id, login: { password: 'tr0ub4dor&3+', isInactive: false } });

  await edit('aliacct/default', { recoveryWindow: '1s' });
  await kubectl(`delete -f ${SAMPLES} --timeout=90s`);
  const { User, Group, Role, devices } = sim.state;
  await expect
    .poll(() => [User.size, Group.size, Role.size, devices.size, find(sim, 'Policy', 'read-logs')])
    .toEqual([1, 0, 0, 0, undefined]);
  expect(await kubectl('get secrets -o name')).not.toMatch(/ci-key|log-shipper|ada-mfa/);
  for (const value of [
    'tr0ub4dor',
    key.accessKeySecret,
    session.securityToken,
    mfa.seed,
    sim.operator.accessKeySecret,
  ]) {
    expect(operator.output).not.toContain(value);
  }
});
