import fc from 'fast-check';
import { expect, test } from 'vitest';
import { meaning, parseStored, sameMeaning } from '../../../src/systems/storagegrid/policy/compare.ts';
import { toJson } from '../../../src/systems/storagegrid/policy/document.ts';
import { evaluate } from '../../../src/systems/storagegrid/policy/evaluate.ts';
import { lockOut } from '../../../src/systems/storagegrid/policy/lock-out.ts';
import { isLike } from '../../../src/systems/storagegrid/policy/pattern.ts';
import { toRequest } from '../../../src/systems/storagegrid/policy/request.ts';
import { Grid } from '../../../src/systems/storagegrid/simulator/grid.ts';
import { respelled } from '../../../src/systems/storagegrid/simulator/policies.ts';
import { parserRuns, textOf } from '../../support/seed.ts';
import { A, arn, B, iam, reviewed } from '../../support/storagegrid/policies.ts';

const check = (...args) => fc.assert(fc.property(...args), parserRuns);
const some = (...values) => fc.subarray(values, { minLength: 1, maxLength: Math.min(2, values.length) });

// No two values in a list mean the same, and none is a respelling of another.
const PARTS = {
  effect: fc.constantFrom('Allow', 'Deny'),
  notPrincipal: fc.boolean(),
  notAction: fc.boolean(),
  notResource: fc.boolean(),
  principals: some('*', A, B, iam('root'), iam('user/ann'), iam('user/Ann'), iam('group/ops'), iam('user/a","b')),
  actions: some('*', 's3:*', 's3:Get*', 's3:GetObject', 's3:getobject', 's3:ListBucket', 's3:PutBucketPolicy'),
  resources: some(
    '*',
    ...['docs', 'docs/*', 'docs/${*}', 'docs/?', 'docs/é', 'docs/e\u0301', 'docs/${aws:username}'].map(arn),
  ),
  conditions: fc.subarray([
    ['StringLike', 's3:prefix'],
    ['StringNotLike', 's3:prefix'],
    ['StringLike', 'aws:username'],
    ['NumericEquals', 's3:max-keys'],
  ]),
  values: some('1', '2', '203456789012345678', '203456789012345679'),
};
const parts = fc.record(PARTS);

function statementOf({ effect, principals, actions, resources, conditions, values, ...not }) {
  const Condition = {};
  for (const [operator, key] of conditions) Condition[operator] = { ...Condition[operator], [key]: values };
  return {
    Effect: effect,
    [not.notPrincipal ? 'NotPrincipal' : 'Principal']: { AWS: principals },
    [not.notAction ? 'NotAction' : 'Action']: actions,
    [not.notResource ? 'NotResource' : 'Resource']: resources,
    Condition,
  };
}

const documents = fc.array(parts.map(statementOf), { minLength: 1, maxLength: 3 }).map((Statement) => ({ Statement }));

const requests = fc
  .record({
    user: fc.constantFrom('anonymous', 'root', 'user/ann', 'user/bob'),
    groups: fc.subarray(['group/ops']),
    action: fc.constantFrom('s3:GetObject', 's3:ListBucket', 's3:PutBucketPolicy'),
    key: fc.constantFrom(undefined, 'ann', '*', 'é'),
    context: fc.dictionary(fc.constantFrom('s3:prefix', 's3:max-keys'), fc.constantFrom('1', '203456789012345678')),
  })
  .map((spec) => toRequest(spec, { account: A, bucket: 'docs' }));

const onDocs = (policy) => [{ policy, account: A, target: { type: 'bucket', name: 'docs' } }];

/** Valid JSON with one value, at any depth, replaced by anything. */
const damaged = fc.tuple(documents, fc.nat(40), fc.jsonValue({ maxDepth: 2 })).map(([document, place, value]) => {
  let count = 0;
  return JSON.stringify(document, (_, item) => (count++ === place ? value : item));
});
const scrambled = fc
  .tuple(
    documents.map((it) => JSON.stringify(it)),
    fc.nat(400),
    fc.nat(5),
    textOf(['"', '\\', '{', '}', '[', ',', ':', '${', '1e999', '“'], 4),
  )
  .map(([text, at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut));

test('any text is a policy that survives being written, or is refused with a reason', () => {
  check(fc.oneof(damaged, scrambled), (policyJSON) => {
    const { attached, errors } = reviewed({ policyJSON });
    expect(attached === undefined).toBe(errors.length > 0);
    const rewritten = attached && parseStored(JSON.parse(toJson(attached.policy)));
    expect(rewritten && meaning(rewritten)).toBe(attached && meaning(attached.policy));
  });
});

test('the lock-out guard takes whatever a grid may hold, and never misses a Deny that the evaluator finds', () => {
  const operator = { account: A, user: 'user/ann', groups: ['group/ops'] };
  const request = toRequest({ ...operator, action: 's3:PutBucketPolicy' }, { account: A, bucket: 'docs' });
  check(damaged, (text) => {
    const policy = parseStored(JSON.parse(text));
    const reason = policy && lockOut(operator, 'docs', { before: [], after: onDocs(policy) });
    const { attached } = reviewed({ policyJSON: text });
    const isDenied = attached !== undefined && evaluate(request, [attached]).because.includes('denies');
    expect(isDenied && reason === undefined).toBe(false);
  });
});

test('a policy that a grid has respelled is the same, and decides the same', () => {
  const grid = new Grid();
  grid.switches.returnsLegacyNames = true;
  check(documents, requests, (document, request) => {
    const [ours, theirs] = [parseStored(document), parseStored(respelled(grid, document))];
    expect(meaning(theirs)).toBe(meaning(ours));
    expect(evaluate(request, onDocs(theirs)).allowed).toBe(evaluate(request, onDocs(ours)).allowed);
  });
});

test('statements that differ in one part never compare as equal', () => {
  check(parts, parts, fc.constantFrom(...Object.keys(PARTS)), (one, donor, part) => {
    const [Statement, other] = [statementOf(one), statementOf({ ...one, [part]: donor[part] })];
    const isSame = JSON.stringify(Statement) === JSON.stringify(other);
    expect(sameMeaning(parseStored({ Statement }), { Statement: other })).toBe(isSame);
  });
});

test('wildcards match as a regular expression does, and a variable only as it is written', () => {
  const literal = (text) => Array.from(text, (character) => `\\u{${character.codePointAt(0).toString(16)}}`).join('');
  const pieces = fc.array(
    fc.constantFrom('a', 'b', '.', '\n', '😀', '*', '*', '?', '${*}', '${?}', '${aws:username}'),
    { maxLength: 5 },
  );
  const text = textOf(['a', 'a', 'b', '.', '\n', '😀', '*', '?'], 4);
  check(pieces, text, textOf(['a', '*', '?'], 2), (pattern, subject, name) => {
    const special = { '*': '.*', '?': '.', '${*}': '\\*', '${?}': '\\?', '${aws:username}': literal(name) };
    const expected = new RegExp(`^${pattern.map((piece) => special[piece] ?? literal(piece)).join('')}$`, 'su');
    expect(isLike(subject, pattern.join(''), new Map([['aws:username', name]]))).toBe(expected.test(subject));
  });
});

test('input that is made to be slow still gets its answer', () => {
  expect(isLike('a'.repeat(1024), `${'*a'.repeat(1023)}*b`)).toBe(false);
  for (const unit of ['\\"', '[', '{"a":', '"${']) {
    const policyJSON = `"${unit.repeat(131_000 / unit.length)}`.slice(Number(unit !== '\\"'));
    expect(reviewed({ policyJSON }).errors).toEqual([expect.stringMatching(/not JSON|nested more than/)]);
  }
  const StringLike = Object.fromEntries(Array.from({ length: 50_000 }, (_, index) => [`k${index}`, 'v']));
  const Statement = { Effect: 'Deny', Principal: '*', Action: '*', Resource: '*', Condition: { StringLike } };
  expect(reviewed({ policy: { Statement } }).errors).toEqual([expect.stringContaining('a bucket takes 20480')]);
});
