import { type Grant, rank } from '../api/model.ts';

export const NO_ACCESS: Grant = { role: 'viewer', constraints: [] };

const includes = (constraints: readonly string[], constraint: string): boolean =>
  constraints.includes(constraint) ||
  constraints.includes('*') ||
  (constraints.includes('namespaces:*.*') && constraint.startsWith('namespaces:'));

/** Whether `wide` allows all that `narrow` does. */
export const covers = (wide: Grant, narrow: Grant): boolean =>
  rank(wide.role) >= rank(narrow.role) && narrow.constraints.every((it) => includes(wide.constraints, it));

/** What both allow. */
export function overlap(a: Grant, b: Grant): Grant {
  const constraints = [
    ...a.constraints.filter((it) => includes(b.constraints, it)),
    ...b.constraints.filter((it) => includes(a.constraints, it)),
  ];
  return { role: rank(a.role) < rank(b.role) ? a.role : b.role, constraints: [...new Set(constraints)] };
}

/** Astra may not keep the order. */
export const isSameScope = (a: Grant, b: Grant): boolean =>
  a.constraints.every((it) => b.constraints.includes(it)) && b.constraints.every((it) => a.constraints.includes(it));

export const isSameGrant = (a: Grant, b: Grant): boolean => a.role === b.role && isSameScope(a, b);
