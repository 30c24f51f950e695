import type { Access } from '../systems/astra/audit/access.ts';
import type { Difference } from '../systems/astra/audit/differences.ts';
import type { TokenRow } from '../systems/astra/audit/tokens.ts';
import { csv } from './output/csv.ts';
import { table } from './output/table.ts';
import { painter } from './output/terminal.ts';
import { json } from './output/text.ts';

export type AccessFormat = 'table' | 'wide' | 'csv' | 'json';

type Columns<Row> = Record<string, (row: Row) => string | null | undefined>;

/** How one kind of row is printed. */
export interface Layout<Row> {
  columns: Columns<Row>;
  /** What `-o wide` adds. */
  wide: Columns<Row>;
  csv: (keyof Row & string)[];
}

const DAY_MS = 86_400_000;

function words(value: unknown): string {
  if (Array.isArray(value)) return value.join(' ');
  if (typeof value !== 'object') return String((value as string | boolean | undefined) ?? '');
  return words(Object.entries(value ?? {}).map((pair) => pair.join('=')));
}

export const lastActivity = ({ type, lastActivity: time }: Access) => time ?? (type === 'user' ? 'never' : null);

export const ACCESS_LAYOUT: Layout<Access> = {
  columns: {
    NAME: ({ name }) => name,
    TYPE: ({ type }) => type,
    STATE: ({ state, purgeAt }) => (state === 'deleted' && purgeAt ? `deleted (purge ${purgeAt})` : state),
    ROLE: ({ role }) => role,
    SCOPE: ({ role, scope }) => role && (scope.join(',') || 'nothing'),
    VIA: ({ via }) => via,
    EFFECTIVE: ({ effectiveRole }) => effectiveRole ?? 'none',
    MANAGED: ({ managed, unmanaged }) => (managed ? 'yes' : `no: ${unmanaged.join(', ')}`),
  },
  wide: {
    EXPIRES: ({ expiresAt }) => expiresAt,
    'LAST-ACTIVITY': lastActivity,
    CREATOR: ({ creator }) => creator,
    LABELS: ({ labels }) =>
      Object.entries(labels)
        .map((pair) => pair.join('='))
        .join(',') || null,
  },
  csv: [
    'type',
    'name',
    'state',
    'role',
    'scope',
    'via',
    'effectiveRole',
    'managed',
    'unmanaged',
    'owner',
    'id',
    'bindingID',
    'expiresAt',
    'lastActivity',
    'creator',
    'labels',
    'needsConnector',
    'purgeAt',
  ],
};

export const TOKEN_LAYOUT: Layout<TokenRow> = {
  columns: {
    USER: ({ user }) => user,
    NAME: ({ name }) => name,
    STATE: ({ state }) => state,
    AGE: ({ createdAt }) => createdAt && `${Math.max(Math.floor((Date.now() - Date.parse(createdAt)) / DAY_MS), 0)}d`,
    CREATOR: ({ creator }) => creator,
    MANAGED: ({ managed }) => (managed ? 'yes' : 'no'),
  },
  wide: { CREATED: ({ createdAt }) => createdAt, OWNER: ({ owner }) => owner, ID: ({ id }) => id },
  csv: ['user', 'name', 'state', 'createdAt', 'creator', 'managed', 'owner', 'id', 'userID'],
};

/** Rows that git does not manage stand out. */
export function formatRows<Row extends { managed: boolean }>(
  rows: Row[],
  layout: Layout<Row>,
  format: AccessFormat,
): string {
  if (format === 'json') return json(rows);
  if (format === 'csv')
    return csv(
      layout.csv,
      rows.map((row) => layout.csv.map((field) => words(row[field]))),
    );
  const columns = { ...layout.columns, ...(format === 'wide' && layout.wide) };
  const cells = rows.map((row) => Object.values(columns).map((cell) => cell(row) ?? '-'));
  const paint = painter();
  return table(Object.keys(columns), cells)
    .split('\n')
    .map((line, index) => (rows[index - 1]?.managed === false ? paint('yellow', line) : line))
    .join('\n');
}

export function formatDifferences<Row extends { managed: boolean }>(
  found: Difference<Row>[],
  layout: Layout<Row>,
  format: AccessFormat,
): string {
  const rows = found.map(({ change, row, before }) => ({ change, ...row, before }));
  const earlier = ({ before }: { before: Partial<Row> }) =>
    Object.entries(before)
      .map(([field, value]) => `${field}: ${words(value) || 'none'}`)
      .join(', ');
  if (format === 'json') return json(rows);
  const described = rows.map((row) => ({ ...row, before: earlier(row) }));
  type Described = (typeof described)[number];
  const columns: Columns<Described> = { CHANGE: ({ change }) => change, ...layout.columns };
  const last: Columns<Described> = { BEFORE: ({ before }) => before || null };
  const fields = ['change', ...layout.csv, 'before'] as Layout<Described>['csv'];
  return formatRows(
    described,
    { columns: { ...columns, ...(format === 'wide' && layout.wide), ...last }, wide: {}, csv: fields },
    format,
  );
}
