import { parseExactly } from '../../../remote/exact-json.ts';
import { isJsonObject, readJsonObject } from '../../../simulation/json.ts';

export interface Statement {
  Effect: string;
  Action?: string | string[];
  NotAction?: string | string[];
  Resource?: string | string[];
  NotResource?: string | string[];
  Principal?: Record<string, string | string[]>;
  Condition?: Record<string, Record<string, string | string[]>>;
}

export const listOf = <T>(value: T | T[] | undefined): T[] => {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
};
const isTexts = (value: unknown) => listOf(value).length > 0 && listOf(value).every((item) => typeof item === 'string');

function isStatement(value: unknown, kind: 'permission' | 'trust'): boolean {
  if (!isJsonObject(value) || (value.Effect !== 'Allow' && value.Effect !== 'Deny')) return false;
  if (!isTexts(value.Action ?? value.NotAction) || !isJsonObject(value.Condition ?? {})) return false;
  if (kind === 'permission') return isTexts(value.Resource ?? value.NotResource) && !('Principal' in value);
  const principals = isJsonObject(value.Principal) ? Object.entries(value.Principal) : [];
  const known = principals.every(([type, names]) => ['RAM', 'Service', 'Federated'].includes(type) && isTexts(names));
  return principals.length > 0 && known;
}

/** The statements of a well-formed document. */
export function statementsOf(document: string, kind: 'permission' | 'trust'): Statement[] | undefined {
  const parsed = readJsonObject(document);
  if (parsed?.Version !== '1') return undefined;
  const statements = listOf(parsed.Statement);
  const wellFormed = statements.length > 0 && statements.every((statement) => isStatement(statement, kind));
  return wellFormed ? (statements as Statement[]) : undefined;
}

/** Re-indented, with sorted keys and long numbers in quotes, as RAM returns a trust policy. */
export const reformat = (document: string): string =>
  JSON.stringify(
    parseExactly(document),
    (_, value: unknown) =>
      isJsonObject(value) ? Object.fromEntries(Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1))) : value,
    4,
  );

function matches(patterns: string | string[] | undefined, text: string): boolean {
  return listOf(patterns).some((pattern) => {
    if (pattern === '*') return true;
    const source = pattern
      .replace(/[^\w*?]/g, '\\$&')
      .replaceAll('*', '.*')
      .replaceAll('?', '.');
    return new RegExp(`^${source}$`, 'i').test(text);
  });
}

/** At least one statement that applies allows, and none denies. */
export function permits(statements: Statement[], applies: (statement: Statement) => boolean): boolean {
  const effects = new Set(statements.filter(applies).map((statement) => statement.Effect));
  return effects.has('Allow') && !effects.has('Deny');
}

export const coversAction = ({ Action, NotAction }: Statement, action: string): boolean =>
  Action ? matches(Action, action) : !matches(NotAction, action);

export const coversResource = ({ Resource, NotResource }: Statement, arn: string): boolean =>
  Resource ? matches(Resource, arn) : !matches(NotResource, arn);
