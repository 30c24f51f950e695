import { type Policy, quote, type Statement, statementName } from './model.ts';
import { isLike } from './pattern.ts';
import { splitResource } from './validate.ts';
import { ACTIONS, findConditionKey, OBJECT_ACTIONS, spellingHint } from './vocabulary.ts';

/** Statements that are valid, but cannot do what they seem to. */
export const policyWarnings = ({ statements }: Policy): string[] =>
  statements.flatMap((statement, index) =>
    statementWarnings(statement).map((warning) => `${statementName(statement, index)}: ${warning}`),
  );

function statementWarnings(statement: Statement): string[] {
  const { actions, resources } = statement;
  const unlisted = actions.values
    .filter((pattern) => !ACTIONS.some((action) => isLike(action, pattern)))
    .map((pattern) => `action ${quote(pattern)} ${UNLISTED}${spellingHint(pattern, [...ACTIONS, 's3:*'])}`);
  const decomposed = resources.values
    .filter((resource) => resource !== resource.normalize())
    .map((resource) => `${quote(resource)} is not in Unicode form NFC, so keys that look the same may not match it`);
  // What an unlisted action applies to is not known.
  return [...(unlisted.length > 0 ? unlisted : mismatches(statement)), ...decomposed];
}

/** Resources and condition keys that do not go with the actions. */
function mismatches({ actions, resources, conditions }: Statement): string[] {
  const covered = ACTIONS.filter((name) => actions.values.some((action) => isLike(name, action)) !== actions.negated);
  const reached = (action: string) =>
    resources.values
      .map(splitResource)
      .some(({ bucket, key }) =>
        OBJECT_ACTIONS.includes(action) ? key !== undefined || bucket.includes('*') : key === undefined,
      );
  const unreached = resources.negated || covered.some(reached) ? [] : [NO_RESOURCE];
  const absentKeys = conditions
    .filter(({ key }) => !covered.some((action) => findConditionKey(key)?.actions.includes(action)))
    .map(({ key }) => `no request for its actions carries ${quote(key)}`);
  return [...unreached, ...absentKeys];
}

const UNLISTED = 'matches no documented StorageGRID action, so the grid may refuse or ignore it';
const NO_RESOURCE = 'never applies: bucket actions need a resource without a key, and object actions one with a key';
