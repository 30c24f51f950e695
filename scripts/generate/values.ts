import { load } from 'js-yaml';
import { CHART, type Files } from './files.ts';
import { code, page, prose, table } from './markdown.ts';

interface Schema {
  enum?: string[];
  items?: Schema;
  [keyword: string]: unknown;
}

interface Value {
  path: string;
  description: string;
  fallback: unknown;
  schema: Schema;
}

const DNS_LABEL = '[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?';
const setOf = (items: Schema): Schema => ({ uniqueItems: true, items: { type: 'string', ...items } });

/** What a value's default does not tell about it. */
const constraints = (systems: string[]): Record<string, Schema> => ({
  systems: { ...setOf({ enum: systems }), minItems: 1 },
  watchNamespaces: setOf({ pattern: `^${DNS_LABEL}$` }),
  logLevel: { enum: ['debug', 'info', 'warn', 'error'] },
  'image.repository': { minLength: 1 },
  'image.digest': { pattern: '^(sha256:[0-9a-f]{64})?$' },
  'image.pullPolicy': { enum: ['Always', 'IfNotPresent', 'Never'] },
  'rbac.credentialSecrets': setOf({ minLength: 1 }),
  replicaCount: { minimum: 0 },
  'podDisruptionBudget.maxUnavailable': { type: ['integer', 'string'], minimum: 0, pattern: '^[0-9]+%$' },
  'metrics.port': { minimum: 1, maximum: 65_535 },
  namespaceOverride: { pattern: `^(${DNS_LABEL})?$` },
  nodeFlags: { items: { type: 'string', pattern: '^--' } },
  extraArgs: { items: { type: 'string' } },
  extraObjects: { items: { type: ['object', 'string'] } },
});

/** A parent chart passes these to its dependencies. */
const FROM_PARENT = { global: { type: 'object' }, enabled: { type: 'boolean' } };

function shapeOf(path: string, fallback: unknown): Schema {
  if (Array.isArray(fallback)) return { type: 'array', items: { type: 'object' } };
  if (/(labels|annotations|selector)$/i.test(path)) return { type: 'object', additionalProperties: { type: 'string' } };
  return { type: typeof fallback === 'number' ? 'integer' : typeof fallback };
}

/** Helm removes a key that is set to null, and the templates can do without it only where that means "empty". */
const mayBeUnset = ({ type, properties, enum: choices, minItems, minLength }: Schema): boolean =>
  ['string', 'array', 'object'].some((it) => it === type) && !(properties ?? choices ?? minItems ?? minLength);

/** By path, the comment above each key. The file is indented by two spaces. */
function commentsIn(text: string): Map<string, string> {
  const comments = new Map<string, string>();
  const path: string[] = [];
  for (const [, above = '', indentation = '', key = ''] of text.matchAll(/^((?: *#.*\n)*)( *)([\w./-]+):/gm)) {
    path.splice(indentation.length / 2, Infinity, key);
    comments.set(path.join('.'), above.replace(/\s*^ *#\s*/gm, ' ').trim());
  }
  return comments;
}

interface Annotations {
  comments: Map<string, string>;
  known: Record<string, Schema>;
}

const isGroup = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && Object.keys(value).length > 0;

/** The schema of a group. Its values are added to `found`. */
function readGroup(group: object, prefix: string, { comments, known }: Annotations, found: Value[]) {
  const properties: Record<string, Schema> = {};
  for (const [name, fallback] of Object.entries(group) as [string, unknown][]) {
    const path = prefix + name;
    const description = comments.get(path);
    if (description) {
      properties[name] = { description, ...shapeOf(path, fallback), ...known[path] };
      found.push({ path, description, fallback, schema: properties[name] });
    } else if (isGroup(fallback)) properties[name] = readGroup(fallback, `${path}.`, { comments, known }, found);
    else throw new Error(`values.yaml: describe ${path} in a comment above it`);
  }
  const required = Object.entries(properties).flatMap(([name, schema]) => (mayBeUnset(schema) ? [] : name));
  return { type: 'object', additionalProperties: false, required, properties };
}

function rowOf({ path, description, fallback, schema }: Value): string[] {
  const choices = (schema.items ?? schema).enum?.map(code).join(', ');
  const shown = JSON.stringify(fallback, null, 1).replace(/(?<=[[{])\n\s*|\n\s*(?=[\]}])/g, '');
  return [
    code(path),
    code(shown.replace(/\n\s*/g, ' ')),
    prose(description) + (choices ? ` Choices: ${choices}.` : ''),
  ];
}

/** The chart's schema and its reference page, from the defaults and comments of values.yaml. */
export function chartValues(valuesYaml: string, systems: string[]): Files {
  const values: Value[] = [];
  const annotations = { comments: commentsIn(valuesYaml), known: constraints(systems) };
  const root = readGroup(load(valuesYaml) as object, '', annotations, values);
  const properties = { ...root.properties, ...FROM_PARENT };
  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', ...root, properties };
  return {
    [`${CHART}/values.schema.json`]: `${JSON.stringify(schema, null, 2)}\n`,
    'docs/reference/values.md': page('Chart values', [
      `The values of [${CHART}](../../${CHART}/values.yaml). Helm refuses a key that is not listed here.`,
      table(['Value', 'Default', 'Meaning'], values.map(rowOf)),
    ]),
  };
}
