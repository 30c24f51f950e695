import * as z from 'zod';
import type { ResourceType } from '../kube/cluster.ts';
import { ruleAgainstBlanks } from './limits.ts';
import type { OpenApiSchema } from './openapi.ts';
import { referencesIn } from './references.ts';

export interface PrinterColumn {
  name: string;
  type: 'string' | 'integer' | 'number' | 'boolean' | 'date';
  jsonPath: string;
  /** Above 0: shown only by `kubectl get -o wide`. */
  priority?: number;
}

export interface CrdSource {
  type: ResourceType;
  description: string;
  shortNames: string[];
  categories: string[];
  spec: z.ZodType;
  status: z.ZodType;
  columns: PrinterColumn[];
}

export type Crd = ReturnType<typeof toCrd>;

const PRESERVE_UNKNOWN = 'x-kubernetes-preserve-unknown-fields';
const RULES = 'x-kubernetes-validations';
/** Carries a regex's message through zod's conversion. */
const PATTERN_MESSAGE = 'x-pattern-message';
const FORMATS = new Set(['date-time', 'date', 'uuid', 'uri', 'email', 'byte', 'int32', 'int64']);
const KEYWORDS = new Set(
  `type description default enum format nullable example pattern minLength maxLength
  minimum maximum exclusiveMinimum exclusiveMaximum items minItems maxItems
  properties required additionalProperties minProperties maxProperties ${PRESERVE_UNKNOWN}
  ${RULES} ${PATTERN_MESSAGE} x-kubernetes-list-type x-kubernetes-list-map-keys x-kubernetes-map-type`.split(/\s+/),
);
/** Besides references. */
const SELECTABLE = ['email', 'role'];
/** Lookaround, back references and `\u` escapes. */
const NOT_IN_GO = /\(\?<?[=!]|\\[1-9u]/;

/** Drops what zod adds and Kubernetes refuses, or has no need of. */
function withoutNoise(source: OpenApiSchema): OpenApiSchema {
  const schema = { ...source };
  const { additionalProperties: values } = schema;
  if (typeof values !== 'object' || Object.keys(values).length === 0) delete schema.additionalProperties;
  if (schema.format === 'date-time') delete schema.pattern;
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  return schema;
}

/** For a `pattern`, the API server shows only the regex. As a rule, it shows the schema's own message. */
function withPatternAsRule({ [PATTERN_MESSAGE]: message, ...schema }: OpenApiSchema, path: string): OpenApiSchema {
  const { pattern, [RULES]: rules = [], ...rest } = schema;
  // There, a rule would exceed the API server's cost budget.
  const isInNestedList = path.split('[]').length > 2;
  if (!message || !pattern || isInNestedList) return schema;
  return { ...rest, [RULES]: [{ rule: `self.matches(${JSON.stringify(pattern)})`, message }, ...(rules as object[])] };
}

function unsupportedIn(schema: OpenApiSchema): string | undefined {
  const keyword = Object.keys(schema).find((key) => !KEYWORDS.has(key));
  if (keyword) return `a CRD cannot hold "${keyword}"`;
  if (schema.format && !FORMATS.has(schema.format)) return `Kubernetes does not know the format "${schema.format}"`;
  if (schema.pattern && NOT_IN_GO.test(schema.pattern.replaceAll('\\\\', ''))) return 'Go cannot compile its pattern';
  const hasShape = schema.type === 'object' ? schema.properties || schema.additionalProperties : schema.type;
  return hasShape || schema[PRESERVE_UNKNOWN] ? undefined : `give it a type, or set ${PRESERVE_UNKNOWN}`;
}

/** Without bounds, CEL rules exceed their cost budget and a tenant decides how much memory the cache takes. */
function missingBoundIn(schema: OpenApiSchema): string | undefined {
  const isFreeText = schema.type === 'string' && !schema.enum && schema.format !== 'date-time';
  if (isFreeText && schema.maxLength === undefined) return 'bound the string with .max()';
  if (schema.type === 'array' && schema.maxItems === undefined) return 'bound the list with .max()';
  if (schema.additionalProperties && schema.maxProperties === undefined) {
    return 'bound the map with .meta({ maxProperties })';
  }
  return undefined;
}

function toStructural(source: OpenApiSchema, path: string, isSpec: boolean): OpenApiSchema {
  const schema = withoutNoise(source);
  const problem = unsupportedIn(schema) ?? (isSpec ? missingBoundIn(schema) : undefined);
  if (problem) throw new Error(`${path}: ${problem}`);

  const { properties, items, additionalProperties: values } = schema;
  if (items) schema.items = toStructural(items, `${path}[]`, isSpec);
  if (typeof values === 'object') schema.additionalProperties = toStructural(values, `${path}.*`, isSpec);
  if (properties) {
    const fields = Object.entries(properties).map(([name, field]) => {
      if (isSpec && !field.description) throw new Error(`${path}.${name}: describe the field with .describe()`);
      return [name, toStructural(field, `${path}.${name}`, isSpec)];
    });
    schema.properties = Object.fromEntries(fields);
    const rule = ruleAgainstBlanks(schema);
    if (rule) schema[RULES] = [rule, ...((schema[RULES] ?? []) as object[])];
  }
  return withPatternAsRule(schema, path);
}

function patternMessageOf(schema: z.core.$ZodType): unknown {
  const regex = schema._zod.def.checks?.find((check) => check instanceof z.core.$ZodCheckRegex);
  return regex?._zod.def.error?.(undefined as never);
}

const toOpenApi = (schema: z.ZodType): OpenApiSchema =>
  z.toJSONSchema(schema, {
    target: 'openapi-3.0',
    io: 'input',
    override({ zodSchema, jsonSchema }) {
      const message = patternMessageOf(zodSchema);
      if (message) jsonSchema[PATTERN_MESSAGE] = message;
    },
  }) as OpenApiSchema;

export const specSchemaOf = ({ type, spec }: CrdSource): OpenApiSchema =>
  toStructural(toOpenApi(spec), `${type.kind}.spec`, true);

/**
 * What `--field-selector` can select by. `toCrd` leaves these out, because Kubernetes 1.29 refuses a CRD that has
 * them: the chart and a kustomize component add them.
 */
export function selectableFieldsOf(source: CrdSource): { jsonPath: string }[] {
  const spec = specSchemaOf(source);
  const plain = SELECTABLE.filter((name) => spec.properties?.[name]?.type === 'string');
  const names = referencesIn(spec).flatMap(({ path, isInList }) => (isInList ? [] : `${path.join('.')}.name`));
  return [...plain, ...names].map((path) => ({ jsonPath: `.spec.${path}` }));
}

function rootSchema(source: CrdSource): OpenApiSchema {
  const { type, description, status } = source;
  return {
    type: 'object',
    description,
    required: ['spec'],
    properties: {
      apiVersion: { type: 'string' },
      kind: { type: 'string' },
      metadata: { type: 'object' },
      spec: { description: 'The desired state.', ...specSchemaOf(source) },
      status: {
        description: 'What the operator last saw.',
        ...toStructural(toOpenApi(status), `${type.kind}.status`, false),
        // Flux and `helm --wait` would take an object with no status for ready.
        default: { observedGeneration: -1 },
      },
    },
  };
}

/**
 * Zod leaves `.refine()`, regex flags and rules for a map's keys out without a word: restate those in CEL.
 * A second `.meta()` with the same key replaces the first, so give all of a field's CEL rules in one.
 */
export function toCrd(source: CrdSource) {
  const { type, shortNames, categories, columns } = source;
  const { group, version, kind, plural } = type;
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}` },
    spec: {
      group,
      names: { kind, listKind: `${kind}List`, plural, singular: kind.toLowerCase(), shortNames, categories },
      scope: type.namespaced ? 'Namespaced' : 'Cluster',
      versions: [
        {
          name: version,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema: rootSchema(source) },
        },
      ],
    },
  };
}
