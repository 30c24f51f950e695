import { BlockList, isIPv4 } from 'node:net';
import { isJsonObject, type Json, readJsonObject } from '../../../simulation/json.ts';
import type { Grid, GridBucket, GridUser } from './grid.ts';
import { awsName, listOf, statementsOf } from './policies.ts';

export interface PolicyCall {
  /** Unset: anonymous. */
  user?: GridUser;
  action: string;
  name: string;
  bucket: GridBucket;
}

function glob(pattern: string, text: string): boolean {
  // The lengths of the beginnings of `text` that the pattern so far can match, shortest first.
  let ends = [0];
  for (const symbol of pattern) {
    const [first = text.length + 1] = ends;
    ends =
      symbol === '*'
        ? Array.from({ length: text.length + 1 - first }, (_, more) => first + more)
        : ends.filter((end) => end < text.length && (symbol === '?' || text[end] === symbol)).map((end) => end + 1);
  }
  return ends.includes(text.length);
}

function inSubnet(cidr: string, address: string): boolean {
  const [network = '', bits = '32'] = cidr.split('/');
  if (!isIPv4(network) || !(Number(bits) <= 32)) return false;
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits));
  return subnet.check(address);
}

function conditionMet(operator: string, actual: string | undefined, wanted: string[]): boolean {
  if (operator === 'Null') return wanted.includes(String(actual === undefined));
  if (actual === undefined) return /Not|IfExists/.test(operator);
  const fold = (text: string) => (operator.includes('IgnoreCase') ? text.toLowerCase() : text);
  const found = wanted.some((value) => {
    if (operator.includes('IpAddress')) return inSubnet(value, actual);
    return operator.includes('Like') ? glob(value, actual) : fold(value) === fold(actual);
  });
  return found !== operator.includes('Not');
}

function principalNames(user?: GridUser): string[] {
  if (!user) return ['*'];
  const identities = [user.uniqueName, `user-uuid/${user.id}`, ...user.memberOf];
  return ['*', user.account, ...identities.map((identity) => `arn:aws:iam::${user.account}:${identity}`)];
}

function statementApplies(grid: Grid, statement: Json, { user, action, name }: PolicyCall): boolean {
  const element = (key: string, test: (value: string) => boolean) => {
    const value = statement[key] ?? statement[`Not${key}`];
    const values = (isJsonObject(value) ? [value.AWS, value.SGWS] : [value]).flatMap(listOf).map(String).map(awsName);
    return value === undefined || values.some(test) === key in statement;
  };
  const facts = new Map([
    ['aws:SourceIp', grid.sourceIP],
    ['aws:username', user?.uniqueName.split('/').at(-1)],
  ]);
  const entries = (value: unknown) => (isJsonObject(value) ? Object.entries(value) : []);
  return (
    element('Principal', (principal) => principalNames(user).includes(principal)) &&
    element('Action', (pattern) => glob(pattern, action)) &&
    element('Resource', (pattern) => glob(pattern, `arn:aws:s3:::${name}`)) &&
    entries(statement.Condition).every(([operator, keys]) =>
      entries(keys).every(([key, wanted]) =>
        conditionMet(operator, facts.get(awsName(key)), listOf(wanted).map(String)),
      ),
    )
  );
}

/** Decides calls that name no object, which are all that this simulator serves over S3. */
export function authorize(grid: Grid, call: PolicyCall): 'allowed' | 'denied' | 'foreign' {
  const { user, bucket } = call;
  const atHome = user?.account === bucket.account;
  if (atHome && user.uniqueName === 'root') return 'allowed';
  const effects = (policy?: Json | null) =>
    statementsOf(policy)
      .filter((statement) => statementApplies(grid, statement, call))
      .map((statement) => statement.Effect);
  const ofGroups = user ? grid.groupsOf(user).flatMap((group) => effects(group.policies?.s3)) : [];
  const all = [...effects(readJsonObject(grid.servedPolicy(bucket))), ...(atHome ? ofGroups : [])];
  if (all.includes('Deny') || !all.includes('Allow')) return 'denied';
  if (atHome) return 'allowed';
  const needsOwnAllow = grid.switches.foreignUsersNeedGroupAllow && user !== undefined && user.uniqueName !== 'root';
  return needsOwnAllow && !ofGroups.includes('Allow') ? 'denied' : 'foreign';
}
