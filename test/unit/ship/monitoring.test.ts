import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { load } from 'js-yaml';
import { CHART } from '../../../scripts/generate/files.ts';
import { metricsOf } from '../../../scripts/generate/metrics.ts';
import { loadSystem, SYSTEM_NAMES } from '../../../src/cli/systems.ts';
import { Priority } from '../../../src/remote/priority.ts';
import { REASONS } from '../../../src/schema/outcome.ts';
import { scratch } from '../cli/scratch.ts';
import { read } from './manual.ts';
import { ALERTS, namesIn, PANEL_QUERIES } from './queries.ts';

const metrics = metricsOf(await Promise.all(SYSTEM_NAMES.map(loadSystem)));
const valuesOf = (label: string, query: string) =>
  [...query.matchAll(new RegExp(`\\b${label}[=!]~?"([^"]*)"`, 'g'))].flatMap(([, values]) => values.split('|'));

test.for([...ALERTS.map(({ expr }) => expr), ...PANEL_QUERIES].filter((query) => !query.includes('process_')))(
  'a real metric, labels and values: %s',
  (query) => {
    const names = namesIn(query);
    expect(names.metrics).not.toEqual([]);
    for (const name of names.metrics) {
      const metric = metrics.find((it) => name === (it.type === 'histogram' ? `${it.name}_bucket` : it.name));
      expect(metric, name).toBeDefined();
      expect([...metric.labelNames, 'le', 'job', 'instance']).toEqual(expect.arrayContaining(names.labels));
    }
    expect(Object.keys(REASONS)).toEqual(expect.arrayContaining(valuesOf('reason', query)));
    expect(Object.keys(Priority)).toEqual(expect.arrayContaining(valuesOf('priority', query)));
  },
);

test('every reason that is not Ready has exactly one alert', () => {
  const troubles = Object.entries(REASONS).flatMap(([reason, meaning]) => (meaning === 'Ready' ? [] : reason));
  expect(ALERTS.flatMap(({ expr }) => valuesOf('reason', expr)).sort()).toEqual(troubles.sort());
});

test('the manual lists every alert with its severity', () => {
  const rows = [...read('docs/monitoring.md').matchAll(/^\| `(AstraOperator\w+)` \| (\w+) /gm)];
  expect(rows.map((row) => row.slice(1))).toEqual(ALERTS.map(({ alert, labels }) => [alert, labels.severity]));
});

const isLeftOut = spawnSync('promtool', ['--version']).status !== 0 && process.env.CI !== 'true';
if (isLeftOut) {
  process.stderr.write("LEFT OUT: the checks with promtool, which is not on PATH. It is in Debian's prometheus.\n");
}

describe.skipIf(isLeftOut)('promtool', () => {
  const promtool = (args: string[]) => execFileSync('promtool', args, { encoding: 'utf8' });

  test('accepts the alerts', () => {
    const output = promtool(['check', 'rules', '--lint-fatal', `${CHART}/files/alerts.yaml`]);
    expect(output).toContain(`SUCCESS: ${ALERTS.length} rules found`);
  });

  test('finds that each alert fires when it should, and not before', () => {
    const path = 'test/unit/ship/alerts.test.yaml';
    expect(promtool(['test', 'rules', path])).toContain('SUCCESS');
    const fired = load(read(path)).tests.flatMap((it) => JSON.stringify(it).match(/AstraOperator\w+/g) ?? []);
    expect(new Set(fired)).toEqual(new Set(ALERTS.map(({ alert }) => alert)));
  });

  test("parses the dashboard's queries", () => {
    const rules = PANEL_QUERIES.map((query, n) => ({ record: `q${n}`, expr: query.replace('$__rate_interval', '5m') }));
    const folder = scratch({ 'rules.json': JSON.stringify({ groups: [{ name: 'dashboard', rules }] }) });
    expect(promtool(['check', 'rules', `${folder}/rules.json`])).toContain(`SUCCESS: ${rules.length} rules found`);
  });
});
