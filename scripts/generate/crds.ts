import { GROUP } from '../../src/schema/definition.ts';
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import { selectableFieldsOf, toCrd } from '../../src/schema/crd.ts';
import { crdToYaml } from '../../src/schema/crd-yaml.ts';
import { CHART, type Files, yamlFile } from './files.ts';

/** Each CRD twice: for kubectl, and within the chart, which can read no file outside itself. */
export function crds(systems: System[]): Files {
  const files: Files = {};
  for (const system of systems) {
    // `kubectl apply -f crds/` installs Astra's alone.
    const folders = [
      system.name === 'astra' ? 'crds' : `crds/${system.name}`,
      `${CHART}/generated/crds/${system.name}`,
    ];
    for (const definition of definitionsOf(system)) {
      const text = crdToYaml(toCrd(definition));
      for (const folder of folders) files[`${folder}/${definition.type.plural}.yaml`] = text;
    }
  }
  const selectable = systems.flatMap(definitionsOf).map((it) => [it.type.kind, selectableFieldsOf(it)]);
  files[`${CHART}/generated/selectable-fields.yaml`] = yamlFile([Object.fromEntries(selectable)]);
  return files;
}

/** What the chart's roles are made from. */
export function chartRegistry(systems: System[]): Files {
  const entries = systems.map(({ name, connection, kinds, needs = {} }) => [
    name,
    { connection: connection.type.plural, kinds: kinds.map((kind) => kind.definition.type.plural), needs },
  ]);
  return { [`${CHART}/generated/systems.yaml`]: yamlFile([{ group: GROUP, systems: Object.fromEntries(entries) }]) };
}
