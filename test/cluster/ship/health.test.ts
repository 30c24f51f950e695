import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GROUP } from '../../../src/schema/definition.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { useSharedCluster } from '../support/cluster.ts';
import { operate } from '../support/confinement.ts';
import { binding, group, token, user } from '../support/manifests.ts';
import type { OperatorProcess } from '../support/operator.ts';
import { SYSTEMS } from './chart.ts';
import { healthOf, SCRIPTS } from './health.ts';

const cluster = useSharedCluster({ operator: false });

/** Runs `check` while the operator can see and write nothing. */
async function whileFrozen(operator: OperatorProcess, check: () => Promise<void>) {
  operator.signal('SIGSTOP');
  await check().finally(() => operator.signal('SIGCONT'));
}

test('Argo CD has a script for every kind', () => {
  const keys = SYSTEMS.flatMap(definitionsOf).map(({ type }) => `resource.customizations.health.${GROUP}_${type.kind}`);
  expect(Object.keys(SCRIPTS)).toEqual(keys);
});

test('Argo CD: Ready is Healthy, waiting is Progressing, and only Stalled is Degraded', async (context) => {
  const site = await cluster.open(context);
  await operate(context, site);
  const ada = user('ada');
  site.astra.users.add({ email: 'taken@example.com' });
  const cases = [
    [ada, 'Synced', 'Healthy'],
    [group('sres'), 'Synced', 'Healthy'],
    [binding('ada', ada), 'Synced', 'Healthy'],
    [token('key', ada), 'Synced', 'Healthy'],
    [binding('ended', ada, { expiresAt: '2020-01-01T00:00:00Z' }), 'Expired', 'Healthy'],
    [binding('early', user('absent')), 'DependencyNotReady', 'Progressing'],
    [user('ghost', { managementPolicy: 'Observe' }), 'NotFound', 'Progressing'],
    [user('taken'), 'AlreadyExists', 'Degraded'],
  ];
  await site.create(...cases.map(([draft]) => draft));
  for (const [draft, reason, status] of cases) {
    const object = await site.expectReason(draft, reason);
    const { message } = object.status.conditions.find(({ type }) => type === 'Ready');
    expect(await healthOf(object)).toEqual({ status, message });
  }
});

test('a pause is Suspended, and a server-side apply from git leaves it in place', async (context) => {
  const site = await cluster.open(context);
  await operate(context, site);
  const file = join(cluster.plane.folder, `${site.namespace}.json`);
  const sync = (lastName: string) => {
    writeFileSync(file, JSON.stringify(site.manifest(user('ada', { lastName }))));
    return site.kubectl([
      'apply',
      '--server-side',
      '--force-conflicts',
      '--field-manager=argocd-controller',
      '-f',
      file,
    ]);
  };
  await sync('Byron');
  await site.expectReason(user('ada'), 'Synced');
  await site.kubectl(['annotate', 'astrauser/ada', 'astra-operator.io/paused=true']);
  await site.expectReason(user('ada'), 'Paused');

  await sync('Lovelace');
  await site.kubectl(['wait', '--for=jsonpath={.status.drift[0]}=lastName', '--timeout=60s', 'astrauser/ada']);
  expect(await healthOf(await site.get(user('ada')))).toMatchObject({ status: 'Suspended' });
  expect(site.astra.users.byEmail('ada@example.com').lastName).toBe('Byron');

  await site.kubectl(['annotate', 'astrauser/ada', 'astra-operator.io/paused-']);
  await site.expectReason(user('ada'), 'Synced');
  expect(site.astra.users.byEmail('ada@example.com').lastName).toBe('Lovelace');
});

test('a new, an edited or a deleted resource is never taken for ready', async (context) => {
  const site = await cluster.open(context);
  const operator = await operate(context, site);
  const [edited, deleted, added] = [user('edited'), user('deleted'), user('added')];
  const wait = (name: string, timeout: string) =>
    site.kubectl(['wait', '--for=condition=Ready', `--timeout=${timeout}`, `astrauser/${name}`]);
  await site.sync(edited, deleted);

  await whileFrozen(operator, async () => {
    await site.edit(edited, { lastName: 'New' });
    await site.delete(deleted);
    await site.create(added);
    for (const draft of [edited, deleted, added]) {
      expect(await healthOf(await site.get(draft))).toMatchObject({ status: 'Progressing' });
      await expect(wait(draft.name, '2s')).rejects.toThrow('timed out');
    }
  });
  expect(await wait('edited', '60s')).toContain('condition met');
  expect(site.astra.users.byEmail('edited@example.com').lastName).toBe('New');
});

// Helm judges readiness with kstatus, as Flux does.
test('helm --wait returns only when Astra has the change', async (context) => {
  const site = await cluster.open(context);
  const operator = await operate(context, site);
  const chart = join(cluster.plane.folder, 'people');
  mkdirSync(join(chart, 'templates'), { recursive: true });
  writeFileSync(join(chart, 'Chart.yaml'), 'apiVersion: v2\nname: people\nversion: 1.0.0\n');
  const manifest = site.manifest(user('ada', { lastName: '{{ .Values.name }}' }));
  writeFileSync(join(chart, 'templates/ada.yaml'), JSON.stringify(manifest));
  const upgrade = (name: string, timeout: string) =>
    cluster.plane.helm([
      'upgrade',
      '--install',
      'people',
      chart,
      `--set=name=${name}`,
      '--wait',
      `--timeout=${timeout}`,
    ]);

  for (const name of ['Byron', 'Lovelace']) {
    await whileFrozen(operator, () => expect(upgrade(name, '3s')).rejects.toThrow(/InProgress/));
    await upgrade(name, '60s');
    expect(site.astra.users.byEmail('ada@example.com').lastName).toBe(name);
  }
});
