import type { Definition } from '../../src/schema/definition.ts';
import { definitionsOf, type System } from '../../src/reconcile/index.ts';
import { apiVersionOf } from '../../src/kube/cluster.ts';
import { toCrd } from '../../src/schema/crd.ts';
import type { OpenApiSchema } from '../../src/schema/openapi.ts';
import type { Files } from './files.ts';
import { code, page, prose, table } from './markdown.ts';

interface Field {
  path: string;
  schema: OpenApiSchema;
  isRequired: boolean;
}

/** Every field below a schema, depth first. */
function fieldsOf(parent: OpenApiSchema, prefix = ''): Field[] {
  return Object.entries(parent.properties ?? {}).flatMap(([name, schema]) => {
    const path = prefix + name;
    const below = schema.items ? fieldsOf(schema.items, `${path}[].`) : fieldsOf(schema, `${path}.`);
    return [{ path, schema, isRequired: parent.required?.includes(name) ?? false }, ...below];
  });
}

function typeOf({ type = 'any', enum: choices, items, additionalProperties: values, format }: OpenApiSchema): string {
  if (choices) return choices.map((choice) => code(String(choice))).join(', ');
  if (items) return `list of ${typeOf(items)}`;
  if (typeof values === 'object') return `map of ${typeOf(values)}`;
  return format === 'date-time' ? 'time' : type;
}

function limitsOf(schema: OpenApiSchema): string {
  const range = (least: unknown, most: unknown, unit = '') => {
    const [from, to] = [least, most].map((bound) => JSON.stringify(bound) as string | undefined);
    if (!to) return from && `from ${from}${unit}`;
    return from ? `${from} to ${to}${unit}` : `up to ${to}${unit}`;
  };
  const limits = [
    range(schema.minimum, schema.maximum),
    range(schema.minLength, schema.maxLength, ' characters'),
    range(schema.minItems, schema.maxItems ?? schema.maxProperties, ' entries'),
  ];
  return limits.filter(Boolean).join(', ');
}

function defaultOf({ schema, isRequired }: Field): string {
  if (isRequired) return '**required**';
  if (schema.default === undefined) return '';
  return code(typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default));
}

function rulesOf({ path, schema }: Pick<Field, 'path' | 'schema'>): string[][] {
  const rules = (schema['x-kubernetes-validations'] ?? []) as { message: string }[];
  const own = rules.map(({ message }) => [code(path), prose(message)]);
  return schema.items ? [...own, ...rulesOf({ path: `${path}[]`, schema: schema.items })] : own;
}

function summaryOf({ type, description, shortNames, columns }: Definition): string[] {
  const headings = (isWide: boolean) =>
    columns.flatMap(({ name, priority }) => (Boolean(priority) === isWide ? code(name.toUpperCase()) : [])).join(', ');
  return [
    `## ${type.kind}`,
    prose(description),
    [
      `- ${type.namespaced ? 'Namespaced' : 'Cluster-scoped'}. Names for kubectl: ${[type.plural, ...shortNames].map(code).join(', ')}.`,
      `- Columns: ${headings(false)}. With \`-o wide\`: ${headings(true)}.`,
    ].join('\n'),
  ];
}

function sectionOf(definition: Definition): string[] {
  const { spec = {}, status = {} } = toCrd(definition).spec.versions[0]?.schema.openAPIV3Schema.properties ?? {};
  const meaning = ({ schema }: Field) => prose(schema.description ?? '');
  const fields = fieldsOf(spec);
  const rules = [{ path: 'spec', schema: spec }, ...fields].flatMap(rulesOf);
  const facts = fieldsOf(status).filter(({ path }) => !path.startsWith('conditions[]'));
  return [
    ...summaryOf(definition),
    table(
      ['Field of `spec`', 'Type', 'Default', 'Limits', 'Meaning'],
      fields.map((it) => [code(it.path), typeOf(it.schema), defaultOf(it), limitsOf(it.schema), meaning(it)]),
    ),
    table(['Rule on', 'What `kubectl apply` says when it is broken'], rules),
    table(
      ['Field of `status`', 'Type', 'Meaning'],
      facts.map((it) => [code(it.path), typeOf(it.schema), meaning(it)]),
    ),
  ];
}

const linksTo = (system: System, file = ''): string =>
  definitionsOf(system)
    .map(({ type }) => `[${type.kind}](${file}#${type.kind.toLowerCase()})`)
    .join(', ');

const pageOf = (system: System): string =>
  page(`${system.title} resources`, [
    `${linksTo(system)}.`,
    `Each has ${code(`apiVersion: ${apiVersionOf(system.connection.type)}`)}. A nested field is required only where its parent is written.`,
    ...definitionsOf(system).flatMap(sectionOf),
  ]);

/** One page for each system, and an index. */
export function reference(systems: System[]): Files {
  const rows = systems.map((it) => [`[${it.title}](${it.name}.md)`, code(it.name), linksTo(it, `${it.name}.md`)]);
  return {
    ...Object.fromEntries(systems.map((system) => [`docs/reference/${system.name}.md`, pageOf(system)])),
    'docs/reference/README.md': page('Reference', [
      table(['System', 'Name in `systems`', 'Kinds'], rows),
      'See also the [chart values](values.md) and the [metrics](metrics.md).',
    ]),
  };
}
