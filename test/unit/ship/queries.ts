import { load } from 'js-yaml';
import { CHART } from '../../../scripts/generate/files.ts';
import { read } from './manual.ts';

export const ALERTS = load(read(`${CHART}/files/alerts.yaml`)).groups.flatMap((group) => group.rules);

export const PANEL_QUERIES: string[] = JSON.parse(read(`${CHART}/generated/dashboard.json`))
  .panels.flatMap((panel) => panel.targets ?? [])
  .map((target) => target.expr);

const LABEL_LISTS = /\{[^}]*\}|\bby \([^)]*\)/g;

/** The metrics and the labels that a PromQL query names. Any word that is not a function counts as a metric. */
export function namesIn(query: string) {
  const bare = query.replace(/"[^"]*"|\[[^\]]*\]/g, '');
  const labels = (bare.match(LABEL_LISTS) ?? []).flatMap((list) => list.replace(/^by/, '').match(/\w+/g) ?? []);
  const metrics = bare.replace(LABEL_LISTS, '').match(/\b[a-z_]\w*\b(?!\s*\()/gi) ?? [];
  return { metrics, labels };
}
