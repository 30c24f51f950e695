import { type Access, readAccess } from '../systems/astra/audit/access.ts';
import { type ConnectionOptions, resolveConnection } from './input/connection.ts';
import { withAccount } from './live-account.ts';
import { csv } from './output/csv.ts';
import { print } from './output/print.ts';
import { table } from './output/table.ts';
import { painter } from './output/terminal.ts';
import { json } from './output/text.ts';

export interface AccessOptions extends ConnectionOptions {
  output: keyof typeof FORMATS;
  unmanaged?: boolean;
}

const CSV_COLUMNS = [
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
] as const satisfies (keyof Access)[];

function asTable(rows: Access[]): string {
  const paint = painter();
  const cells = rows.map(({ type, name, state, role, scope, via, effectiveRole, managed, unmanaged }) => [
    name,
    type,
    state ?? '-',
    role ?? '-',
    role ? scope.join(',') || 'nothing' : '-',
    via ?? '-',
    effectiveRole ?? 'none',
    managed ? 'yes' : `no: ${unmanaged.join(', ')}`,
  ]);
  return table(['NAME', 'TYPE', 'STATE', 'ROLE', 'SCOPE', 'VIA', 'EFFECTIVE', 'MANAGED'], cells)
    .split('\n')
    .map((line, index) => (rows[index - 1]?.managed === false ? paint('yellow', line) : line))
    .join('\n');
}

const asCsv = (rows: Access[]): string =>
  csv(
    CSV_COLUMNS,
    rows.map((row) => CSV_COLUMNS.map((column) => [row[column] ?? ''].flat().join(' '))),
  );

const FORMATS = { table: asTable, csv: asCsv, json };

export async function accessCommand(options: AccessOptions): Promise<void> {
  const rows = await withAccount(await resolveConnection(options), readAccess);
  await print(FORMATS[options.output](options.unmanaged ? rows.filter(({ managed }) => !managed) : rows));
}
