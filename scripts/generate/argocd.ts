import { readFileSync } from 'node:fs';
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import { type Files, yamlFile } from './files.ts';

const PATH = 'config/argocd/argocd-cm.yaml';

export function argoHealth(systems: System[]): Files {
  const script = readFileSync('config/argocd/health.lua', 'utf8');
  const keys = systems
    .flatMap(definitionsOf)
    .map(({ type }) => `resource.customizations.health.${type.group}_${type.kind}`);
  const data = Object.fromEntries(keys.map((key) => [key, script]));
  const patch = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'argocd-cm' }, data };
  const usage = `  kubectl -n argocd patch configmap argocd-cm --type merge --patch-file ${PATH}`;
  return { [PATH]: yamlFile([patch], ['A patch that gives Argo CD health.lua for every kind:', usage]) };
}
