import { isMapping } from './builder.ts';
import type { FieldPath } from './locator.ts';
import type { Mistake } from './mistakes.ts';
import { type Document, problemAt } from './yaml.ts';

/** Unset, each of these allows more. Kubernetes drops a field with no value before any rule of a CRD can see it. */
const LIMITS = new Set(['scope', 'expiresAt', 'clusters', 'limits']);

/** Finds a limit whose entries were all removed or commented out. */
export function blankLimits(document: Document): Mistake[] {
  const message = 'has no value, so it would limit nothing: write one, or remove the field';
  const spec = isMapping(document.value) ? document.value.spec : undefined;
  const tenants = isMapping(spec) && Array.isArray(spec.tenants) ? (spec.tenants as unknown[]) : [];
  const blanksIn = (fields: unknown, path: FieldPath): Mistake[] =>
    Object.entries(isMapping(fields) ? fields : {})
      .filter(([name, value]) => value === undefined && LIMITS.has(name))
      .map(([name]) => problemAt(document, [...path, name], message));
  return [...blanksIn(spec, ['spec']), ...tenants.flatMap((it, index) => blanksIn(it, ['spec', 'tenants', index]))];
}
