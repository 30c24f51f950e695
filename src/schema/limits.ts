import * as z from 'zod';
import { LAST_APPLIED } from './annotations.ts';
import type { OpenApiSchema } from './openapi.ts';
import type { Resource } from './resource.ts';

// A limit is an optional field that allows more when it is unset. A template may leave one with no value, which
// Kubernetes would take for unset.

/** Marks a limit: `.meta(LIMIT)`. The API server keeps the null of a nullable field, and so can refuse it. */
export const LIMIT = { nullable: true };

export const NO_VALUE = 'has no value, so it would limit nothing: write one, or remove the field';

/** For an object that has limits. CEL takes a null field for a missing one, but counts it in the object's size. */
export function ruleAgainstBlanks({ properties = {} }: OpenApiSchema): { rule: string; message: string } | undefined {
  const names = Object.keys(properties);
  const limits = names.filter((name) => properties[name]?.nullable);
  if (limits.length === 0) return undefined;
  const present = names.map((name) => `(has(self.${name}) ? 1 : 0)`);
  return { rule: `size(dyn(self)) == ${present.join(' + ')}`, message: `${limits.join(' or ')} ${NO_VALUE}` };
}

type Path = (string | number)[];

const schemas = new WeakMap<z.ZodType, OpenApiSchema>();

/** The limits that a spec, as it was written, leaves with no value. */
export function blankLimitsIn(spec: z.ZodType, written: unknown): Path[] {
  const schema = schemas.get(spec) ?? (z.toJSONSchema(spec, { io: 'input', unrepresentable: 'any' }) as OpenApiSchema);
  schemas.set(spec, schema);
  return blanksIn(schema, written, []);
}

function blanksIn(schema: OpenApiSchema | undefined, value: unknown, path: Path): Path[] {
  // The policy languages are free-form to the schema. A statement without its Condition always applies.
  if (value === null || value === undefined) return schema?.nullable || path.includes('Condition') ? [path] : [];
  if (typeof value !== 'object') return [];
  if (Array.isArray(value)) return value.flatMap((item, index) => blanksIn(schema?.items, item, [...path, index]));
  return Object.entries(value).flatMap(([name, field]) => blanksIn(schema?.properties?.[name], field, [...path, name]));
}

/**
 * In an edit, client-side `kubectl apply` turns a blank field into its removal, which no rule of a CRD can tell from
 * one that is meant. Only kubectl's copy of the manifest shows it.
 */
export function blankedByApply(
  schema: z.ZodType,
  { metadata, spec }: Resource<unknown>,
  under: Path = [],
): string | undefined {
  const written = appliedSpec(metadata.annotations?.[LAST_APPLIED]);
  if (!written) return undefined;
  const blank = blankLimitsIn(schema, written).find((path) => {
    if (!under.every((name, index) => name === path[index])) return false;
    // Another tool may have set it since.
    const live = path.reduce((value, name) => (value as Record<string, unknown> | undefined)?.[name], spec);
    const field = path.reduce(
      (it, name) => (typeof name === 'number' ? it?.items : it?.properties?.[name]),
      schemas.get(schema),
    );
    return (live ?? undefined) === field?.default;
  });
  return blank && `In the applied manifest of ${metadata.name}, spec.${blank.join('.')} ${NO_VALUE}.`;
}

function appliedSpec(manifest: string | undefined): unknown {
  try {
    return manifest && (JSON.parse(manifest) as { spec?: unknown }).spec;
  } catch {
    return undefined;
  }
}
