import { type Policy, quote, type Statement, statementName } from './model.ts';
import { isLike } from './pattern.ts';
import { splitResource } from './validate.ts';
import { ACTIONS, findConditionKey, OBJECT_ACTIONS } from './vocabulary.ts';

/** Statements that are valid, but cannot do what they seem to. */
export const policyWarnings = ({ statements }: Policy): string[] =>
  statements.flatMap((statement, index) =>
    statementWarnings(statement).map((warning) => `${statementName(statement, index)}: ${warning}`),
  );

function statementWarnings({ actions, resources, conditions }: Statement): string[] {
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
  const decomposed = resources.values
    .filter((resource) => resource !== resource.normalize())
    .map((resource) => `${quote(resource)} is not in Unicode form NFC, so keys that look the same may not match it`);
  return [...unreached, ...absentKeys, ...decomposed];
}

const NO_RESOURCE = 'never applies: bucket actions need a resource without a key, and object actions one with a key';
