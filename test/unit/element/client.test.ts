import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { expiryOf } from '../../../src/systems/element/api/certificate.ts';
import { ElementClient } from '../../../src/systems/element/api/client.ts';
import { ElementSimulator, errorReply } from '../../../src/systems/element/simulator/simulator.ts';
import { RemoteError } from '../../../src/remote/remote-error.ts';
import { faults } from '../../../src/simulation/faults.ts';
import { samlMetadata } from '../../support/element/metadata.ts';

let sim: ElementSimulator;
let client: ElementClient;
const ops = { username: 'group=ops', access: ['administrator'], acceptEula: true };
const answerWith = (result) => sim.intercept(faults.status(200, { id: 1, result }));

async function failure(call: Promise<unknown>) {
  const caught = call.then(() => 'no failure').catch((error) => error);
  await vi.runAllTimersAsync();
  expect(await caught).toBeInstanceOf(RemoteError);
  return caught;
}

beforeEach(() => {
  vi.useFakeTimers({ now: Date.parse('2030-01-01T00:00:00Z') });
  sim = new ElementSimulator();
  client = new ElementClient(sim.send, sim.credentials);
});
afterEach(() => void vi.useRealTimers());

test('takes single sign-on from nothing to enabled and back, with no parameter that Element ignores', async () => {
  expect(await client.getClusterInfo()).toEqual({ uuid: sim.state.uuid, name: 'simulated' });
  const { idpConfigurationID: id, ...created } = await client.createIdpConfiguration('corp', samlMetadata());
  expect(created).toMatchObject({ idpName: 'corp', idpMetadata: samlMetadata(), enabled: false });
  expect(expiryOf(created.serviceProviderCertificate)).toBe('2031-01-01T00:00:00Z');
  const update = { newIdpName: 'sso', idpMetadata: samlMetadata('b.example'), generateNewCertificate: true };
  const updated = await client.updateIdpConfiguration(id, update);
  expect(updated.serviceProviderCertificate).not.toBe(created.serviceProviderCertificate);
  expect(await client.listIdpConfigurations()).toEqual([updated]);

  const admin = await client.addIdpClusterAdmin({ ...ops, attributes: { a: 1 } });
  await client.modifyClusterAdmin(admin, { access: ['read'], attributes: { b: 2 } });
  expect((await client.listClusterAdmins())[1]).toMatchObject({ access: ['read'], attributes: { b: 2 } });
  await client.enableIdpAuthentication(id);
  expect(await client.getIdpAuthenticationState()).toBe(true);

  const [ada] = ['ada', 'bob', 'cy'].map((name) => sim.signInWithIdp(name, ['group=ops']));
  expect(await client.listActiveAuthSessions()).toHaveLength(3);
  expect(await client.deleteAuthSession(ada.sessionID)).toMatchObject({ username: 'ada' });
  expect(await client.deleteAuthSessionsByUsername('bob', 'Idp')).toMatchObject([{ username: 'bob' }]);
  expect(await client.listAuthSessionsByClusterAdmin(admin)).toMatchObject([{ username: 'cy' }]);
  expect(await client.deleteAuthSessionsByClusterAdmin(admin)).toMatchObject([{ username: 'cy' }]);

  await client.disableIdpAuthentication();
  await client.removeClusterAdmin(admin);
  await client.deleteIdpConfiguration(id);
  expect(sim.state).toMatchObject({ configurations: [], admins: [{ username: 'admin' }] });
  expect([...sim.unusedParameters]).toEqual([]);
});

test('names the method as the route', async () => {
  const send = vi.fn(sim.send);
  await new ElementClient(send, sim.credentials).listClusterAdmins();
  expect(send.mock.calls).toMatchObject([[{ route: 'ListClusterAdmins', path: '/json-rpc/12.0' }]]);
});

describe('decoding', () => {
  test('tolerates null and missing fields', async () => {
    answerWith({
      clusterAdmins: [
        { clusterAdminID: 1, username: 'a', attributes: null, access: null },
        { clusterAdminID: 2, username: 'b' },
      ],
    });
    const blank = { attributes: {}, access: [], authMethod: '' };
    expect(await client.listClusterAdmins()).toEqual([
      { clusterAdminID: 1, username: 'a', ...blank },
      { clusterAdminID: 2, username: 'b', ...blank },
    ]);
  });

  test('ignores whatever is in the fields that it does not use', async () => {
    answerWith({ sessions: [{ sessionID: 's', idpConfigVersion: { odd: [] }, later: null }], more: 1 });
    expect(await client.listActiveAuthSessions()).toMatchObject([{ sessionID: 's' }]);
  });

  test.each([
    ['IdP', 'Idp'],
    ['IDP', 'Idp'],
    ['LDAP', 'Ldap'],
    ['Local', 'Cluster'],
    ['Kerberos', 'Kerberos'],
  ])('reads the method %s as %s, and clusterAdmin as the plural', async (sent, authMethod) => {
    answerWith({ clusterAdmins: [{ clusterAdminID: 2, username: 'a', authMethod: sent, access: ['clusterAdmin'] }] });
    expect(await client.listClusterAdmins()).toMatchObject([{ authMethod, access: ['clusterAdmins'] }]);
  });

  test.each([{}, { idpConfigInfos: null }, { idpConfigInfo: {} }, undefined])(
    'never reads the result %j as an empty list',
    async (result) => {
      answerWith(result);
      expect(await failure(client.listIdpConfigurations())).toMatchObject({ reason: 'Unavailable' });
    },
  );

  test.each([
    ['HTML', faults.html(200)],
    ['half a body', faults.truncated()],
    ['no result', faults.status(200, { id: 1 })],
    ['a redirect', faults.redirect()],
  ])('does not take %s for the success of a write', async (_, fault) => {
    sim.intercept(fault);
    expect(await failure(client.disableIdpAuthentication())).toMatchObject({ reason: 'Unavailable' });
  });

  test('gives no expiry for a certificate that it cannot read', () => {
    expect(expiryOf('-----BEGIN CERTIFICATE-----\nMIID...')).toBeUndefined();
  });
});

describe('errors', () => {
  test.each([
    ['xInvalidParameter', 'Rejected'],
    ['xMissingParameter', 'Rejected'],
    ['xDuplicateUsername', 'Rejected'],
    ['xAPINotPermitted', 'Rejected'],
    ['xUnknownAPIMethod', 'Rejected'],
    ['xPermissionDenied', 'Unauthorized'],
    ['xUnknownUsername', 'Unauthorized'],
    ['xDBVersionMismatch', 'Unavailable'],
    ['xDBInvalidState', 'Unavailable'],
    ['xNeverSeenBefore', 'Unavailable'],
  ])('keeps the name %s, which arrives with HTTP 200, and calls it %s', async (code, reason) => {
    sim.intercept(faults.answer(errorReply(code, 'the cause')));
    const error = await failure(client.removeClusterAdmin(2));
    expect(error).toMatchObject({ code, reason, message: expect.stringContaining('the cause') });
  });

  test('surfaces a 401, whose body is not JSON, at once and without the password', async () => {
    const error = await failure(
      new ElementClient(sim.send, { username: 'admin', password: 'hunter2' }).getClusterInfo(),
    );
    expect(error).toMatchObject({ reason: 'Unauthorized', status: 401 });
    expect(error.message).not.toContain('hunter2');
    expect(sim.requests).toHaveLength(1);
  });

  test('says which version it needs when the cluster is too old', async () => {
    sim.state.version = '11.8';
    expect((await failure(client.getClusterInfo())).message).toContain('Element 12.0 or later');
  });

  test('repeats a read after a passing database error', async () => {
    sim.intercept(faults.answer(errorReply('xDBVersionMismatch')), { times: 2 });
    const admins = client.listClusterAdmins();
    await vi.runAllTimersAsync();
    expect(await admins).toHaveLength(1);
  });

  test('never repeats a write, which may have landed', async () => {
    sim.intercept(faults.afterApplying(faults.answer(errorReply('xDBOperationTimeout'))));
    await failure(client.addIdpClusterAdmin(ops));
    expect(sim.writes).toHaveLength(1);
  });
});

test('signs in with a password that holds colons and is not ASCII', async () => {
  const other = new ElementSimulator({ password: ':pä:ss:' });
  expect(await new ElementClient(other.send, other.credentials).getIdpAuthenticationState()).toBe(false);
  await failure(new ElementClient(other.send, { username: 'admin', password: '' }).getIdpAuthenticationState());
});

test("sends back every digit of a number in an admin's attributes", async () => {
  const attributes = '"attributes":{"ticket":203456789012345678}';
  const sent = [];
  const send = async ({ body }) => {
    sent.push(body);
    const admins = `[{"clusterAdminID":2,"username":"a=b",${attributes}}]`;
    return { status: 200, headers: {}, body: `{"result":{"clusterAdmins":${admins}}}` };
  };
  const client = new ElementClient(send, { username: 'admin', password: 'secret' });
  const [admin] = await client.listClusterAdmins();
  await client.modifyClusterAdmin(2, { attributes: admin.attributes });
  expect(sent[1]).toContain(attributes);
});
