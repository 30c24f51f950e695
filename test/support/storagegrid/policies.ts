import { expect } from 'vitest';
import { review } from '../../../src/systems/storagegrid/policy/review.ts';
import { SIMULATED_ACCOUNT_ID } from '../../../src/systems/storagegrid/simulator/simulator.ts';

export const A = SIMULATED_ACCOUNT_ID;
export const B = '31415926535897932384';

export const arn = (path) => `arn:aws:s3:::${path}`;
export const iam = (identity, account = A) => `arn:aws:iam::${account}:${identity}`;
export const whole = (bucket = 'docs') => [arn(bucket), arn(`${bucket}/*`)];

const statement =
  (Effect) =>
  (who, Action, Resource = whole(), more = {}) => ({
    Effect,
    ...(who && { Principal: who === '*' ? who : { AWS: who } }),
    Action,
    Resource,
    ...more,
  });
export const allow = statement('Allow');
export const deny = statement('Deny');
export const policyOf = (...Statement) => ({ Statement });

const targetOf = (name) => ({ type: name.includes('/') ? 'group' : 'bucket', name });

export const reviewed = (declaration, name = 'docs', release = '11.8') =>
  review(declaration, { account: A, target: targetOf(name), release });

/** A valid policy on a bucket, or on a group if the name has a slash. */
export function attach(name, ...statements) {
  const { attached, errors } = reviewed({ policy: policyOf(...statements) }, name, '12.0');
  expect(errors).toEqual([]);
  return attached;
}
