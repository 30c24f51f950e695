import {
  type Condition,
  type Policy,
  type Selection,
  type Statement,
  statementName,
  type Target,
  targetName,
} from './model.ts';
import { holds } from './operators.ts';
import { isLike, type Variables, variablesIn } from './pattern.ts';
import { type Caller, namesCaller } from './principal.ts';
import { GROUP_ONLY_ACTIONS, RESOURCE_PREFIX } from './vocabulary.ts';

/** An S3 request, as far as policies can see it. */
export interface AccessRequest {
  /** Unset: anonymous. */
  caller?: Caller;
  action: string;
  /** Empty for `s3:ListAllMyBuckets`. */
  bucket: string;
  bucketOwner: string;
  key?: string;
  objectExists?: boolean;
  /** The values of condition keys. */
  context: Variables;
}

/** A valid policy, and where it is in force. */
export interface AttachedPolicy {
  policy: Policy;
  account: string;
  target: Target;
}

export interface Located {
  statement: Statement;
  /** Such as `Statement[1] of the policy of bucket logs`. */
  name: string;
}

function isInForce({ account, target }: AttachedPolicy, request: AccessRequest): boolean {
  if (account !== request.bucketOwner) return false;
  if (target.type === 'bucket') return target.name === request.bucket && !GROUP_ONLY_ACTIONS.includes(request.action);
  return request.caller?.account === account && request.caller.groups.includes(target.name);
}

export const statementsInForce = (policies: AttachedPolicy[], request: AccessRequest): Located[] =>
  policies
    .filter((attached) => isInForce(attached, request))
    .flatMap(({ policy, target }) =>
      policy.statements.map((statement, index) => ({
        statement,
        name: `${statementName(statement, index)} of the policy of ${targetName(target)}`,
      })),
    );

const selects = ({ negated, values }: Selection, test: (value: string) => boolean): boolean =>
  values.some(test) !== negated;

export const coversCaller = ({ principals }: Statement, { caller }: AccessRequest): boolean =>
  !principals || selects(principals, (principal) => namesCaller(principal, caller));

export function coversOperation({ actions, resources }: Statement, request: AccessRequest): boolean {
  const arn = `${RESOURCE_PREFIX}${request.bucket}${request.key === undefined ? '' : `/${request.key}`}`;
  return (
    selects(actions, (action) => isLike(request.action, action)) &&
    selects(resources, (resource) => isLike(arn, resource, request.context))
  );
}

export const dependsOn = ({ key, values }: Condition, name: string): boolean =>
  key === name || values.some((value) => variablesIn(value).includes(name));

export const applies = (statement: Statement, request: AccessRequest): boolean =>
  coversCaller(statement, request) &&
  coversOperation(statement, request) &&
  statement.conditions.every((condition) => holds(condition, request.context));
