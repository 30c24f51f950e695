import { checkExpectations, type Expectations, type Outcome } from './expect.ts';
import { exposures } from './exposure.ts';
import { parseJson } from './json.ts';
import type { AttachedPolicy } from './match.ts';
import { isObject, type Target } from './model.ts';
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

function fromText(text: string, parse: (document: unknown) => Parsed): Parsed {
  const json = parseJson(text);
  return json.error === undefined ? parse(json.document) : { errors: [json.error] };
}

/** `aws s3api get-bucket-policy` prints the policy as text inside `{"Policy": …}`. */
function fromDocument(document: unknown): Parsed {
  const wrapped = isObject(document) && Object.keys(document).length === 1 ? document.Policy : undefined;
  return typeof wrapped === 'string' ? fromText(wrapped, parsePolicy) : parsePolicy(document);
}

const read = ({ policy, policyJSON }: Declaration): Parsed =>
  policyJSON === undefined ? fromDocument(policy) : fromText(policyJSON, fromDocument);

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
