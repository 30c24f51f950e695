import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const SOURCE = fileURLToPath(new URL('../../src/', import.meta.url));

/** What each folder of src may import besides itself: a whole folder, or one file of it. */
const BASE = ['remote/', 'kube/', 'schema/'];
const CORE = [...BASE, 'reconcile/index.ts', 'credentials/index.ts'];
const MAY_IMPORT = {
  remote: [],
  kube: ['remote/'],
  schema: ['kube/'],
  reconcile: BASE,
  credentials: CORE,
  manager: [...BASE, 'reconcile/'],
  simulation: ['remote/'],
  plan: [...CORE, 'manager/'],
  systems: CORE,
  cli: [...CORE, 'manager/', 'plan/', 'simulation/', 'systems/'],
};
/** The parts of a system that serve the command line. The operator never loads them. */
const TOOLS = /^systems\/\w+\/(audit\/|plan\/|simulator\/|demo\.ts|hand-run-account\.ts)/;
const TOOLS_MAY_IMPORT = ['plan/', 'simulation/'];

/** Each file, with the files that it imports: for their types alone and lazily too. */
const imports = new Map(
  readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const paths = readFileSync(SOURCE + file, 'utf8').matchAll(/\b(?:from |import ?\(?)\s*'(\.[^']+\.ts)'/g);
      return [file, [...paths].map(([, path]) => posix.join(posix.dirname(file), path))];
    }),
);

/** Each system counts as a folder of its own. */
const folderOf = (file: string): string => /^(systems\/)?[^/]+/.exec(file)[0];

function isAllowed(from: string, to: string): boolean {
  if (folderOf(from) === folderOf(to)) return TOOLS.test(from) || !TOOLS.test(to);
  const allowed = [...(MAY_IMPORT[from.split('/')[0]] ?? []), ...(TOOLS.test(from) ? TOOLS_MAY_IMPORT : [])];
  return allowed.some((start) => to.startsWith(start));
}

function circlesIn(graph: Map<string, string[]>): string[] {
  const visited = new Set<string>();
  function visit(file: string, path: string[]): string[] {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(' → ')];
    if (visited.has(file)) return [];
    visited.add(file);
    return graph.get(file).flatMap((next) => visit(next, [...path, file]));
  }
  return [...graph.keys()].flatMap((file) => visit(file, []));
}

test('imports of types and lazy imports are seen', () => {
  expect(imports.get('reconcile/contract.ts')).toContain('reconcile/step.ts');
  expect(imports.get('cli/systems.ts')).toContain('systems/astra/system.ts');
});

test('imports point one way', () => {
  const wrong = [...imports].flatMap(([from, all]) =>
    all.filter((to) => !isAllowed(from, to)).map((to) => `${from} → ${to}`),
  );
  expect(wrong).toEqual([]);
});

test('imports form no circle', () => {
  expect(circlesIn(imports)).toEqual([]);
});
