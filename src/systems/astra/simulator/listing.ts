import { NIL_ID, type Stored } from './objects.ts';
import { type Cursor, encodeCursor, type Query } from './query.ts';
import type { Switches } from './switches.ts';
import { byPosition, firstWhere, type Row, type Table } from './table.ts';

/** The part of a table that a nested route shows. */
export interface Subset<T> {
  objects(): T[];
  has(object: T): boolean;
}

export interface Listing<T extends Stored> {
  table: Table<T>;
  subset?: Subset<T>;
  query: Query;
  switches: Switches;
  lagMs: number;
  lastActivity: ReadonlyMap<string, string>;
}

type Place = Pick<Cursor, 'key' | 'position'>;

/** The last scan of each table, so that paging through a filtered or sorted list scans once. */
const lastScans = new WeakMap<object, { key: string; rows: readonly Row<Stored>[] }>();

function placeOf({ object, position }: Row<Stored>, { orderBy }: Query): Place {
  const value: unknown = orderBy && Reflect.get(object, orderBy);
  return { key: typeof value === 'string' ? value : '', position };
}

function compare(a: Place, b: Place, { descending }: Query): number {
  if (a.key === b.key) return a.position - b.position;
  return a.key < b.key === descending ? 1 : -1;
}

/** Narrows the search by an index or a parent, where it can. */
function candidates<T extends Stored>({ table, subset, query }: Listing<T>): Row<T>[] | undefined {
  if (subset)
    return subset
      .objects()
      .flatMap(({ id }) => table.row(id) ?? [])
      .sort(byPosition);
  for (const { field, operator, value } of query.conditions) {
    const rows = operator === 'eq' && table.lookUp(field, value);
    if (rows) return rows;
  }
  return undefined;
}

function sift<T extends Stored>(rows: readonly Row<T>[], { subset, query }: Listing<T>): Row<T>[] {
  const kept = rows.filter(
    ({ object }) => (subset?.has(object) ?? true) && query.conditions.every((one) => one.holds(object)),
  );
  return query.orderBy ? kept.sort((a, b) => compare(placeOf(a, query), placeOf(b, query), query)) : kept;
}

function select<T extends Stored>(listing: Listing<T>): readonly Row<Stored>[] {
  const { table, query, switches, lagMs } = listing;
  const narrowed = candidates(listing);
  if (lagMs > 0) return sift(table.rewind(narrowed ?? table.rows, lagMs), listing);
  if (narrowed) return sift(narrowed, listing);
  if (query.conditions.length === 0 && !query.orderBy) return table.rows;

  const key = JSON.stringify([table.revision, query.conditions, query.orderBy, query.descending, switches.filterCase]);
  const last = lastScans.get(table);
  if (last?.key === key) return last.rows;
  const rows = sift(table.rows, listing);
  lastScans.set(table, { key, rows });
  return rows;
}

function startOf(rows: readonly Row<Stored>[], query: Query, switches: Switches): number {
  const { after } = query;
  if (!after) return query.skip;
  if (switches.paging === 'shifting') return after.offset;
  return firstWhere(rows, (row) => compare(placeOf(row, query), after, query) > 0);
}

const author = (id: string | undefined, how: Switches['createdBy']) =>
  ({ shown: id, absent: undefined, system: NIL_ID })[how];

/** An object as a reply shows it. */
export function render(
  object: Stored & { roleConstraints?: string[]; authProvider?: string },
  switches: Switches,
  lastActTimestamp?: string,
): object {
  let shown: object = lastActTimestamp ? { ...object, lastActTimestamp } : object;
  const hidesLabels = switches.emptyLabels === 'absent' && object.metadata.labels.length === 0;
  if (hidesLabels || switches.createdBy !== 'shown' || switches.modifiedBy !== 'shown') {
    const labels = hidesLabels ? undefined : object.metadata.labels;
    const createdBy = author(object.metadata.createdBy, switches.createdBy);
    const modifiedBy = author(object.metadata.modifiedBy, switches.modifiedBy);
    shown = { ...shown, metadata: { ...object.metadata, labels, createdBy, modifiedBy } };
  }
  if (switches.authProvider === 'defaultAbsent' && object.authProvider === 'local') {
    shown = { ...shown, authProvider: undefined };
  }
  const { emptyConstraints } = switches;
  const hidden = emptyConstraints === 'defaultAbsent' ? '*' : '';
  if (emptyConstraints !== 'list' && object.roleConstraints?.join() === hidden) {
    shown = { ...shown, roleConstraints: emptyConstraints === 'null' ? null : undefined };
  }
  return shown;
}

/** The body of one page of a list. */
export function listPage<T extends Stored>(listing: Listing<T>): object {
  const { query, switches } = listing;
  const rows = select(listing);
  const start = startOf(rows, query, switches);
  const page = rows.slice(start, start + query.pageSize);
  const offset = start + page.length;
  const last = query.continues && offset < rows.length ? page.at(-1) : undefined;
  const items = page
    .map(({ object }) => render(object, switches, listing.lastActivity.get(object.id)))
    .map((item) => query.include?.map((field): unknown => Reflect.get(item, field)) ?? item);
  const metadata = {
    continue: last && encodeCursor({ offset, ...placeOf(last, query) }),
    count: query.count ? rows.length : undefined,
  };
  return { items, metadata };
}
