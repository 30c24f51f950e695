import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { signedRequest } from '../../../src/systems/alibaba/api/sign.ts';
import { simulated } from '../../support/alibaba/clients.ts';

const key = { accessKeyId: 'testid', accessKeySecret: 'testsecret' };
const common = 'AccessKeyId=testid&Format=JSON&SignatureMethod=HMAC-SHA1&SignatureVersion=1.0';
const createUser = {
  time: '2015-08-18T03:15:45Z',
  query: 'Action=CreateUser&UserName=test&Version=2015-05-01&SignatureNonce=6a6e0ca6-4557-11e5-86a2-b8e8563dc8d2',
  signature: 'kRA2cnpJVacIhDMzXnoNZG9tDCI=',
};
const assumeRole = {
  time: '2015-09-01T05:57:34Z',
  query:
    'Action=AssumeRole&RoleArn=acs:ram::1234567890123:role/firstrole&RoleSessionName=client&Version=2015-04-01' +
    '&SignatureNonce=571f8fb8-506e-11e5-8e12-b8e8563dc8d2',
  signature: 'gNI7b0AyKZHxDgjBGPDgJ1Ce3L4=',
};

const v1 = ({ time, query, signature }) => ({
  method: 'GET',
  path: `/?${common}&${query}&Timestamp=${time}&Signature=${encodeURIComponent(signature)}`,
  headers: {},
});

function gatewayAt(time) {
  vi.useFakeTimers({ now: new Date(time) });
  const { sim } = simulated();
  sim.addRootKey(key);
  return async (request) => JSON.parse((await sim.send(request)).body);
}

afterEach(() => vi.useRealTimers());

describe('version 1', () => {
  it('accepts the CreateUser vector, once', async () => {
    const send = gatewayAt(createUser.time);
    expect(await send(v1(createUser))).toMatchObject({ User: { UserName: 'test' } });
    expect(await send(v1(createUser))).toMatchObject({ Code: 'SignatureNonceUsed' });
  });

  it('accepts the AssumeRole vector, and then refuses a root key the role', async () => {
    const send = gatewayAt(assumeRole.time);
    expect(await send(v1(assumeRole))).toMatchObject({ Code: 'NoPermission' });
  });

  it.each([createUser, assumeRole])('refuses a vector with one parameter more', async (vector) => {
    const send = gatewayAt(vector.time);
    const changed = v1({ ...vector, query: `${vector.query}&Comments=x` });
    expect(await send(changed)).toMatchObject({ Code: 'SignatureDoesNotMatch' });
  });

  it.each([
    ['2015-08-18T03:31:00Z', createUser, 'InvalidTimeStamp.Expired'],
    [createUser.time, { ...createUser, time: '2015-08-18' }, 'InvalidTimeStamp.Format'],
    [createUser.time, { ...createUser, signature: '' }, 'MissingSignature'],
    [createUser.time, { ...createUser, query: 'Action=CreateUser&Version=2015-04-01' }, 'InvalidParameter'],
  ])('at %s refuses %j with %s', async (now, vector, Code) => {
    expect(await gatewayAt(now)(v1(vector))).toMatchObject({ Code });
  });

  it('answers in XML unless JSON is asked for', async () => {
    const { body } = await simulated().sim.send({ method: 'GET', path: '/', headers: {} });
    expect(body).toMatch(/<Error>.*<Code>MissingAction<\/Code>/);
  });
});

describe('version 3', () => {
  const params = { UserName: 'test', Comments: 'a b*~(é)' };
  const vector = () =>
    signedRequest({ host: 'ram.aliyuncs.com', version: '2015-05-01', action: 'CreateUser', params }, key, 'n1');

  it('reproduces the vector, which the simulator accepts', async () => {
    const send = gatewayAt(createUser.time);
    expect(vector().path).toBe('/?Comments=a%20b%2A~%28%C3%A9%29&UserName=test');
    expect(vector().headers.authorization).toMatch(
      /,Signature=6010559336c42d5bad7718c8ec4b07a2a8cba074bb95c6d95242ea38418c88fd$/,
    );
    expect(await send(vector())).toMatchObject({ User: params });
  });

  it.each([
    [{ path: '/?UserName=other' }, {}, 'SignatureDoesNotMatch'],
    [{ body: 'x' }, {}, 'SignatureDoesNotMatch'],
    [{}, { host: 'elsewhere' }, 'SignatureDoesNotMatch'],
    [{}, { 'x-acs-unsigned': '1' }, 'IncompleteSignature'],
  ])('refuses the vector changed by %j %j', async (change, headers, Code) => {
    const send = gatewayAt(createUser.time);
    expect(await send({ ...vector(), ...change, headers: { ...vector().headers, ...headers } })).toMatchObject({
      Code,
    });
  });

  it('carries any text unchanged', async () => {
    const { ram } = simulated();
    await ram.createGroup('g', '');
    const text = fc.oneof(fc.string({ maxLength: 60 }), fc.string({ unit: 'binary', maxLength: 60 }));
    await fc.assert(
      fc.asyncProperty(text, async (Comments) => {
        await ram.update('Group', 'g', { Comments });
        expect((await ram.getGroup('g')).Comments).toBe(Comments);
      }),
    );
  });
});
