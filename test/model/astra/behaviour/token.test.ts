import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load } from 'js-yaml';
import { astraFaults } from '../../../../src/systems/astra/simulator/faults.ts';
import { LAG_MS } from '../../../../src/systems/astra/session.ts';
import { resolveConnection } from '../../../../src/cli/input/connection.ts';
import { KubeError } from '../../../../src/kube/cluster.ts';
import { faults } from '../../../../src/simulation/faults.ts';
import { scratch } from '../../../unit/cli/scratch.ts';
import { addPerson, edited, grant, MINUTE, secret, token, user, world } from './world.ts';

async function withToken(spec = {}, options = {}) {
  const it = await world(options);
  await it.apply(user('ci'), grant('ci', 'viewer'), token('ci', spec));
  const value = async () => (await it.valuesOf('ci')).token;
  return { ...it, value, first: await value(), alive: () => it.astra.tokens.of(it.person('ci').id).length };
}

test.each(['asReturned', 'decoded'])('the Secret holds a token that works, and a config.yaml (%s)', async (bearer) => {
  const { astra, valuesOf, first, rig } = await withToken({}, { switches: { bearer } });
  const values = await valuesOf('ci');
  expect(astra.tokens.works(first)).toBe(true);
  expect({ ...values, 'config.yaml': load(values['config.yaml']) }).toEqual({
    token: first,
    url: 'https://astra.invalid',
    accountID: astra.accountID,
    'config.yaml': {
      astra_project: 'astra.invalid',
      uid: astra.accountID,
      headers: { Authorization: `Bearer ${first}` },
      verifySSL: true,
    },
  });
  expect(JSON.stringify([rig.logs, await rig.get(token('ci'))])).not.toContain(first);
});

test.each([
  'https://astra.invalid:8443/prefix',
  'https://astra',
  'https://astra/v1.2',
  'https://astra:8443',
  'https://[::1]',
  'http://127.0.0.1:8080',
])("config.yaml leads to the account's own address, %s", async (url) => {
  const { valuesOf } = await withToken({}, { account: { url } });
  const config = join(scratch({ 'config.yaml': (await valuesOf('ci'))['config.yaml'] }), 'config.yaml');
  expect((await resolveConnection({ config }, {})).endpoint.url).toBe(url);
});

test('after a rotation the old token lives for the overlap, across a restart', async () => {
  const { astra, rig, restart, value, first, alive } = await withToken({ rotation: { every: '1h', overlap: '10m' } });
  await rig.advance(59 * MINUTE);
  expect(await value()).toBe(first);
  await rig.advance(2 * MINUTE);
  const second = await value();
  await restart();
  await rig.advance(8 * MINUTE);
  expect([second === first, astra.tokens.works(first), astra.tokens.works(second)]).toEqual([false, true, true]);
  await rig.advance(MINUTE);
  expect([astra.tokens.works(first), await value(), alive()]).toEqual([false, second, 1]);
});

test.each([
  ['its Secret is deleted', ({ remove }) => remove(secret('ci', {}))],
  ['its Secret is emptied', ({ rig }) => patchSecret(rig, { data: null })],
  ['its value is overwritten', ({ rig }) => patchSecret(rig, { data: { token: btoa('garbage\n') } })],
  ['it is revoked by hand', ({ astra, first }) => astra.tokens.delete(astra.tokens.byValue(first).id)],
])('a token is replaced when %s', async (_, harm) => {
  const it = await withToken();
  await harm(it);
  await it.resync();
  expect([it.astra.tokens.works(it.first), it.astra.tokens.works(await it.value()), it.alive()]).toEqual([
    false,
    true,
    1,
  ]);
});

const SECRET = { group: '', version: 'v1', kind: 'Secret', plural: 'secrets', namespaced: true };
const patchSecret = (rig, patch) => rig.store.patch(SECRET, { namespace: 'identity', name: 'ci' }, patch);

test('a false denial does not prove the wrong form of a token', async () => {
  const { astra, apply, resync, valuesOf } = await world({ switches: { bearer: 'decoded' } });
  await apply(user('operator', { email: astra.users.get(astra.operatorUserID).email, managementPolicy: 'Observe' }));
  astra.intercept(astraFaults.problem(2), { method: 'GET', route: 'users/{id}/tokens/{id}', times: 1 });
  await apply(token('operator'));
  await resync();
  expect(astra.tokens.works((await valuesOf('operator')).token)).toBe(true);
});

test('one stray 401 does not cost a token that works', async () => {
  const { astra, restart, resync, value, first } = await withToken();
  astra.intercept(astraFaults.problem(4), { route: 'users/{id}/tokens/{id}', times: 1 });
  await restart();
  await resync();
  expect([await value(), astra.tokens.works(first)]).toEqual([first, true]);
});

test('a crash between the POST and the Secret leaves one token', async () => {
  const { astra, rig, apply, restart, valuesOf, person } = await world();
  await apply(user('ci'), grant('ci', 'viewer'));
  rig.mishapFor = ({ what }) => (what === 'create Secret ci' ? 'crash before' : undefined);
  await apply(token('ci'));
  const [lost] = astra.tokens.of(person('ci').id);
  rig.mishapFor = () => undefined;
  await restart();
  await rig.advance(LAG_MS);
  expect(astra.tokens.of(person('ci').id)).toEqual([astra.tokens.byValue((await valuesOf('ci')).token)]);
  expect(astra.tokens.get(lost.id)).toBeUndefined();
});

const HANDOVER_MS = 10_000;

async function remake({ apply, remove, rig }) {
  await remove(token('ci'));
  await rig.advance(HANDOVER_MS + LAG_MS);
  await apply(token('ci'));
}

test.each([
  ['its first', 'create', remake],
  ['a rotated', 'patch', (it) => it.apply(token('ci', { revision: 2 }))],
])('%s token that reached no Secret goes with its resource, though lists lack it', async (_, verb, issue) => {
  const it = await withToken();
  it.rig.mishapFor = ({ what }) => {
    if (what === `${verb} Secret ci`) throw new KubeError(500, 'the API server failed');
  };
  await issue(it);
  expect([await it.reasonOf(token('ci')), it.alive()]).toEqual(['Unavailable', verb === 'create' ? 1 : 2]);
  it.astra.intercept(astraFaults.emptyList(), { when: ({ path }) => path.includes('/tokens?') });
  await it.remove(token('ci'));
  // The one in the Secret waits for a successor.
  expect(it.alive()).toBe(verb === 'create' ? 0 : 1);
  await it.rig.advance(HANDOVER_MS);
  expect(it.alive()).toBe(0);
});

test("an edited annotation cannot make the operator revoke someone else's token", async () => {
  const { astra, rig, resync } = await withToken();
  const retiring = [{ id: astra.tokens.byValue(astra.token).id, since: '2020-01-01T00:00:00Z' }];
  const ledger = {
    id: retiring[0].id,
    subject: astra.operatorUserID,
    issuedAt: '2020-01-01T00:00:00Z',
    revision: 0,
    retiring,
  };
  await patchSecret(rig, { metadata: { annotations: { 'astra-operator.io/credential': JSON.stringify(ledger) } } });
  await resync();
  expect(astra.tokens.works(astra.token)).toBe(true);
});

test("a Secret that is someone else's is never written, and costs no token", async () => {
  const { astra, apply, remove, resync, rig, reasonOf, valuesOf } = await world();
  await resync();
  await apply(secret('ci', { token: 'theirs' }), user('ci'), grant('ci', 'viewer'), token('ci'));
  expect([await reasonOf(token('ci')), astra.tokens.size]).toEqual(['Conflict', 1]);
  await remove(token('ci'));
  expect([await rig.get(token('ci')), await valuesOf('ci')]).toEqual([undefined, { token: 'theirs' }]);
});

test('another user or another Secret gets a new token, and the old one ends', async () => {
  const { astra, apply, rig, first, valuesOf, person } = await withToken();
  await apply(user('bot'), grant('bot', 'viewer'), token('ci', { userRef: { name: 'bot' } }));
  const second = (await valuesOf('ci')).token;
  expect([astra.tokens.works(first), astra.tokens.byValue(second).userID]).toEqual([false, person('bot').id]);
  await apply(token('ci', { userRef: { name: 'bot' }, secretName: 'moved' }));
  expect([astra.tokens.works(second), await rig.get(secret('ci', {}))]).toEqual([false, undefined]);
  expect(astra.tokens.works((await valuesOf('moved')).token)).toBe(true);
});

test('the operator rotates the very token that it uses, and will not delete it', async () => {
  const { astra, account, rig, apply, remove, restart, reasonsOf, valuesOf } = await world();
  const own = token('operator', { rotation: { every: '10m', overlap: '1s' } });
  await apply(user('operator', { managementPolicy: 'Observe' }), own);
  await apply(edited(account, { tokenSecretRef: { namespace: 'identity', name: 'operator' } }));
  astra.tokens.delete(astra.tokens.byValue(astra.token).id);
  const values = new Set();
  for (const upset of [() => {}, restart, () => remove(secret('operator', {})), () => {}]) {
    await upset();
    await rig.advance(11 * MINUTE);
    values.add((await valuesOf('operator')).token);
    expect([await reasonsOf(account, own), astra.tokens.size]).toEqual([['Synced', 'Synced'], 1]);
  }
  expect(values.size).toBe(4);
  await remove(own);
  expect([await reasonsOf(own), astra.tokens.works((await valuesOf('operator')).token)]).toEqual([['Protected'], true]);
});

test('the token that the operator uses is not swapped for that of another user', async () => {
  const { astra, account, apply, resync, reasonsOf, valuesOf } = await world();
  await apply(user('operator', { managementPolicy: 'Observe' }), token('operator'), user('ci'), grant('ci', 'viewer'));
  await apply(edited(account, { tokenSecretRef: { namespace: 'identity', name: 'operator' } }));
  const before = await valuesOf('operator');
  await apply(token('operator', { userRef: { name: 'ci' } }));
  await resync();
  expect(await reasonsOf(account, token('operator'))).toEqual(['Synced', 'Protected']);
  expect([await valuesOf('operator'), astra.tokens.works(before.token)]).toEqual([before, true]);
});

test('a list that lacks its user at start-up costs no token', async () => {
  const { astra, apply, restart, resync, valuesOf } = await world();
  astra.lagLists(30_000, { route: 'users' });
  await apply(user('ci'), grant('ci', 'viewer'), token('ci'));
  const before = await valuesOf('ci');
  astra.intercept(faults.slowReply(300), { route: 'users/{id}' });
  await restart();
  await resync();
  expect([await valuesOf('ci'), astra.tokens.works(before.token)]).toEqual([before, true]);
});

test('a token outlives a rename of its user that reaches the token first, but not a reference to nobody', async () => {
  const { astra, rig, apply, remove, first, value, reasonOf } = await withToken();
  await apply(token('ci', { userRef: { name: 'renamed' } }));
  await apply(user('renamed', { email: 'ci@example.com' }));
  await remove(user('ci'));
  await rig.advance(MINUTE);
  expect([await reasonOf(token('ci')), await value(), astra.tokens.works(first)]).toEqual(['Synced', first, true]);
  await apply(token('ci', { userRef: { name: 'nobody' } }));
  await rig.advance(10_000);
  expect(astra.tokens.works(first)).toBe(false);
});

test('a token is replaced when its value is overwritten with another that works', async () => {
  const { astra, rig, resync, first, value } = await withToken();
  const theirs = astra.tokens.add({ userID: addPerson(astra, 'bob', 'viewer').id, name: 't' }).token;
  await patchSecret(rig, { data: { token: btoa(theirs) } });
  await resync();
  expect(await value()).not.toBe(theirs);
  expect([first, theirs, await value()].map((it) => astra.tokens.works(it))).toEqual([false, true, true]);
});

test('a restored token that waits to rotate is still revoked when its Secret goes first', async () => {
  const { astra, rig, apply, remove, restart, person } = await world();
  const ada = user('ada', { deletionPolicy: 'Retain' });
  await apply(ada, token('ada'));
  await remove(ada);
  await apply(token('ada', { revision: 2 }));
  await rig.restore({ withStatus: false });
  await restart();
  expect(astra.tokens.of(person('ada').id)).toHaveLength(1);
  await remove(secret('ada', {}), token('ada'));
  expect(astra.tokens.of(person('ada').id)).toEqual([]);
});

const comesToMeanBob = user('ada', { email: 'bob@example.com', managementPolicy: 'Observe' });
const isListOfTokens = ({ method, route }) => method === 'GET' && route.endsWith('/tokens');

test('a token is revoked when its reference comes to mean another user in the middle of a rotation', async () => {
  const { astra, apply, rig, resync, person } = await world({ prepare: (it) => addPerson(it, 'bob', 'viewer') });
  await apply(user('ada'), token('ada'));
  astra.intercept(faults.slowReply(1000), { when: isListOfTokens, times: 1 });
  await rig.apply(token('ada', { revision: 2 }));
  await rig.advance(100);
  await apply(comesToMeanBob);
  await resync();
  expect(['ada', 'bob'].map((name) => astra.tokens.of(person(name).id).length)).toEqual([0, 1]);
});

test('a token is revoked when its Secret goes and its reference comes to mean another user during a check', async () => {
  const { astra, apply, rig, resync, person } = await world({ prepare: (it) => addPerson(it, 'bob', 'viewer') });
  await apply(user('ada'), token('ada'));
  astra.intercept(faults.slowReply(1000), { when: isListOfTokens, times: 1 });
  await rig.apply(token('ada', { rotation: { overlap: '5s' } }));
  await rig.advance(100);
  await rig.delete(secret('ada', {}));
  await apply(comesToMeanBob);
  await resync();
  expect(['ada', 'bob'].map((name) => astra.tokens.of(person(name).id).length)).toEqual([0, 1]);
});

test('a token is rotated although its user is out of sync', async () => {
  const { astra, apply, first, value, reasonOf } = await withToken({ rotation: { overlap: '1s' } });
  await apply(user('ci', { initialPassword: { secretRef: { name: 'missing' } } }));
  await apply(token('ci', { revision: 2, rotation: { overlap: '1s' } }));
  await apply();
  expect([await reasonOf(user('ci')), astra.tokens.works(first), astra.tokens.works(await value())]).toEqual([
    'DependencyNotReady',
    false,
    true,
  ]);
});

test("deleting everything finishes, and leaves the operator's own token for a restore", async () => {
  const { astra, account, rig, apply, remove, resync, valuesOf, person } = await world();
  const documents = [user('operator', { managementPolicy: 'Observe' }), token('operator'), user('ci')];
  await apply(...documents);
  await apply(edited(account, { tokenSecretRef: { namespace: 'identity', name: 'operator' } }));
  await apply(token('operator', { revision: 2 }));
  await resync();
  await remove(...documents, account);
  await resync();
  expect((await rig.objects()).map(({ kind }) => kind)).toEqual(['Secret', 'Secret']);
  expect([person('ci'), astra.tokens.size]).toEqual([undefined, 2]);
  expect(astra.tokens.works((await valuesOf('operator')).token)).toBe(true);
  expect(rig.logs).toContainEqual(expect.objectContaining({ reason: 'Released' }));
});
