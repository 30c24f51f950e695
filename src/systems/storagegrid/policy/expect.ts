import { evaluate } from './evaluate.ts';
import type { AttachedPolicy } from './match.ts';
import type { Policy } from './model.ts';
import { stepsFor } from './pattern.ts';
import { describeRequest, type RequestSpec, requestProblems, toRequest } from './request.ts';

export interface Expectations {
  allowed?: RequestSpec[];
  denied?: RequestSpec[];
}

export interface Outcome {
  met: boolean;
  message: string;
}

/** Checks share the operator's one thread with every revocation. */
const MOST_STEPS = 50_000_000;

const longestText = ({ user, bucket = '', key = '', context = {} }: RequestSpec): number =>
  Math.max(user.length, bucket.length + key.length, ...Object.values(context).map(({ length }) => length));

function isTooMuchWork({ statements }: Policy, { allowed = [], denied = [] }: Expectations): boolean {
  const costs = statements
    .flatMap(({ resources, conditions }) => [resources, ...conditions].flatMap(({ values }) => values))
    .map(stepsFor);
  const stepsAt = (length: number) => costs.reduce((sum, cost) => sum + cost(length), 0);
  return [...allowed, ...denied].reduce((sum, spec) => sum + stepsAt(longestText(spec)), 0) > MOST_STEPS;
}

/** Tries each request against this one policy. Under a group's policy, a user with no `groups` is a member. */
export function checkExpectations(attached: AttachedPolicy, expectations: Expectations = {}): Outcome[] {
  const { account, target } = attached;
  if (isTooMuchWork(attached.policy, expectations)) {
    const message = `expect: matching its requests could take more than ${MOST_STEPS} steps; list fewer, or shorten their keys`;
    return [{ met: false, message }];
  }
  const defaults = { account, bucket: target.type === 'bucket' ? target.name : undefined };
  return (['allowed', 'denied'] as const).flatMap((wanted) =>
    (expectations[wanted] ?? []).map((spec, index) => {
      const place = `expect.${wanted}[${index}]`;
      const problems = requestProblems(spec, defaults);
      if (defaults.bucket !== undefined && (spec.bucket ?? defaults.bucket) !== defaults.bucket) {
        problems.push(`this policy decides nothing outside the bucket ${defaults.bucket}`);
      }
      if (problems.length > 0) return { met: false, message: `${place}: ${problems.join('; ')}` };
      const groups = spec.groups ?? (target.type === 'group' && spec.user.includes('/') ? [target.name] : []);
      const { allowed, because } = evaluate(toRequest({ ...spec, groups }, defaults), [attached]);
      const got = allowed ? 'allowed' : 'denied';
      return { met: got === wanted, message: `${place}: ${describeRequest(spec)} is ${got}: ${because}` };
    }),
  );
}
