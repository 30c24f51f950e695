import { distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { time } from '../../schema/fields.ts';
import { type FieldPath, shortened } from './locator.ts';
import type { Mistake } from './mistakes.ts';
import { timeMistake } from './times.ts';
import { type Document, problemAt } from './yaml.ts';

/** Every time field gives this one message, whatever is wrong with the time. */
const NOT_A_TIME = time.safeParse('').error?.issues[0]?.message;
const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
};

/** `; did you mean "email"?` when one of `known` is close to `word`, and otherwise nothing. */
export function suggestion(word: string, known: readonly string[]): string {
  const typed = shortened(word).toLowerCase();
  const [best] = known
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= Math.max(2, name.length / 3) || name.toLowerCase().startsWith(typed))
    .sort((a, b) => a.edits - b.edits);
  return best ? `; did you mean "${best.name}"?` : '';
}

/** Plainer words than zod's for the common mistakes. Never quotes a value, which may be a secret. */
const wording: z.core.$ZodErrorMap = (issue) => {
  const { input } = issue;
  if (input === undefined) return 'is required';
  if (issue.code === 'invalid_value') {
    const allowed = issue.values.map(String);
    return `must be one of ${allowed.join(', ')}${typeof input === 'string' && input ? suggestion(input, allowed) : ''}`;
  }
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.expected === 'string' && typeof input !== 'object') {
    return `must be text, but YAML reads it as a ${typeof input}: put it in quotes`;
  }
  return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
};

/** The fields that `schema` knows at `path`. */
function fieldsAt(schema: z.core.$ZodType | undefined, path: FieldPath): string[] {
  const [step, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    return step === undefined ? Object.keys(schema.shape) : fieldsAt(schema.shape[String(step)], rest);
  }
  if (schema instanceof z.ZodArray) return fieldsAt(schema.element, rest);
  if (schema instanceof z.ZodRecord) return fieldsAt(schema.valueType, rest);
  if (schema instanceof z.ZodPipe) return fieldsAt(schema.in, path);
  const definition = schema?._zod.def;
  return definition && 'innerType' in definition ? fieldsAt(definition.innerType as z.core.$ZodType, path) : [];
}

/** The document's value as `schema` parses it, or undefined with each mistake added to `problems`. */
export function validate<T>(document: Document, schema: z.ZodType<T>, problems: Mistake[]): T | undefined {
  const result = schema.safeParse(document.value, { error: wording, reportInput: true });
  for (const issue of result.error?.issues ?? []) {
    if (issue.code !== 'unrecognized_keys') {
      const { message } = issue.code === 'invalid_key' ? (issue.issues[0] ?? issue) : issue;
      problems.push(
        problemAt(document, issue.path, message === NOT_A_TIME ? timeMistake(String(issue.input)) : message),
      );
      continue;
    }
    const known = fieldsAt(schema, issue.path);
    for (const key of issue.keys) {
      const hint = suggestion(key, known) || `; the fields here are ${known.join(', ')}`;
      problems.push(problemAt(document, [...issue.path, key], `unknown field${hint}`));
    }
  }
  return result.data;
}
