import {
  type Condition,
  isObject,
  type Policy,
  quote,
  type Selection,
  type Statement,
  statementName,
} from './model.ts';
import { findOperator } from './operators.ts';
import { spellingHint } from './vocabulary.ts';

const POLICY_ELEMENTS = ['Version', 'Id', 'Statement'];
const SELECTIONS = ['Principal', 'Action', 'Resource'];
const STATEMENT_ELEMENTS = ['Sid', 'Effect', 'Condition', ...SELECTIONS.flatMap((name) => [name, `Not${name}`])];

/** A policy, or everything that keeps a document from being one. */
export type Parsed = { policy: Policy; errors?: undefined } | { policy?: undefined; errors: string[] };
type Report = (message: string) => void;

const under =
  (report: Report, place: string): Report =>
  (message) =>
    report(`${place}: ${message}`);

/** Reads the grammar only. Nothing unknown is skipped: a dropped element could widen access. */
export function parsePolicy(document: unknown): Parsed {
  if (!isObject(document)) return { errors: ['a policy must be an object with a Statement list'] };
  const errors: string[] = [];
  const report: Report = (message) => void errors.push(message);
  refuseUnknown(document, POLICY_ELEMENTS, report);
  const listed = asList(document.Statement ?? []);
  if (listed.length === 0) report('Statement must list at least one statement');
  const policy = {
    version: readLabel(document.Version, under(report, 'Version')),
    id: readLabel(document.Id, under(report, 'Id')),
    statements: listed.flatMap((statement, index) => readStatement(statement, index, report) ?? []),
  };
  return errors.length > 0 ? { errors } : { policy };
}

const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);

function refuseUnknown(object: object, known: string[], report: Report): void {
  for (const name of Object.keys(object)) {
    if (!known.includes(name)) report(`unknown element ${quote(name)}${spellingHint(name, known)}`);
  }
}

function readLabel(value: unknown, report: Report): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  report('must be a string; put it in quotes');
  return undefined;
}

function readStatement(raw: unknown, index: number, reportOnPolicy: Report): Statement | undefined {
  const reportByIndex = under(reportOnPolicy, statementName({}, index));
  if (!isObject(raw)) {
    reportByIndex('must be an object');
    return undefined;
  }
  const sid = readLabel(raw.Sid, under(reportByIndex, 'Sid'));
  const report = under(reportOnPolicy, statementName({ sid }, index));
  refuseUnknown(raw, STATEMENT_ELEMENTS, report);
  const effect = raw.Effect === 'Allow' || raw.Effect === 'Deny' ? raw.Effect : undefined;
  const principals = readSelection(raw, 'Principal', report);
  const actions = readSelection(raw, 'Action', report);
  const resources = readSelection(raw, 'Resource', report);
  const conditions = 'Condition' in raw ? readConditions(raw.Condition, under(report, 'Condition')) : [];
  if (!effect) report('Effect must be Allow or Deny');
  if (!actions) report('needs Action or NotAction');
  if (!resources) report('needs Resource or NotResource');
  return effect && actions && resources && { sid, effect, principals, actions, resources, conditions };
}

function readSelection(statement: Record<string, unknown>, name: string, report: Report): Selection | undefined {
  const present = [name, `Not${name}`].filter((element) => statement[element] !== undefined);
  const [element] = present;
  if (element === undefined) return undefined;
  if (present.length > 1) report(`has both ${present.join(' and ')}; keep one`);
  const read = name === 'Principal' ? readPrincipals : readStrings;
  return { negated: element !== name, values: read(statement[element], under(report, element)) };
}

function readPrincipals(value: unknown, report: Report): string[] {
  if (value === '*') return [value];
  if (isObject(value) && Object.keys(value).join() === 'AWS') return readStrings(value.AWS, report);
  report('must be "*", or an object whose only key is AWS');
  return [];
}

function readStrings(value: unknown, report: Report): string[] {
  const values = asList(value);
  if (values.length === 0) report('must not be an empty list');
  // YAML has already rounded a bare account ID and read 010 or 1.10 as another number, so none is turned back.
  if (values.some((item) => typeof item === 'number' || typeof item === 'boolean')) {
    report('holds a bare number or boolean; put it in quotes');
  } else if (values.some((item) => typeof item !== 'string')) report('must be a string or a list of strings');
  return values.filter((item) => typeof item === 'string');
}

function entriesOf(value: unknown, expected: string, report: Report): [string, unknown][] {
  const entries = isObject(value) ? Object.entries(value) : [];
  if (entries.length === 0) report(`must be an object with at least one ${expected}`);
  return entries;
}

function readConditions(block: unknown, report: Report): Condition[] {
  return entriesOf(block, 'operator', report).flatMap(([operator, keys]) => {
    const takes = findOperator(operator)?.takes;
    const spell = (item: unknown) => (typeof item === takes || (!takes && !isObject(item)) ? String(item) : item);
    return entriesOf(keys, 'key', under(report, quote(operator))).map(([key, value]) => ({
      operator,
      key,
      values: readStrings(asList(value).map(spell), under(report, `${quote(operator)}: ${quote(key)}`)),
    }));
  });
}
