// The kustomize components that follow from the schemas.
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import { selectableFieldsOf, specSchemaOf, toCrd } from '../../src/schema/crd.ts';
import type { Definition } from '../../src/schema/definition.ts';
import { referencesIn } from '../../src/schema/references.ts';
import { type Files, yamlFile } from './files.ts';

const COMPONENT = { apiVersion: 'kustomize.config.k8s.io/v1alpha1', kind: 'Component' };
const BUILT_IN = ['Secret', 'ConfigMap'].map((kind) => ({ version: 'v1', kind }));

const idOf = ({ type: { group, kind } }: Definition) => ({ group, kind });

function fieldSpecsOf(definition: Definition, kinds: string[]) {
  return referencesIn(specSchemaOf(definition)).map(({ path, schema: { properties = {} } }) => {
    const target = /^The name of the (\w+)/.exec(properties.name?.description ?? '')?.[1];
    if (!target || !kinds.includes(target)) {
      throw new Error(`${definition.type.kind}.spec.${path.join('.')}.name: describe it as "The name of the KIND"`);
    }
    // Given the whole reference, kustomize matches and rewrites its namespace too.
    const field = properties.namespace ? path : [...path, 'name'];
    return { target, fieldSpec: { ...idOf(definition), path: ['spec', ...field].join('/') } };
  });
}

export function nameReferences(definitions: Definition[]) {
  const targets = [...BUILT_IN, ...definitions.map(idOf)];
  const kinds = targets.map(({ kind }) => kind);
  const all = definitions.flatMap((definition) => fieldSpecsOf(definition, kinds));
  return targets
    .map((id) => ({ ...id, fieldSpecs: all.filter(({ target }) => target === id.kind).map((it) => it.fieldSpec) }))
    .filter(({ fieldSpecs }) => fieldSpecs.length > 0);
}

/** kustomize follows no reference out of a namespace, unless an API path without one shows a kind to be cluster-scoped. */
function clusterScopes(definitions: Definition[]) {
  const paths = definitions
    .filter(({ type }) => !type.namespaced)
    .map(({ type: { group, version, kind, plural } }): [string, object] => [
      `/apis/${group}/${version}/${plural}`,
      { get: { 'x-kubernetes-group-version-kind': { group, version, kind } } },
    ]);
  return { swagger: '2.0', definitions: {}, paths: Object.fromEntries(paths) };
}

function selectableFieldsPatch(definition: Definition) {
  const operation = { op: 'add', path: '/spec/versions/0/selectableFields', value: selectableFieldsOf(definition) };
  const target = { kind: 'CustomResourceDefinition', name: toCrd(definition).metadata.name };
  return { target, patch: JSON.stringify([operation]) };
}

export function components(systems: System[]): Files {
  const definitions = systems.flatMap(definitionsOf);
  return {
    'config/references/kustomization.yaml': yamlFile(
      [{ ...COMPONENT, configurations: ['name-references.yaml'], openapi: { path: 'cluster-scopes.yaml' } }],
      ["For your own resources: references follow namePrefix, nameSuffix and a generator's hash."],
    ),
    'config/references/name-references.yaml': yamlFile([{ nameReference: nameReferences(definitions) }]),
    'config/references/cluster-scopes.yaml': yamlFile([clusterScopes(definitions)]),
    'config/field-selectors/kustomization.yaml': yamlFile(
      [{ ...COMPONENT, patches: definitions.map(selectableFieldsPatch) }],
      ['For the CRDs, on Kubernetes 1.31 or later: lets `kubectl get --field-selector` select by spec.'],
    ),
  };
}
