import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../../src/systems/storagegrid/policy/evaluate.ts';
import { OPERATORS } from '../../../src/systems/storagegrid/policy/operators.ts';
import { isLike } from '../../../src/systems/storagegrid/policy/pattern.ts';
import { requestProblems, toRequest } from '../../../src/systems/storagegrid/policy/request.ts';
import { ACTIONS, BUCKET_ACTIONS, OBJECT_ACTIONS } from '../../../src/systems/storagegrid/policy/vocabulary.ts';
import { A, allow, arn, attach, B, deny, iam, whole } from '../../support/storagegrid/policies.ts';

function verdict(policies, spec, grid?) {
  const defaults = { account: A, bucket: 'docs' };
  expect(requestProblems(spec, defaults)).toEqual([]);
  return evaluate(toRequest(spec, defaults), policies, grid);
}

const as =
  (user, who = {}) =>
  (action, key?, more = {}) => ({ user, ...who, action: `s3:${action}`, key, ...more });
const anonymous = as('anonymous');
const root = as('root');
const ann = as('user/ann', { groups: ['group/staff'] });
const foreigner = as('user/eve', { account: B });
const memberOf = (group) => as('federated-user/kim', { groups: [`federated-group/${group}`] });
const alex = as('federated-user/Alex');
const from = (address) => ({ context: { 'aws:SourceIp': address } });
const under = (prefix) => ({ context: { 's3:prefix': prefix } });
const when = (operator, key, value) => ({ Condition: { [operator]: { [key]: value } } });
const existing = { objectExists: true };
const READ = ['s3:ListBucket', 's3:GetObject'];
const POLICY_CALLS = ['GetBucketPolicy', 'PutBucketPolicy', 'DeleteBucketPolicy'];
const everyAction = (caller) =>
  ACTIONS.filter((action) => !/CreateBucket|ListAllMyBuckets/.test(action)).map((action) =>
    caller(action.slice(3), OBJECT_ACTIONS.includes(action) ? 'x' : undefined),
  );

const EXAMPLES = {
  'two federated groups read': {
    policies: [attach('docs', allow([iam('federated-group/admin'), iam('federated-group/finance')], READ))],
    allowed: [memberOf('finance')('GetObject', 'x'), memberOf('admin')('ListBucket')],
    denied: [memberOf('finance')('PutObject', 'x'), memberOf('sales')('GetObject', 'x')],
  },
  'everyone reads': {
    policies: [attach('docs', allow('*', READ))],
    allowed: [anonymous('GetObject', 'x'), anonymous('ListBucket'), root('PutObject', 'x')],
    denied: [anonymous('PutObject', 'x'), ann('PutObject', 'x')],
  },
  'one account has everything, another reads a folder': {
    policies: [
      attach(
        'docs',
        allow(A, 's3:*'),
        allow(B, 's3:GetObject', arn('docs/shared/*')),
        allow(B, 's3:ListBucket', arn('docs'), when('StringLike', 's3:prefix', 'shared/*')),
      ),
    ],
    allowed: [
      ann('DeleteObject', 'x'),
      foreigner('GetObject', 'shared/x'),
      foreigner('ListBucket', undefined, under('shared/')),
    ],
    denied: [foreigner('GetObject', 'x'), foreigner('PutObject', 'shared/x'), foreigner('ListBucket')],
  },
  'a group has everything, everyone reads': {
    policies: [attach('docs', allow(iam('federated-group/Marketing'), 's3:*'), allow('*', READ))],
    allowed: [memberOf('Marketing')('PutObject', 'x'), anonymous('GetObject', 'x')],
    denied: [memberOf('sales')('PutObject', 'x'), memberOf('marketing')('PutObject', 'x')],
  },
  'everyone in a range but one address': {
    policies: [
      attach(
        'docs',
        allow('*', ['s3:*Object', 's3:ListBucket'], whole(), {
          Condition: {
            IpAddress: { 'aws:SourceIp': '54.240.143.0/24' },
            NotIpAddress: { 'aws:SourceIp': '54.240.143.188' },
          },
        }),
      ),
    ],
    allowed: [anonymous('PutObject', 'x', from('54.240.143.7'))],
    denied: [
      anonymous('GetObject', 'x', from('54.240.143.188')),
      anonymous('GetObject', 'x', from('54.240.144.1')),
      anonymous('GetObjectTagging', 'x', from('54.240.143.7')),
    ],
  },
  'one federated user alone': {
    policies: [
      attach(
        'docs',
        allow(iam('federated-user/Alex'), 's3:*'),
        deny(undefined, 's3:*', whole(), { NotPrincipal: { AWS: iam('federated-user/Alex') } }),
      ),
    ],
    allowed: [...everyAction(alex), ...POLICY_CALLS.map((action) => root(action))],
    denied: [root('GetObject', 'x'), ann('PutBucketPolicy')],
  },
  'write once': {
    policies: [
      attach(
        'docs',
        deny('*', ['s3:PutOverwriteObject', 's3:DeleteObject', 's3:DeleteObjectVersion'], arn('docs/*')),
        allow(iam('federated-group/SomeGroup'), 's3:ListBucket', arn('docs')),
        allow(iam('federated-group/SomeGroup'), 's3:*', arn('docs/*')),
      ),
    ],
    allowed: [
      memberOf('SomeGroup')('PutObject', 'new'),
      memberOf('SomeGroup')('GetObject', 'x', existing),
      memberOf('SomeGroup')('ListBucket'),
    ],
    denied: [memberOf('SomeGroup'), root].flatMap((caller) =>
      ['PutObject', 'PutObjectTagging', 'DeleteObjectTagging', 'DeleteObject', 'DeleteObjectVersion'].map((action) =>
        caller(action, 'x', existing),
      ),
    ),
  },
  'a group has every bucket': {
    policies: [
      attach('group/staff', allow(undefined, 's3:*', arn('*'))),
      attach('docs', deny('*', 's3:PutObject', arn('docs/locked/*'))),
    ],
    allowed: [ann('CreateBucket', undefined, { bucket: 'fresh' }), ann('PutObject', 'x')],
    denied: [ann('PutObject', 'x', { bucket: 'theirs', bucketOwner: B }), ann('PutObject', 'locked/x')],
  },
  'a group reads every bucket': {
    policies: [
      attach(
        'group/staff',
        allow(
          undefined,
          [
            ...READ,
            's3:ListAllMyBuckets',
            's3:ListBucketVersions',
            's3:GetObjectVersion',
            's3:GetObjectTagging',
            's3:GetObjectVersionTagging',
          ],
          arn('*'),
        ),
      ),
    ],
    allowed: [ann('ListAllMyBuckets'), ann('GetObjectVersion', 'x')],
    denied: [ann('PutObject', 'x'), ann('DeleteObject', 'x'), ann('GetBucketPolicy')],
  },
  'each member has a folder': {
    policies: [
      attach(
        'group/staff',
        allow(undefined, 's3:ListBucket', arn('docs'), when('StringLike', 's3:prefix', '${aws:username}/*')),
        allow(undefined, 's3:*Object', arn('docs/${aws:username}/*')),
      ),
    ],
    allowed: [ann('PutObject', 'ann/x'), ann('ListBucket', undefined, under('ann/'))],
    denied: [
      ann('GetObject', 'bob/x'),
      ann('ListBucket', undefined, under('ann')),
      ann('ListBucket'),
      as('user/*', { groups: ['group/staff'] })('GetObject', 'bob/x'),
    ],
  },
};

describe.each(Object.entries(EXAMPLES))('%s', (_, { policies, allowed, denied }) => {
  it('allows what it should', () => {
    expect(allowed.filter((request) => !verdict(policies, request).allowed)).toEqual([]);
  });
  it('denies the rest', () => {
    expect(denied.filter((request) => verdict(policies, request).allowed)).toEqual([]);
  });
});

describe('the rules', () => {
  it('knows 37 bucket actions, 21 object actions and 16 operators', () => {
    expect([new Set(BUCKET_ACTIONS).size, new Set(OBJECT_ACTIONS).size, OPERATORS.size]).toEqual([37, 21, 16]);
  });

  it('names the deciding statement, and lets a Deny in a group outrank a bucket', () => {
    const bucket = attach('docs', allow(A, 's3:PutObject'), allow(A, READ, whole(), { Sid: 'Read' }));
    const group = attach('group/staff', deny(undefined, 's3:GetObject', arn('*')));
    expect(verdict([bucket], ann('GetObject', 'x')).because).toBe(
      'Statement[1] ("Read") of the policy of bucket docs allows it',
    );
    expect(verdict([bucket, group], ann('GetObject', 'x'))).toEqual({
      allowed: false,
      because: 'Statement[0] of the policy of group/staff denies it',
    });
  });

  it('answers 405 to an outsider who is allowed a policy call', () => {
    expect(verdict([attach('docs', allow(B, 's3:*'))], foreigner('GetBucketPolicy'))).toEqual({
      allowed: false,
      because: expect.stringContaining('405'),
    });
  });

  it('allows overwriting unless a statement or the grid forbids it', () => {
    const open = [attach('docs', allow(A, 's3:PutObject'))];
    const shut = [attach('docs', allow(A, 's3:*'), deny('*', 's3:*Object'))];
    const frozen = { preventClientModification: true };
    expect(verdict(open, ann('PutObject', 'x', existing)).allowed).toBe(true);
    expect(verdict([], ann('PutOverwriteObject', 'x')).allowed).toBe(true);
    expect(verdict(open, ann('PutObject', 'x', existing), frozen).allowed).toBe(false);
    expect(verdict(open, ann('PutObject', 'x'), frozen).allowed).toBe(true);
    expect(verdict(shut, ann('PutObjectTagging', 'x', existing)).because).toContain('denies s3:PutOverwriteObject');
  });

  const uuid = 'de305d54-75b4-431b-adb2-eb6b9e546013';
  it.each([
    ['a root ARN is not its users', allow(iam('root'), READ), ann, false],
    ["another account's root has no rights of its own", allow(A, READ), as('root', { account: B }), false],
    ['an account ID is also its root', allow(B, READ), as('root', { account: B }), true],
    ['a local user is not the federated one', allow(iam('user/Alex'), READ), alex, false],
    ['a name counts in its own account only', allow(iam('user/eve'), READ), foreigner, false],
    ['a UUID', allow(iam(`user-uuid/${uuid}`), READ), as('user/ann', { userUUID: uuid.toUpperCase() }), true],
    ['{"AWS":"*"} is anonymous too', allow(['*'], READ), anonymous, true],
    ['NotAction', allow(A, undefined, whole(), { NotAction: 's3:Put*' }), ann, true],
    ['NotResource', allow(A, READ, whole(), { Resource: undefined, NotResource: arn('docs/?') }), ann, false],
  ])('%s', (_, statement, caller, allowed) => {
    expect(verdict([attach('docs', statement)], caller('GetObject', 'x')).allowed).toBe(allowed);
  });

  it("does not apply a group's policy to a namesake group elsewhere, nor a bucket's to CreateBucket", () => {
    const policies = [attach('group/staff', allow(undefined, READ)), attach('docs', allow(A, 's3:*', arn('docs')))];
    expect(verdict(policies, foreigner('GetObject', 'x', { groups: ['group/staff'] })).allowed).toBe(false);
    expect(verdict(policies, ann('CreateBucket')).allowed).toBe(false);
  });
});

describe('conditions', () => {
  it.each([
    ['StringEquals', 's3:prefix', ['a*', 'b'], ['a*', 'b'], ['ab', 'B', undefined]],
    ['StringNotEquals', 's3:prefix', ['a', 'b'], ['c', undefined], ['a', 'b']],
    ['StringEqualsIgnoreCase', 's3:prefix', '${aws:username}', ['ANN'], ['bob', undefined]],
    ['StringNotEqualsIgnoreCase', 's3:prefix', 'É', ['e', undefined], ['é']],
    ['StringLike', 's3:prefix', '?${*}${?}${$}*', ['😀*?$', 'a*?$b'], ['ab?$', 'a*b$', undefined]],
    ['StringNotLike', 's3:delimiter', '/*', ['-', undefined], ['/']],
    ['StringLike', 's3:prefix', '${s3:max-keys}*', [], ['', 'x']],
    ['NumericEquals', 's3:max-keys', 10, ['10', '10.0'], ['9', undefined]],
    ['NumericNotEquals', 's3:max-keys', '10', ['9', undefined], ['10']],
    ['NumericGreaterThan', 's3:max-keys', '9', ['10'], ['9', undefined]],
    ['NumericGreaterThanEquals', 's3:max-keys', '9', ['9', '10'], ['8']],
    ['NumericLessThan', 's3:max-keys', '10', ['9'], ['10', undefined]],
    ['NumericLessThanEquals', 's3:max-keys', '10', ['9', '10'], ['11']],
    ['Bool', 's3:prefix', true, ['true'], ['false', undefined]],
    ['IpAddress', 'aws:SourceIp', ['2001:db8::/32', '10.0.0.1'], ['2001:db8::1', '10.0.0.1'], ['::1', undefined]],
    ['NotIpAddress', 'aws:SourceIp', '10.0.0.0/8', ['11.0.0.1', '::1', undefined], ['10.9.9.9']],
    ['Null', 's3:prefix', true, [undefined], ['']],
    ['Null', 's3:prefix', 'false', [''], [undefined]],
    ['StringEqualsIfExists', 's3:prefix', 'a', ['a', undefined], ['b']],
  ])('%s on %s of %j', (...[operator, key, value, passing, failing]) => {
    const policies = [attach('docs', allow(A, READ, whole(), when(operator, key, value)))];
    const passes = (actual) =>
      verdict(policies, ann('ListBucket', undefined, { context: actual === undefined ? {} : { [key]: actual } }))
        .allowed;
    expect([...passing, ...failing].filter(passes)).toEqual(passing);
  });

  it('needs every key of an operator', () => {
    const tags = { 's3:ExistingObjectTag/env': 'dev', 's3:ExistingObjectTag/team': 'a' };
    const policies = [attach('docs', allow(A, READ, whole(), { Condition: { StringEquals: tags } }))];
    const tagged = (context) => verdict(policies, ann('GetObject', 'x', { context })).allowed;
    expect([tagged(tags), tagged({ 's3:ExistingObjectTag/env': 'dev' })]).toEqual([true, false]);
  });
});

describe('wildcards', () => {
  it('agree with a regular expression', () => {
    const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });
    fc.assert(
      fc.property(text('a', 'b', '😀'), text('a', 'b', '*', '?'), (subject, pattern) => {
        const expression = new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('?', '.')}$`, 'u');
        expect(isLike(subject, pattern)).toBe(expression.test(subject));
      }),
      { numRuns: 2000 },
    );
  });

  it('finish on a pattern that backtracking never would', () => {
    expect(isLike('a'.repeat(1024), `${'*a'.repeat(500)}b`)).toBe(false);
  });
});
