import {
  type AccessRequest,
  type AttachedPolicy,
  coversCaller,
  coversOperation,
  dependsOn,
  statementsInForce,
} from './match.ts';
import type { Condition, Statement } from './model.ts';
import { findOperator, holds } from './operators.ts';
import { type Caller, parsePrincipal } from './principal.ts';
import { contextOf } from './request.ts';
import { findConditionKey, POLICY_ACTIONS } from './vocabulary.ts';

const SOURCE_IP = 'aws:SourceIp';

/** Whose S3 key the operator holds. Its UUID and address may be unknown. */
export interface KeyHolder extends Caller {
  sourceIP?: string;
}

/** One policy before and after a write. Each list has it, or is empty. */
export interface Replacement {
  before: AttachedPolicy[];
  after: AttachedPolicy[];
}

/**
 * Why a write could cost the operator its calls on this bucket's policy, given the `others` that stay in force.
 * What is unknown counts against the write. Root cannot be locked out, so do not ask for it.
 */
export function lockOut(
  operator: KeyHolder,
  bucket: string,
  { before, after, others = [] }: Replacement & { others?: AttachedPolicy[] },
): string | undefined {
  const context = contextOf(operator, operator.sourceIP ? { [SOURCE_IP]: operator.sourceIP } : {});
  for (const action of POLICY_ACTIONS) {
    const request = { caller: operator, action, bucket, bucketOwner: operator.account, context };
    const find = (policies: AttachedPolicy[], effect: Statement['effect'], wanted: Certainty) =>
      statementsInForce(policies, request).find(
        ({ statement }) => statement.effect === effect && certainty(statement, request) === wanted,
      )?.name;

    const call = `${action} on ${bucket}`;
    const denial = find(after, 'Deny', 'surely');
    if (denial) return `${denial} denies ${call} to ${operator.user}`;
    const risk = find(after, 'Deny', 'maybe');
    if (risk)
      return `${risk} may deny ${call} to ${operator.user}, whose sourceIP or userUUID is not set, or an action is in the wrong case`;

    const left = [...after, ...others];
    if (find(left, 'Allow', 'surely')) continue;
    const lost = find(before, 'Allow', 'surely') ?? (!find(left, 'Allow', 'maybe') && find(before, 'Allow', 'maybe'));
    if (lost) return `${operator.user} has ${call} from ${lost}, and no known Allow would be left`;
  }
  return undefined;
}

/** No bucket is named `*`, so only a statement about all buckets covers it. */
export const lockOutOfEveryBucket = (operator: KeyHolder, after: AttachedPolicy[]): string | undefined =>
  lockOut(operator, '*', { before: [], after });

type Certainty = 'surely' | 'maybe' | 'never';

/** What a grid holds has passed no check, and may use more of the language than is documented. */
const canJudge = (condition: Condition, { context }: AccessRequest): boolean =>
  findOperator(condition.operator) !== undefined &&
  findConditionKey(condition.key) !== undefined &&
  (context.has(SOURCE_IP) || !dependsOn(condition, SOURCE_IP));

function certainty(statement: Statement, request: AccessRequest & { caller: Caller }): Certainty {
  // Whether a grid minds the case of an action is not documented.
  const actions = { ...statement.actions, values: statement.actions.values.map((action) => action.toLowerCase()) };
  const readings = [
    coversOperation(statement, request),
    coversOperation({ ...statement, actions }, { ...request, action: request.action.toLowerCase() }),
  ];
  if (!readings.includes(true)) return 'never';
  const known = statement.conditions.filter((condition) => canJudge(condition, request));
  if (!known.every((condition) => holds(condition, request.context))) return 'never';
  if (statement.principals?.values.some((principal) => principal !== '*' && !parsePrincipal(principal))) return 'maybe';
  const covered = possibleCallers(statement, request.caller).map((caller) =>
    coversCaller(statement, { ...request, caller }),
  );
  if (!covered.includes(true)) return 'never';
  return [...readings, ...covered].includes(false) || known.length < statement.conditions.length ? 'maybe' : 'surely';
}

/** A caller whose UUID is unknown could have any that the statement names, or none of them. */
function possibleCallers({ principals }: Statement, caller: Caller): Caller[] {
  if (caller.uuid !== undefined) return [caller];
  const named = principals?.values.flatMap((principal) => /:user-uuid\/(.+)$/.exec(principal)?.[1] ?? []) ?? [];
  return [caller, ...named.map((uuid) => ({ ...caller, uuid }))];
}
