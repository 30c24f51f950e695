import { toJson } from './document.ts';
import { type Condition, type Policy, quote, type Statement, statementName, type Target } from './model.ts';
import { findOperator, hasIfExists, isNumber, OPERATORS, type Operator, parseRange } from './operators.ts';
import { hasUnclosedVariable, isLike, variablesIn } from './pattern.ts';
import { parsePrincipal } from './principal.ts';
import {
  ACTIONS,
  CONDITION_KEYS,
  findConditionKey,
  GROUP_ONLY_ACTIONS,
  LONGEST_PATTERN,
  MAX_BYTES,
  RESOURCE_PREFIX,
  type Release,
  spellingHint,
  VARIABLES,
} from './vocabulary.ts';

type Problem = string | undefined;

/** Everything that is wrong with a well-formed policy. A grid may accept a typo, so more is checked than it would. */
export function validatePolicy(policy: Policy, target: Target, release: Release): string[] {
  const bytes = Buffer.byteLength(toJson(policy));
  const limit = MAX_BYTES[target.type];
  // First and alone, which bounds the work of every other check.
  if (bytes > limit) return [`the policy is ${bytes} bytes as compact JSON; a ${target.type} takes ${limit}`];
  return policy.statements.flatMap((statement, index) =>
    statementProblems(statement, target, release)
      .filter((problem) => problem !== undefined)
      .map((problem) => `${statementName(statement, index)}: ${problem}`),
  );
}

function statementProblems(statement: Statement, target: Target, release: Release): Problem[] {
  const { principals, actions, resources, conditions } = statement;
  const each = (noun: string, values: string[], check: (value: string) => Problem) =>
    values.map((value) => prefixed(`${noun} ${quote(value)}`, lengthProblem(value) ?? check(value)));
  return [
    target.type === 'bucket' && !principals ? 'a bucket policy needs Principal or NotPrincipal' : undefined,
    target.type === 'group' && principals ? 'a group policy takes no Principal: it applies to the members' : undefined,
    ...each('principal', principals?.values ?? [], principalProblem),
    ...each('action', actions.values, (action) => actionProblem(action, target)),
    ...each('resource', resources.values, (resource) => resourceProblem(resource, target)),
    ...conditions.flatMap((condition) => conditionProblems(condition, release)),
    repeatedKeyProblem(conditions),
  ];
}

const prefixed = (subject: string, problem: Problem): Problem => problem && `${subject} ${problem}`;

const lengthProblem = ({ length }: string): Problem =>
  length > LONGEST_PATTERN ? `has ${length} characters; the limit is ${LONGEST_PATTERN}` : undefined;

/** A key in its legacy spelling and in today's. Written in one spelling, one of the two conditions would be lost. */
function repeatedKeyProblem(conditions: Condition[]): Problem {
  const repeated = conditions.find(
    (one, index) => conditions.findIndex(({ operator, key }) => operator === one.operator && key === one.key) < index,
  );
  return repeated && `${quote(repeated.operator)} has ${quote(repeated.key)} in two spellings; keep one`;
}

function principalProblem(principal: string): Problem {
  if (principal !== principal.trim()) return 'starts or ends with white space';
  if (principal.includes('${')) return 'cannot hold a variable';
  if (principal === '*' || parsePrincipal(principal)) return undefined;
  if (/[*?]/.test(principal)) return 'cannot hold a wildcard; only "*" on its own is one';
  return (
    'must be a 20-digit account ID, or arn:aws:iam::ID: followed by root, user/NAME, group/NAME, ' +
    'federated-user/NAME, federated-group/NAME or user-uuid/UUID'
  );
}

function actionProblem(pattern: string, target: Target): Problem {
  if (!/^(\*|[A-Za-z0-9-]+:[A-Za-z0-9*?]+)$/.test(pattern)) {
    return `must be "*" or have the form s3:NAME${spellingHint(pattern, ACTIONS)}`;
  }
  const matches = ACTIONS.filter((action) => isLike(action, pattern));
  const groupOnly = matches.length > 0 && matches.every((action) => GROUP_ONLY_ACTIONS.includes(action));
  return groupOnly && target.type === 'bucket' ? 'works in group policies only' : undefined;
}

/** The bucket and key patterns of a resource. */
export function splitResource(resource: string): { bucket: string; key?: string } {
  if (resource === '*') return { bucket: '*' };
  const [bucket = '', ...key] = resource.slice(RESOURCE_PREFIX.length).split('/');
  return { bucket, key: key.length > 0 ? key.join('/') : undefined };
}

function resourceProblem(resource: string, target: Target): Problem {
  if (resource === '*') return undefined;
  if (!resource.startsWith(RESOURCE_PREFIX)) {
    return `must be ${RESOURCE_PREFIX}BUCKET, ${RESOURCE_PREFIX}BUCKET/KEY or "*"`;
  }
  const { bucket, key } = splitResource(resource);
  if (bucket.includes('${')) return 'can hold a variable in its key only';
  if (!/^[\w.*?-]+$/.test(bucket)) return 'names no valid bucket';
  if (target.type === 'bucket' && !isLike(target.name, bucket)) return `is not in the bucket ${target.name}`;
  if (key === undefined) return undefined;
  if (key === '') return 'has an empty key; end it with /* for every object';
  if (/%[0-9A-Fa-f]{2}/.test(key))
    return 'is percent-encoded, which a grid does not decode; write the character itself';
  return variableProblem(key);
}

function variableProblem(template: string): Problem {
  if (hasUnclosedVariable(template)) return 'has ${ with no closing }; write ${$} for a dollar sign';
  const unknown = variablesIn(template).find((name) => !VARIABLES.includes(name));
  if (unknown === undefined) return undefined;
  return `has the unknown variable ${quote(unknown)}; there are ${VARIABLES.join(', ')}`;
}

const VALUE_PROBLEMS: Record<Operator['takes'], (value: string) => Problem> = {
  text: variableProblem,
  number: (value) => (isNumber(value) ? undefined : 'is not a number'),
  boolean: (value) => (value === 'true' || value === 'false' ? undefined : 'is neither true nor false'),
  address: (value) => (parseRange(value) ? undefined : 'is neither an IP address nor a CIDR range'),
};

function conditionProblems({ operator: name, key, values }: Condition, release: Release): Problem[] {
  const operator = findOperator(name);
  const known = findConditionKey(key);
  if (name === '' || name === 'null') return ['a condition operator has no name; in YAML, put "Null" in quotes'];
  if (!operator) return [`unknown condition operator ${quote(name)}${spellingHint(name, OPERATORS.keys())}`];
  if (!known) {
    const names = CONDITION_KEYS.map((candidate) => candidate.name.replace(/\/$/, '/TAG'));
    return [`unknown condition key ${quote(key)}${spellingHint(key, names)}`];
  }
  const tooNew = release === '12.0' ? undefined : `needs StorageGRID 12.0, and the release is set to ${release}`;
  return [
    hasIfExists(name) ? prefixed(name, tooNew) : undefined,
    known.since ? prefixed(key, tooNew) : undefined,
    operator.takes === 'address' && known.type !== 'address' ? `${name} works on aws:SourceIp only` : undefined,
    ...values.map((value) =>
      prefixed(`${name} value ${quote(value)}`, lengthProblem(value) ?? VALUE_PROBLEMS[operator.takes](value)),
    ),
  ];
}
