import { describe, expect, it } from 'vitest';
import { sameMeaning } from '../../../src/systems/storagegrid/policy/compare.ts';
import { toDocument, toJson } from '../../../src/systems/storagegrid/policy/document.ts';
import { lockOut } from '../../../src/systems/storagegrid/policy/lock-out.ts';
import { A, allow, arn, attach, B, deny, iam, policyOf, reviewed, whole } from '../../support/storagegrid/policies.ts';

const base = allow(A, 's3:GetObject');
const changed = (fields, name?, release?) => reviewed({ policy: policyOf({ ...base, ...fields }) }, name, release);
const when = (operator, key, value) => ({ Condition: { [operator]: { [key]: value } } });
const principal = (AWS) => ({ Principal: { AWS } });

describe('validation', () => {
  it.each([
    [{ Effect: 'allow' }, 'Effect must be Allow or Deny'],
    [{ condition: {} }, 'unknown element "condition"; write Condition'],
    [{ NotAction: 's3:PutObject' }, 'has both Action and NotAction'],
    [{ Action: undefined }, 'needs Action or NotAction'],
    [{ Resource: undefined }, 'needs Resource or NotResource'],
    [{ Action: [] }, 'must not be an empty list'],
    [{ Action: [null] }, 'must be a string or a list of strings'],
    [{ Sid: 1 }, 'Sid: must be a string'],
    [{ Action: 'GetObject' }, 'write s3:GetObject'],
    [{ Action: 's3:CreateBucket' }, 'group policies only'],
    [{ Principal: undefined }, 'needs Principal or NotPrincipal'],
    [{ Principal: { AWS: A, Service: 's3' } }, 'AWS or SGWS and no other'],
    [principal(Number(A)), 'put it in quotes'],
    [principal('123456789012'), '20-digit account ID'],
    [principal(iam('user/*')), 'cannot hold a wildcard'],
    [principal(iam('user/ann ')), 'white space'],
    [principal(iam('user/${aws:username}')), 'cannot hold a variable'],
    [principal(iam('user-uuid/ann')), 'user-uuid/UUID'],
    [{ Resource: 'urn:sgws:s3:::other/*' }, 'is not in the bucket docs'],
    [{ Resource: arn(`docs/${'a*'.repeat(1024)}`) }, 'the limit is 2048'],
    [{ Condition: { IpAddress: { 'aws:SourceIp': '10.0.0.1', 'sgws:SourceIp': '10.0.0.2' } } }, 'in two spellings'],
    [when('NumericEquals', 's3:max-keys', Number('203456789012345678')), 'put it in quotes'],
    [{ Resource: 'arn:aws:iam:s3:::docs' }, 'must be arn:aws:s3:::BUCKET'],
    [{ Resource: arn('other/*') }, 'is not in the bucket docs'],
    [{ Resource: arn('') }, 'names no valid bucket'],
    [{ Resource: arn('docs/') }, 'empty key'],
    [{ Resource: arn('docs/a%20b') }, 'percent-encoded'],
    [{ Resource: arn('${aws:username}/*') }, 'in its key only'],
    [{ Resource: arn('docs/${aws:userid}') }, 'unknown variable "aws:userid"'],
    [{ Resource: arn('docs/${aws:username/*') }, 'no closing }'],
    [{ Condition: null }, 'at least one operator'],
    [{ Condition: { StringLike: {} } }, 'at least one key'],
    [when('DateLessThan', 's3:prefix', 'x'), 'unknown condition operator'],
    [when('constructor', 's3:prefix', 'x'), 'unknown condition operator'],
    [when('', 's3:prefix', true), 'put "Null" in quotes'],
    [when('NullIfExists', 's3:prefix', 'true'), 'unknown condition operator'],
    [when('IpAddress', 'aws:SourceIP', '10.0.0.1'), 'write aws:SourceIp'],
    [when('StringEquals', 's3:ExistingObjectTag/', 'x'), 'unknown condition key'],
    [when('StringEquals', 's3:prefix', 1.1), 'put it in quotes'],
    [when('IpAddress', 'aws:SourceIp', '10.0.0.0/33'), 'neither an IP address nor a CIDR range'],
    [when('IpAddress', 's3:prefix', '10.0.0.0/8'), 'aws:SourceIp only'],
    [when('NumericEquals', 's3:max-keys', '1,000'), 'is not a number'],
    [when('Null', 's3:prefix', 'yes'), 'neither true nor false'],
  ])('refuses %j', (fields, message) => {
    const { errors, attached } = changed(fields);
    expect(errors).toEqual([expect.stringContaining(message)]);
    expect(errors[0]).toMatch(/^Statement\[0\]/);
    expect(attached).toBeUndefined();
  });

  it.each([undefined, 'text', [], {}, { Statement: [] }, { Statement: [1] }])('refuses %j as a policy', (policy) => {
    expect(reviewed({ policy }).errors).toHaveLength(1);
  });

  it('refuses a principal in a group policy', () => {
    expect(changed({}, 'group/staff').errors).toEqual([expect.stringContaining('takes no Principal')]);
  });

  it.each([when('StringLikeIfExists', 's3:prefix', 'a'), when('StringEquals', 's3:object-lock-mode', 'COMPLIANCE')])(
    'takes %j from release 12.0 only',
    (fields) => {
      expect(changed(fields).errors).toEqual([expect.stringContaining('needs StorageGRID 12.0')]);
      expect(changed(fields, 'docs', '11.9').errors).toEqual([expect.stringContaining('is set to 11.9')]);
      expect(changed(fields, 'docs', '12.0').errors).toEqual([]);
    },
  );

  it.each([
    ['docs', 20_480, base.Principal],
    ['group/staff', 5_120, undefined],
  ])('counts the UTF-8 bytes of compact JSON for %s', (name, limit, Principal) => {
    const padded = (Sid) => changed({ Principal, Sid }, name);
    const room = limit - toJson(padded('').attached.policy).length;
    expect(padded('a'.repeat(room)).errors).toEqual([]);
    expect(padded(`é${'a'.repeat(room - 1)}`).errors).toEqual([expect.stringContaining(`${limit + 1} bytes`)]);
  });

  it.each([{ Action: '*' }, { Resource: '*' }, { Condition: {} }])('takes %j', (fields) => {
    expect(changed(fields)).toMatchObject({ errors: [], warnings: [] });
  });

  it.each([
    ['s3:PutObjectAcl', 'may refuse or ignore it'],
    ['s3:Fetch*', 'may refuse or ignore it'],
    ['s3:getobject', 'write s3:GetObject'],
  ])('leaves the unlisted action %s to the grid, with a warning', (Action, warning) => {
    expect(changed({ Action })).toMatchObject({ errors: [], warnings: [expect.stringContaining(warning)] });
  });

  it('warns of statements that cannot do what they seem to', () => {
    expect(changed({ Resource: arn('docs/caf\u00e9') }).warnings).toEqual([]);
    expect(changed({ Resource: arn('docs/cafe\u0301') }).warnings).toEqual([expect.stringContaining('NFC')]);
    expect(changed({ Resource: arn('docs') }).warnings).toEqual([expect.stringContaining('never applies')]);
    expect(changed(when('StringLike', 's3:prefix', 'a')).warnings).toEqual([expect.stringContaining('"s3:prefix"')]);
  });
});

describe('pasted JSON', () => {
  const pretty = JSON.stringify(policyOf(allow(A, 's3:GetObject', arn('docs/"{é}":'))), null, 2);

  it('reads escapes, a byte-order mark and Windows line ends', () => {
    const policyJSON = `\uFEFF${pretty.replaceAll('\n', '\r\n').replace('é', '\\u00e9')}`;
    expect(toDocument(reviewed({ policyJSON }).attached.policy)).toEqual(JSON.parse(pretty));
  });

  it('reads what the AWS CLI prints, as text or as an object', () => {
    const printed = { Policy: pretty };
    for (const declaration of [{ policy: printed }, { policyJSON: JSON.stringify(printed) }]) {
      expect(toDocument(reviewed(declaration).attached.policy)).toEqual(JSON.parse(pretty));
    }
    expect(reviewed({ policy: { ...printed, Statement: [base] } }).errors).toEqual(['unknown element "Policy"']);
  });

  it('keeps every digit of a bare number, and compares it by all of them', () => {
    const text = JSON.stringify(policyOf(allow(A, 's3:ListBucket', whole(), when('NumericEquals', 's3:max-keys', 0))));
    const list = (count) => ({ user: 'user/ann', action: 's3:ListBucket', context: { 's3:max-keys': count } });
    const { attached, outcomes } = reviewed({
      policyJSON: text.replace(':0', ':203456789012345678'),
      expect: { allowed: [list('203456789012345678')], denied: [list('203456789012345679')] },
    });
    expect(toJson(attached.policy)).toContain('"203456789012345678"');
    expect(outcomes.map(({ met }) => met)).toEqual([true, true]);
  });

  it.each([
    [pretty.padEnd(131_073), 'the limit is 131072'],
    [pretty.replace(`"${A}"`, A), 'put it in quotes'],
    [pretty.replace('"Effect"', '"Effect": "Deny", "Eff\\u0065ct"'), 'line 4: "Effect" is given twice'],
    [pretty.replace('"Effect"', '“Effect”'), 'line 4 has a typographic quote'],
    [pretty.replace('  ', '\u00A0'), 'line 2 has a no-break space'],
    [pretty.replace('Allow', 'Al\nlow'), 'line 4: a string runs on'],
    [pretty.slice(0, -1), 'not JSON'],
  ])('names what is wrong (%#)', (policyJSON, message) => {
    expect(reviewed({ policyJSON }).errors).toEqual([expect.stringContaining(message)]);
  });
});

describe('comparing by meaning', () => {
  const guarded = allow('*', ['s3:GetObject', 's3:ListBucket'], whole(), when('NumericLessThan', 's3:max-keys', 5));
  const { policy } = attach('docs', guarded, base);

  it('ignores order, repeats, spelling and labels', () => {
    const respelled = {
      ...allow(['*'], ['s3:ListBucket', 's3:GetObject', 's3:ListBucket'], whole().reverse()),
      ...when('NumericLessThan', 's3:max-keys', ['5']),
      Sid: 'Other',
    };
    const padded = { ...base, NotAction: null, Condition: {} };
    expect(sameMeaning(policy, { Version: '2012-10-17', Id: null, Statement: [padded, respelled] })).toBe(true);
  });

  it.each([
    { Condition: undefined },
    when('NumericLessThan', 's3:max-keys', '6'),
    when('NumericGreaterThan', 's3:max-keys', '5'),
    { Effect: 'Deny' },
    { Action: undefined, NotAction: guarded.Action },
    { Resource: arn('docs') },
    principal(A),
    { Unheard: 'of' },
  ])('sees the change %j', (fields) => {
    expect(sameMeaning(policy, policyOf({ ...guarded, ...fields }, base))).toBe(false);
  });

  it('takes the legacy spellings for those of AWS', () => {
    const modern = allow([iam('group/ops'), B], 's3:*', arn('docs/${aws:username}/*'), {
      Condition: { IpAddress: { 'aws:SourceIp': '10.0.0.1' }, StringLike: { 's3:prefix': '${aws:username}/*' } },
    });
    const legacy = {
      ...modern,
      Principal: { SGWS: `urn:sgws:identity::${A}:group/ops`, AWS: B },
      Resource: 'urn:sgws:s3:::docs/${sgws:username}/*',
      Condition: { IpAddress: { 'sgws:SourceIp': '10.0.0.1' }, StringLike: { 's3:prefix': '${sgws:username}/*' } },
    };
    expect(sameMeaning(attach('docs', modern).policy, policyOf(legacy))).toBe(true);
    expect(toDocument(attach('docs', legacy).policy)).toEqual(policyOf(modern));
  });

  it('writes every element back, conditions too', () => {
    const Condition = { StringLike: { 's3:prefix': ['a', 'b'], 's3:delimiter': '/' }, Null: { 's3:max-keys': 'true' } };
    const Statement = [
      {
        Sid: 'S',
        Effect: 'Deny',
        NotPrincipal: { AWS: [A, B] },
        NotAction: 's3:Get*',
        NotResource: whole(),
        Condition,
      },
    ];
    const document = { Version: '2012-10-17', Id: 'I', Statement };
    expect(toDocument(reviewed({ policy: document }).attached.policy)).toEqual(document);
  });
});

describe('grants beyond the account', () => {
  it.each([
    [allow('*', 's3:GetObject'), 'allowPublic'],
    [allow([A, '*'], 's3:GetObject', whole(), when('IpAddress', 'aws:SourceIp', '10.0.0.1')), 'allowPublic'],
    [allow(undefined, 's3:GetObject', whole(), { NotPrincipal: { AWS: B } }), 'allowPublic'],
    [allow(B, 's3:GetObject'), 'allowForeign'],
    [{ ...base, Principal: { SGWS: '*' } }, 'allowPublic'],
    [{ ...base, Principal: { SGWS: `urn:sgws:identity::${B}:root` } }, 'allowForeign'],
    [allow([A, iam('group/ops', B)], 's3:GetObject'), 'allowForeign'],
  ])('%j needs %s', (statement, consent) => {
    const declared = { policy: policyOf(statement), allowPublic: true, allowForeign: true };
    expect(reviewed({ ...declared, [consent]: false }).exposed).toEqual([expect.stringContaining(consent)]);
    expect(reviewed(declared).exposed).toEqual([]);
  });

  it('needs no consent to deny', () => {
    expect(reviewed({ policy: policyOf(deny('*', 's3:*'), deny(B, 's3:*'), base) }).exposed).toEqual([]);
  });
});

describe('expectations', () => {
  const get = { user: 'user/ann', action: 's3:GetObject', key: 'x' };

  it('say which failed and why', () => {
    expect(reviewed({ policy: policyOf(base), expect: { allowed: [get], denied: [get] } }).outcomes).toEqual([
      { met: true, message: expect.stringContaining('expect.allowed[0]') },
      {
        met: false,
        message:
          'expect.denied[0]: s3:GetObject on "x" by user/ann is allowed: Statement[0] of the policy of bucket docs allows it',
      },
    ]);
  });

  it('are refused before they are tried if that could take too long', () => {
    const requests = (key) => ({ denied: Array(128).fill({ ...get, key }) });
    const outcomesOf = (pattern, key) => {
      const Resource = Array.from({ length: Math.floor(19_000 / (pattern.length + 25)) }, (_, n) =>
        arn(`docs/${n}${pattern}`),
      );
      return reviewed({ policy: policyOf({ ...base, Resource }), expect: requests(key) }).outcomes;
    };
    expect(outcomesOf(`*${'a'.repeat(500)}b`, 'a'.repeat(1024))).toEqual([
      { met: false, message: expect.stringContaining('steps') },
    ]);
    expect(outcomesOf('/team-folder/*', 'a'.repeat(100)).filter(({ met }) => met)).toHaveLength(128);
  });

  it("take a user for a member of the policy's group unless groups are given", () => {
    const member = { ...get, bucket: 'docs' };
    const expected = { allowed: [member], denied: [{ ...member, groups: [] }] };
    const { outcomes } = reviewed({ policy: policyOf(allow(undefined, 's3:*')), expect: expected }, 'group/staff');
    expect(outcomes.map(({ met }) => met)).toEqual([true, true]);
  });

  it.each([
    [{ action: 's3:GetObjekt' }, 'no StorageGRID action'],
    [{ key: undefined }, 'needs a key'],
    [{ action: 's3:ListBucket' }, 'takes no key'],
    [{ user: 'ann' }, 'must be anonymous, root'],
    [{ user: 'anonymous', groups: ['group/a'] }, 'has no account'],
    [{ user: 'root', groups: ['group/a'] }, 'belongs to no group'],
    [{ groups: ['staff'] }, 'must be group/NAME'],
    [{ bucket: 'other' }, 'outside the bucket docs'],
    [{ context: { 's3:prefix': 'a' } }, 'does not carry'],
    [{ context: { 'aws:SourceIp': '10.0.0.0/8' } }, 'must be an IP address'],
    [{ context: { 'aws:username': 'bob' } }, 'comes from the user'],
  ])('never pass on the impossible request %j', (fields, message) => {
    const { outcomes } = reviewed({ policy: policyOf(deny('*', 's3:*')), expect: { denied: [{ ...get, ...fields }] } });
    expect(outcomes).toEqual([{ met: false, message: expect.stringContaining(message) }]);
  });
});

describe('lock-out', () => {
  const operator = { account: A, user: 'user/operator', groups: ['group/ops'] };
  const uuid = 'de305d54-75b4-431b-adb2-eb6b9e546013';
  const offSite = deny('*', 's3:*', whole(), when('NotIpAddress', 'aws:SourceIp', '10.0.0.0/8'));
  const allBut = (AWS) => deny(undefined, 's3:*', whole(), { NotPrincipal: { AWS } });

  it.each([
    [deny('*', 's3:*'), {}, 'denies'],
    [deny('*', '*', '*'), {}, 'denies'],
    [deny(`urn:sgws:identity::${A}:group/ops`, 's3:*', 'urn:sgws:s3:::docs'), {}, 'denies'],
    [deny('*', 'S3:putbucketpolicy'), {}, 'may deny'],
    [deny(iam('group/ops'), 's3:DeleteBucketPolicy'), {}, 'denies'],
    [deny('*', 's3:*', arn('docs/*')), {}, undefined],
    [deny('*', 's3:*', whole(), when('StringNotEquals', 'aws:username', 'operator')), {}, undefined],
    [allBut(iam('user/alex')), {}, 'denies'],
    [allBut(iam('group/ops')), {}, undefined],
    [offSite, {}, 'may deny'],
    [offSite, { sourceIP: '10.1.1.1' }, undefined],
    [offSite, { sourceIP: '11.1.1.1' }, 'denies'],
    [deny(iam(`user-uuid/${uuid}`), 's3:*'), {}, 'may deny'],
    [allBut(iam(`user-uuid/${uuid}`)), {}, 'may deny'],
    [allBut(iam(`user-uuid/${uuid}`)), { uuid }, undefined],
  ])('judges %j for %j', (statement, known, expected) => {
    const reason = lockOut({ ...operator, ...known }, 'docs', { before: [], after: [attach('docs', statement)] });
    expect(reason?.match(/denies|may deny/)?.[0] ?? reason).toBe(expected);
  });

  it("refuses to drop the operator's only Allow", () => {
    const before = [attach('docs', allow(A, 's3:*'))];
    const after = [attach('docs', base)];
    const ofGroup = attach('group/ops', allow(undefined, 's3:*BucketPolicy', arn('*')));
    expect(lockOut(operator, 'docs', { before, after })).toContain('no known Allow would be left');
    expect(lockOut(operator, 'docs', { before, after, others: [ofGroup] })).toBeUndefined();
    expect(lockOut(operator, 'docs', { before: after, after: [] })).toBeUndefined();
  });
});
