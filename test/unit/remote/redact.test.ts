import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { exchange } from '../../../src/remote/exchange.ts';
import { AstraClient } from '../../../src/systems/astra/api/client.ts';
import { USERS } from '../../../src/systems/astra/api/wire.ts';
import { ElementClient } from '../../../src/systems/element/api/client.ts';
import { redact } from '../../../src/remote/redact.ts';
import { RemoteError } from '../../../src/remote/remote-error.ts';

test.each([
  ['as it is', 'a "b" <é>!'],
  ['in JSON', 'a \\"b\\" <é>!'],
  ["in Go's JSON", 'a \\"b\\" \\u003cé\\u003e!'],
  ["in Python's JSON", 'a \\"b\\" <\\u00e9>!'],
  ['in a URL', 'a%20%22b%22%20%3C%C3%A9%3E!'],
  ['in a signed query', 'a%20%22b%22%20%3C%C3%A9%3E%21'],
  ['in a form', 'a+%22b%22+%3C%C3%A9%3E%21'],
  ['in XML', 'a &quot;b&quot; &lt;é&gt;!'],
  ['in base64', 'YSAiYiIgPMOpPiE='],
])('a text is cut where it quotes a secret %s', (_, form) => {
  expect(redact(`Cannot hash ${form} for ada`, ['other', 'a "b" <é>!'])).toBe('Cannot hash ***');
});

test.each(['/?Password=x', 'Password=x&UserName=ada', 'Password%3Dx', 'x-acs-security-token:x', 'Authorization: x'])(
  'a text is cut where it quotes a request, as in %s',
  (request) => expect(redact(`Cannot serve ${request} now`)).toBe('Cannot serve ***'),
);

test('a text that quotes nothing stays whole, also when a secret is unset or empty', () => {
  expect(redact('Is uid=ada a user? R&D is not.', ['', undefined, 'hunter2'])).toBe('Is uid=ada a user? R&D is not.');
});

test('a call that gets no reply names its route and nothing of its query', async () => {
  const request = { method: 'POST', route: 'users', path: '/users?Password=hunter2', headers: {} };
  const error = await exchange(({ path }) => Promise.reject(new Error(path)), request).catch((thrown) => thrown);
  expect(error).toMatchObject({ reason: 'Unavailable', status: undefined, message: 'POST users got no reply.' });
  expect(inspect(error)).not.toContain('hunter2');

  const paused = new RemoteError('Unavailable', 'paused', { status: 429 });
  await expect(exchange(() => Promise.reject(paused), request)).rejects.toBe(paused);
});

const echoing =
  (status, bodyOf) =>
  async ({ headers }) => ({
    status,
    headers: {},
    body: JSON.stringify(bodyOf(`Cannot use ${headers.authorization}`)),
  });

test("a refusal of Astra's or Element's that repeats the operator's credential is shown without it", async () => {
  const problem = echoing(401, (detail) => ({ type: 'https://astra.example.com/problems/4', detail }));
  const astra = new AstraClient(problem, { accountID: 'a', token: 'hunter2' });
  await expect(astra.list(USERS)).rejects.toThrow('Cannot use Bearer ***. Check that the API token');

  const refusal = echoing(200, (message) => ({ id: 1, error: { name: 'xPermissionDenied', code: 500, message } }));
  const element = new ElementClient(refusal, { username: 'admin', password: 'hunter2' });
  await expect(element.getClusterInfo()).rejects.toThrow('(Cannot use Basic ***)');
});
