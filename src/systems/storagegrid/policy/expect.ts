import { evaluate } from './evaluate.ts';
import type { AttachedPolicy } from './match.ts';
import { describeRequest, type RequestSpec, requestProblems, toRequest } from './request.ts';

export interface Expectations {
  allowed?: RequestSpec[];
  denied?: RequestSpec[];
}

export interface Outcome {
  met: boolean;
  message: string;
}

/** Tries each request against this one policy. Under a group's policy, a user with no `groups` is a member. */
export function checkExpectations(attached: AttachedPolicy, expectations: Expectations = {}): Outcome[] {
  const { account, target } = attached;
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
