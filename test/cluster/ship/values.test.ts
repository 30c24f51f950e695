import { describe, expect, test } from 'vitest';
import { load } from 'js-yaml';
import { CHART } from '../../../scripts/generate/files.ts';
import { GROUP } from '../../../src/schema/definition.ts';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { toCrd } from '../../../src/schema/crd.ts';
import { read } from '../../unit/ship/manual.ts';
import { EVERYTHING, helmOffline, RELEASE, render, SYSTEMS } from './chart.ts';

const ofKind = (objects, kind: string) => objects.filter((object) => object.kind === kind);
const deployment = async (values: object) => ofKind(await render(values), 'Deployment')[0];
const container = async (values: object) => (await deployment(values)).spec.template.spec.containers[0];

test.for([{}, EVERYTHING, { watchNamespaces: ['a', 'b'] }])('helm lint passes, values %#', async (values) => {
  expect(await helmOffline(['lint', '--strict', CHART], values)).toContain('0 chart(s) failed');
});

test.for(SYSTEMS)('$name alone gets its own CRDs and permissions, and no others', async (system) => {
  const objects = await render({ systems: [system.name] });
  const definitions = definitionsOf(system);
  const specs = (crds) => Object.fromEntries(crds.map(({ metadata, spec }) => [metadata.name, spec]));
  expect(specs(ofKind(objects, 'CustomResourceDefinition'))).toEqual(specs(definitions.map(toCrd)));

  const rules = objects.flatMap((object) => object.rules ?? []);
  const ours = rules.filter(({ apiGroups }) => apiGroups.includes(GROUP)).flatMap(({ resources }) => resources);
  expect(new Set(ours)).toEqual(new Set(definitions.flatMap(({ type }) => [type.plural, `${type.plural}/status`])));
  const verbsOn = (name: string) => rules.filter((it) => it.resources.includes(name)).flatMap(({ verbs }) => verbs);
  const secretVerbs = system.needs?.writeSecrets ? ['get', 'list', 'watch', 'create', 'patch', 'delete'] : ['get'];
  expect(verbsOn('secrets')).toEqual(secretVerbs);
  expect(verbsOn('configmaps')).toEqual(system.needs?.readConfigMaps ? ['get'] : []);
});

test.for([
  [{ replicas: 3 }, /replicas/],
  [{ image: { tags: 'x' } }, /tags/],
  [{ systems: ['astro'] }, /systems/],
  [{ systems: [] }, /systems/],
  [{ systems: null }, /missing property 'systems'/],
  [{ replicaCount: null }, /missing property 'replicaCount'/],
  [{ crds: null }, /missing property 'crds'/],
  [{ watchNamespaces: ['team-*'] }, /watchNamespaces/],
  [{ watchNamespaces: 'identity' }, /watchNamespaces/],
  [{ leaderElection: { enabled: false } }, /every replica would write/],
  [{ serviceAccount: { create: false } }, /Set serviceAccount.name/],
  [{ rbac: { credentialSecrets: ['a'] } }, /limits nothing without watchNamespaces/],
  [{ metrics: { service: { enabled: false }, serviceMonitor: { enabled: true } } }, /Set metrics.service.enabled/],
  [{ resources: { limits: { memory: '384MB' } } }, /Write a quantity/],
  [{ resources: { limits: { memory: '32Mi' } } }, /too little/],
])('%j is refused', async ([values, message]) => {
  await expect(render(values)).rejects.toThrow(message);
});

describe('the heap limit', () => {
  test.for([
    ['384Mi', 256],
    ['1.5Gi', 1177],
    ['500M', 329],
    [1_073_741_824, 768],
  ])('follows a memory limit of %s', async ([memory, heap]) => {
    const { env } = await container({ resources: { limits: { memory } } });
    expect(env).toEqual([
      { name: 'MALLOC_ARENA_MAX', value: '1' },
      { name: 'NODE_OPTIONS', value: `--max-old-space-size=${heap}` },
    ]);
  });

  test.for([null, { limits: null }])('is left to Node with resources: %j', async (resources) => {
    expect((await container({ resources })).env).toEqual([{ name: 'MALLOC_ARENA_MAX', value: '1' }]);
  });
});

// Server-side apply, which Helm 4 uses, refuses a name that is in the list twice.
test("extraEnv takes the place of the chart's own variables", async () => {
  const extraEnv = ['MALLOC_ARENA_MAX', 'NODE_OPTIONS', 'HTTPS_PROXY'].map((name) => ({ name, value: 'mine' }));
  expect((await container({ extraEnv, proxy: { httpsProxy: 'http://proxy:3128' } })).env).toEqual(extraEnv);
});

test("the command is the Dockerfile's entry point, with Node's flags", async () => {
  const [node, cli] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(read('Dockerfile'))[1]);
  expect((await container({ nodeFlags: ['--a', '--b=1'] })).command).toEqual([node, '--a', '--b=1', cli]);
});

test('with no election, the old pod ends before the new one starts', async () => {
  const { spec } = await deployment({ replicaCount: 1, leaderElection: { enabled: false } });
  expect(spec.strategy).toEqual({ type: 'Recreate' });
  expect(spec.template.spec.containers[0].args.join(' ')).not.toContain('--leader');
});

test('values reach the pod', async () => {
  const digest = `sha256:${'a'.repeat(64)}`;
  const pod = {
    imagePullSecrets: [{ name: 'pull' }],
    tolerations: [{ operator: 'Exists' }],
    affinity: { nodeAffinity: {} },
    topologySpreadConstraints: [{ maxSkew: 1 }],
    priorityClassName: 'high',
  };
  const { spec } = await deployment({
    ...pod,
    image: { repository: 'r.example.com/op', tag: '1', digest },
    podLabels: { team: 'yes', 'app.kubernetes.io/name': 'other' },
    podAnnotations: { note: 'a: b' },
    proxy: { httpsProxy: 'http://proxy.example.com', noProxy: 'a,b' },
    extraArgs: ['--log-level=debug'],
    extraEnv: [{ name: 'A', value: '1' }],
    extraVolumes: [{ name: 'v', emptyDir: {} }],
    extraVolumeMounts: [{ name: 'v', mountPath: '/v' }],
    extraContainers: [{ name: 'side', image: 'side' }],
  });
  expect(spec.template).toMatchObject({
    metadata: { labels: { ...spec.selector.matchLabels, team: 'yes' }, annotations: { note: 'a: b' } },
    spec: { ...pod, volumes: [{ name: 'v' }] },
  });
  expect(spec.template.spec.containers).toMatchObject([
    {
      image: `r.example.com/op@${digest}`,
      args: expect.arrayContaining(['--log-level=debug']),
      env: [
        { name: 'HTTPS_PROXY' },
        { name: 'MALLOC_ARENA_MAX' },
        { name: 'NODE_OPTIONS' },
        { name: 'NO_PROXY', value: 'a,b' },
        { name: 'A' },
      ],
      volumeMounts: [{ mountPath: '/v' }],
    },
    { name: 'side' },
  ]);
});

test('every object takes the overrides, and names stay short and apart', async () => {
  const values = { ...EVERYTHING, namespaceOverride: '123', commonLabels: { team: 'iam' } };
  const objects = await render(values, 'r'.repeat(53));
  const own = objects.filter(({ kind }) => kind !== 'CustomResourceDefinition');
  expect(new Set(objects.map(({ metadata }) => metadata.labels.team))).toEqual(new Set(['iam']));
  expect(new Set(own.map(({ metadata }) => metadata.namespace))).toEqual(new Set(['123', undefined]));
  expect(new Set(own.map(({ kind, metadata }) => `${kind} ${metadata.name}`)).size).toBe(own.length);
  expect(own.filter(({ metadata }) => metadata.name.length > 63)).toEqual([]);
});

test('each part can be turned off, and extra objects are templates', async () => {
  const objects = await render({
    crds: { enabled: false },
    rbac: { create: false },
    serviceAccount: { create: false, name: 'mine' },
    podDisruptionBudget: { enabled: false },
    metrics: { service: { enabled: false } },
    extraObjects: [
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: '{{ .Release.Name }}' } },
      'apiVersion: v1\nkind: Secret\nmetadata: {name: {{ .Chart.Name }}}',
    ],
  });
  const names = objects.map(({ kind, metadata }) => `${kind} ${metadata.name}`);
  expect(names.sort()).toEqual([`ConfigMap ${RELEASE}`, `Deployment ${RELEASE}`, `Secret ${RELEASE}`]);
  expect(ofKind(objects, 'Deployment')[0].spec.template.spec.serviceAccountName).toBe('mine');
});

test('the ServiceMonitor leads to the pods, and the alerts and the dashboard arrive whole', async () => {
  const objects = await render(EVERYTHING);
  const kinds = ['ServiceMonitor', 'Service', 'Deployment', 'PrometheusRule', 'ConfigMap'];
  const [monitor, service, { spec }, rules, dashboard] = kinds.map((kind) => ofKind(objects, kind)[0]);
  expect(service.metadata.labels).toMatchObject(monitor.spec.selector.matchLabels);
  expect(spec.template.metadata.labels).toMatchObject(service.spec.selector);
  const [{ name: targetPort }] = spec.template.spec.containers[0].ports;
  expect(service.spec.ports).toMatchObject([{ name: monitor.spec.endpoints[0].port, targetPort }]);
  expect(rules.spec).toEqual(load(read(`${CHART}/files/alerts.yaml`)));
  expect(Object.values(dashboard.data)).toEqual([read(`${CHART}/generated/dashboard.json`)]);
});

test("the Argo CD Application's path and values render", async () => {
  const { path, helm } = load(read('config/argocd/application.yaml')).spec.source;
  expect(await helmOffline(['template', RELEASE, path], helm.valuesObject)).toContain(
    helm.valuesObject.image.repository,
  );
});
