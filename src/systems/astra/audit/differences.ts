import { isDeepStrictEqual } from 'node:util';
import { by, groupBy } from '../../../plan/order.ts';

/** A row that came, went or changed. It has its present values, or its last ones if it went. */
export interface Difference<Row> {
  change: 'added' | 'removed' | 'changed';
  row: Row;
  /** The earlier values of the fields that changed. */
  before: Partial<Row>;
}

export interface Comparison<Row> {
  /** Rows that agree in the first are one row. Those that are left over are paired by the next. */
  identities: ((row: Row) => string)[];
  fields: readonly (keyof Row)[];
  nameOf(row: Row): string;
}

/** A field that an earlier row lacks is not compared. */
export function differences<Row>(earlier: Row[], now: Row[], comparison: Comparison<Row>): Difference<Row>[] {
  const [removed, added] = [new Set(earlier), new Set(now)];
  const found: Difference<Row>[] = [];
  for (const identity of comparison.identities) {
    const candidates = groupBy(removed, identity);
    for (const row of added) {
      const old = candidates.get(identity(row))?.pop();
      if (!old) continue;
      removed.delete(old);
      added.delete(row);
      const changed = comparison.fields.filter((it) => old[it] !== undefined && !isDeepStrictEqual(old[it], row[it]));
      const before = Object.fromEntries(changed.map((field) => [field, old[field]])) as Partial<Row>;
      if (changed.length > 0) found.push({ change: 'changed', row, before });
    }
  }
  for (const row of added) found.push({ change: 'added', row, before: {} });
  for (const row of removed) found.push({ change: 'removed', row, before: {} });
  return found.sort(
    by(
      ({ row }) => comparison.nameOf(row),
      ({ change }) => change,
    ),
  );
}
