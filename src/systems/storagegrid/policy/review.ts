import { checkExpectations, type Expectations, type Outcome } from './expect.ts';
import { exposures } from './exposure.ts';
import { parseJson } from './json.ts';
import type { AttachedPolicy } from './match.ts';
import type { Target } from './model.ts';
import { type Parsed, parsePolicy } from './parse.ts';
import { validatePolicy } from './validate.ts';
import type { Release } from './vocabulary.ts';
import { policyWarnings } from './warnings.ts';

/** What a resource declares. */
export interface Declaration {
  policy?: unknown;
  policyJSON?: string;
  expect?: Expectations;
  allowPublic?: boolean;
  allowForeign?: boolean;
}

export interface Setting {
  account: string;
  target: Target;
  release: Release;
}

export interface Review {
  /** Unset when the policy is not valid. */
  attached?: AttachedPolicy;
  errors: string[];
  /** Grants beyond the account that the declaration does not consent to. */
  exposed: string[];
  outcomes: Outcome[];
  warnings: string[];
}

function read({ policy, policyJSON }: Declaration): Parsed {
  if (policyJSON === undefined) return parsePolicy(policy);
  const json = parseJson(policyJSON);
  return json.error === undefined ? parsePolicy(json.document) : { errors: [json.error] };
}

/** Every check that needs no grid. The operator and `storagegrid check` both go through here. */
export function review(declaration: Declaration, { account, target, release }: Setting): Review {
  const { policy, errors = [] } = read(declaration);
  if (policy) errors.push(...validatePolicy(policy, target, release));
  if (!policy || errors.length > 0) return { errors, exposed: [], outcomes: [], warnings: [] };
  const attached = { policy, account, target };
  return {
    attached,
    errors,
    exposed: exposures(policy, account)
      .filter(({ consent }) => !declaration[consent])
      .map(({ consent, message }) => `${message}; set ${consent}: true if that is meant`),
    outcomes: checkExpectations(attached, declaration.expect),
    warnings: policyWarnings(policy),
  };
}

/** Why the policy may not be written. */
export const refusals = ({ errors, exposed, outcomes }: Review): string[] => [
  ...errors,
  ...exposed,
  ...outcomes.filter(({ met }) => !met).map(({ message }) => message),
];
