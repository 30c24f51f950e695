import { meaning, parseStored, statementsIn } from './compare.ts';
import { exposures } from './exposure.ts';
import { isObject } from './model.ts';

// These work on statements as the grid holds them, so that a Deny which cannot be read is still kept.

export type StatementTest = (statement: unknown) => boolean;

const parseOne = (statement: unknown) => parseStored({ Statement: [statement] });

export const isDeny: StatementTest = (statement) => isObject(statement) && /^deny$/i.test(String(statement.Effect));

export const isNotPublic: StatementTest = (statement) => {
  const policy = parseOne(statement);
  return !policy || !exposures(policy, '').some(({ consent }) => consent === 'allowPublic');
};

function among(statements: unknown[]): StatementTest {
  const key = (statement: unknown) => {
    const policy = parseOne(statement);
    return policy ? meaning(policy) : JSON.stringify(statement);
  };
  const keys = new Set(statements.map(key));
  return (statement) => keys.has(key(statement));
}

/**
 * The stored policy with the Deny statements of `accepted` put back, and without the statements that are neither in
 * `accepted` nor spared. No Allow is put back, since the spec may have dropped it since. Gives `stored` itself when
 * nothing changes, and undefined when nothing is left.
 */
export function narrowed(stored: object | undefined, accepted: unknown, isSpared: StatementTest): object | undefined {
  const [held, wanted] = [statementsIn(stored), statementsIn(accepted)];
  const [isHeld, isWanted] = [among(held), among(wanted)];
  const kept = held.filter((statement) => isWanted(statement) || isSpared(statement));
  const missing = wanted.filter((statement) => isDeny(statement) && !isHeld(statement));
  if (kept.length === held.length && missing.length === 0) return stored;
  return kept.length + missing.length > 0 ? { ...stored, Statement: [...kept, ...missing] } : undefined;
}
