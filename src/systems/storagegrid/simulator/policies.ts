import { isJsonObject, type Json, readJsonObject } from '../../../simulation/json.ts';
import type { Grid } from './grid.ts';

export const listOf = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());
export const statementsOf = (policy: Json | null | undefined): Json[] => listOf(policy?.Statement).filter(isJsonObject);

const ACTION = /^s3:(\*|Abort|Bypass|Create|Delete|Get|List|Put|Restore)[A-Za-z*]*$/;
const OPERATOR =
  /^(String(Not)?(Equals(IgnoreCase)?|Like)|Numeric(NotEquals|Equals|(Greater|Less)Than(Equals)?)|Bool|(Not)?IpAddress|Null)$/;

/** The beginnings of strings: as AWS has them, and as the first releases had them. */
const LEGACY_NAMES: [string, string][] = [
  ['"AWS":', '"SGWS":'],
  ['"arn:aws:iam::', '"urn:sgws:identity::'],
  ['"arn:aws:s3:::', '"urn:sgws:s3:::'],
  ['"aws:', '"sgws:'],
  ['${aws:', '${sgws:'],
];

const renamed = (json: Json, names: [string, string][]): Json =>
  readJsonObject(names.reduce((text, [from, to]) => text.replaceAll(from, to), JSON.stringify(json))) ?? {};

/** A string of a policy, in the spelling of AWS. */
export const awsName = (text: string): string =>
  LEGACY_NAMES.reduce((name, [aws, legacy]) => name.replaceAll(legacy, aws), `"${text}`).slice(1);

/** Why the grid cannot parse a policy. `bucket` is unset for a group's. */
export function policyFault(grid: Grid, policy: Json, bucket?: string): string | undefined {
  const statements = statementsOf(policy);
  if (policy.Statement === undefined || statements.length !== listOf(policy.Statement).length) return 'no Statement';
  const required = bucket === undefined ? ['Action', 'Resource'] : ['Action', 'Resource', 'Principal'];
  for (const statement of statements) {
    if (statement.Effect !== 'Allow' && statement.Effect !== 'Deny') return 'invalid Effect';
    const missing = required.find((name) => name in statement === `Not${name}` in statement);
    if (missing) return `a statement needs one of ${missing} and Not${missing}`;
  }
  if (!grid.switches.strictPolicies) return undefined;
  if (statements.length === 0) return 'empty Statement';
  return statements.map((statement) => strictFault(statement, bucket)).find(Boolean);
}

function strictFault(statement: Json, bucket?: string): string | undefined {
  const values = (name: string) =>
    listOf(statement[name] ?? statement[`Not${name}`])
      .map(String)
      .map(awsName);
  const inBucket = (arn: string) => /^arn:aws:s3:::[^/]/.test(arn) && (!bucket || arn.split(/:::|\//)[1] === bucket);
  if (!values('Action').every((action) => ACTION.test(action))) return 'invalid action';
  if (!values('Resource').every(inBucket)) return 'invalid resource';
  const operators = isJsonObject(statement.Condition) ? Object.keys(statement.Condition) : [];
  return operators.every((operator) => OPERATOR.test(operator)) ? undefined : 'invalid condition operator';
}

/** The same policy, as a grid might give it back after parsing it. */
export function respelled(grid: Grid, policy: Json): Json {
  const respell = (value: unknown): unknown =>
    isJsonObject(value)
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, respell(item)]))
      : listOf(value).toReversed();
  const statements = statementsOf(policy).map(({ Sid: _sid, Effect, ...rest }) => ({
    ...Object.fromEntries(
      Object.entries(rest).map(([key, value]) => [
        key,
        respell(key.endsWith('Principal') && value === '*' ? { AWS: '*' } : value),
      ]),
    ),
    Effect,
  }));
  const parsed = { Statement: statements.toReversed() };
  return grid.switches.returnsLegacyNames ? renamed(parsed, LEGACY_NAMES) : parsed;
}
