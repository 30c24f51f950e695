import { expect, test } from 'vitest';
import { system } from '../../../src/systems/astra/system.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { Priority } from '../../../src/remote/priority.ts';
import { REASONS } from '../../../src/schema/outcome.ts';
import { ALERTS, namesIn, PANEL_QUERIES } from '../../unit/ship/queries.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { operate } from '../support/confinement.ts';
import { binding, group, token, user } from '../support/manifests.ts';
import { OperatorProcess } from '../support/operator.ts';
import { getJson } from './chart.ts';

const cluster = useSharedCluster({ operator: false });

const oneOf = (values: string[]) => new RegExp(`^(${values.join('|')})$`);
const BOUNDS = {
  kind: oneOf(definitionsOf(system).map(({ type }) => type.kind)),
  reason: oneOf(Object.keys(REASONS)),
  priority: oneOf(Object.keys(Priority)),
  system: /^astra$/,
  account: /^counted$/,
  type: /^(users|groups|bindings)$/,
  cause: /^(None|OverLimit|NoResources|Restoring)$/,
  method: /^(GET|POST|PUT|DELETE)$/,
  route: /^[a-zA-Z]+(\/\{id\}(\/(tokens|roleBindings)(\/\{id\})?)?)?$/,
  status: /^(\d{3}|none)$/,
  le: /^([\d.]+|\+Inf)$/,
};

async function scrape(operator: OperatorProcess) {
  const { text } = await operator.probe('/metrics');
  return [...text.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)].map(([, name, labels = '', value]) => ({
    name,
    labels: Object.fromEntries([...labels.matchAll(/(\w+)="([^"]*)"/g)].map((match) => match.slice(1))),
    value: Number(value),
  }));
}

async function valueOf(operator: OperatorProcess, metric: string, wanted: Record<string, string>) {
  const isWanted = (labels) => Object.entries(wanted).every(([key, value]) => labels[key] === value);
  return (await scrape(operator)).find(({ name, labels }) => name === `astra_operator_${metric}` && isWanted(labels))
    ?.value;
}

test('the metrics tell what happened, with bounded labels, and hold all that is queried', async (context) => {
  const site = await cluster.open(context, { name: 'counted' });
  const operator = await operate(context, site);
  const [ada, bob] = [user('ada'), user('bob')];
  const [kept, parked] = [group('kept', { deletionPolicy: 'Retain' }), binding('bob', bob)];
  site.astra.groups.add({ authID: 'CN=by-hand,DC=example,DC=com' });
  const [id] = await site.sync(ada, bob, kept, parked, binding('ada', ada), token('key', ada));
  await site.create(binding('early', user('absent')));
  await site.delete(kept, parked);
  site.astra.users.update(id, { isEnabled: 'false' });

  const account = 'counted';
  const expected = [
    ['drift_repaired_total', { kind: 'AstraUser' }],
    ['resources', { kind: 'AstraRoleBinding', reason: 'DependencyNotReady' }],
    ['parked_users', { account }],
    ['unmanaged_objects', { account, type: 'groups' }],
    ['orphaned_objects', { account, type: 'groups' }],
    ['remote_requests_total', { method: 'POST', route: 'groups', status: '201' }],
    ['leader', {}],
    ['watching', {}],
  ];
  await site.expectGone(kept, parked);
  await site.resyncs(2);
  for (const [metric, labels] of expected)
    await expect.poll(() => valueOf(operator, metric, labels), { message: metric }).toBe(1);

  const samples = await scrape(operator);
  const ours = samples.filter(({ name }) => name.startsWith('astra_operator_'));
  const labels = ours.flatMap((sample) => Object.entries(sample.labels));
  expect(labels.filter(([label, value]) => !BOUNDS[label]?.test(value))).toEqual([]);
  const queried = [...ALERTS.map(({ expr }) => expr), ...PANEL_QUERIES].flatMap((query) => namesIn(query).metrics);
  expect(queried.filter((metric) => !samples.some(({ name }) => name === metric))).toEqual([]);
});

test('each write to Astra gives one log line and one Event', async (context) => {
  const site = await cluster.open(context, { name: 'watched' });
  const operator = await operate(context, site);
  const ada = user('ada');
  const [grant, key, sres] = [binding('ada', ada), token('key', ada), group('sres')];
  const [id] = await site.sync(ada, grant, key, sres);
  await site.edit(ada, { lastName: 'Lovelace' });
  await site.expectReady(ada);
  for (const resource of [key, sres, grant, ada]) {
    await site.delete(resource);
    await site.expectGone(resource);
  }

  const lines = () => operator.log.filter(({ action, resource }) => action && resource.startsWith('watched'));
  await expect.poll(() => lines().length).toBe(site.astra.writes.length);
  expect(lines()).toContainEqual(
    expect.objectContaining({
      kind: 'AstraUser',
      resource: 'watched/ada',
      action: 'Updated',
      fields: ['lastName'],
      id,
    }),
  );
  const events = async () =>
    (await getJson(cluster.plane, 'events', '-A')).items
      .filter(({ type, involvedObject: it }) => type === 'Normal' && (it.namespace ?? it.name) === 'watched')
      .map(({ message }) => message);
  await expect
    .poll(async () => (await events()).sort())
    .toEqual(
      lines()
        .map(({ msg }) => msg)
        .sort(),
    );
});

test('a leader that may not read its resources says so in the metrics', async ({ onTestFinished }) => {
  await cluster.plane.kubectl(['create', 'serviceaccount', 'powerless']);
  const kubeconfig = await cluster.plane.kubeconfigFor('default', 'powerless');
  const operator = new OperatorProcess(['run', '--kubeconfig', kubeconfig]);
  onTestFinished(() => operator.kill());
  await operator.untilLogged('Could not list or watch');
  const lines = (await operator.probe('/metrics')).text.split('\n');
  expect(lines).toEqual(expect.arrayContaining(['astra_operator_leader 1', 'astra_operator_watching 0']));
  expect((await operator.probe('/readyz')).status).toBe(503);
});
