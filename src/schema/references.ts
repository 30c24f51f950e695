import type { OpenApiSchema } from './openapi.ts';

/** A field that names another Kubernetes object. By convention it is called `somethingRef`, and holds a `name`. */
export interface Reference {
  /** From the spec down to the field. */
  path: string[];
  isInList: boolean;
  schema: OpenApiSchema;
}

export function referencesIn(schema: OpenApiSchema, path: string[] = [], isInList = false): Reference[] {
  if (schema.items) return referencesIn(schema.items, path, true);
  if (/Refs?$/.test(path.at(-1) ?? '') && schema.properties?.name) return [{ path, isInList, schema }];
  return Object.entries(schema.properties ?? {}).flatMap(([name, field]) =>
    referencesIn(field, [...path, name], isInList),
  );
}
