import { ExactNumber, mayBeRounded } from '../../../remote/exact-json.ts';
import { modernKey, modernPrincipal, modernResource, modernVariables, PRINCIPAL_KEYS } from './legacy.ts';
import {
  type Condition,
  isObject,
  type Policy,
  quote,
  type Selection,
  type Statement,
  statementName,
} from './model.ts';
import { findOperator, type Operator } from './operators.ts';
import { spellingHint } from './vocabulary.ts';

const POLICY_ELEMENTS = ['Version', 'Id', 'Statement'];
const SELECTIONS = ['Principal', 'Action', 'Resource'] as const;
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

function readSelection(
  statement: Record<string, unknown>,
  name: (typeof SELECTIONS)[number],
  report: Report,
): Selection | undefined {
  const present = [name, `Not${name}`].filter((element) => statement[element] !== undefined);
  const [element] = present;
  if (element === undefined) return undefined;
  if (present.length > 1) report(`has both ${present.join(' and ')}; keep one`);
  const read = { Principal: readPrincipals, Action: readStrings, Resource: readResources }[name];
  return { negated: element !== name, values: read(statement[element], under(report, element)) };
}

function readPrincipals(value: unknown, report: Report): string[] {
  if (value === '*') return [value];
  const entries = isObject(value) ? Object.entries(value) : [];
  if (entries.length > 0 && entries.every(([key]) => PRINCIPAL_KEYS.includes(key))) {
    return entries.flatMap(([, names]) => readStrings(names, report)).map(modernPrincipal);
  }
  report('must be "*", or an object with the key AWS or SGWS and no other');
  return [];
}

const readResources = (value: unknown, report: Report): string[] => readStrings(value, report).map(modernResource);

function readStrings(value: unknown, report: Report): string[] {
  const values = asList(value);
  if (values.length === 0) report('must not be an empty list');
  // YAML has already rounded a bare account ID and read 010 or 1.10 as another number, so none is turned back.
  if (values.some((item) => typeof item === 'number' || typeof item === 'boolean' || item instanceof ExactNumber)) {
    report('holds a bare number or boolean; put it in quotes');
  } else if (values.some((item) => typeof item !== 'string')) report('must be a string or a list of strings');
  return values.filter((item) => typeof item === 'string');
}

function entriesOf(value: unknown, expected: string, report: Report): [string, unknown][] {
  const entries = isObject(value) ? Object.entries(value) : [];
  if (entries.length === 0) report(`must be an object with at least one ${expected}`);
  return entries;
}

/** An operator that is not known may take either. A number that may have lost digits is never taken. */
function mayGoUnquoted(item: unknown, takes?: Operator['takes']): boolean {
  const isNumber = item instanceof ExactNumber || (typeof item === 'number' && !mayBeRounded(item));
  if (isNumber) return (takes ?? 'number') === 'number';
  return typeof item === 'boolean' && (takes ?? 'boolean') === 'boolean';
}

function readConditions(block: unknown, report: Report): Condition[] {
  if (isObject(block) && Object.keys(block).length === 0) return [];
  return entriesOf(block, 'operator', report).flatMap(([operator, keys]) => {
    const spell = (item: unknown) => (mayGoUnquoted(item, findOperator(operator)?.takes) ? String(item) : item);
    return entriesOf(keys, 'key', under(report, quote(operator))).map(([key, value]) => ({
      operator,
      key: modernKey(key),
      values: readStrings(asList(value).map(spell), under(report, `${quote(operator)}: ${quote(key)}`)).map(
        modernVariables,
      ),
    }));
  });
}
