import { type Access, type HeldKey, type HeldPolicy, readAccess } from '../../systems/alibaba/audit/access.ts';
import { Reader } from '../../systems/alibaba/audit/reader.ts';
import { connect } from '../live/alibaba.ts';
import { type LiveOptions, withReach } from '../live/settings.ts';
import { csv } from '../output/csv.ts';
import { print } from '../output/print.ts';
import { table } from '../output/table.ts';
import { painter, withProgress } from '../output/terminal.ts';
import { json } from '../output/text.ts';

export interface AlibabaAccessOptions extends LiveOptions {
  output: keyof typeof FORMATS;
  unmanaged?: boolean;
}

const policyName = ({ type, name }: HeldPolicy): string => `${type}/${name}`;
const policyInWords = (policy: HeldPolicy): string => `${policyName(policy)}${policy.via ? ` via ${policy.via}` : ''}`;
const keyInWords = ({ id, active, lastUsedAt }: HeldKey): string =>
  `${id} ${active ? '' : 'inactive, '}${lastUsedAt ? `used ${lastUsedAt.slice(0, 10)}` : 'never used'}`;

const deletionInWords = (deletedAt: string | null, purgeAt: string | null): string =>
  `deleted ${deletedAt ?? 'at a time that cannot be read'}${purgeAt ? ` (purge ${purgeAt})` : ''}`;

const waysIn = ({ login, keys, trusts, state, deletedAt, purgeAt }: Access): string[] => [
  ...(state === 'deleted' ? [deletionInWords(deletedAt, purgeAt)] : login ? ['password'] : []),
  ...keys.map((key) => `key ${keyInWords(key)}`),
  ...trusts.map((principal) => `assumed by ${principal}`),
];

/** A line for each policy or way in. Every line has the name, so that `grep` finds whole answers. */
function asTable(rows: Access[], isWide: boolean): string {
  const lines = rows.flatMap((row) => {
    const [policies, ways] = [row.policies.map(policyInWords), waysIn(row)];
    const managed = row.managed ? 'yes' : `no: ${row.unmanaged.join(', ')}`;
    const wide = isWide ? [row.groups.join(',') || '-', row.id, row.owner ?? '-'] : [];
    return Array.from({ length: Math.max(1, policies.length, ways.length) }, (_, index) => ({
      row,
      cells: [row.name, row.type, policies[index] ?? '-', ways[index] ?? '-', managed, ...wide],
    }));
  });
  const header = ['NAME', 'TYPE', 'POLICIES', 'WAYS IN', 'MANAGED', ...(isWide ? ['GROUPS', 'ID', 'OWNER'] : [])];
  const paint = painter();
  return table(
    header,
    lines.map(({ cells }) => cells),
  )
    .split('\n')
    .map((line, index) => (lines[index - 1]?.row.managed === false ? paint('yellow', line) : line))
    .join('\n');
}

const CSV_COLUMNS: Record<string, (row: Access) => string | boolean | string[]> = {
  type: (row) => row.type,
  name: (row) => row.name,
  groups: (row) => row.groups,
  directPolicies: (row) => row.policies.filter(({ via }) => !via).map(policyName),
  groupPolicies: (row) => row.policies.flatMap((policy) => (policy.via ? `${policy.via}:${policyName(policy)}` : [])),
  login: (row) => row.login,
  keys: (row) => row.keys.map(({ id }) => id),
  keyStates: (row) => row.keys.map(({ active }) => (active ? 'active' : 'inactive')),
  keysLastUsed: (row) => row.keys.map(({ lastUsedAt }) => lastUsedAt ?? 'never'),
  trusts: (row) => row.trusts,
  managed: (row) => row.managed,
  unmanaged: (row) => row.unmanaged,
  owner: (row) => row.owner ?? '',
  id: (row) => row.id,
  state: (row) => row.state,
  deletedAt: (row) => row.deletedAt ?? '',
  purgeAt: (row) => row.purgeAt ?? '',
};

const asCsv = (rows: Access[]): string =>
  csv(
    Object.keys(CSV_COLUMNS),
    rows.map((row) => Object.values(CSV_COLUMNS).map((cell) => [cell(row)].flat().join(' '))),
  );

const FORMATS = {
  table: (rows: Access[]) => asTable(rows, false),
  wide: (rows: Access[]) => asTable(rows, true),
  csv: asCsv,
  json,
};

export async function accessCommand(options: AlibabaAccessOptions): Promise<void> {
  const rows = await withProgress((progress) => {
    progress('Reading…');
    return withReach(options, async (reach) => readAccess(new Reader((await connect(reach)).ram)));
  });
  await print(FORMATS[options.output](options.unmanaged ? rows.filter(({ managed }) => !managed) : rows));
}
