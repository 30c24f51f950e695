import { type Condition, parseFilter } from './filter.ts';
import type { Kind } from './objects.ts';
import { invalidParam } from './problems.ts';
import type { Switches } from './switches.ts';

/** Where a page ended: by count, and by the last row's place in the order. */
export interface Cursor {
  offset: number;
  key: string;
  position: number;
}

export interface Query {
  conditions: Condition[];
  include?: string[];
  orderBy?: string;
  descending: boolean;
  skip: number;
  pageSize: number;
  count: boolean;
  after?: Cursor;
  /** Whether a page that is cut short names the next one. */
  continues: boolean;
}

const fields = (own: string) => `type version id metadata ${own}`.split(' ');

const FIELDS: Record<Kind, string[]> = {
  user: fields(
    'email authProvider authID firstName lastName companyName phone postalAddress state isEnabled sendWelcomeEmail enableTimestamp lastActTimestamp',
  ),
  group: fields('name authProvider authID'),
  roleBinding: fields('principalType userID groupID accountID role roleConstraints'),
  token: fields('name userID'),
  credential: fields('name keyType valid validFromTimestamp validUntilTimestamp'),
  namespace: fields(
    'name clusterID namespaceState namespaceStateDetails kubernetesUID kubernetesLabels systemType links',
  ),
  managedCluster: fields(
    'name state stateUnready managedState managedStateUnready managedTimestamp protectionState protectionStateDetails inUse clusterType clusterVersion clusterVersionString cloudID isMultizonal',
  ),
};

const FORMS: Record<string, RegExp> = {
  include: /^\w+(,\w+)*$/,
  orderBy: /^\w+( desc)?$/,
  limit: /^[1-9]\d*$/,
  skip: /^[1-9]\d*$/,
  count: /^true$/,
  continue: /^[A-Za-z\d+/]+={0,2}$/,
};

// Encodes to a + and a /, so that a client that forgets to escape the token fails at once.
const CURSOR_MARK = '>>>???';

export function encodeCursor({ offset, position, key }: Cursor): string {
  return Buffer.from(`${CURSOR_MARK}${offset} ${position} ${key}`).toString('base64');
}

function decodeCursor(token: string): Cursor {
  const text = Buffer.from(token, 'base64').toString();
  const match = text.startsWith(CURSOR_MARK) && /^(\d+) (\d+) (.*)$/s.exec(text.slice(CURSOR_MARK.length));
  if (!match) throw invalidParam('continue', 'is not a token of this list');
  return { offset: Number(match[1]), position: Number(match[2]), key: match[3] ?? '' };
}

function parametersOf(kind: Kind, switches: Switches): string[] {
  const always = ['include', 'limit', 'filter'];
  if (kind === 'namespace' || kind === 'managedCluster') {
    return switches.topologyPaging === 'none' ? always : [...always, 'continue'];
  }
  return [...always, 'continue', 'orderBy', ...(kind === 'credential' ? [] : ['skip', 'count'])];
}

export function checkParameters(params: URLSearchParams, supported: string[]): void {
  for (const [name, value] of params) {
    if (!supported.includes(name)) throw invalidParam(name, 'is not supported here', 6);
    if (FORMS[name]?.test(value) === false) throw invalidParam(name, 'is malformed');
  }
}

export function parseQuery(params: URLSearchParams, kind: Kind, switches: Switches): Query {
  const supported = parametersOf(kind, switches);
  checkParameters(params, supported);
  const known = (parameter: string, field: string) => {
    if (!FIELDS[kind].includes(field)) throw invalidParam(parameter, `${field} is not a field`);
    return field;
  };
  const [orderBy, direction] = params.get('orderBy')?.split(' ') ?? [];
  const token = params.get('continue');
  const continues = supported.includes('continue');
  const limit = Number(params.get('limit') ?? Number.POSITIVE_INFINITY);
  return {
    conditions: params.getAll('filter').flatMap((filter) => parseFilter(filter, FIELDS[kind], switches)),
    include: params
      .get('include')
      ?.split(',')
      .map((field) => known('include', field)),
    orderBy: orderBy && known('orderBy', orderBy),
    descending: direction === 'desc',
    skip: Number(params.get('skip')),
    pageSize: continues ? Math.min(limit, switches.largestPage) : limit,
    count: params.has('count'),
    after: token ? decodeCursor(token) : undefined,
    continues,
  };
}
