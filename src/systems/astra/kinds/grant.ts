import { type Grant, rank } from '../api/model.ts';

export const NO_ACCESS: Grant = { role: 'viewer', constraints: [] };

function allowedBy({ constraints }: Grant): (constraint: string) => boolean {
  const all = new Set(constraints);
  return (it) => all.has(it) || all.has('*') || (all.has('namespaces:*.*') && it.startsWith('namespaces:'));
}

/** Whether `wide` allows all that `narrow` does. */
export const covers = (wide: Grant, narrow: Grant): boolean =>
  rank(wide.role) >= rank(narrow.role) && narrow.constraints.every(allowedBy(wide));

/** What both allow. */
export function overlap(a: Grant, b: Grant): Grant {
  const constraints = [...a.constraints.filter(allowedBy(b)), ...b.constraints.filter(allowedBy(a))];
  return { role: rank(a.role) < rank(b.role) ? a.role : b.role, constraints: [...new Set(constraints)] };
}

/** Astra may not keep the order. */
export function isSameScope(a: Grant, b: Grant): boolean {
  const [ofA, ofB] = [new Set(a.constraints), new Set(b.constraints)];
  return ofA.size === ofB.size && a.constraints.every((it) => ofB.has(it));
}

export const isSameGrant = (a: Grant, b: Grant): boolean => a.role === b.role && isSameScope(a, b);
