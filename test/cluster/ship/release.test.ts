import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CHART } from '../../../scripts/generate/files.ts';
import { GROUP } from '../../../src/schema/definition.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { read } from '../../unit/ship/manual.ts';
import { useCluster } from '../support/cluster.ts';
import {
  documentsIn,
  ensureNamespaces,
  EVERYTHING,
  getJson,
  installStandIns,
  may,
  RELEASE,
  release,
  render,
  SYSTEMS,
  uninstall,
} from './chart.ts';

// One release, through its life: the tests run in order.
const cluster = useCluster({ crds: false, controllerManager: true, operator: false });
const kubectl = (args: string[], stdin?: string) => cluster.plane.kubectl(args, stdin);
const OURS = `app.kubernetes.io/name=${RELEASE}`;
const EVERY_TYPE = SYSTEMS.flatMap(definitionsOf).map(({ type }) => type);

async function installedKinds() {
  const { items } = await getJson(cluster.plane, 'crd', '-l', OURS);
  return items.map(({ spec }) => spec.names.kind).sort();
}

test("a first install has Astra's kinds alone, and its notes hold an account that applies", async () => {
  const older = join(cluster.plane.folder, 'older');
  const crd = join(older, 'generated/crds/astra/astrausers.yaml');
  cpSync(CHART, older, { recursive: true });
  writeFileSync(crd, read(crd).replaceAll('companyName', 'formerField'));

  const notes = await release(cluster.plane, {}, older);
  expect(await installedKinds()).toEqual(['AstraAccount', 'AstraGroup', 'AstraRoleBinding', 'AstraToken', 'AstraUser']);
  expect((await getJson(cluster.plane, '-n', RELEASE, 'deployment', RELEASE)).spec.replicas).toBe(2);
  expect((await getJson(cluster.plane, '-n', RELEASE, 'pdb', RELEASE)).spec.maxUnavailable).toBe(1);
  expect(await kubectl(['apply', '-f', '-'], /^ {2}apiVersion:.*(\n {2}.*)+/m.exec(notes)[0])).toContain('created');
});

test('the pod passes the restricted Pod Security level', async () => {
  await kubectl(['label', 'namespace', RELEASE, 'pod-security.kubernetes.io/enforce=restricted']);
  const { spec } = (await getJson(cluster.plane, '-n', RELEASE, 'deployment', RELEASE)).spec.template;
  const admit = (podSpec: object) =>
    kubectl(
      ['create', '-n', RELEASE, '--dry-run=server', '-f', '-'],
      JSON.stringify({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'trial' }, spec: podSpec }),
    );
  expect(await admit(spec)).toContain('created');
  await expect(admit({ ...spec, securityContext: {} })).rejects.toThrow('violates PodSecurity');
  expect(spec.containers[0].securityContext.readOnlyRootFilesystem).toBe(true);
});

test('an upgrade changes the CRDs, and adds systems and every optional object', async () => {
  const fields = () => kubectl(['get', 'crd', `astrausers.${GROUP}`, '-o', 'json']);
  expect(await fields()).not.toContain('"companyName"');
  const monitoring = (await render(EVERYTHING)).filter(({ apiVersion }) => apiVersion.startsWith('monitoring.'));
  await installStandIns(cluster.plane, monitoring);

  await release(cluster.plane, EVERYTHING);
  expect(await fields()).toContain('"companyName"');
  expect(await installedKinds()).toEqual(EVERY_TYPE.map(({ kind }) => kind).sort());
  const optional = await getJson(cluster.plane, '-n', RELEASE, 'servicemonitor,prometheusrule,netpol,cm', '-l', OURS);
  expect(optional.items).toHaveLength(4);
});

test('view reads, edit and admin write, and nobody writes a status or a connection', async () => {
  const roles = ['view', 'edit', 'admin'];
  for (const role of roles)
    await kubectl(['create', 'clusterrolebinding', role, `--clusterrole=${role}`, `--user=${role}`]);
  const verbsOf = async (user: string, resource: string) => {
    const verbs = ['list', 'create', 'update', 'patch', 'delete'];
    const answers = await Promise.all(verbs.map((verb) => may(cluster.plane, user, verb, { group: GROUP, resource })));
    return verbs.filter((_, index) => answers[index]);
  };

  for (const role of roles) {
    for (const { plural, namespaced } of EVERY_TYPE) {
      const writes = namespaced && role !== 'view' ? ['create', 'update', 'patch', 'delete'] : [];
      await expect.poll(() => verbsOf(role, plural), { message: `${role} ${plural}` }).toEqual(['list', ...writes]);
      expect(await verbsOf(role, `${plural}/status`)).toEqual([]);
    }
  }
});

test('turning a system off takes its permissions away and keeps its CRDs', async () => {
  const target = { group: GROUP, resource: 'elementclusters' };
  const mayList = () => may(cluster.plane, `system:serviceaccount:${RELEASE}:${RELEASE}`, 'list', target);
  expect(await mayList()).toBe(true);
  await release(cluster.plane, { systems: ['astra'] });
  await expect.poll(mayList).toBe(false);
  expect(await installedKinds()).toHaveLength(EVERY_TYPE.length);
});

test('uninstalling leaves only the CRDs and the resources, which a new release takes up', async () => {
  await ensureNamespaces(cluster.plane, ['identity']);
  await release(cluster.plane, { watchNamespaces: ['identity'] });
  await uninstall(cluster.plane);
  const kinds = 'deployment,sa,svc,pdb,role,rolebinding,clusterrole,clusterrolebinding';
  expect((await getJson(cluster.plane, kinds, '-A', '-l', OURS)).items).toEqual([]);

  await release(cluster.plane, { systems: EVERYTHING.systems });
  expect((await getJson(cluster.plane, 'astraaccount', 'default')).metadata.deletionTimestamp).toBeUndefined();
  await uninstall(cluster.plane);
});

test('the kustomize base is the chart, and removing the operator leaves the CRDs', async () => {
  const essence = (objects) =>
    Object.fromEntries(
      objects.map(({ metadata, ...rest }) => [
        `${rest.kind} ${metadata.name}`,
        rest.rules ?? rest.spec?.template?.spec,
      ]),
    );
  const built = documentsIn(await kubectl(['kustomize', 'config/base']));
  // The base leaves the Lease's namespace to the pod.
  const chart = JSON.parse(JSON.stringify(await render()).replace(`"--leader-election-namespace=${RELEASE}",`, ''));
  expect(essence(built.filter(({ kind }) => kind !== 'Namespace'))).toEqual(essence(chart));

  // Helm still manages the CRDs' versions, to which it added the selectable fields.
  const applied = await kubectl(['apply', '--server-side', '--force-conflicts', '-k', 'config/base']);
  expect(applied).toContain(`deployment.apps/${RELEASE}`);
  expect(await kubectl(['delete', '-k', 'config/operator'])).not.toMatch(/^(customresourcedefinition|namespace)/m);
  expect(await installedKinds()).toHaveLength(EVERY_TYPE.length);
});
