import { execFileSync, spawnSync } from 'node:child_process';
import { loadAll } from 'js-yaml';
import { KUBERNETES_VERSION, pathOf } from '../../test/control-plane/programs.ts';
import { CHART, type Files, yamlFile } from './files.ts';

export const NO_HELM = `helm was not found, so config/base and config/operator were NOT generated. Everything else was.
Put helm on PATH, or run \`npm run control-plane\`, which installs it.`;

export const hasHelm = (): boolean => spawnSync(pathOf('helm'), ['version']).status === 0;

const HELMS_OWN = new Set(['helm.sh/chart', 'helm.sh/resource-policy', 'app.kubernetes.io/managed-by']);

/** kustomize cannot rewrite a namespace in an argument. Without this one, the Lease is in the pod's own namespace. */
const withoutLeaseNamespace = (manifests: string): string =>
  manifests.replace(/^ *- --leader-election-namespace=.*\n/m, '');

export function kustomizeBase(): Files {
  const name = 'astra-operator';
  const args = ['template', name, CHART, '--namespace', name, '--kube-version', KUBERNETES_VERSION];
  const rendered = execFileSync(pathOf('helm'), args, { encoding: 'utf8' });
  const documents = loadAll(withoutLeaseNamespace(rendered)).filter(Boolean);
  const withoutHelms = JSON.stringify(documents, (key, value: unknown) => (HELMS_OWN.has(key) ? undefined : value));
  const objects = JSON.parse(withoutHelms) as object[];
  const isCrd = (object: object) => 'kind' in object && object.kind === 'CustomResourceDefinition';
  return {
    'config/base/crds.yaml': yamlFile(objects.filter(isCrd)),
    'config/operator/operator.yaml': yamlFile(objects.filter((object) => !isCrd(object))),
  };
}
