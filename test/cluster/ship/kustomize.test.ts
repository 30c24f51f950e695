import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../../package.json';
import { definitionsOf } from '../../../src/reconcile/index.ts';
import { GROUP } from '../../../src/schema/definition.ts';
import { specSchemaOf } from '../../../src/schema/crd.ts';
import { runToEnd } from '../../control-plane/processes.ts';
import { pathOf } from '../../control-plane/programs.ts';
import { scratch } from '../../unit/cli/scratch.ts';
import { read } from '../../unit/ship/manual.ts';
import { documentsIn, listOf, SYSTEMS } from './chart.ts';

const DEFINITIONS = SYSTEMS.flatMap(definitionsOf);

/** Builds an overlay that lies beside a copy of config/. */
async function kustomize(overlay: object, files: Record<string, string> = {}) {
  const folder = scratch({ ...files, 'kustomization.yaml': JSON.stringify(overlay) });
  cpSync('config', join(folder, 'config'), { recursive: true });
  return documentsIn(await runToEnd(pathOf('kubectl'), ['kustomize', folder], {}));
}

/** A spec with only its references. Each names the object `the-KIND`, of the kind that its description gives. */
function referencesOnly({ properties = {}, items }) {
  if (items) return referencesOnly(items) && [referencesOnly(items)];
  const kind = /name of the (Secret|ConfigMap|[A-Z][a-z]+[A-Z]\w+)/.exec(properties.name?.description)?.[1];
  if (kind) return { name: `the-${kind.toLowerCase()}`, ...(properties.namespace && { namespace: 'operator' }) };
  const fields = Object.entries(properties).filter(([, field]) => referencesOnly(field));
  return fields.length > 0
    ? Object.fromEntries(fields.map(([name, field]) => [name, referencesOnly(field)]))
    : undefined;
}

const object = (apiVersion: string, kind: string, namespace?: string, spec?: object) => ({
  apiVersion,
  kind,
  metadata: { name: `the-${kind.toLowerCase()}`, namespace },
  spec,
});

const RESOURCES = listOf([
  object('v1', 'Secret', 'operator'),
  object('v1', 'Secret', 'identity'),
  object('v1', 'ConfigMap', 'identity'),
  ...DEFINITIONS.map((definition) => {
    const { group, version, kind, namespaced } = definition.type;
    const spec = referencesOnly(specSchemaOf(definition));
    return object(`${group}/${version}`, kind, namespaced ? 'identity' : undefined, spec);
  }),
]);

const namesIn = (objects) => JSON.stringify(objects.map(({ spec }) => spec)).match(/[-a-z]*the-[a-z]+/g);
const EVERY_NAME = namesIn(JSON.parse(RESOURCES).items);

test('with config/references, every reference of every kind follows a namePrefix', async () => {
  const overlay = { resources: ['all.json'], namePrefix: 'prod-' };
  const files = { 'all.json': RESOURCES };
  expect(EVERY_NAME.length).toBeGreaterThan(DEFINITIONS.length);
  expect(namesIn(await kustomize(overlay, files)).sort()).toEqual(EVERY_NAME.toSorted());

  const built = await kustomize({ ...overlay, components: ['config/references'] }, files);
  expect(namesIn(built).sort()).toEqual(EVERY_NAME.map((name) => `prod-${name}`).sort());
});

test("a connection follows a generated Secret's hash and namespace, and patches still merge lists", async () => {
  const account = object(`${GROUP}/v1alpha1`, 'AstraAccount', undefined, {
    tokenSecretRef: { name: 's', namespace: 'a' },
  });
  const pod = (container: object) => object('v1', 'Pod', undefined, { containers: [{ name: 'c', ...container }] });
  const overlay = {
    resources: ['all.json'],
    components: ['config/references'],
    namespace: 'b',
    secretGenerator: [{ name: 's', namespace: 'a', literals: ['token=t'] }],
    patches: [{ patch: JSON.stringify(pod({ tty: true })) }],
  };
  const built = await kustomize(overlay, { 'all.json': listOf([account, pod({ image: 'i' })]) });
  const only = (kind: string) => built.find((it) => it.kind === kind);
  expect(only('Secret').metadata.name).toMatch(/^s-/);
  expect(only('AstraAccount').spec.tokenSecretRef).toEqual({ name: only('Secret').metadata.name, namespace: 'b' });
  expect(only('Pod').spec.containers).toEqual([{ name: 'c', image: 'i', tty: true }]);
});

test('config/base moves to another namespace whole, and may hold its Lease there', async () => {
  const built = await kustomize({ resources: ['config/base'], namespace: 'elsewhere', namePrefix: 'prod-' });
  const only = (kind: string) => built.find((it) => it.kind === kind);
  const { args } = only('Deployment').spec.template.spec.containers[0];
  expect(only('Namespace').metadata.name).toBe('elsewhere');
  expect(new Set(JSON.stringify(built).match(/"namespace":"[^"]*"/g))).toEqual(new Set(['"namespace":"elsewhere"']));
  // The operator then takes its pod's namespace.
  expect(args.join(' ')).not.toContain('--leader-election-namespace');
  expect(args).toContain(`--leader-election-id=${only('Role').rules.at(-1).resourceNames[0]}`);
});

test("a release's install.yaml and chart name the published image, and a wrong tag is refused", async () => {
  const folder = scratch();
  const makeRelease = (image: string) =>
    runToEnd(process.execPath, ['--import=tsx', 'scripts/release.ts', image, folder], {});
  const image = `registry.example.com:5000/fork/operator:${version}`;
  await makeRelease(image);
  const chart = await runToEnd(pathOf('helm'), ['template', join(folder, `astra-operator-chart-${version}.tgz`)], {});
  for (const objects of [read(join(folder, 'install.yaml')), chart].map(documentsIn)) {
    expect(objects.find(({ kind }) => kind === 'Deployment').spec.template.spec.containers[0].image).toBe(image);
    expect(objects.filter(({ kind }) => kind === 'CustomResourceDefinition')).toHaveLength(5);
  }
  await expect(makeRelease(`${image}1`)).rejects.toThrow('must be the version in package.json');
});
