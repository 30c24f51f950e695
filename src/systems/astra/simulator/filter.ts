import { invalidParam } from './problems.ts';
import type { Switches } from './switches.ts';

export interface Condition {
  /** A path such as `email` or `metadata.labels[*].name`. */
  field: string;
  operator: string;
  value: string;
  holds(object: unknown): boolean;
}

const OPERATORS: Record<string, (found: string, wanted: string) => boolean> = {
  eq: (found, wanted) => found === wanted,
  lt: (found, wanted) => found < wanted,
  gt: (found, wanted) => found > wanted,
  lte: (found, wanted) => found <= wanted,
  gte: (found, wanted) => found >= wanted,
  in: (found, wanted) => found.includes(wanted),
};

const syntax = (value: RegExp, unescape: (text: string) => string) => ({
  condition: new RegExp(String.raw`([\w.[\]*]+) (\w+) '(${value.source})'(?:,(?!$)|$)`, 'gsy'),
  unescape,
});

const SYNTAXES = {
  doubled: syntax(/(?:''|[^'])+/, (text) => text.replaceAll("''", "'")),
  backslash: syntax(/(?:\\.|[^'\\])+/, (text) => text.replace(/\\(.)/gs, '$1')),
  none: syntax(/[,-_a-z {}"]+/, (text) => text),
};

/** The strings at a path. `[*]` stands for every item of a list. */
function stringsAt(value: unknown, [step, ...rest]: string[]): string[] {
  if (step === undefined) return typeof value === 'string' ? [value] : [];
  if (step === '*') return Array.isArray(value) ? value.flatMap((item) => stringsAt(item, rest)) : [];
  return value && typeof value === 'object' ? stringsAt(Reflect.get(value, step), rest) : [];
}

/** Reads conditions of the form `field op 'value'`, joined by commas. */
export function parseFilter(filter: string, fields: readonly string[], switches: Switches): Condition[] {
  const { condition, unescape } = SYNTAXES[switches.filterEscaping];
  const matches = [...filter.matchAll(condition)];
  if (filter === '' || matches.map(([text]) => text).join('') !== filter) {
    throw invalidParam('filter', "must have the form field eq 'value'");
  }
  const fold = (text: string) => (switches.filterCase === 'ignored' ? text.toLowerCase() : text);
  return matches.map(([, field = '', operator = '', quoted = '']) => {
    const path = field.replaceAll('[*]', '.*').split('.');
    const compare = Object.hasOwn(OPERATORS, operator) && OPERATORS[operator];
    if (!compare) throw invalidParam('filter', `${operator} is not an operator`);
    if (!fields.includes(path[0] ?? '')) throw invalidParam('filter', `${field} is not a field`);
    const value = unescape(quoted);
    const holds = (object: unknown) => stringsAt(object, path).some((found) => compare(fold(found), fold(value)));
    return { field, operator, value, holds };
  });
}
