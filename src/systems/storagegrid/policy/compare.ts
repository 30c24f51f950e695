import { isObject, type Policy, type Selection, type Statement } from './model.ts';
import { parsePolicy } from './parse.ts';

const asSet = (values: string[]): string[] => [...new Set(values)].sort();
const selected = (selection?: Selection) => selection && [selection.negated, asSet(selection.values)];

const meaningOf = ({ effect, principals, actions, resources, conditions }: Statement): string =>
  JSON.stringify([
    effect,
    [principals, actions, resources].map(selected),
    asSet(conditions.map(({ operator, key, values }) => JSON.stringify([operator, key, asSet(values)]))),
  ]);

/** Equal for policies that differ only in order, repeats, spelling of single values, or Version, Id and Sid. */
export const meaning = (policy: Policy): string => asSet(policy.statements.map(meaningOf)).join('\n');

const withoutBlanks = (value: unknown): unknown =>
  isObject(value)
    ? Object.fromEntries(Object.entries(value).filter(([, item]) => item !== null && JSON.stringify(item) !== '{}'))
    : value;

export const statementsIn = (document: unknown): unknown[] =>
  isObject(document) ? [document.Statement ?? []].flat() : [];

/** Reads what a grid returned, which may spell an unset element as null or `{}`. Undefined if it is no policy. */
export function parseStored(document: unknown): Policy | undefined {
  const bare = withoutBlanks(document);
  if (!isObject(bare)) return undefined;
  return parsePolicy({ ...bare, Statement: statementsIn(bare).map(withoutBlanks) }).policy;
}

export function sameMeaning(wanted: Policy, stored: unknown): boolean {
  const policy = parseStored(stored);
  return policy !== undefined && meaning(policy) === meaning(wanted);
}
